"""Second moments of FARIMA processes with unit noise variance."""

import math

import numpy as np

from weakrepro.checks import Array


def fractional_autocovariances(d: float, size: int) -> Array:
    """γ(0), …, γ(size − 1) of (1 − L)^−d ε for d < ½ (Hosking 1981, Theorem 1)."""
    h = np.arange(1.0, size)
    variance = math.exp(math.lgamma(1 - 2 * d) - 2 * math.lgamma(1 - d))
    return variance * np.concatenate([[1.0], np.cumprod((h - 1 + d) / (h - d))])
