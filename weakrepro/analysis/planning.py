"""Choosing the logarithm, the season, the differences and the drift, each by its own test.

Each decision adds a sentence to ``choices``. The levels of the tests were tuned on series of the M3 competition.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from weakrepro.analysis import pretests
from weakrepro.analysis.plan import FEWEST_FOR_D, Plan, Terms, assessed, filled, usual_method
from weakrepro.calendars import as_times, holidays_in_a_week, usual_periods
from weakrepro.checks import Array
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.memory.cycles import Cycle
from weakrepro.memory.oscillation import alternates, stochastic_period
from weakrepro.models.dynamics.base import LEAST_LENGTH
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.tables import pvalue

SEASON_LEVEL = 0.001
WEAK_SEASON = 0.15  # a share of the variance of the changes
LONGEST_SEASON = 24  # a longer period, or one that is not whole, gets waves alone
UNDATED_PERIODS = (4, 7, 12)
FEWEST_CYCLES = 2
VALUES_PER_TERM = 4  # that a model needs
ARMA_TERMS = 2  # for which waves should leave room
SEASONAL_PILOT = (
    20  # values beyond two cycles, from which the test of a drift allows for seasonal terms
)
SPARE_VALUES = 6  # beyond one cycle, which leave the test of a season some degrees of freedom
LOG_EVIDENCE = 6.6  # the 1% point of χ²(1)
NEAR_HALF = 0.49  # an estimate of d above this has run into its bound
# For changes that alternate. A wider range would hold each d twice: d + 1 with an MA unit root is the same model.
NEGATIVE_D_BOUNDS = (-1.0, 0.25)
KPSS_CRITICAL = 0.347  # the 10% point
DRIFT_ERRORS = 1.41  # standard errors, from which AIC keeps a parameter
SAME_FREQUENCY = 1e-9
VALUES_PER_WAVE = 40


def _is_harmonic(frequency: float, period: float) -> bool:
    turns = frequency * period
    return abs(turns - round(turns)) < SAME_FREQUENCY


class Planner:
    """Makes the :class:`Plan` for one series. ``period`` is the user's, if any; 1 means no season."""

    def __init__(
        self,
        series: pd.Series,
        period: float | None,
        is_volatility: bool,
        fewest_for_d: int = FEWEST_FOR_D,
    ) -> None:
        self.series = series
        self.given_period = period
        self.is_volatility = is_volatility
        self.can_estimate_d = series.count() >= fewest_for_d
        self.choices: list[str] = []
        self.is_logged = False
        self.stochastic_cycle: float | None = None

    @property
    def values(self) -> Array:
        """The series without gaps, after any logarithm."""
        values = filled(self.series).to_numpy()
        return np.log(values) if self.is_logged else values

    @cached_property
    def memory(self) -> MemoryAssessment | None:
        """The verdict on the series after any logarithm, which must be decided first."""
        series = np.log(self.series) if self.is_logged else self.series
        return assessed(series, True if self.is_volatility else None)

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
        if self.series.count() < max(FEWEST_CYCLES * period, period + SPARE_VALUES):
            return "the series has too few cycles"
        if holidays_in_a_week(self.series.index, period):
            return "the dates skip holidays, which would shift it"
        return None

    def _testable_seasons(self) -> list[int]:
        periods = UNDATED_PERIODS if self.is_undated else self.periods
        short = [int(each) for each in periods if each == int(each) <= LONGEST_SEASON]
        return [period for period in short if self._obstacle(period) is None]

    def _strongest_season(self) -> tuple[int | None, float]:
        """The whole period with the lowest p-value, if that is significant, and that p-value."""
        tests = {
            each: pretests.season_test(self.values, each).pvalue
            for each in self._testable_seasons()
        }
        if not tests:
            return None, np.nan
        period = min(tests, key=tests.__getitem__)
        return (period if tests[period] < SEASON_LEVEL / len(tests) else None), tests[period]

    def _decide_logarithm(self) -> None:
        if self.is_volatility:
            return
        if self.series.min() <= 0:
            self.choices.append("No logarithm was taken, since some values are not positive.")
            return
        evidence = pretests.evidence_for_logs(self.values, self._strongest_season()[0])
        self.is_logged = evidence > LOG_EVIDENCE
        if self.is_logged:
            self.choices.append(
                "The series varies in proportion to its level, so the model is for its logarithm "
                f"(likelihood ratio {evidence:,.0f} against square roots). "
                "Forecasts are medians in the units of the data."
            )
        else:
            self.choices.append(
                "No logarithm was taken: the series does not clearly vary in proportion to its level."
            )

    def _cycle(self) -> Cycle | None:
        """The cycle that the verdict on memory removed, if a model can follow it."""
        cycle = None if self.memory is None else self.memory.cycle
        if cycle is None or self.given_period == 1 or self._obstacle(cycle.period):
            return None
        return cycle

    def _could_be_a_season(self, period: float) -> bool:
        return period == int(period) <= LONGEST_SEASON and (
            self.is_undated or period in self.periods
        )

    def _decide_season(self) -> int | None:
        period, p = self._strongest_season()
        cycle = self._cycle()
        if period is not None:
            self.choices.append(
                f"The series has a seasonal cycle of {period} steps: the seasons' means differ "
                f"(p-value {pvalue(p)})."
            )
        elif cycle is not None and self._could_be_a_season(cycle.period):
            period = int(cycle.period)
            self.choices.append(
                f"The series has a seasonal cycle of {period} steps, seen in its spectrum."
            )
        elif not np.isnan(p):
            tried = " or ".join(map(str, self._testable_seasons()))
            self.choices.append(
                f"No seasonal cycle of {tried} steps was clear enough to model (p-value {pvalue(p)}; "
                f"it takes {SEASON_LEVEL:g})."
            )
        if self.is_undated and period is None:
            self.choices.append("The series has no dates to give the period of a season.")
        for each in self.periods:
            if obstacle := self._obstacle(each):
                self.choices.append(
                    f"A season of {each:.5g} steps could not be checked: {obstacle}."
                )
        return period

    def _long_waves(self, period: int | None) -> dict[float, int]:
        """Waves for a long or fractional period. They leave out the harmonics of the short ``period``."""
        cycle = self._cycle()
        found = {}
        for frequency in () if cycle is None else cycle.frequencies:
            is_expected = self.is_undated or any(
                _is_harmonic(frequency, each) for each in self.periods
            )
            if is_expected and not _is_harmonic(frequency, period or 1):
                found[1 / frequency] = 1
        if self.series.count() < VALUES_PER_WAVE * len(found):
            found = {}
        if found:
            self.choices.append(
                f"The series has a seasonal cycle of {max(found):.5g} steps, seen in its spectrum. "
                "Sine and cosine waves describe it."
            )
        for each in self.periods:
            is_long = each > LONGEST_SEASON or each != int(each)
            if is_long and not found and self.memory is not None and not self._obstacle(each):
                self.choices.append(f"The spectrum shows no seasonal cycle of {each:.5g} steps.")
        return found

    def _long_memory_fits_better(self, adjusted: pd.Series) -> bool:
        """Whether stationary fractional noise predicts better than a wandering level with drift."""
        method = usual_method(adjusted)
        stationary = Plan().fit(adjusted, Terms(FARIMA, (0, 0), None), method, "iid")
        wandering = Plan(differences=1, has_drift=True).fit(
            adjusted, Terms(ARMA, (0, 1), None), method, "iid"
        )
        first, second = (
            ((adjusted - fit.fittedvalues)[1:] ** 2).mean() for fit in (stationary, wandering)
        )
        return bool(first < second and stationary.params["d"] < NEAR_HALF)

    def _wanders(self, period: int | None) -> bool:
        """Whether the level needs a difference. The KPSS test alone would take long memory for wandering."""
        verdict = self.memory.verdict if self.memory is not None and self.can_estimate_d else None
        if verdict == "non-stationary":
            self.choices.append(
                "The level wanders: its memory is too long for a stationary series."
            )
            return True
        if verdict in ("long", "short"):
            self.choices.append("No difference was taken: the tests of memory do not call for one.")
            return False
        if self.is_volatility:
            self.choices.append(
                "No difference was taken, since volatility returns to its usual level."
            )
            return False
        adjusted = (
            self.values if period is None else pretests.seasonally_adjusted(self.values, period)
        )
        statistic = pretests.kpss(adjusted)
        test = f"KPSS statistic {statistic:.2f}, against {KPSS_CRITICAL:.2f}"
        if statistic <= KPSS_CRITICAL:
            self.choices.append(f"No difference was taken: the level seems stationary ({test}).")
            return False
        if self.can_estimate_d and (cycle := stochastic_period(adjusted)):
            self.stochastic_cycle = cycle
            self.choices.append(
                f"No difference was taken: the level swings in a cycle of about {cycle:.3g} steps, and returns."
            )
            return False
        if self.can_estimate_d and self._long_memory_fits_better(pd.Series(adjusted)):
            self.choices.append(
                f"No difference was taken. The level moves ({test}), but a stationary "
                "model with long memory predicts it better than a wandering level does."
            )
            return False
        self.choices.append(f"The level wanders or trends ({test}).")
        return True

    def _with_differences(self, plan: Plan) -> Plan:
        """A regular difference, unless a seasonal one has left a stationary series."""
        if not plan.seasonal_differences:
            self.choices.append(
                "To remove that, the model is for its changes. Forecasts are of the series itself."
            )
            plan = replace(plan, differences=1)
            changes = assessed(plan.differenced(self.series)) if self.can_estimate_d else None
            if changes is not None and changes.verdict == "non-stationary":
                self.choices.append("The changes wander too, so they are differenced again.")
                return replace(plan, differences=2)
            return plan
        self.choices.append(
            f"To remove that and the season, the model is for its changes over {plan.period} steps. "
            "Forecasts are of the series itself."
        )
        statistic = pretests.kpss(plan.differenced(filled(self.series)).to_numpy())
        if statistic <= KPSS_CRITICAL:
            return plan
        self.choices.append(
            f"Those changes wander too (KPSS statistic {statistic:.2f}), so they are differenced again."
        )
        return replace(plan, differences=1)

    def _with_drift(self, plan: Plan) -> Plan:
        """Keep the mean of the changes if AIC would, in a model with moving-average terms."""
        series = filled(self.series)
        terms = Terms(ARMA, (0, 1), None if plan.period is None else (0, 0, plan.period))
        if plan.period is not None and series.size >= 2 * plan.period + SEASONAL_PILOT:
            terms = Terms(ARMA, (1, 1), (0, plan.seasonal_differences, plan.period))
        elif plan.waves and series.size < SEASONAL_PILOT:
            terms = terms._replace(order=(0, 0))
        pilot = replace(plan, has_drift=True).fit(series, terms, usual_method(series), "iid")
        errors = abs(pilot.mean) / max(pilot.mean_se, pretests.TINY)
        has_drift = errors > DRIFT_ERRORS
        self.choices.append(
            f"The forecasts {'continue a' if has_drift else 'have no'} drift: the mean change is "
            f"{min(errors, 999):.1f} standard errors from 0, and a drift takes {DRIFT_ERRORS:.1f}."
        )
        return replace(plan, has_drift=has_drift)

    def _seasonal_plan(self, period: int, wanders: bool) -> Plan:
        """A seasonal difference if the level wanders, or if the series is too short to give each season a mean."""
        count = self.series.count()
        if pretests.season_test(self.values, period).share < WEAK_SEASON:
            self.choices[self._season_line] += (
                " It is weak or changing, so it gets seasonal ARMA terms alone."
            )
            return Plan(period=period)
        fits_all_waves = count > VALUES_PER_TERM * (period - 1)
        has_room = count > VALUES_PER_TERM * (period + ARMA_TERMS)
        if count > period + LEAST_LENGTH and (wanders or not has_room):
            return Plan(period=period, seasonal_differences=1)
        self.choices[self._season_line] += " Sine and cosine waves describe it."
        harmonics = period // 2 if fits_all_waves else (count - 1) // (2 * VALUES_PER_TERM)
        return Plan(period=period, waves={float(period): harmonics})

    def plan(self) -> Plan:
        """Make every decision. Call it once."""
        self._decide_logarithm()
        self._season_line = len(self.choices)  # the place of the next sentence
        period = self._decide_season()
        waves = self._long_waves(period)
        wanders = self._wanders(period)
        plan = Plan() if period is None else self._seasonal_plan(period, wanders)
        plan = replace(
            plan, is_logged=self.is_logged, wanders=wanders, waves={**plan.waves, **waves}
        )
        if wanders:
            plan = self._with_differences(plan)
            if alternates(plan.differenced(filled(self.series)).to_numpy()):
                plan = replace(plan, d_bounds=NEGATIVE_D_BOUNDS)
        elif plan.seasonal_differences:
            self.choices.append(
                f"The series is too short to give each season a mean, so the model is for its changes over "
                f"{period} steps. Forecasts are of the series itself."
            )
        return self._with_drift(plan) if plan.differences + plan.seasonal_differences == 1 else plan
