"""Whole differences, ordinary and seasonal, and the sums that undo them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from weakrepro.checks import Array, as_count
from weakrepro.exceptions import InputError
from weakrepro.numerics.filters import NO_TERMS, arma_filter

MAX_PERIOD = 366
MAX_DIFFERENCES = 2


def as_period(period: Any) -> int:
    """The number of dates in a seasonal cycle."""
    return as_count(period, "the period", 2, MAX_PERIOD)


def factor_text(period: int, power: str = "") -> str:
    """(1 − Lˢ) in print."""
    return f"(1 - L){power}" if period == 1 else f"(1 - L^{period}){power}"


@dataclass(frozen=True)
class Differencing:
    """δ(L) = (1 − L)^regular (1 − L^period)^seasonal."""

    regular: int = 0
    seasonal: int = 0
    period: int = 1

    @classmethod
    def of(cls, regular: Any, seasonal: Any, period: int | None, advice: str) -> "Differencing":
        """From a user's arguments. ``advice`` says how to give a period."""
        regular = as_count(regular, "differences", 0, MAX_DIFFERENCES)
        seasonal = as_count(seasonal, "seasonal_differences", 0, MAX_DIFFERENCES)
        if not seasonal:
            return cls(regular) if regular else NO_DIFFERENCING
        if period is None:
            raise InputError(f"seasonal_differences needs a period: give {advice}")
        return cls(regular, seasonal, period)

    @property
    def degree(self) -> int:
        """How many values the differences use up."""
        return self.regular + self.seasonal * self.period

    @property
    def _lags(self) -> list[int]:
        return [1] * self.regular + [self.period] * self.seasonal

    @cached_property
    def polynomial(self) -> Array:
        """δ's coefficients, from lag 0."""
        return self.apply(np.eye(1, 2 * self.degree + 1, self.degree)[0])

    def apply(self, rows: Array) -> Array:
        """The differences along the last axis."""
        for lag in self._lags:
            rows = rows[..., lag:] - rows[..., :-lag]
        return rows

    def undo(self, differences: Array, past: Array = NO_TERMS) -> Array:
        """The levels that follow ``past`` with these differences. Without a past, from zeros."""
        if not self.degree:
            return differences
        start = past[-self.degree :]
        ar = -self.polynomial[1:]
        drive = np.concatenate([arma_filter(NO_TERMS, -ar, start), differences])
        return arma_filter(ar, NO_TERMS, drive)[start.size :]

    def __str__(self) -> str:
        powers = (1, self.regular), (self.period, self.seasonal)
        return "".join(
            factor_text(period, f"^{count}" if count > 1 else "")
            for period, count in powers
            if count
        )


NO_DIFFERENCING = Differencing()
