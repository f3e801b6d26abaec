"""The null distributions of a Wald statistic on ``df`` restrictions."""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import Array
from weakrepro.inference import lobato


class Law(Protocol):
    """A family of distributions, one for each number of restrictions."""

    @property
    def symbol(self) -> str:
        """Its name in print."""

    def sf(self, statistic: ArrayLike, df: int) -> Array:
        """The p-value."""

    def isf(self, alpha: float, df: int) -> float:
        """The critical value."""


class _Universal:
    @classmethod
    def of(cls, R: Array) -> Self:
        """The law for the restrictions R, which is the same for all."""
        return cls()


class ChiSquare(_Universal):
    """The χ² law, for consistent covariance estimators."""

    symbol = "chi2"

    def sf(self, statistic: ArrayLike, df: int) -> Array:
        return special.chdtrc(df, np.maximum(statistic, 0.0))

    def isf(self, alpha: float, df: int) -> float:
        return float(special.chdtri(df, alpha))


class SelfNormalized(_Universal):
    """Lobato's (2001) law Uₘ, for a self-normalised statistic."""

    symbol = "U"

    def sf(self, statistic: ArrayLike, df: int) -> Array:
        return lobato.sf(statistic, df)

    def isf(self, alpha: float, df: int) -> float:
        return lobato.isf(alpha, df)


@dataclass(frozen=True)
class Hotelling:
    """For a covariance estimated with ``freedom`` degrees of freedom: Student's t² if df is 1."""

    freedom: float
    symbol = "T2"

    def sf(self, statistic: ArrayLike, df: int) -> Array:
        rest = self.freedom - df + 1
        return special.fdtrc(df, rest, np.maximum(statistic, 0.0) * rest / (self.freedom * df))

    def isf(self, alpha: float, df: int) -> float:
        rest = self.freedom - df + 1
        return float(self.freedom * df / rest / special.fdtri(rest, df, alpha))


def weighted_chi_square_sf(x: float, weights: Array) -> float:
    """P(Σ wᵢZᵢ² > x), with small relative error even far in the tail.

    The moment generating function is inverted along two rays from the saddle point of its integrand.
    """
    if x <= 0 or weights.max() <= 0:
        return float(x <= 0)
    w = np.maximum(weights, 0) / weights.max()
    x = x / weights.max()
    grid = 0.5 * special.expit(np.linspace(-8, 20, 120))
    saddle = grid[
        np.argmin(-0.5 * np.log1p(-2 * grid[:, None] * w).sum(axis=1) - grid * x - np.log(grid))
    ]
    steps = min(saddle, 0.5 - saddle) * np.exp(
        np.arange(-25, 10 - min(np.log(x), 0), 0.1) + 0.4j * np.pi
    )
    s = saddle + steps
    integrand = np.exp(-0.5 * np.log(1 - 2 * s[:, None] * w).sum(axis=1) - s * x) / s
    return float(np.clip(0.1 / np.pi * (integrand @ steps).imag, 0, 1))
