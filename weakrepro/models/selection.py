"""Choosing the orders p and q, and any seasonal ones."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, Literal, NamedTuple, cast, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Default, as_choice, as_count, as_order
from weakrepro.exceptions import DataError, InputError, without_our_warnings
from weakrepro.inference import longrun
from weakrepro.lazy import Lazy
from weakrepro.models.alternatives import (
    GUARD_ORDER,
    Contenders,
    alternatives,
    is_identified,
    with_full_search,
)
from weakrepro.models.base import Model
from weakrepro.models.dynamics.linear import LinearDynamics
from weakrepro.models.dynamics.search import SearchOptions
from weakrepro.models.estimators.estimate import Method
from weakrepro.models.farima import FARIMA, MAX_SEASONAL_ORDER
from weakrepro.models.results.order_choice import OrderChoice
from weakrepro.models.results.results import Results
from weakrepro.models.results.summary import in_brief, set_lines
from weakrepro.processes.differencing import as_period
from weakrepro.tables import Table

Criterion = Literal["aic", "bic", "hq", "aic-weak", "bic-weak", "hq-weak"]
Search = Literal["full", "quick"]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)
Orders = tuple[int, ...]  # (p, q), or (p, q, P, Q)

_USERS_FRAME = 3  # above the property, and its cache
LARGEST_ORDER = 6
USUAL_METHOD = cast(Method, Default("ls"))  # or "exact", for a series that may have gaps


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

    def conf_set(self, name: str, alpha: float = 0.05) -> list[tuple[float, float]]:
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
        list of (float, float)
            The lower and upper end of each interval, in order. An end can be a bound of the parameter.

        Examples
        --------
        >>> import weakrepro as wr
        >>> chosen = wr.select_order(wr.Process(ar=[0.15], d=0.2).simulate(2000, rng=0))
        >>> [(round(low, 2), round(high, 2)) for low, high in chosen.conf_set("d")]
        [(0.17, 0.3)]
        """
        return self.fit.conf_set(name, alpha, allow_for_choice=True)

    def _mark(self, refit: Results) -> Results:
        """A fit of the chosen order to the same data with other options, which now knows that it was chosen."""
        assert self._chosen is not None
        return replace(refit, _choice=self._chosen._choice)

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


def effective_parameters(fit: Results) -> float:
    """tr(IJ⁻¹)/σ², the expected gain in 2·llf from noise alone. It is k for independent noise."""
    sandwich = fit.estimate.sandwich
    if not sandwich.information.size:
        return 0.0
    meat, _ = longrun.autoregressive(sandwich.centred)
    return float(np.trace(np.linalg.lstsq(sandwich.iid_meat, meat)[0]))


class _Tried(NamedTuple):
    """A fitted order, whose estimates are a starting point for the larger orders."""

    params: dict[str, float]
    score: float  # the criterion as if the noise were independent


def _without_losers(fits: Mapping[Orders, Results]) -> dict[Orders, Results]:
    """Drop each fit that another of its size beats. No criterion can choose it, and it holds much memory."""

    def is_beaten(fit: Results) -> bool:
        peers = (other for other in fits.values() if other.n_params == fit.n_params)
        return any(is_identified(other) and other.llf > fit.llf for other in peers)

    return {
        order: fit for order, fit in fits.items() if order[:2] == GUARD_ORDER or not is_beaten(fit)
    }


def _criteria(rows: Mapping[Orders, Mapping[str, Any]], weak_rate: float, n: int) -> pd.DataFrame:
    """The table of the candidates, with all six criteria."""
    names = ["p", "q", "P", "Q"][: len(next(iter(rows)))]
    table = pd.DataFrame.from_dict(dict(rows), orient="index").rename_axis(names).sort_index()
    for suffix, rate in (("", 1.0), ("-weak", weak_rate)):
        count = rate * table["k"] + table["others"]
        for name, penalty in _penalties(n).items():
            table[name + suffix] = -2 * table["llf"] + penalty * count
    return table.drop(columns="others")


def _best(table: pd.DataFrame, criterion: Criterion) -> Orders:
    eligible = table[table["identified"]] if table["identified"].any() else table
    return tuple(map(int, eligible[criterion].idxmin()))


def _penalties(n: int) -> dict[str, float]:
    return {"aic": 2, "bic": np.log(n), "hq": 2 * np.log(np.log(n))}


def _add_nested_starts(
    candidate: Model, orders: Orders, tried: Mapping[Orders, _Tried], reach: float
) -> None:
    """Start also from the fits with one lag less, so that a larger model fits no worse.

    Those are the only starting points if none of those fits scores within ``reach`` of the best so far.
    """
    dynamics = candidate.dynamics
    if not isinstance(dynamics, LinearDynamics):
        return
    smaller = ((*orders[:i], lags - 1, *orders[i + 1 :]) for i, lags in enumerate(orders))
    nested = [tried[each] for each in smaller if each in tried]
    if not nested:
        return
    names = dynamics.layout.names
    nested_starts = tuple(
        np.array([each.params.get(name, 0.0) for name in names]) for each in nested
    )
    gap = min(each.score for each in nested) - min(each.score for each in tried.values())
    candidate.dynamics = replace(
        dynamics, search_options=SearchOptions(nested_starts=nested_starts, nested_only=gap > reach)
    )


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
    model : FARIMA, ARMA or RegimeARMA
        The class to fit.
    max_order : (int, int)
        The largest p and q, each at most 6.
    criterion : {"aic", "bic", "hq", "aic-weak", "bic-weak", "hq-weak"}
        What the choice minimises.
    method : {"ls", "whittle", "one-step", "exact", "reml"}
        The estimator. With ``missing="skip"`` the default is "exact".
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
    rows: dict[Orders, dict[str, Any]] = {}
    tried: dict[Orders, _Tried] = {}
    fits: dict[Orders, Results] = {}
    rates = []
    for order in _candidates(max_order, max_seasonal_order, period is not None):
        if period is not None:
            settings["seasonal"] = (*order[2:], period)
        try:
            candidate = model(y, order=order[:2], **settings)
        except DataError:
            if not rows:  # the smallest model fails only if the data are bad
                raise
            continue  # too large for this series
        penalty = _penalties(candidate.nobs)[criterion.removesuffix("-weak")]
        _add_nested_starts(candidate, order, tried, reach=penalty if search == "quick" else np.inf)
        if isinstance(method, Default) and candidate.sample.skips_gaps:
            method = "exact"
        with without_our_warnings():
            fit = candidate.fit(method, "iid")
        free = fit.estimate.sandwich.basis.shape[1]
        params = dict(zip(candidate.names, fit.estimate.theta, strict=True))
        tried[order] = _Tried(params, score=-2 * fit.llf + penalty * free)
        if free:
            rates.append(effective_parameters(fit) / free)
        rows[order] = {
            "llf": fit.llf,
            "k": free,
            "others": fit.n_params - free,
            "identified": is_identified(fit),
        }
        fits = _without_losers(fits | {order: fit})
    weak_rate = float(np.median(rates)) if rates else 1.0
    table = _criteria(rows, weak_rate, fit.nobs)
    best = _best(table, criterion)
    by_aic = _best(table, "aic-weak")
    guard = fits.get((*GUARD_ORDER, *by_aic[2:]))
    contenders = Contenders(fits[best], fits[by_aic], guard, as_order(max_order), weak_rate)
    choice = OrderChoice(criterion, Lazy(alternatives, contenders))
    chosen = replace(fits[best], model=with_full_search(fits[best].model), _choice=choice)
    seasonal = None if period is None else (best[2], best[3], period)
    return Selection((best[0], best[1]), criterion, table, seasonal, chosen)
