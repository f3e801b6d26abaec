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
from weakrepro.numerics.historical import SIZE, past_errors

DECAY = 0.94  # of the weights in the volatility
WARM_UP = 20  # residuals, from which the first volatility comes
MOST_ORIGINS = 5000
FEWEST_ORIGINS = 20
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


def adaptive(resid: Array, weights: Array, se: Array, sigma: float, alpha: float) -> Spread:
    """The adaptive intervals, from the residuals, the impulse response ``weights``, and the model's ``se`` and σ."""
    spread = normal(se.copy(), alpha)
    resid = resid[-(MOST_ORIGINS + se.size) :]
    if not resid.any():
        return spread
    horizons = max(min(se.size, resid.size - FEWEST_ORIGINS), 0)
    found = past_errors(resid, volatility(resid), weights[:horizons], alpha / 2)
    steps = np.flatnonzero(found[SIZE])
    size, typical_size, *shape = found[:, steps]
    # What a finite past or a gap adds to the errors that the weights alone would give.
    excess = se / (sigma * np.sqrt(np.cumsum(weights**2)))
    in_tail = alpha / 2 * (resid.size - steps - 1) / (steps + 1)  # errors that overlap count as one
    trust = in_tail / (in_tail + HALF_TRUST)
    of_normal = (1 - trust) * size / typical_size
    of_past = trust * size * excess[steps]
    for column, own in zip(spread, shape, strict=True):
        column[steps] = of_normal * column[steps] + of_past * own
    return spread
