""":func:`analyse`: from a series to a chosen and fitted model."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.analysis import outliers, pretests, prices, volatility
from weakrepro.analysis.answer import holds
from weakrepro.analysis.inquiry import Inquiry, with_first_allowed
from weakrepro.analysis.plan import FEWEST_FOR_D, LONGEST_EXACT, Plan, method_for
from weakrepro.analysis.planning import Planner
from weakrepro.analysis.search import OrderFinder, PlannedFit
from weakrepro.analysis.seasons import Seasons
from weakrepro.analysis.study import PageSettings, Study
from weakrepro.calendars import absent_dates, in_print
from weakrepro.checks import as_choice, as_number, as_order, as_series
from weakrepro.data import transforms
from weakrepro.data.transforms import VOLATILITIES, Transform
from weakrepro.exceptions import DataError, InputError
from weakrepro.inference import covariance
from weakrepro.inference.covariance import Cov
from weakrepro.memory.spurious import LEAST_LENGTH
from weakrepro.models.estimators.methods import METHODS, Method, record_of
from weakrepro.models.sample.sample import labels_of
from weakrepro.progress import working

FamilyName = Literal["auto", "arma", "farima"]

FEWEST_VALUES = 11  # a model takes 10, after one difference
FEWEST_WITH_CALENDAR = 6  # for a mean or a random walk, where no season needs to be sought


def _forecaster(
    inquiry: Inquiry, model: FamilyName, arma_order: tuple[int, int] | None, choices: list[str]
) -> PlannedFit:
    """A FARIMA if the answer excludes the number of differences taken, and otherwise an ARMA."""
    finder = inquiry.finder
    plan = finder.plan
    if model == "arma":
        choices.append(
            "An ARMA was asked for. It makes the forecasts, and has no part in the answer for d."
        )
        return replace(finder, order=arma_order).arma
    if not inquiry.has_d:
        return finder.arma
    if finder.order is not None:
        return finder.farima
    if model == "auto":
        if plan.is_differenced and finder.series.size <= LONGEST_EXACT:
            choices.append(
                "An ARMA makes the forecasts, since a d does not help those of a short series' changes."
            )
            return finder.arma
        intervals = inquiry.answer.conf_set
        if not intervals or holds(intervals, plan.differences):
            choices.append(
                f"An ARMA makes the forecasts, since the data do not reject d = {plan.differences}."
            )
            return finder.arma
        choices.append(
            f"A FARIMA makes the forecasts, since the data reject d = {plan.differences}."
        )
    if inquiry.log_squares is None and inquiry.farima.plan.differences <= plan.differences:
        if inquiry.farima.plan.differences < plan.differences:
            choices.append("Its d stands in for that difference, and may exceed ½.")
        return inquiry.farima
    return finder.farima


def _return_sizes(raw: pd.Series, kind: Transform, choices: list[str]) -> pd.Series | None:
    """The absolute returns behind a measure of volatility, whether ``kind`` makes it or the user did."""
    if kind in VOLATILITIES:
        return transforms.transform(raw, "abs-returns", missing="skip").dropna()
    if kind != "none" or raw.count() < FEWEST_FOR_D or not (measure := volatility.recognised(raw)):
        return None
    words = measure.replace("abs", "absolute").replace("-", " ")
    choices.append(f"The series behaves like {words}, so it is treated as a measure of volatility.")
    return volatility.as_sizes(raw, measure)


def _with_every_date(series: pd.Series, choices: list[str]) -> pd.Series:
    """The series with a gap at each date that its calendar skips."""
    absent = absent_dates(series.index)
    if absent is not None and absent.size:
        choices.append(f"The index skips {absent.size:,} date(s), which count as gaps.")
        series = series.reindex(series.index.union(absent))
    if series.hasnans:
        choices.append(
            "The gaps keep their place in time, and only the observed values are fitted."
        )
    return series


def _without_outliers(series: pd.Series, period: float | None, choices: list[str]) -> pd.Series:
    """The series with a gap at each isolated outlier. A market's crash is none."""
    positions = outliers.isolated(series, Seasons(series, period).candidates)
    if (
        not positions.size
        or prices.could_be_returns(series)
        or pretests.looks_like_a_market(series)
    ):
        return series
    listed = ", ".join(
        f"{value:.5g} at {in_print(label)}" for label, value in series.iloc[positions].items()
    )
    choices.append(
        f"Isolated outliers count as gaps, and do not drive the model: {listed}. "
        "To keep them, give keep_outliers=True (--keep-outliers)."
    )
    return series.mask(np.isin(np.arange(series.size), positions))


def study_of(
    raw: pd.Series,
    kind: Transform,
    model: FamilyName,
    order: tuple[int, int] | None,
    method: Method | None,
    cov: Cov | None,
    period: float | None = None,
    adapt: bool = True,
    trend: bool = False,
    keep_outliers: bool = False,
) -> Study:
    """:func:`analyse` of a pandas series. Without ``adapt`` the plan is to do nothing to the series."""
    if period is not None and (period := as_number(period, "period")) != 1 and period < 2:
        raise InputError(f"period must be at least 2, or 1 for no season; got {period:g}")
    if method is not None:
        as_choice(method, "method", METHODS)
    if cov is not None:
        covariance.check_request(cov, {})
    for name, flag in (("trend", trend), ("keep_outliers", keep_outliers)):
        if not isinstance(flag, bool | np.bool_):
            raise InputError(f"{name} must be True or False; got {flag!r}")
    choices: list[str] = []
    series = transforms.transform(raw, kind, missing="skip")
    fewest = FEWEST_VALUES if Seasons(series, period).is_undated else FEWEST_WITH_CALENDAR
    as_series(series, fewest, "an analysis", gaps=True)
    if (others := series[series != series.median()].dropna()).size == 1:
        raise DataError(
            f"the series is constant but for one value, {others.item():g} at {in_print(others.index[0])}, "
            "which leaves nothing to model"
        )
    sizes = _return_sizes(raw, kind, choices)
    log_squares = None if sizes is None else volatility.as_log_squares(sizes)
    if adapt:
        series = _with_every_date(series, choices)
    whole = series
    if adapt and not keep_outliers and kind == "none" and sizes is None:
        series = _without_outliers(series, period, choices)
    informative = series if log_squares is None else log_squares
    has_d = model == "farima" or informative.count() >= FEWEST_FOR_D
    planner = Planner(
        series, period, is_volatility=log_squares is not None, has_trend=bool(trend), has_d=has_d
    )
    plan = planner.plan() if adapt else Plan(skips_gaps=series.hasnans)
    choices += planner.choices
    if planner.memory is None:
        is_short = series.count() < LEAST_LENGTH
        obstacle = f"that takes {LEAST_LENGTH} values" if is_short else planner.obstacle
        choices.append(f"The memory could not be tested: {obstacle}.")
    given = {
        "transform": kind,
        "period": period,
        "model": model,
        "order": order,
        "method": method,
        "cov": cov,
        "trend": trend or None,
        "keep_outliers": keep_outliers or None,
    }
    if method is None or (series.hasnans and not record_of(method).allows_gaps):
        method = method_for(series)
    inquiry = Inquiry(
        finder=OrderFinder(series, plan, method, None if model == "arma" else order),
        kind=kind,
        sizes=sizes,
        log_squares=log_squares,
        memory=planner.memory,
        cycle=planner.stochastic_cycle,
        has_d=has_d,
        cov=cov or "spectral",
    )
    plan, fit, selection = _forecaster(inquiry, model, order, choices)
    if selection is not None:
        choices.append(
            f"Of {len(selection.table)} orders, {fit.model.title} has the lowest BIC, "
            "with a charge for each term that allows for dependent noise."
        )
    preferred: list[Cov] = [cov] if cov else []
    preferred += ["spectral"] if "d" in fit.model.names else ["small-sample", "spectral"]
    return Study(
        series=whole,
        fit=with_first_allowed(fit, *preferred),
        selection=selection,
        plan=plan,
        inquiry=inquiry,
        raw=raw,
        decisions=tuple(choices),
        period=plan.period or min(planner.seasons.periods, default=None),
        arguments={
            key: value for key, value in given.items() if value not in (None, "none", "auto")
        },
        page=PageSettings("the series" if raw.name is None else f"“{raw.name}”"),
    )


def analyse(
    y: ArrayLike,
    *,
    transform: Transform = "none",
    period: float | None = None,
    model: FamilyName = "auto",
    order: tuple[int, int] | None = None,
    method: Method | None = None,
    cov: Cov | None = None,
    trend: bool = False,
    keep_outliers: bool = False,
) -> Study:
    """Choose a model for a series, fit it, and say whether its memory is long.

    It decides on logarithms, a season, differences and a drift, each by its own test. The answer for d comes from
    a :class:`SignalPlusNoise` for volatility, and otherwise from FARIMA (ARFIMA) models. An ARMA or a FARIMA
    makes the forecasts. ``weakrepro report`` presents the same analysis as a page.

    Parameters
    ----------
    y : array or pandas.Series
        One column of at least 11 values, or 6 with dates or a ``period``, oldest first.
        NaN marks a gap. Dates give the period of a season.
    transform : {"none", "log-returns", "squared-returns", "abs-returns", "log-squared-returns"}
        For prices, the series to analyse instead. Nothing becomes returns unasked.
    period : float, optional
        The number of values in a seasonal cycle, in place of the dates'. 1 means that there is no season.
    model : {"auto", "arma", "farima"}
        The model that forecasts. A series of fewer than 100 values gets a d only with "farima".
    order : (int, int), optional
        (p, q), in place of a choice. A set for d that comes from this FARIMA takes the order as right.
    method : {"ls", "whittle", "one-step", "exact", "reml", "rebuilt"}, optional
        The default is "exact" up to 500 values, and otherwise "ls", or with gaps "rebuilt".
        Where a fit cannot take the method or the covariance that was given, ``choices`` says what it took.
    cov : str, optional
        The covariance estimator. The default is "small-sample" for an ARMA by "ls", and otherwise "spectral".
    trend : bool
        Whether to estimate a linear trend. ``conf_set("trend")`` is then the set for its slope per step, in
        logarithms if the analysis takes them, and d is the memory around it.
    keep_outliers : bool
        Whether to fit isolated outliers as they stand. By default they count as gaps, and ``outliers`` names them.

    Returns
    -------
    Study
        The fit, the verdict on memory, the interval for d, forecasts, and the reason for each choice.

    Examples
    --------
    >>> import weakrepro as wr
    >>> study = wr.analyse(wr.Process(d=0.3).simulate(2000, rng=0))
    >>> print(round(study.answer.d, 2), study.answer.conclusion)
    0.3 long
    """
    raw = transforms.transform(y, "none", missing="skip")
    if (labels := labels_of(y)) is not None:
        raw.index = labels
    with working("Analysing the series"):
        return study_of(
            raw,
            as_choice(transform, "transform", transforms.TRANSFORMS),
            as_choice(model, "model", get_args(FamilyName)),
            None if order is None else as_order(order),
            method,
            cov,
            period,
            trend=trend,
            keep_outliers=keep_outliers,
        )
