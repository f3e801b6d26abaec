"""Choosing the logarithm, the season, the differences and the drift, each by its own test.

Each decision adds a sentence to ``choices``. The levels of the tests were tuned on series of the M3 competition.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from weakrepro.analysis import pretests
from weakrepro.analysis.plan import FEWEST_FOR_D, Plan, Terms, assessed, filled, usual_method
from weakrepro.analysis.seasons import Seasons
from weakrepro.checks import Array
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.memory.oscillation import alternates, stochastic_period
from weakrepro.models.estimators.estimate import TINY
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.results.results import Results

SEASONAL_PILOT = 20  # values beyond two cycles, from which the test of a drift has seasonal terms
LOG_EVIDENCE = 6.6  # the 1% point of χ²(1)
NEAR_HALF = 0.49  # an estimate of d above this has run into its bound
# For changes that alternate. A wider range would hold each d twice: d + 1 with an MA unit root is the same model.
NEGATIVE_D_BOUNDS = (-1.0, 0.25)
KPSS_CRITICAL = 0.347  # the 10% point
DRIFT_ERRORS = 1.41  # standard errors, from which AIC keeps a parameter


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
        self.is_volatility = is_volatility
        self.can_estimate_d = series.count() >= fewest_for_d
        self.choices: list[str] = []
        self.seasons = Seasons(series, period, self.choices)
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
    def memory_of_changes(self) -> MemoryAssessment | None:
        """The verdict on the first differences, after any logarithm."""
        return assessed(Plan(is_logged=self.is_logged, differences=1).differenced(self.series))

    def memory_under(self, plan: Plan) -> MemoryAssessment | None:
        """The verdict on the series after the differences of ``plan``."""
        if not plan.is_differenced:
            return self.memory
        if plan.differences == 1 and not plan.seasonal_differences:
            return self.memory_of_changes
        return assessed(plan.differenced(self.series))

    def _decide_logarithm(self) -> None:
        if self.is_volatility:
            return
        if self.series.min() <= 0:
            self.choices.append("No logarithm was taken, since some values are not positive.")
            return
        evidence = pretests.evidence_for_logs(self.values, self.seasons.strongest(self.values)[0])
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

    def _long_memory_fits_better(self, adjusted: pd.Series) -> bool:
        """Whether stationary fractional noise predicts better than a wandering level with drift."""

        def squared_error(fit: Results) -> float:
            return float(((adjusted - fit.fittedvalues)[1:] ** 2).mean())

        method = usual_method(adjusted)
        stationary = Plan().fit(adjusted, Terms(FARIMA, (0, 0), None), method, "iid")
        with_drift = Plan(differences=1, has_drift=True)
        wandering = with_drift.fit(adjusted, Terms(ARMA, (0, 1), None), method, "iid")
        is_better = squared_error(stationary) < squared_error(wandering)
        return is_better and stationary.params["d"] < NEAR_HALF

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
                "As the level wanders, the model is for its changes. Forecasts are of the series itself."
            )
            plan = replace(plan, differences=1)
            changes = self.memory_of_changes if self.can_estimate_d else None
            if changes is not None and changes.verdict == "non-stationary":
                self.choices.append("The changes wander too, so they are differenced again.")
                return replace(plan, differences=2)
            return plan
        self.choices.append(
            f"To remove the wandering and the season, the model is for its changes over {plan.period} steps. "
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
        errors = abs(pilot.mean) / max(pilot.mean_se, TINY)
        has_drift = errors > DRIFT_ERRORS
        self.choices.append(
            f"The forecasts {'continue a' if has_drift else 'have no'} drift: the mean change is "
            f"{min(errors, 999):.1f} standard errors from 0, and a drift takes {DRIFT_ERRORS:.1f}."
        )
        return replace(plan, has_drift=has_drift)

    def plan(self) -> Plan:
        """Make every decision. Call it once."""
        self._decide_logarithm()
        cycle = None if self.memory is None else self.memory.cycle
        period = self.seasons.short_period(self.values, cycle)
        waves = self.seasons.long_waves(cycle, period)
        wanders = self._wanders(period)
        plan = Plan() if period is None else self.seasons.plan_for(self.values, period, wanders)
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
