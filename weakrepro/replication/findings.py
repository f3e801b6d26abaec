"""A recomputed number, and how far a printed one may lie from it. One rule for each kind."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from weakrepro.checks import Array
from weakrepro.replication.causes import Cause, Erratum

STANDARD_ERRORS = 3.0  # for simulated numbers
CHANCE = float(2 * special.ndtr(-STANDARD_ERRORS))
# Samples that differ in 1% of their rows give estimates a tenth of a standard error apart.
SHARE_OF_SE = 0.1


@dataclass(frozen=True)
class Finding:
    """Our value. ``allowance`` maps the printed value to the tolerance, apart from rounding."""

    kind: str
    value: float
    allowance: Callable[[float], float]
    mistake: "Finding | None" = None
    erratum: Erratum | None = None  # which mistake that is
    cause: Cause | None = None
    group: str = ""  # names the cells on which the mistake is judged together
    control: "Finding | None" = None  # the same number under the wrong design
    wrong_design: str = ""
    contradiction: str = ""  # why the printed number cannot be right, whatever our value is
    influence: Array | None = field(default=None, compare=False, repr=False)
    sample: str = ""  # simulated findings with one name share their replications
    is_normal: bool = True  # whether its Monte Carlo error is normal enough for a joint test
    gap_in_errors: Callable[[float], float] = lambda printed: math.nan  # printed less ours

    def or_by_mistake(self, mistake: "Finding", erratum: Erratum, group: str = "") -> "Finding":
        """Add what a suspected mistake gives. Without a ``group``, this cell alone decides."""
        return replace(self, mistake=mistake, erratum=erratum, group=group)

    def else_because(self, cause: Cause) -> "Finding":
        """Say what is known of the cause, should the verdict be differs."""
        return replace(self, cause=cause)

    def against(self, control: "Finding", wrong_design: str) -> "Finding":
        """Add what a wrong design gives, which shows whether the claim could have failed."""
        return replace(self, control=control, wrong_design=wrong_design)

    def contradicted(self, reason: str) -> "Finding":
        """Say that the printed number contradicts its neighbours, so that it cannot reproduce."""
        return replace(self, contradiction=reason)

    def with_heavy_tails(self) -> "Finding":
        """Leave this number out of its table's joint test, which would reject our own design with it."""
        return replace(self, is_normal=False)

    def in_sample(self, name: str) -> "Finding":
        """Name the replications behind a simulated finding, for the joint test of its table."""
        return replace(self, sample=name)


Findings = dict[tuple[str, str], Finding]  # by row and column of a published table


def with_controls(found: Findings, wrong: Findings, wrong_design: str) -> Findings:
    """Set each finding against the same cell under a wrong design."""
    return {cell: finding.against(wrong[cell], wrong_design) for cell, finding in found.items()}


def exact(value: float) -> Finding:
    """A closed form or a count: only rounding is allowed."""
    return Finding("exact", float(value), lambda printed: 0.0)


def _with_errors(
    kind: str,
    value: float,
    allowance: Callable[[float], float],
    errors: float,
    influence: Array | None = None,
) -> Finding:
    """A finding whose allowance is so many standard ``errors``."""

    def gap(printed: float) -> float:
        return errors * (printed - value) / allowance(printed) if allowance(printed) else math.nan

    return Finding(kind, float(value), allowance, influence=influence, gap_in_errors=gap)


def simulated(value: float, influence: Array, theirs: int) -> Finding:
    """A statistic that is to first order the mean of ``influence``. The paper made ``theirs`` replications."""
    error = influence.std(ddof=1) * np.sqrt(1 / influence.size + 1 / theirs)
    allowance = STANDARD_ERRORS * float(error)
    return _with_errors("simulated", value, lambda printed: allowance, STANDARD_ERRORS, influence)


def mean_of(draws: Array, theirs: int) -> Finding:
    """A Monte Carlo mean."""
    return simulated(draws.mean(), draws, theirs)


def in_a_band(values: Array) -> Finding:
    """For a statistic without a standard error, from ``values`` drawn as the paper drew its own.

    Ours is their median. The band around it leaves out the same share as three standard errors do.
    """
    low, median, high = np.quantile(values, [CHANCE / 2, 0.5, 1 - CHANCE / 2]).tolist()

    def allowance(printed: float) -> float:
        return high - median if printed > median else median - low

    return _with_errors("simulated", median, allowance, STANDARD_ERRORS).with_heavy_tails()


def accuracy(errors: Array, theirs: int) -> tuple[Finding, Finding, Finding]:
    """The bias, the standard deviation and the root mean squared error."""
    spread = errors.std(ddof=1)
    root = np.sqrt(np.mean(errors**2))
    deviations = (errors - errors.mean()) ** 2
    return (
        mean_of(errors, theirs),
        simulated(spread, deviations / (2 * spread), theirs),
        simulated(root, errors**2 / (2 * root), theirs),
    )


def percentage(events: Array, theirs: int) -> Finding:
    """A rejection rate in percent. Both standard errors use the pooled rate."""

    def allowance(printed: float) -> float:
        ours = events.size
        rate = (events.sum() + theirs * printed / 100) / (ours + theirs)
        return STANDARD_ERRORS * 100 * float(np.sqrt(rate * (1 - rate) * (1 / ours + 1 / theirs)))

    return _with_errors("simulated", 100 * events.mean(), allowance, STANDARD_ERRORS, events)


def estimated(value: float, se: float) -> Finding:
    """An estimate on real data, or the end of its interval."""
    return _with_errors("real data", value, lambda printed: SHARE_OF_SE * float(se), SHARE_OF_SE)


def estimated_pvalue(value: float) -> Finding:
    """A p-value on real data: as much as moving its estimate by the same share of an se."""
    z = -special.ndtri(value / 2)

    def allowance(printed: float) -> float:
        moved = z - SHARE_OF_SE if printed > value else z + SHARE_OF_SE
        return abs(float(2 * special.ndtr(-moved)) - value)

    def gap(printed: float) -> float:
        return float(z + special.ndtri(printed / 2)) if printed else math.nan

    return Finding("real data", float(value), allowance, gap_in_errors=gap)
