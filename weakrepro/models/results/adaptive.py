"""Forecast intervals that follow the current volatility and the shape of past forecast errors.

This is a form of filtered historical simulation. At each horizon, the residuals give the forecast errors that
the model would have made from every past date. Their absolute size is regressed on the volatility at that date.
The interval is today's fitted size, times the quantiles of the past errors over their own fitted sizes.
Where few errors fall in a tail, the interval is shrunk towards the normal one.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from weakrepro.checks import Array
from weakrepro.numerics.filters import NO_TERMS, arma_filter

DECAY = 0.94  # of the weights in the volatility
WARM_UP = 20  # residuals, from which the first volatility comes
MOST_ORIGINS = 5000
FEWEST_ORIGINS = 20
LEAST_SIZE = 0.02  # as a share of the errors' mean size
HALF_TRUST = 1.0  # the number of errors in a tail at which they and the normal law count equally


class Spread(NamedTuple):
    """At each horizon: a standard error, and the distance from the forecast to each end of its interval."""

    se: Array
    below: Array
    above: Array


def normal(se: Array, alpha: float) -> Spread:
    """The intervals for normal noise of constant variance."""
    half = -special.ndtri(alpha / 2) * se
    return Spread(se=se, below=-half, above=half)


def volatility(resid: Array) -> Array:
    """At each date, the square root of an exponentially weighted moving average of the squared residuals."""
    drive = (1 - DECAY) * resid**2
    drive[0] += DECAY * np.mean(resid[:WARM_UP] ** 2)
    return np.sqrt(arma_filter(np.array([DECAY]), NO_TERMS, drive))


def _line(levels: Array, sizes: Array) -> tuple[float, float]:
    """A non-negative intercept and slope for absolute errors ``sizes`` on volatilities ``levels``.

    The regression is weighted, since the errors' spread grows with the volatility.
    """
    typical = levels.mean()
    weights = 1 / (levels + typical) ** 2
    weights /= weights.sum()
    centred = levels - weights @ levels
    slope = max(weights @ (centred * sizes), 0.0) / max(weights @ centred**2, 1e-300)
    least = LEAST_SIZE * sizes.mean()
    intercept = weights @ (sizes - slope * levels)
    if intercept >= least:
        return intercept, slope
    return least, max(weights @ (sizes - least), 0.0) / (weights @ levels)


def adaptive(resid: Array, weights: Array, se: Array, sigma: float, alpha: float) -> Spread:
    """The adaptive intervals, from the residuals, the impulse response ``weights``, and the model's ``se`` and σ."""
    spread = normal(se.copy(), alpha)
    resid = resid[-(MOST_ORIGINS + se.size) :]
    if not resid.any():
        return spread
    levels = volatility(resid)
    # What a finite past or a gap adds to the errors that the weights alone would give.
    excess = se / (sigma * np.sqrt(np.cumsum(weights**2)))
    errors = np.zeros(resid.size)  # by the date that is forecast
    for step in range(min(se.size, resid.size - FEWEST_ORIGINS)):
        errors[step:] += weights[step] * resid[: resid.size - step]
        past = errors[step + 1 :]
        if not (past.any() and levels[: past.size].any()):
            continue
        intercept, slope = _line(levels[: past.size], np.abs(past))
        sizes = intercept + slope * levels[: past.size]
        size = intercept + slope * levels[-1]
        shapes = past / sizes
        low, high = np.quantile(shapes, [alpha / 2, 1 - alpha / 2], method="weibull")
        in_tail = alpha / 2 * past.size / (step + 1)  # errors that overlap count as one
        trust = in_tail / (in_tail + HALF_TRUST)
        of_normal = (1 - trust) * size / np.sqrt(np.mean(sizes**2))
        of_past = trust * size * excess[step]
        for column, own in zip(spread, (np.sqrt(np.mean(shapes**2)), low, high), strict=True):
            column[step] = of_normal * column[step] + of_past * own
    return spread
