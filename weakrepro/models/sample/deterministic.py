"""Regressors that are functions of time alone: a linear trend, and sine and cosine waves (Fourier terms)."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from weakrepro.checks import Array, as_count, as_number
from weakrepro.exceptions import InputError

Waves = Mapping[float, int] | None  # the number of harmonics for each period

TREND = "trend"
MOST_HARMONICS = 45
SAME_FREQUENCY = 1e-12


class Wave(NamedTuple):
    """The cosine or the sine of one harmonic."""

    name: str
    frequency: float  # in cycles a step
    function: np.ufunc


class Deterministic(NamedTuple):
    """A model's trend and waves. Time counts steps, and is 0 at the first date of the series that was fitted."""

    has_trend: bool = False
    harmonics: tuple[tuple[float, int], ...] = ()  # each period, with its number of harmonics

    @classmethod
    def of(cls, trend: Any, waves: Any) -> "Deterministic":
        """From the user's arguments ``trend`` and ``waves``."""
        if trend is False and waves is None:
            return NO_DETERMINISTIC
        if not isinstance(trend, bool | np.bool_):
            raise InputError(f"trend must be True, for a linear trend, or False; got {trend!r}")
        if not isinstance(waves, Mapping | None):
            raise InputError(
                f"waves must map each period to its number of harmonics, as in {{12: 2}}; got {waves!r}"
            )
        harmonics = []
        for key, count in (waves or {}).items():
            if (period := as_number(key, "the period of a wave")) < 2:
                raise InputError(f"the period of a wave must be at least 2 steps; got {key!r}")
            most = min(int(period / 2), MOST_HARMONICS)
            name = f"the number of harmonics of the period {period:g}"
            harmonics.append((period, as_count(count, name, 1, most)))
        return cls(bool(trend), tuple(harmonics))

    @property
    def waves(self) -> list[Wave]:
        """A frequency that two periods share comes once. At half a cycle a step there is no sine."""
        found: list[Wave] = []
        for period, count in self.harmonics:
            for harmonic in range(1, count + 1):
                frequency = harmonic / period
                if any(abs(frequency - wave.frequency) < SAME_FREQUENCY for wave in found):
                    continue
                found.append(Wave(f"cos{harmonic}[{period:.10g}]", frequency, np.cos))
                if frequency < 0.5 - SAME_FREQUENCY:
                    found.append(Wave(f"sin{harmonic}[{period:.10g}]", frequency, np.sin))
        return found

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each regressor, with the trend first."""
        waves = tuple(wave.name for wave in self.waves) if self.harmonics else ()
        return (TREND, *waves) if self.has_trend else waves

    def values(self, start: int, count: int) -> Array:
        """A row for each regressor, at ``count`` times from ``start`` on."""
        times = np.arange(start, start + count, dtype=float)
        rows = [wave.function(2 * np.pi * wave.frequency * times) for wave in self.waves]
        return np.reshape([times, *rows] if self.has_trend else rows, (-1, count))


NO_DETERMINISTIC = Deterministic()
