"""Autocovariances of FARIMA processes with unit noise variance.

Those of fractional noise are explicit, and the ARMA filter is run over them in both directions. No
root is ever computed to more than its modulus, so repeated roots need no special care.
"""

import math

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import EstimationError
from weakrepro.numerics.filters import arma_filter
from weakrepro.numerics.polynomials import radius


def fractional_autocovariances(d: float, size: int) -> Array:
    """γ(0), …, γ(size − 1) of (1 − L)^−d ε for d < ½ (Hosking 1981, Theorem 1)."""
    h = np.arange(1.0, size)
    variance = math.exp(math.lgamma(1 - 2 * d) - 2 * math.lgamma(1 - d))
    return variance * np.concatenate([[1.0], np.cumprod((h - 1 + d) / (h - d))])


def run_in(ar: Array, ma: Array) -> int:
    """How many steps θ(L)/φ(L) needs to forget its start, to rounding error."""
    steps = (
        ma.size + (36 + 4 * ar.size) / -math.log(min(max(radius(ar), 1e-3), 1 - 1e-12)) + ar.size
    )
    if steps > 3e7:
        raise EstimationError("an AR root is too near the unit circle for its autocovariances")
    return math.ceil(steps)


def cross_covariances(ar: Array, ma: Array, d: float, first: int, last: int) -> Array:
    """Cov(uₜ₊ₕ, Xₜ) for h from ``first`` to ``last``, where X = θ(L)/φ(L) u and u is fractional noise."""
    lags = np.abs(np.arange(last + run_in(ar, ma), first - 1, -1))
    return arma_filter(ar, ma, fractional_autocovariances(d, lags.max() + 1)[lags])[
        : -(last - first) - 2 : -1
    ]


def autocovariances(ar: Array, ma: Array, d: float, size: int) -> Array:
    """γ(0), …, γ(size − 1) of X."""
    return arma_filter(ar, ma, cross_covariances(ar, ma, d, -run_in(ar, ma), size - 1).copy())[
        -size:
    ]
