"""Finding a series' season, and choosing how a model describes it.

A period is counted in the data's own steps: 78 for five-minute bars of a trading day, and about 261 for a year of
weekdays. A weak season gets seasonal ARMA terms alone. A stronger one gets a seasonal difference if the level wanders
or the series is short, and otherwise waves.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from weakrepro.analysis import pretests
from weakrepro.analysis.plan import Plan
from weakrepro.calendars import as_times, holidays_in_a_week, usual_periods
from weakrepro.checks import Array
from weakrepro.memory import cycles
from weakrepro.memory.cycles import Cycle
from weakrepro.models.dynamics.base import LEAST_LENGTH
from weakrepro.models.sample.covariates import MAX_REGRESSORS
from weakrepro.tables import pvalue

LONGEST_SEASON = 24  # a longer period, or one that is not whole, gets waves alone
UNDATED_PERIODS = (4, 7, 12)
FEWEST_CYCLES = 2
SPARE_VALUES = 6  # beyond one cycle, which leave the test of a season some degrees of freedom
SAME_WAVE = 0.5  # the cycles by which two waves may drift apart over the whole series

# Tuned: scripts/tuning/forecasts.py.
SEASON_LEVEL = 0.001
WEAK_SEASON = 0.15  # a share of the variance of the changes
VALUES_PER_TERM = 4  # that a model needs
ARMA_TERMS = 2  # for which waves should leave room
VALUES_PER_WAVE = 20


def _is_short(period: float) -> bool:
    return period == int(period) <= LONGEST_SEASON


@dataclass(frozen=True, eq=False)
class Seasons:
    """The seasons that a series could have. ``given_period`` is the user's, if any; 1 means no season.

    Each decision adds a sentence to ``choices``.
    """

    series: pd.Series
    given_period: float | None
    choices: list[str] = field(default_factory=list)

    @cached_property
    def periods(self) -> list[float]:
        """The periods that the user or the dates give."""
        if self.given_period is not None:
            return [self.given_period] if self.given_period > 1 else []
        return usual_periods(self.series.index)

    @cached_property
    def is_undated(self) -> bool:
        return self.given_period is None and as_times(self.series.index) is None

    def _obstacle(self, period: float) -> str | None:
        """Why a season of this period cannot be tested."""
        needed = FEWEST_CYCLES if _is_short(period) else cycles.FEWEST_CYCLES
        if self.series.count() < max(needed * period, period + SPARE_VALUES):
            return "the series has too few cycles"
        if holidays_in_a_week(self.series.index, period):
            return "the dates skip holidays, which would shift it"
        return None

    @property
    def candidates(self) -> list[float]:
        """The periods that are tried."""
        return list(UNDATED_PERIODS) if self.is_undated else self.periods

    @cached_property
    def _testable(self) -> list[int]:
        return [
            int(each) for each in self.candidates if _is_short(each) and not self._obstacle(each)
        ]

    def strongest(self, values: Array) -> tuple[int | None, float]:
        """The short period with the lowest p-value, if that is significant, and that p-value."""
        tests = {each: pretests.season_test(values, each).pvalue for each in self._testable}
        if not tests:
            return None, np.nan
        period = min(tests, key=tests.__getitem__)
        return (period if tests[period] < SEASON_LEVEL / len(tests) else None), tests[period]

    def short_period(self, values: Array, cycle: Cycle | None) -> int | None:
        """The whole period of up to 24 steps that the F test finds, or else that of the spectrum's ``cycle``."""
        period, p = self.strongest(values)
        if period is not None:
            self.choices.append(
                f"The series has a seasonal cycle of {period} steps: the seasons' means differ "
                f"(p-value {pvalue(p)})."
            )
        elif cycle is not None and self._could_be_short(cycle.period):
            period = int(cycle.period)
            self.choices.append(
                f"The series has a seasonal cycle of {period} steps, seen in its spectrum."
            )
        elif self._testable:
            self.choices.append(
                f"No seasonal cycle of {' or '.join(map(str, self._testable))} steps was clear enough to model "
                f"(p-value {pvalue(p)}; it takes {SEASON_LEVEL:g})."
            )
        if self.is_undated and period is None:
            self.choices.append("The series has no dates to give the period of a season.")
        for each in self.periods:
            if obstacle := self._obstacle(each):
                self.choices.append(
                    f"A season of {each:.5g} steps could not be checked: {obstacle}."
                )
        return period

    def _could_be_short(self, period: float) -> bool:
        is_expected = self.is_undated or period in self.periods
        return is_expected and _is_short(period) and not self._obstacle(period)

    def _as_harmonic(self, frequency: float, period: float) -> float | None:
        """The period of the harmonic of ``period`` that ``frequency`` cannot be told from, if there is one."""
        order = round(frequency * period)
        is_near = abs(frequency - order / period) * self.series.size < SAME_WAVE
        return period / order if order and is_near and period >= 2 * order else None

    def long_waves(self, cycle: Cycle | None, short_period: int | None) -> dict[float, int]:
        """Waves for the spectrum's ``cycle``, if its period is long or not whole. The slowest come first."""
        long_periods = [
            each for each in self.periods if not (_is_short(each) or self._obstacle(each))
        ]
        found = []
        for frequency in () if cycle is None else cycle.frequencies:
            if short_period is not None and self._as_harmonic(frequency, short_period):
                continue
            if self.is_undated:
                found.append(1 / frequency)
            harmonics = (self._as_harmonic(frequency, each) for each in long_periods)
            if harmonic := next(filter(None, harmonics), None):
                found.append(harmonic)
        room = (MAX_REGRESSORS - (short_period or 1)) // 2  # the clearest come first
        kept = sorted(list(dict.fromkeys(found))[:room], reverse=True)[
            : self.series.count() // VALUES_PER_WAVE
        ]
        if kept:
            self.choices.append(
                f"The series has a seasonal cycle of {kept[0]:.5g} steps, seen in its spectrum. "
                "Sine and cosine waves describe it."
            )
        else:
            self.choices.extend(
                f"No seasonal cycle of {each:.5g} steps was found." for each in long_periods
            )
        return dict.fromkeys(kept, 1)

    def plan_for(self, values: Array, period: int, wanders: bool) -> Plan:
        """Seasonal ARMA terms, with a seasonal difference or with waves unless the season is weak."""
        count = self.series.count()
        if pretests.season_test(values, period).share < WEAK_SEASON:
            self.choices.append(
                "The season is weak or changing, so it gets seasonal ARMA terms alone."
            )
            return Plan(period=period)
        has_room_for_waves = count > VALUES_PER_TERM * (period + ARMA_TERMS)
        if count > period + LEAST_LENGTH and (wanders or not has_room_for_waves):
            return Plan(period=period, seasonal_differences=1)
        self.choices.append(f"Sine and cosine waves describe the season of {period} steps.")
        fits_all_waves = count > VALUES_PER_TERM * (period - 1)
        harmonics = period // 2 if fits_all_waves else (count - 1) // (2 * VALUES_PER_TERM)
        return Plan(period=period, waves={float(period): harmonics})
