"""The one answer about a series' memory: d on one scale, its confidence set, and a conclusion."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from weakrepro.checks import as_number
from weakrepro.inference.equality import Plausibility, SignedRoot
from weakrepro.inference.profile import ConfidenceSet, Interval, Profile, contains, union
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.memory.verdict import LEVEL, MODEST_D, QU_LEVEL, Verdict
from weakrepro.models.results.results import Results
from weakrepro.models.results.sets import ConfidenceSets
from weakrepro.numerics.fractional import LOWEST_D

Conclusion = Verdict | Literal["untested"]

ROUNDING = 0.005  # a set that ends this near a value reaches it in print


@dataclass(frozen=True)
class Answer:
    """What :func:`analyse` found about d, for the series before any ordinary difference.

    Attributes
    ----------
    d : float
        The estimate, from −½ to 1½, or beyond for a series that needs two differences. NaN if the series is
        too short for one.
    conf_set : ConfidenceSet
        The 95% confidence set, as the ends of each interval in order. ``print`` shows every piece.
    conclusion : {"long", "short", "shifts", "non-stationary", "unclear", "untested"}
        The words of :class:`MemoryAssessment`. "short" covers a negative d too.
    fit : Results or None
        The fit that gives d: a FARIMA, or a :class:`SignalPlusNoise` of log squares or of a noisy series.
    """

    d: float
    conf_set: ConfidenceSet
    conclusion: Conclusion
    fit: Results | None

    def __repr__(self) -> str:
        ends = [(round(low, 4), round(high, 4)) for low, high in self.conf_set]
        model = None if self.fit is None else self.fit.model
        return (
            f"Answer(d={self.d:.4f}, conf_set={ends}, conclusion={self.conclusion!r}, fit={model})"
        )


def holds(intervals: list[Interval], d: float) -> bool:
    """Whether a set holds this d, as far as two decimals show."""
    return any(low - ROUNDING < d < high + ROUNDING for low, high in intervals)


def differences_of(fit: Results) -> int:
    """The ordinary differences that a fit takes."""
    return fit.model.sample.differencing.regular


def title_of(fit: Results) -> str:
    """The name of a fit's model, in which d stands for any ordinary differences too."""
    return fit.model.dynamics.title_with(replace(fit.model.sample.differencing, regular=0))


def profile_of_d(sets: ConfidenceSets, alpha: float = 0.05) -> Profile:
    """For a FARIMA, without the same process under another d."""
    return sets.profile("d", alpha, has_one_name=not sets.dynamics.has_added_noise)


def _union(orders: list[tuple[ConfidenceSets, float]]) -> list[Interval]:
    return union(*(profile_of_d(sets, alpha).intervals for sets, alpha in orders))


def orders_behind(fit: Results, alpha: float = LEVEL) -> list[tuple[ConfidenceSets, float]]:
    """The orders whose sets are joined, each with its α. The chosen one joins if the others leave out its d."""
    is_held = contains(_union(fit.sets.joined(LEVEL)), fit.params["d"])
    return fit.sets.joined(alpha) + ([] if is_held else [(fit.sets, alpha)])


def set_for_d(fit: Results, alpha: float = LEVEL) -> list[Interval]:
    """A fit's set for d before its ordinary differences. It allows for the choice of order, if there was one."""
    intervals = _union(orders_behind(fit, as_number(alpha, "alpha", 0, 1)))
    shift = differences_of(fit)
    return [(shift + (-1 if low == LOWEST_D else low), shift + high) for low, high in intervals]


def plausibility_of_d(d: float, intervals: list[Interval], for_set: Results) -> Plausibility:
    """The answer's estimate and set, with the deviances of the fit that gives the set."""
    shift = differences_of(for_set)
    roots = [SignedRoot.of(profile_of_d(*order), shift) for order in orders_behind(for_set)]
    return Plausibility(d, intervals, roots)


def estimate_of_d(fit: Results, intervals: list[Interval]) -> float:
    """The fit's estimate. If the set leaves that out as another name of the process, its profile's best value."""
    d = fit.params["d"] + differences_of(fit)
    if not contains(intervals, d):
        d = profile_of_d(fit.sets).best + differences_of(fit)
    return float(d)


def other_cause(tests: MemoryAssessment | None) -> str:
    """What the tests of memory cannot rule out as the cause of a positive d, if anything."""
    if tests is None:
        return ""
    if tests.spurious_test.pvalue < QU_LEVEL:
        return "shifts of level"
    return "short memory" if tests.test.pvalue > LEVEL and tests.verdict != "non-stationary" else ""


def conclude(
    intervals: list[Interval], tests: MemoryAssessment | None, has_cycle: bool
) -> Conclusion:
    """What the set says, unless the ``tests`` or a stochastic cycle give another cause of the persistence."""
    low = intervals[0][0]
    high = intervals[-1][1]
    verdict = None if tests is None else tests.verdict
    if high < 0:
        return "short"
    if verdict == "shifts":
        return "shifts"
    if has_cycle:
        return "unclear"
    if low > 0.5:
        return "non-stationary"
    if low >= ROUNDING:
        return "unclear" if other_cause(tests) else "long"
    return "short" if high < (0.5 if verdict == "short" else MODEST_D) else "unclear"


def without_d(tests: MemoryAssessment | None) -> Answer:
    """The answer for a series that gets no estimate of d."""
    return Answer(math.nan, ConfidenceSet(), "untested" if tests is None else tests.verdict, None)
