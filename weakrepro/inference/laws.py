"""The laws against which a Wald statistic on ``df`` restrictions is judged."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import Array
from weakrepro.inference import lobato


class Law(Protocol):
    """A family of distributions, one for each number of restrictions."""

    symbol: str

    def sf(self, statistic: ArrayLike, df: int) -> Array:
        """The p-value."""

    def isf(self, alpha: float, df: int) -> float:
        """The critical value."""


class ChiSquare:
    """For consistent covariance estimators."""

    symbol = "chi2"

    def sf(self, statistic: ArrayLike, df: int) -> Array:
        return special.chdtrc(df, np.maximum(statistic, 0.0))

    def isf(self, alpha: float, df: int) -> float:
        return float(special.chdtri(df, alpha))


class SelfNormalized:
    """Uₘ, for the self-normaliser."""

    symbol = "U"

    def sf(self, statistic: ArrayLike, df: int) -> Array:
        return lobato.sf(statistic, df)

    def isf(self, alpha: float, df: int) -> float:
        return lobato.isf(alpha, df)
