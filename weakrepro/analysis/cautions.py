"""What a reader of a study should know about faults in its data, and about its forecasts."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from weakrepro.analysis import prices, volatility
from weakrepro.analysis.inquiry import Inquiry
from weakrepro.data.transforms import FULLER_SHARE, VOLATILITIES, log_squares
from weakrepro.exceptions import WeakReproError, without_our_warnings
from weakrepro.models.results.results import Results
from weakrepro.tables import signed

HORIZON = 24  # steps, over which a forecast is checked


def _effect(inquiry: Inquiry, other: pd.Series, opening: str) -> str:
    """A sentence on the d of other log squares, beside the answer."""
    with suppress(WeakReproError):
        if inquiry.has_d:
            d = replace(inquiry, log_squares=other).answer.d
            if signed(d) == signed(inquiry.answer.d):
                return f" {opening} d would still be {signed(d)}."
            return f" {opening} d would be {signed(d)} in place of {signed(inquiry.answer.d)}."
    return ""


def on_jumps(inquiry: Inquiry, raw: pd.Series) -> list[str]:
    """If the analysis is of the returns of ``raw``, and some look like splits or wrong prices."""
    if inquiry.kind == "none" or not (found := prices.jumps(raw)):
        return []
    sizes = prices.without(raw, found)
    if inquiry.kind in VOLATILITIES:
        effect = _effect(
            inquiry, volatility.as_log_squares(sizes.dropna()), "Without those returns,"
        )
    else:
        share = 1 - (sizes**2).sum() / (np.log(raw).diff() ** 2).sum()
        effect = f" Those returns make {share:.0%} of the variance."
    return [f"{prices.named(found)}{effect} They were kept: check the prices."]


def on_zeros(inquiry: Inquiry) -> list[str]:
    """If some returns are exactly 0."""
    series = inquiry.finder.series
    if inquiry.sizes is None or inquiry.log_squares is None:
        share = (series == 0).sum() / series.count()
        is_stale = inquiry.kind == "log-returns" and share >= prices.MANY_ZEROS
        return (
            [f"{share:.1%} of the returns are exactly 0, which stale prices give."]
            if is_stale
            else []
        )
    zeros = inquiry.sizes.size - inquiry.log_squares.size
    if not zeros:
        return []
    share = zeros / series.count()
    line = (
        f"The answer for d leaves out {zeros:,} return(s) of exactly 0 ({share:.1%}), "
        "which stale prices give."
    )
    if share >= prices.MANY_ZEROS:
        line += _effect(inquiry, log_squares(inquiry.sizes, FULLER_SHARE), "With them,")
    return [line]


def on_negative_forecasts(fit: Results, series: pd.Series) -> list[str]:
    """If a series that was never negative is forecast below zero."""
    if series.min() < 0 or fit.model.sample.boxcox is not None:
        return []
    with suppress(WeakReproError), without_our_warnings():
        below = np.flatnonzero(fit.forecast(HORIZON)["mean"] < 0)
        if below.size:
            return [
                f"The series was never negative, but its forecast is below zero at step {below[0] + 1}. "
                "If it cannot be negative, do not use the forecasts from there on."
            ]
    return []
