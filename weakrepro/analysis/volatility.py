"""Recognising a measure of volatility, and turning it into the log squares from which d is estimated.

Such a measure is known by its noise, whose logarithm has a long left tail and little correlation.
"""

import numpy as np
import pandas as pd

from weakrepro.data.transforms import FULLER_SHARE, Transform, log_squares

# Tuned: scripts/tuning/recognition.py.
WINDOW = 21  # values, whose mean stands for the level
MOST_SKEWNESS = -0.14  # by the deciles; that of the log of a squared normal is −0.31
MOST_CORRELATION = 0.3
LEAST_VARIANCE = 0.5  # that of the log of an absolute normal is 1.23, and a tick size lowers it
MOST_VARIANCE = 10.0


def recognised(series: pd.Series) -> Transform | None:
    """Which measure of volatility the series behaves like, if any.

    Returns fall near 0 at random. So about its level, the logarithm of their size has a long left tail, a
    variance that does not depend on the units, and little correlation.
    """
    has_logs = series.min() >= 0
    logs = np.log(series[series > 0]) if has_logs else series.dropna()
    if logs.size < 2 * WINDOW:
        return None
    noise = (logs - logs.rolling(WINDOW, center=True).mean()).dropna()
    if not LEAST_VARIANCE < (variance := noise.var()) < MOST_VARIANCE:
        return None
    low, middle, high = noise.quantile([0.1, 0.5, 0.9])
    is_skewed = low + high - 2 * middle < MOST_SKEWNESS * (high - low)
    if not is_skewed or abs(noise.autocorr()) > MOST_CORRELATION:
        return None
    if variance > 4 * LEAST_VARIANCE:  # squaring doubles the logarithm
        return "squared-returns" if has_logs else "log-squared-returns"
    return "abs-returns" if has_logs else None


def as_sizes(series: pd.Series, measure: Transform) -> pd.Series:
    """The absolute returns behind a measure of volatility, with any gaps closed."""
    sizes = series.dropna()
    if measure == "squared-returns":
        return np.sqrt(sizes)
    return np.exp(sizes / 2) if measure == "log-squared-returns" else sizes


def as_log_squares(sizes: pd.Series) -> pd.Series:
    """The log squares from which d is estimated, given the absolute returns.

    A return of 0 is left out, since a stale price says nothing of volatility.
    Fuller's offset is used all the same, since it removes a third of the noise.
    """
    if sizes.any():  # otherwise log_squares refuses the series
        sizes = sizes[sizes > 0]
    return log_squares(sizes, FULLER_SHARE)
