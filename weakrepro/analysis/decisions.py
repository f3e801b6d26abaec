""":func:`analyse`: from a series to a chosen and fitted model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, get_args

import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.analysis.analysed import Analysed, Choices
from weakrepro.analysis.plan import (
    FEWEST_FOR_D,
    LONGEST_EXACT,
    Family,
    Plan,
    Terms,
    filled,
    usual_method,
)
from weakrepro.analysis.planning import Planner
from weakrepro.analysis.study import Study
from weakrepro.calendars import absent_dates
from weakrepro.checks import as_choice, as_number, as_order, as_series
from weakrepro.data import transforms
from weakrepro.data.transforms import VOLATILITIES, Transform
from weakrepro.exceptions import InputError
from weakrepro.inference import covariance
from weakrepro.inference.covariance import Cov
from weakrepro.lazy import Lazy
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.memory.spurious import LEAST_LENGTH
from weakrepro.models.estimators.estimate import Method
from weakrepro.models.farima import ARMA, FARIMA, FarimaFamily, Seasonal
from weakrepro.models.sample.sample import labels_of
from weakrepro.models.selection import Selection, select_order

FamilyName = Literal["auto", "arma", "farima"]

FEWEST_VALUES = 11  # a model takes 10, after one difference
FEWEST_FOR_TWO_LAGS = 50
LONGEST_WITH_GAPS = 6000


@dataclass(frozen=True)
class Search:
    """The searches over the orders of a planned series."""

    series: pd.Series
    plan: Plan
    method: Method

    @property
    def max_order(self) -> tuple[int, int]:
        """A short series gets one lag. If it is differenced, that is the MA lag of exponential smoothing.

        Waves leave holes in the spectrum, which a second MA lag would fit with a unit root.
        """
        if self.series.count() >= FEWEST_FOR_TWO_LAGS:
            return (2, 1) if self.plan.waves else (2, 2)
        return (0, 1) if self.plan.differences else (1, 1)

    def with_seasonal_orders(self, family: Family) -> Selection:
        """Choose the seasonal orders too, if there is a season."""
        settings = self.plan.settings(family, self.method)
        search: Literal["full", "quick"] = "full" if self.plan.period is None else "quick"
        return select_order(
            self.series,
            family,
            self.max_order,
            method=self.method,
            search=search,
            period=self.plan.period,
            max_seasonal_order=(1, 0) if self.plan.waves else (1, 1),
            **settings,
        )

    def for_d(self, seasonal: Seasonal) -> Selection:
        """Choose the order of a FARIMA with these seasonal terms."""
        settings = self.plan.settings(FARIMA, self.method)
        max_order = (2, 1) if self.plan.waves else (2, 2)
        return select_order(
            self.series, FARIMA, max_order, method=self.method, seasonal=seasonal, **settings
        )


def _why_no_d(series: pd.Series, model: FamilyName) -> str | None:
    if model == "arma":
        return "An ARMA was asked for, so d was not estimated."
    if model == "auto" and series.count() < FEWEST_FOR_D:
        return (
            f"With {series.count()} values, d cannot be told from short memory; that takes about "
            f"{FEWEST_FOR_D}. So the model is an ARMA."
        )
    return None


def _choose_family(
    search: Search, memory: MemoryAssessment | None, choices: list[str]
) -> tuple[Selection, Lazy[Selection]]:
    """The chosen model, and the FARIMA that gives d. ``memory`` is the verdict on the series after its differences."""
    arma = cache(lambda: search.with_seasonal_orders(ARMA))
    seasonal = None if search.plan.period is None else arma().seasonal
    farima = Lazy(search.for_d, seasonal)
    verdict = None if memory is None else memory.verdict
    whose = "its changes" if search.plan.is_differenced else "the series"
    if verdict == "long":
        choices.append(f"The model is a FARIMA, since the tests find long memory in {whose}.")
        return farima(), farima
    if verdict == "short" or (search.plan.is_differenced and search.series.size <= LONGEST_EXACT):
        choices.append(
            f"The model is an ARMA, since the tests do not establish long memory in {whose}."
        )
        return arma(), farima
    gain = arma()._fit.bic - farima()._fit.bic
    winner, loser = ("a FARIMA", "ARMA") if gain > 0 else ("an ARMA", "FARIMA")
    choices.append(f"The model is {winner}, whose BIC is {abs(gain):.1f} below the best {loser}'s.")
    return (farima() if gain > 0 else arma()), farima


def _with_every_date(series: pd.Series, choices: list[str]) -> pd.Series:
    """The series with a gap at each date that its calendar skips, unless it is too long to keep gaps."""
    absent = absent_dates(series.index)
    if absent is not None and absent.size:
        choices.append(f"The index skips {absent.size:,} date(s), which count as gaps.")
        series = series.reindex(series.index.union(absent))
    if series.hasnans and series.size > LONGEST_WITH_GAPS:
        choices.append("The series is long, so straight lines fill its gaps.")
        return filled(series)
    if series.hasnans:
        choices.append(
            "The gaps keep their place in time, and the likelihood is that of the observed values."
        )
    return series


def study_of(
    raw: pd.Series,
    kind: Transform,
    model: FamilyName,
    order: tuple[int, int] | None,
    method: Method | None,
    cov: Cov | None,
    period: float | None = None,
    adapt: bool = True,
) -> Analysed:
    """:func:`analyse` of a pandas series. Without ``adapt`` the plan is to do nothing to the series."""
    if period is not None and (period := as_number(period, "period")) != 1 and period < 2:
        raise InputError(f"period must be at least 2, or 1 for no season; got {period:g}")
    if method is not None:
        as_choice(method, "method", FarimaFamily.methods)
    if cov is not None:
        covariance.check_request(cov, {})
    choices: list[str] = []
    series = transforms.transform(raw, kind, missing="skip")
    as_series(series, FEWEST_VALUES, "an analysis", gaps=True)
    if adapt:
        series = _with_every_date(series, choices)
    fewest_for_d = LEAST_LENGTH if model == "farima" else FEWEST_FOR_D
    planner = Planner(series, period, kind in VOLATILITIES, fewest_for_d)
    plan = replace(planner.plan() if adapt else Plan(), skips_gaps=series.hasnans)
    choices += planner.choices
    if planner.memory is None:
        choices.append(
            f"The memory could not be tested: that takes {LEAST_LENGTH} values, with few gaps."
        )
    of_modelled = planner.memory_under(plan)
    if method is None or (series.hasnans and method != "reml"):
        method = usual_method(series)
    if cov == "small-sample" and method != "ls":
        cov = None

    search = Search(series, plan, method)
    why_no_d = _why_no_d(series, model)
    selection = farima = None
    if why_no_d is not None:
        choices.append(why_no_d)
    if order is not None:
        seasonal_ma_lags = int(series.size >= FEWEST_FOR_TWO_LAGS)
        seasonal = None if plan.period is None else (0, seasonal_ma_lags, plan.period)
        fit = plan.fit(series, Terms(ARMA if why_no_d else FARIMA, order, seasonal), method)
    else:
        if why_no_d is not None:
            selection = search.with_seasonal_orders(ARMA)
        elif model == "farima":
            seasonal = None if plan.period is None else search.with_seasonal_orders(ARMA).seasonal
            farima = Lazy(search.for_d, seasonal)
            selection = farima()
        else:
            selection, farima = _choose_family(search, of_modelled, choices)
        fit = selection._fit
        choices.append(
            f"Of {len(selection.table)} orders, {fit.model.title} has the lowest BIC, "
            "with a charge for each term that allows for dependent noise."
        )
    usual: Cov = "small-sample" if method == "ls" and "d" not in fit.model.names else "spectral"
    return Analysed(
        series=series,
        fit=fit.with_cov(cov or usual),
        cov_for_d=cov or "spectral",
        memory=planner.memory,
        selection=selection,
        raw=raw,
        kind=kind,
        decisions=Choices(choices),
        plan=plan,
        stochastic_cycle=planner.stochastic_cycle,
        period=plan.period or min(planner.seasons.periods, default=None),
        memory_of_modelled=of_modelled,
        farima=farima,
        why_no_d=why_no_d,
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
) -> Study:
    """Choose a model for a series, fit it, and say whether its memory is long.

    It decides on logarithms, a season, differences and a drift, each by its own test. It then chooses between
    ARMA and FARIMA (ARFIMA), and their orders. ``weakrepro report`` presents the same analysis as a page.

    Parameters
    ----------
    y : array or pandas.Series
        One column of at least 11 values, oldest first. NaN marks a gap. Dates give the period of a season.
    transform : {"none", "log-returns", "squared-returns", "abs-returns", "log-squared-returns"}
        For prices, the series to analyse instead. Nothing becomes returns unasked.
    period : float, optional
        The number of values in a seasonal cycle, in place of the dates'. 1 means that there is no season.
    model : {"auto", "arma", "farima"}
        With "auto", a series of fewer than 100 values gets no d.
    order : (int, int), optional
        (p, q), in place of a choice. The interval for d then takes this order as right.
    method : {"ls", "whittle", "one-step", "exact", "reml"}, optional
        The default is "exact" up to 500 values or with gaps, and otherwise "ls".
    cov : str, optional
        The covariance estimator. The default is "small-sample" for an ARMA by "ls", and otherwise "spectral".

    Returns
    -------
    Study
        The fit, the verdict on memory, the interval for d, forecasts, and the reason for each choice.

    Examples
    --------
    >>> import weakrepro as wr
    >>> study = wr.analyse(wr.Process(d=0.3).simulate(2000, rng=0))
    >>> study.fit.model.title, study.memory.verdict
    ('FARIMA(0, d, 0)', 'long')
    """
    raw = transforms.transform(y, "none", missing="skip")
    if (labels := labels_of(y)) is not None:
        raw.index = labels
    analysed = study_of(
        raw,
        as_choice(transform, "transform", transforms.TRANSFORMS),
        as_choice(model, "model", get_args(FamilyName)),
        None if order is None else as_order(order),
        method,
        cov,
        period,
    )
    given = {
        "transform": transform,
        "period": period,
        "model": model,
        "order": order,
        "method": method,
        "cov": cov,
    }
    arguments = {key: value for key, value in given.items() if value not in (None, "none", "auto")}
    return Study(replace(analysed, arguments=arguments))
