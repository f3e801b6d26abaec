"""The forecast errors that a linear model would have made from every past date, and their spread."""

import math

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import borrowing, helper, inlined
from weakrepro.numerics.jit.pointers import Vector, bare

LEAST_SIZE = 0.02  # as a share of the errors' mean size
_NEAR_THE_LAST = (
    0.85  # times the quantile at the horizon before: a first pivot that leaves few values
)

# The rows of the result, which has a column for each horizon.
SIZE = 0  # the fitted absolute error at today's volatility; 0 if there is none
TYPICAL_SIZE = 1  # the root mean square of the fitted sizes in the past
SCALE = 2  # the root mean square of the past errors over their fitted sizes
LOW = 3  # the quantiles of those ratios
HIGH = 4


@inlined
def _line(levels: Vector, errors: Vector, n: int) -> tuple[float, float]:
    """A non-negative intercept and slope for the absolute ``errors`` on the volatilities ``levels``.

    The regression is weighted, since the errors' spread grows with the volatility. Both are 0 if either series is.
    """
    typical = least = 0.0
    for t in range(n):
        typical += levels[t]
        least += abs(errors[t])
    if typical == 0 or least == 0:
        return 0.0, 0.0
    least *= LEAST_SIZE / n
    typical /= n
    total = sum_x = sum_y = sum_xx = sum_xy = 0.0
    for t in range(n):
        x = levels[t] - typical
        ratio = typical / (levels[t] + typical)
        weight = ratio * ratio
        total += weight
        sum_x += weight * x
        sum_y += weight * abs(errors[t])
        sum_xx += weight * x * x
        sum_xy += weight * x * abs(errors[t])
    mean_size = sum_y / total
    mean_level = typical + sum_x / total
    covariance = sum_xy - sum_x * mean_size
    variance = sum_xx - sum_x * sum_x / total
    slope = covariance / variance if covariance > 0 and variance > 0 else 0.0
    if mean_size - slope * mean_level >= least:
        return mean_size - slope * mean_level, slope
    return least, (mean_size - least) / mean_level if mean_size > least else 0.0


@helper
def _move_forward(x: Vector, n: int, pivot: float, takes_equal: bool) -> int:
    """Move the values below ``pivot`` to the front, and count them. The loop has no branch to mispredict."""
    count = 0
    for t in range(n):
        value = x[t]
        x[t] = x[count]
        x[count] = value
        count += (value < pivot) | (takes_equal & (value == pivot))
    return count


@helper
def _quantile(x: Vector, n: int, share: float, guess: float) -> float:
    """Weibull's quantile of x, by Hoare's (1961) selection with ``guess`` as the first pivot. It reorders x."""
    position = share * (n + 1) - 1
    rank = int(position) + 1 if position > 0 else 0  # of the value just above the quantile
    start = 0
    stop = n
    pivot = guess
    while stop - start > 1:
        split = start + _move_forward(x + start, stop - start, pivot, False)
        if split == start:  # the pivot is the least, and may be repeated
            split += _move_forward(x + start, stop - start, pivot, True)
            if rank < split or pivot != pivot:
                break
        if rank < split:
            stop = split
        else:
            start = split
        pivot = x[(start + stop) // 2]
    below = x[0]
    for t in range(rank):
        below = x[t] if x[t] > below else below
    return x[rank] - (rank - position) * (x[rank] - below)


@borrowing
def _summarise(
    resid: Array, levels: Array, weights: Array, tail: float, work: Array, out: Array
) -> None:
    n = resid.size
    errors = bare(work)[0]  # by the date that is forecast
    ratios = bare(work)[1]
    found = bare(out)
    low = high = 0.0
    for step in range(out.shape[1]):
        weight = weights[step]
        for t in range(n - step):
            errors[step + t] += weight * bare(resid)[t]
        past = errors + (step + 1)
        count = n - step - 1
        intercept, slope = _line(bare(levels), past, count)
        if intercept == 0:
            continue
        sizes = squares = 0.0
        for t in range(count):
            size = intercept + slope * bare(levels)[t]
            ratios[t] = past[t] / size
            sizes += size * size
            squares += ratios[t] * ratios[t]
        low = _quantile(ratios, count, tail, _NEAR_THE_LAST * low)
        for t in range(count):
            ratios[t] = -ratios[t]
        high = -_quantile(ratios, count, tail, -_NEAR_THE_LAST * high)
        found[SIZE, step] = intercept + slope * levels[n - 1]
        found[TYPICAL_SIZE, step] = math.sqrt(sizes / count)
        found[SCALE, step] = math.sqrt(squares / count)
        found[LOW, step] = low
        found[HIGH, step] = high


def past_errors(resid: Array, levels: Array, weights: Array, tail: float) -> Array:
    """The rows SIZE to HIGH, for a horizon at each of the impulse response's ``weights``.

    ``levels`` has the volatility at each date. ``tail`` is the probability beyond each quantile.
    """
    out = np.zeros((HIGH + 1, weights.size))
    resid, levels, weights = (np.array(each, dtype=float) for each in (resid, levels, weights))
    _summarise(resid, levels, weights, float(tail), np.zeros((2, resid.size)), out)
    return out
