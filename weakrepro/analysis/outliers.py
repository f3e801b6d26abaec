"""Finding isolated outliers: values that stand far from their neighbours, where no other value nearly does.

The yardstick is the next largest deviation, and not a standard deviation, so a heavy tail raises it.
Each deviation is relative to the local volatility, so a cluster of large values has no outlier.

A jump in the very last value may be a lasting one, which no method can tell.
"""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from weakrepro.checks import Array

NEIGHBOURS = 3  # on each side, whose median ignores one more outlier
FEWEST_CYCLES = 3
FEWEST_VALUES = 12

# Tuned: scripts/tuning/outliers.py.
RATIO = 2.75  # of an outlier's deviation to the largest of the others
MOST_OUTLIERS = 5
VALUES_PER_OUTLIER = 20
TYPICAL = 0.9  # the quantile of the one-sided deviations that is the least yardstick
WINDOW = 21  # values, whose deviations give the local volatility


def _without_season(values: pd.Series, period: int) -> pd.Series:
    """Less the median of each season's deviations from a moving median. The index counts the steps."""
    level = values.rolling(2 * period + 1, center=True, min_periods=period).median()
    return values - (values - level).groupby(values.index % period).transform("median")


def _from_each_side(x: Array) -> tuple[Array, Array]:
    """The deviations from the median of the values before, and of those after. At an end, one side serves for both."""
    x = x - np.median(np.diff(x)) * np.arange(x.size)
    medians = np.median(sliding_window_view(x, NEIGHBOURS), axis=1)
    before = x[NEIGHBOURS:] - medians[:-1]
    after = x[:-NEIGHBOURS] - medians[1:]
    first = [x[t] - x[t - 1] if t else after[0] for t in range(NEIGHBOURS)]
    last = [x[-t] - x[1 - t] if t > 1 else before[-1] for t in range(NEIGHBOURS, 0, -1)]
    return np.append(first, before), np.append(after, last)


def _standing_out(x: Array) -> np.ndarray:
    """The positions of the largest deviations, if a factor of ``RATIO`` parts them from all the others."""
    before, after = _from_each_side(x)
    typical = np.quantile(np.abs(before), TYPICAL)
    if not typical:  # nearly constant, as sparse counts are
        return np.empty(0, dtype=int)
    local = pd.Series(np.abs(before)).rolling(WINDOW, center=True, min_periods=1).median()
    volatility = np.maximum(local / max(local.median(), typical / WINDOW), 1).to_numpy()
    sizes = np.where(before * after > 0, np.minimum(np.abs(before), np.abs(after)), 0) / volatility
    # A jump at an end may be a lasting one, so it is measured against the other jumps.
    changes = np.abs(np.diff(x) - np.median(np.diff(x))) / volatility[1:]
    most = min(1 + x.size // VALUES_PER_OUTLIER, MOST_OUTLIERS)
    ranked = np.argsort(-sizes)[: most + 1]
    for count in range(most, 0, -1):
        chosen = ranked[:count]
        yardstick = np.full(count, max(sizes[ranked[count]], typical))
        is_end = (chosen == 0) | (chosen == x.size - 1)
        others = np.delete(changes, np.clip([*chosen, *(chosen - 1)], 0, x.size - 2))
        yardstick[is_end] = np.maximum(yardstick[is_end], others.max())
        if (sizes[chosen] > RATIO * yardstick).all():
            return np.sort(chosen)
    return np.empty(0, dtype=int)


def _on_one_scale(values: pd.Series, periods: list[int]) -> pd.Index:
    """The outliers of the series less the season, if any, that leaves it smoothest."""

    def roughness(period: int) -> float:
        fitted_share = period / values.size
        return float(adjusted[period].diff().abs().mean() / (1 - fitted_share))

    adjusted = {1: values} | {period: _without_season(values, period) for period in periods}
    return values.index[_standing_out(adjusted[min(adjusted, key=roughness)].to_numpy())]


def isolated(series: pd.Series, periods: list[float]) -> np.ndarray:
    """The positions of the isolated outliers. ``periods`` are those that a season could have.

    A positive series must show an outlier in its logarithm too, since it may merely be skewed.
    Values that recur at equal intervals are a season.
    """
    values = series.reset_index(drop=True).dropna()
    if values.size < FEWEST_VALUES:
        return np.empty(0, dtype=int)
    whole = [round(each) for each in periods if FEWEST_CYCLES * each <= values.size]
    found = _on_one_scale(values, whole)
    if found.size and values.min() > 0:
        found = found.intersection(_on_one_scale(np.log(values), whole))
    intervals = np.diff(found)
    recurs = intervals.size > 1 and intervals.min() > NEIGHBOURS and np.ptp(intervals) <= 1
    return found[: 0 if recurs else None].to_numpy()
