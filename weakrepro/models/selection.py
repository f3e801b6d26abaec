"""Choosing the orders p and q, and any seasonal ones."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import product
from typing import Any, Literal, cast, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, Default, as_choice, as_count, as_order
from weakrepro.exceptions import InputError, without_our_warnings
from weakrepro.inference.profile import ConfidenceSet
from weakrepro.lazy import Lazy
from weakrepro.models.alternatives import (
    GUARD_ORDER,
    Contenders,
    alternatives,
    at_order,
    with_search,
)
from weakrepro.models.base import Model, usual_method
from weakrepro.models.estimators.methods import Method
from weakrepro.models.farima import ARMA, FARIMA, MAX_SEASONAL_ORDER
from weakrepro.models.order_search import OrderFit, Orders, OrderSearch, penalties
from weakrepro.models.results.results import Results, as_chosen
from weakrepro.models.results.sets import OrderChoice
from weakrepro.models.results.summary import in_brief, set_lines
from weakrepro.processes.differencing import as_period
from weakrepro.tables import Table

Criterion = Literal["aic", "bic", "hq", "aic-weak", "bic-weak", "hq-weak"]
Search = Literal["full", "quick"]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)

_USERS_FRAME = 3  # above the property, and its cache
LARGEST_ORDER = 6
USUAL_METHOD = cast(Method, Default("ls"))  # stands for the model's own default


@dataclass(frozen=True, repr=False)
class Selection:
    """The chosen ``order`` and its ``fit``, a ``table`` of the candidates, and sets that allow for the choice.

    Attributes
    ----------
    order : (int, int)
        The chosen (p, q).
    criterion : str
        The criterion that chose it.
    table : pandas.DataFrame
        A row for each candidate: "llf", "k", "identified" and the six criteria.
    seasonal : (int, int, int) or None
        The chosen (P, Q, period), if a period was given.
    """

    order: tuple[int, int]
    criterion: str
    table: pd.DataFrame
    seasonal: tuple[int, int, int] | None = None
    _chosen: Results | None = field(default=None, compare=False)  # with the iid covariance

    @cached_property
    def _fit(self) -> Results:
        if self._chosen is None:
            raise InputError("this selection holds no fit; get one from select_order")
        return self._chosen.with_cov("spectral")

    @cached_property
    def fit(self) -> Results:
        """The fit of the chosen order, with the default covariance. Its first use gives its warnings.

        Its summary and its exports show both confidence sets, also after ``save`` and ``load``.
        """
        for warning in self._fit.warnings:
            warnings.warn(warning, stacklevel=_USERS_FRAME)
        return self._fit

    def conf_set(self, name: str, alpha: float = 0.05) -> ConfidenceSet:
        """A confidence set for d, a trend or a regressor, which allows for the choice of order.

        It joins the sets of the order that the weak AIC prefers and of the order (1, 1), and for a trend or
        a regressor that of the chosen order too. No set is valid against every short memory: this one was
        measured on ARMA terms of up to three lags.

        Parameters
        ----------
        name : str
            A parameter that every order has: "d", "d.S", "trend", a wave or a regressor.
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        ConfidenceSet
            A list with the lower and upper end of each interval, in order. An end can be a bound of the parameter.

        Examples
        --------
        >>> import weakrepro as wr
        >>> chosen = wr.select_order(wr.Process(ar=[0.15], d=0.2).simulate(2000, rng=0))
        >>> print(chosen.conf_set("d"))
        0.17 to 0.30
        """
        return self.fit.conf_set(name, alpha, allow_for_choice=True)

    def _table(self) -> Table:
        fit = self._fit
        return replace(
            in_brief(fit),
            title=f"{fit.model.title}, chosen by {self.criterion} from {len(self.table)} orders.",
            above=set_lines(fit, alpha=0.05),
            below=[f"Warning: {warning}" for warning in fit.warnings],
        )

    def __repr__(self) -> str:
        if self._chosen is None:
            return f"Order {self.order}, chosen by {self.criterion}."
        return self._table().as_text()

    def _repr_html_(self) -> str | None:
        return None if self._chosen is None else self._table().as_html()


def _criteria(fits: Mapping[Orders, OrderFit], weak_rate: float, n: int) -> dict[str, Array]:
    """The columns of the table of candidates, with all six criteria."""
    llf = np.array([each.llf for each in fits.values()])
    k = np.array([each.free for each in fits.values()])
    others = np.array([each.others for each in fits.values()])
    identified = np.array([each.is_identified for each in fits.values()])
    columns = {"llf": llf, "k": k, "identified": identified}
    for suffix, rate in (("", 1.0), ("-weak", weak_rate)):
        for name, penalty in penalties(n).items():
            columns[name + suffix] = -2 * llf + penalty * (rate * k + others)
    return columns


def _best(orders: Sequence[Orders], columns: Mapping[str, Array], criterion: Criterion) -> Orders:
    is_eligible = columns["identified"] | (not columns["identified"].any())
    return orders[int(np.nanargmin(np.where(is_eligible, columns[criterion], np.nan)))]


def _index(orders: Sequence[Orders]) -> pd.MultiIndex:
    codes = np.transpose(orders)
    levels = [np.arange(lags.max() + 1) for lags in codes]
    names = ["p", "q", "P", "Q"][: len(codes)]
    return pd.MultiIndex(levels, list(codes), names=names, verify_integrity=False)


def _candidates(max_order: Any, max_seasonal_order: Any, is_seasonal: bool) -> list[Orders]:
    """Every order to try, the smallest first."""
    tops = [as_count(top, "max_order", 0, LARGEST_ORDER) for top in as_order(max_order)]
    if is_seasonal:
        for top in as_order(max_seasonal_order):
            tops.append(as_count(top, "max_seasonal_order", 0, MAX_SEASONAL_ORDER))
    return sorted(product(*(range(top + 1) for top in tops)), key=sum)


def select_order(
    y: ArrayLike,
    model: Callable[..., Model] = FARIMA,
    max_order: tuple[int, int] = (2, 2),
    criterion: Criterion = "bic-weak",
    method: Method = USUAL_METHOD,
    *,
    search: Search = "full",
    period: int | None = None,
    max_seasonal_order: tuple[int, int] = (1, 1),
    **settings: Any,
) -> Selection:
    """Fit every order up to ``max_order``, and choose the one with the lowest criterion.

    The weak criteria charge for each parameter what dependent noise lets it gain by chance: the mean
    of tr(IJ⁻¹)/σ² per parameter, as a median over the candidates. A candidate that is not identified
    is chosen only if all are.

    Parameters
    ----------
    y : array or pandas.Series
        One column, oldest first.
    model : FARIMA, ARMA, RegimeARMA or SignalPlusNoise
        The class to fit.
    max_order : (int, int)
        The largest p and q, each at most 6.
    criterion : {"aic", "bic", "hq", "aic-weak", "bic-weak", "hq-weak"}
        What the choice minimises.
    method : {"ls", "whittle", "one-step", "exact", "reml", "rebuilt"}
        The estimator. The default is the model's own: with ``missing="skip"``, "exact".
    search : {"full", "quick"}
        "quick" searches for the best minimum only at the orders next to one that could be chosen.
        The others start only from their neighbours' fits, and may stop at a local minimum.
    period : int, optional
        The number of dates in a seasonal cycle. If it is given, the seasonal orders are chosen too.
    max_seasonal_order : (int, int)
        The largest P and Q.
    **settings
        Passed to ``model``, such as ``d_bounds``, ``differences``, ``trend``, ``boxcox``, ``exog`` or ``regimes``.

    Returns
    -------
    Selection
        The chosen order and its fit, every candidate's criteria, and sets that allow for the choice.

    Examples
    --------
    >>> import weakrepro as wr
    >>> y = wr.Process(ar=[0.5]).simulate(1000, rng=0)
    >>> wr.select_order(y, wr.ARMA).order
    (1, 0)
    """
    as_choice(criterion, "criterion", CRITERIA)
    as_choice(search, "search", get_args(Search))
    if period is not None:
        period = as_period(period)
        if "seasonal" in settings or "regimes" in settings:
            raise InputError("period is for ARMA and FARIMA, in place of seasonal")

    def build(order: Orders) -> Model:
        season = {} if period is None else {"seasonal": (*order[2:], period)}
        return model(y, order=order[:2], **settings, **season)

    smallest, *larger = _candidates(max_order, max_seasonal_order, period is not None)
    first = build(smallest)  # it fails only if the data are bad
    if isinstance(method, Default):
        method = usual_method(first)
    penalty = penalties(first.nobs)[criterion.removesuffix("-weak")]
    model_at = partial(at_order, first, period=period) if model in (ARMA, FARIMA) else build
    searcher = OrderSearch(model_at, method, penalty, is_quick=search == "quick")
    with without_our_warnings():
        fits = dict(sorted(searcher.fit_all(first, smallest, larger).items()))
    rates = [each.effective / each.free for each in fits.values() if each.free]
    weak_rate = float(np.median(rates)) if rates else 1.0
    orders = list(fits)
    columns = _criteria(fits, weak_rate, first.nobs)
    best = _best(orders, columns, criterion)
    by_aic = _best(orders, columns, "aic-weak")
    guard = fits.get((*GUARD_ORDER, *by_aic[2:]))
    contenders = Contenders(
        chosen=fits[best].results,
        by_aic=fits[by_aic].results,
        guard=None if guard is None else guard.results,
        max_order=as_order(max_order),
        weak_rate=weak_rate,
    )
    fit = fits[best].results()
    choice = OrderChoice(criterion, Lazy(alternatives, contenders))
    chosen = as_chosen(replace(fit, model=with_search(fit.model)), choice)
    seasonal = None if period is None else (best[2], best[3], period)
    table = pd.DataFrame(columns, _index(orders))
    return Selection((best[0], best[1]), criterion, table, seasonal, chosen)


def quiet_fit(selection: Selection) -> Results:
    """``selection.fit``, which keeps its warnings and does not issue them."""
    return selection._fit
