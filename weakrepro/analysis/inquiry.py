"""Which model answers the question about d, and over which range. docs/analysis.md gives the rules in words.

A FARIMA has two other names: d − 1 with an AR root near 1, and d + 1 with an MA root near 1. Three steps keep them
out of the answer. A d more than ½ below the pilot, an exact local Whittle estimate from √n frequencies, is sought
again around the pilot. The deviance of d gains the charge of ``profiles/other_names.py``. If a slow AR root holds the
estimate more than ¼ below the pilot, that of a FARIMA(0, d, 2) is reported, provided that it lies in the set.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from weakrepro.analysis import pretests
from weakrepro.analysis.answer import (
    ROUNDING,
    Answer,
    conclude,
    differences_of,
    estimate_of_d,
    holds,
    plausibility_of_d,
    set_for_d,
    title_of,
    without_d,
)
from weakrepro.analysis.plan import FEWEST_FOR_D, Plan, assessed
from weakrepro.analysis.search import OrderFinder, PlannedFit
from weakrepro.checks import Array
from weakrepro.data.transforms import Transform
from weakrepro.exceptions import DataError, EstimationError, without_our_warnings
from weakrepro.inference.covariance import Cov
from weakrepro.inference.equality import Plausibility
from weakrepro.inference.portmanteau import VALUES_PER_LAG
from weakrepro.inference.profile import ConfidenceSet, Interval, contains
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.memory.cycles import without_cycle
from weakrepro.memory.evidence import LOW_BAND
from weakrepro.memory.exact import exact_local_whittle
from weakrepro.memory.spurious import LEAST_LENGTH
from weakrepro.memory.verdict import AMPLE, LEVEL
from weakrepro.models.estimators.methods import Method, obstacle, record_of
from weakrepro.models.results.results import Results
from weakrepro.models.sample.rebuilding import can_rebuild, rebuilt
from weakrepro.models.signal import SignalPlusNoise
from weakrepro.models.white_noise import portmanteau
from weakrepro.tables import signed

USUAL_LAGS = 20  # of a portmanteau test
WHOLE_RANGE = (-0.5, 1.5)
SLOW_MAX_ORDER = (1, 1)  # of a wide fit with seasonal terms or gaps, where each order takes seconds
WITHOUT_AR = (0, 2)
NOTHING_LEFT = 1e-8

# Tuned: scripts/tuning/answer.py.
REACH = 0.5  # of the range for d, on each side of the pilot estimate
LEAST_TOP = 0.75  # of that range, so that it does not end near ½


def with_first_allowed(fit: Results, *covs: Cov) -> Results:
    """The fit under the first of these covariances that its model and its method allow."""
    model = fit.model.dynamics, fit.model.sample.has_gaps
    cov = next(cov for cov in covs if not obstacle(*model, fit.method, cov))
    return fit if cov == fit.cov_type and not fit.cov_options else fit.with_cov(cov)


def _has_noise_across_gaps(values: Array) -> bool:
    """Whether the rebuilt series has added noise too. The verdict on memory closes the gaps, which adds some."""
    tests = assessed(pd.Series(rebuilt(values[None]).rows[0])) if can_rebuild(values) else None
    return tests is not None and tests.has_noise


@dataclass(frozen=True, kw_only=True, eq=False)
class Inquiry:
    """The search for d in one planned series. Each fit is made when it is first needed."""

    finder: OrderFinder
    kind: Transform  # that made the series from the user's data
    sizes: pd.Series | None  # the absolute returns, if the series measures volatility
    log_squares: pd.Series | None  # of those that are not 0
    memory: MemoryAssessment | None  # of the series after any logarithm and trend
    cycle: float | None  # its mean length, if the level swings in a stochastic cycle
    has_d: bool  # whether the series is long enough for one
    cov: Cov

    @property
    def plan(self) -> Plan:
        return self.finder.plan

    def _with_cov(self, fit: Results) -> Results:
        return with_first_allowed(fit, self.cov, "spectral")

    def _levels(self, plan: Plan, series: pd.Series) -> pd.Series:
        """The series under ``plan``, without any trend and any cycle, but with its mean."""
        series = plan.differenced(series)
        values = pretests.detrended(series.to_numpy()) if plan.has_trend else series.to_numpy()
        if series.count() >= LEAST_LENGTH and can_rebuild(values):
            _, values = without_cycle(values, series.index)
        values = values - np.nanmean(values) + series.mean()
        return pd.Series(values, series.index[series.size - values.size :])

    @cached_property
    def _observed(self) -> pd.Series:
        """``_levels`` with one difference less than is planned. Its gaps are closed if they are too many to skip."""
        values = self._levels(self.plan.with_one_difference_less(), self.finder.series)
        can_skip = values.count() >= LEAST_LENGTH and can_rebuild(values.to_numpy())
        return values if can_skip else values.dropna()

    @cached_property
    def pilot(self) -> float:
        """The exact local Whittle estimate, for the series with one difference less than is planned.

        A FARIMA has two other names: d − 1 with an AR root near 1, and d + 1 with an MA root near 1. The pilot comes
        from the slowest waves, and tells them apart.
        """
        values = self._observed
        with without_our_warnings():
            return float(
                exact_local_whittle(values, max(int(values.size**LOW_BAND), 4), missing="skip").d
            )

    @cached_property
    def _wide(self) -> PlannedFit:
        """The FARIMA with d near the pilot, or down to 0, so that short memory is always a candidate.

        Beyond d = ½ the exact likelihood exists only for the differences, and it then needs a d above 0.
        """
        plan = self.plan.with_one_difference_less()
        low = float(np.clip(self.pilot - REACH, WHOLE_RANGE[0], 0))
        high = float(np.clip(self.pilot + REACH, LEAST_TOP, WHOLE_RANGE[1]))
        method = plan.least_squares
        needs_exact = plan.skips_gaps and record_of(self.finder.method).is_exact
        is_high = self.pilot > 0 if needs_exact else high > LEAST_TOP
        loses_trend = plan.has_trend and plan.is_differenced  # to a second difference
        if record_of(self.finder.method).is_exact and is_high and not loses_trend:
            method = self.finder.method
            plan = replace(
                self.plan,
                differences=plan.differences + 1,
                has_drift=self.plan.has_drift and self.plan.differences > 0,
                d_bounds=(-1.0, high - 1),
            )
        elif needs_exact:
            return self.finder.farima
        else:
            plan = replace(plan, d_bounds=(low, high))
        is_slow = plan.period is not None or needs_exact
        return self.finder.farima_under(plan, method, SLOW_MAX_ORDER if is_slow else None)

    def _below_pilot(self, fit: Results) -> float:
        """How much lower than the pilot the fit's d is."""
        removed = self.plan.with_one_difference_less().differences
        return float(self.pilot + removed - fit.params["d"] - differences_of(fit))

    def _is_within_plan(self, found: PlannedFit) -> bool:
        """Whether the set lies inside the range of the planned FARIMA, and names d as the pilot does."""
        intervals = set_for_d(self._with_cov(found.fit))
        differences = self.plan.differences
        if holds(intervals, differences + 0.5) or self._below_pilot(found.fit) > REACH:
            return False
        return not differences or intervals[0][0] > differences - 0.5 + ROUNDING

    @cached_property
    def farima(self) -> PlannedFit:
        """The FARIMA that gives the set: the planned one, unless its range hides or cuts a part of the set.

        A FARIMA of the differences cannot see a stationary reading, so the wide range is then tried first.
        """
        if self.plan.differences and not self._is_within_plan(self._wide):
            return self._wide
        return self.finder.farima if self._is_within_plan(self.finder.farima) else self._wide

    @cached_property
    def for_set(self) -> Results:
        """The fit whose set is the answer's."""
        return self.signal or self._with_cov(self.farima.fit)

    def _for_estimate(self, intervals: list[Interval]) -> Results:
        """The same, unless a slow AR root does the work of d in a wide fit, and the set holds a d that needs none."""
        fit = self.for_set
        is_chosen_widely = (
            self.signal is None
            and self.farima.plan is not self.plan
            and fit.sets.choice is not None
        )
        if not is_chosen_widely or self._below_pilot(fit) < REACH / 2:
            return fit
        finder = replace(self.finder, order=WITHOUT_AR)
        plain = self._with_cov(finder.farima_under(self.farima.plan, cast(Method, fit.method)).fit)
        d = plain.params["d"] + differences_of(plain)
        return plain if contains(intervals, d) else fit

    @cached_property
    def with_trend(self) -> Results:
        """The FARIMA whose set for the trend allows for any d up to 1 at least."""
        found = self._wide if self.plan.differences or self.log_squares is not None else self.farima
        if "trend" not in found.fit.model.names:
            raise DataError(
                "this series has gaps and needs two differences, which leave no trend to estimate"
            )
        return self._with_cov(found.fit)

    @cached_property
    def signal(self) -> Results | None:
        """The signal-plus-noise fit, for volatility, or for a noisy series whose set stays below d = 1."""
        plan = self.plan
        if self.log_squares is not None:
            x = self._levels(Plan(has_trend=plan.has_trend), self.log_squares)
        elif self.memory is not None and self.memory.has_noise and not plan.seasonal_differences:
            x = self._levels(replace(plan, differences=0), self.finder.series)
        else:
            return None
        if x.hasnans and not _has_noise_across_gaps(x.to_numpy()):
            return None
        with without_our_warnings():
            fit = self._with_cov(
                SignalPlusNoise(x, missing="skip" if x.hasnans else "refuse").fit()
            )
        return None if self.log_squares is None and holds(set_for_d(fit), 1) else fit

    @cached_property
    def tests(self) -> MemoryAssessment | None:
        """The tests of memory that can overrule the set. Qu's test rejects a plain GARCH, so volatility has none."""
        if self.log_squares is not None:
            return None
        if not self.plan.seasonal_differences:
            return self.memory
        return assessed(replace(self.plan, differences=0).differenced(self.finder.series))

    @cached_property
    def is_uncorrelated(self) -> bool:
        """Whether a robust portmanteau test finds no correlation in the series whose d is estimated."""
        if self.signal is None:
            values = self._observed.dropna()
        else:
            values = pd.Series(self.signal.model.sample.observed).dropna()
        if self.log_squares is not None:
            values = np.exp(values / 2)  # absolute returns show clustering better than log squares
        lags = min(USUAL_LAGS, values.size // VALUES_PER_LAG)
        return bool(portmanteau(values, [lags])["pvalue"].item() > LEVEL)

    @property
    def _is_deterministic(self) -> bool:
        """Whether nothing but rounding error is left without the cycle."""
        levels = self.plan.transformed(self.finder.series)
        return bool(self._observed.std() < NOTHING_LEFT * levels.std())

    @cached_property
    def answer(self) -> Answer:
        if not self.has_d or (self.memory is None and self._is_deterministic):
            return without_d(self.tests)
        try:
            intervals = set_for_d(self.for_set)
            fit = self._for_estimate(intervals)
        except EstimationError:  # the model fits without error
            return without_d(self.tests)
        conclusion = conclude(intervals, self.tests, has_cycle=self.cycle is not None)
        is_ample = self.log_squares is not None and fit.nobs >= AMPLE
        if conclusion == "unclear" and is_ample and self.is_uncorrelated:
            conclusion = "short"  # with no signal, the set for its d is the whole range
        return Answer(estimate_of_d(fit, intervals), ConfidenceSet(intervals), conclusion, fit)

    def questions(self) -> dict[str, Results]:
        """The parameters that the analysis answers for, d and any trend, each with the fit that gives its set."""
        found = {} if self.answer.fit is None else {"d": self.for_set}
        return found | ({"trend": self.with_trend} if self.plan.has_trend else {})

    def plausibility(self, name: str) -> Plausibility:
        """For one of :meth:`questions`."""
        if name == "d":
            return plausibility_of_d(self.answer.d, self.answer.conf_set, self.for_set)
        return self.with_trend.sets.plausibility(name)

    @property
    def reason(self) -> str:
        """Why the answer comes from its model, or has no d."""
        fit = self.answer.fit
        if fit is None and self.has_d:
            return "The model fits the series without error, so there is no d."
        if fit is None:
            count = f"{self.finder.series.count()} values"
            if self.log_squares is not None:
                count = f"{self.log_squares.count()} returns other than 0"
            return f"With {count}, d cannot be told from short memory; that takes about {FEWEST_FOR_D}."
        allowance = "Its set allows for dependent noise"
        if self.log_squares is not None:
            return (
                f"The answer for d comes from a {fit.model.title}, fitted to the log squared returns with Fuller's "
                f"offset. So it is the same for every measure of their volatility. {allowance}."
            )
        if self.signal is not None:
            return f"The answer for d comes from a {fit.model.title}, since the tests find added noise. {allowance}."
        if self.for_set.sets.choice is not None:
            allowance += " and for the choice of order"
        low, high = np.add(self.farima.plan.d_bounds, self.farima.plan.differences)
        return (
            f"The answer for d comes from a {title_of(fit)} by {fit.estimate.description}, "
            f"with d sought from {signed(low)} to {signed(high)}. {allowance}."
        )
