"""A recomputed number, and how far a printed one may lie from it. One rule for each kind."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from weakrepro.checks import Array

STANDARD_ERRORS = 3.0  # for simulated numbers
CHANCE = float(2 * special.ndtr(-STANDARD_ERRORS))
# Samples that differ in 1% of their rows give estimates a tenth of a standard error apart.
SHARE_OF_SE = 0.1
PUBLISHED_REPLICATIONS = 1000  # in every table of every paper


@dataclass(frozen=True)
class Finding:
    """Our value. ``allowance`` maps the printed value to the tolerance, apart from rounding."""

    kind: str
    value: float
    allowance: Callable[[float], float]
    mistake: "Finding | None" = None
    explanation: str = ""
    cause: str = ""
    group: str = ""  # names the cells on which the mistake is judged together
    control: "Finding | None" = None  # the same number under the wrong design
    wrong_design: str = ""
    contradiction: str = ""  # why the printed number cannot be right, whatever our value is
    influence: Array | None = field(default=None, compare=False, repr=False)
    sample: str = ""  # simulated findings with one name share their replications

    def or_by_mistake(self, mistake: "Finding", explanation: str, group: str = "") -> "Finding":
        """Add what a suspected mistake gives. Without a ``group``, this cell alone decides."""
        return replace(self, mistake=mistake, explanation=explanation, group=group)

    def else_because(self, cause: str) -> "Finding":
        """Say what is known of the cause, should the verdict be differs."""
        return replace(self, cause=cause)

    def against(self, control: "Finding", wrong_design: str) -> "Finding":
        """Add what a wrong design gives, which shows whether the claim could have failed."""
        return replace(self, control=control, wrong_design=wrong_design)

    def contradicted(self, reason: str) -> "Finding":
        """Say that the printed number contradicts its neighbours, so that it cannot reproduce."""
        return replace(self, contradiction=reason)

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


def simulated(value: float, influence: Array) -> Finding:
    """A statistic that is to first order the mean of ``influence`` over the replications."""
    error = influence.std(ddof=1) * np.sqrt(1 / influence.size + 1 / PUBLISHED_REPLICATIONS)
    allowance = STANDARD_ERRORS * float(error)
    return Finding("simulated", float(value), lambda printed: allowance, influence=influence)


def mean_of(draws: Array) -> Finding:
    """A Monte Carlo mean."""
    return simulated(draws.mean(), draws)


def accuracy(errors: Array) -> tuple[Finding, Finding, Finding]:
    """The bias, the standard deviation and the root mean squared error."""
    spread = errors.std(ddof=1)
    root = np.sqrt(np.mean(errors**2))
    deviations = (errors - errors.mean()) ** 2
    return (
        mean_of(errors),
        simulated(spread, deviations / (2 * spread)),
        simulated(root, errors**2 / (2 * root)),
    )


def percentage(events: Array) -> Finding:
    """A rejection rate in percent. Both standard errors use the pooled rate."""

    def allowance(printed: float) -> float:
        ours = events.size
        theirs = PUBLISHED_REPLICATIONS
        rate = (events.sum() + theirs * printed / 100) / (ours + theirs)
        return STANDARD_ERRORS * 100 * float(np.sqrt(rate * (1 - rate) * (1 / ours + 1 / theirs)))

    return Finding("simulated", 100 * float(events.mean()), allowance, influence=events)


def estimated(value: float, se: float) -> Finding:
    """An estimate on real data, or the end of its interval."""
    return Finding("real data", float(value), lambda printed: SHARE_OF_SE * float(se))


def estimated_pvalue(value: float) -> Finding:
    """A p-value on real data: as much as moving its estimate by the same share of an se."""
    z = -special.ndtri(value / 2)

    def allowance(printed: float) -> float:
        moved = z - SHARE_OF_SE if printed > value else z + SHARE_OF_SE
        return abs(float(2 * special.ndtr(-moved)) - value)

    return Finding("real data", float(value), allowance)
