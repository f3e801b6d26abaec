"""From a series to a fitted model: the transform, the differences, the season and the order."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from weakrepro.analysis import plan
from weakrepro.analysis.study import Study
from weakrepro.data.transforms import VOLATILITIES, Transform, transform
from weakrepro.inference.covariance import Cov
from weakrepro.models.estimators.estimate import Method
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.selection import select_order


def study_of(
    raw: pd.Series,
    kind: Transform | None,
    model: str,
    order: tuple[int, int] | None,
    method: Method,
    cov: Cov,
    steps: int,
    adapt: bool,
) -> Study:
    """Without ``kind``, prices are turned into absolute returns. Without ``order``, one is chosen."""
    is_market = plan.looks_like_a_market if adapt else plan.looks_like_prices
    was_guessed = kind is None and is_market(raw)
    if kind is None:
        kind = "abs-returns" if was_guessed else "none"
    series = transform(raw, kind, missing="skip")
    choices: list[plan.Choice] = []
    assessment = plan.assessed(series, True if kind in VOLATILITIES else None)
    wanders = adapt and assessment is not None and assessment.verdict == "non-stationary"
    if is_logged := wanders and kind == "none" and plan.grows_in_proportion(series):
        choices.append("logarithm")
        series = np.log(series)
        assessment = plan.assessed(series)
    if series.hasnans and series.size > plan.LONGEST_WITH_GAPS:
        choices.append("filled gaps")
        series = series.interpolate(limit_direction="both")
    elif series.hasnans:
        choices.append("kept gaps")
    family: Any = {"farima": FARIMA, "arma": ARMA}[model]
    chosen = plan.plan_for(series, assessment if adapt else None, family)
    chosen = replace(chosen, skips_gaps=series.hasnans, choices=choices + chosen.choices)

    selection = None
    seasonal = None if chosen.period is None else (0, 1, chosen.period)
    if order is None:
        filled = series.interpolate(limit_direction="both")
        selection = select_order(
            filled, family, method=method, period=chosen.period, **chosen.settings(filled)
        )
        order = selection.order
        seasonal = selection.seasonal
    if series.hasnans and method != "reml":
        method = "exact"
    if cov == "small-sample" and method != "ls":
        cov = "spectral"
    fit = chosen.fit(series, order, seasonal, method, cov)
    future = chosen.exog(series.size, series.size + steps)
    forecast = fit.forecast(steps, exog=future, interval="adaptive" if adapt else "normal")
    return Study(
        raw=raw,
        kind=kind,
        was_guessed=was_guessed,
        is_logged=is_logged,
        series=series,
        assessment=assessment,
        plan=chosen,
        selection=selection,
        fit=fit,
        forecast=np.exp(forecast.drop(columns="se")) if is_logged else forecast,
    )
