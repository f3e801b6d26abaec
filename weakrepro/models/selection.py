"""Choosing the orders p and q, and any seasonal ones."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Literal, NamedTuple, cast, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Default, as_choice, as_count, as_order
from weakrepro.exceptions import DataError, IdentificationWarning, InputError, without_our_warnings
from weakrepro.inference import longrun
from weakrepro.models.base import Model
from weakrepro.models.dynamics.linear import LinearDynamics
from weakrepro.models.dynamics.search import SearchOptions
from weakrepro.models.estimators.estimate import Method
from weakrepro.models.farima import FARIMA, MAX_SEASONAL_ORDER
from weakrepro.models.results.results import Results
from weakrepro.processes.differencing import as_period

Criterion = Literal["aic", "bic", "hq", "aic-weak", "bic-weak", "hq-weak"]
Search = Literal["full", "quick"]
CRITERIA: tuple[Criterion, ...] = get_args(Criterion)
Orders = tuple[int, ...]  # (p, q), or (p, q, P, Q)

LARGEST_ORDER = 6
USUAL_METHOD = cast(Method, Default("ls"))  # or "exact", for a series that may have gaps


@dataclass(frozen=True)
class Selection:
    """The chosen ``order``, its ``criterion``, and a ``table`` of every candidate and criterion.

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


def effective_parameters(fit: Results) -> float:
    """tr(IJ⁻¹)/σ², the expected gain in 2·llf from noise alone. It is k for independent noise."""
    sandwich = fit.estimate.sandwich
    if not sandwich.information.size:
        return 0.0
    meat, _ = longrun.autoregressive(sandwich.centred)
    return float(np.trace(np.linalg.lstsq(sandwich.iid_meat, meat)[0]))


def _is_identified(fit: Results) -> bool:
    is_doubtful = any(isinstance(warning, IdentificationWarning) for warning in fit.warnings)
    return fit.converged and not is_doubtful


class _Tried(NamedTuple):
    """A fitted order, whose estimates are a starting point for the larger orders."""

    params: dict[str, float]
    score: float  # the criterion as if the noise were independent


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
        Passed to ``model``, such as ``d_bounds``, ``differences``, ``exog`` or ``regimes``.

    Returns
    -------
    Selection
        The chosen order, and every candidate's criteria.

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
            "identified": _is_identified(fit),
        }
    names = ["p", "q"] if period is None else ["p", "q", "P", "Q"]
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis(names).sort_index()
    weak_rate = float(np.median(rates)) if rates else 1.0
    for suffix, rate in (("", 1.0), ("-weak", weak_rate)):
        count = rate * table["k"] + table["others"]
        for name, penalty in _penalties(fit.nobs).items():
            table[name + suffix] = -2 * table["llf"] + penalty * count
    eligible = table[table["identified"]] if table["identified"].any() else table
    p, q, *others = map(int, eligible[criterion].idxmin())
    seasonal = None if period is None else (others[0], others[1], period)
    return Selection((p, q), criterion, table.drop(columns="others"), seasonal)
