"""The rule that weighs the evidence on a series' memory. docs/memory.md gives it in words.

Short memory is rejected if a likelihood-ratio test of d = 0 has p < 0.01, or has p < 0.1 while BIC favours d by 4.
The test is within FARIMA(1, d, 1), unless an ARMA of order (2, 1) or (2, 2) beats all smaller models. Two time scales
fit better if an ARMA(2, 1) with real roots beats every FARIMA up to (1, 1). That comparison is skipped under added
noise.
"""

from typing import Literal

from weakrepro.memory.estimate import MemoryEstimate
from weakrepro.memory.evidence import Evidence

Verdict = Literal["long", "short", "shifts", "non-stationary", "unclear"]

LEVEL = 0.05

# Tuned: scripts/tuning/verdict.py.
PVALUE_ALONE = 0.01  # below this, the test of d = 0 needs no support from BIC
PVALUE_WITH_BIC = 0.1  # below this, the test rejects if BIC clearly agrees
QU_LEVEL = 0.025
CLEAR_GAIN = 4.0  # in BIC
WANDERING_D = 0.75  # a model's d, from which it describes a moving level
UNIT_ROOT = 15.0  # n(1 − root), below which a unit root is plausible
NEAR_UNIT_ROOT = 25.0  # the same, where d at the lowest frequencies is above ½ already
NOISY_LEVEL = 0.25  # a reversion below which the wandering is a small part of each change
MODEST_D = 0.2
AMPLE = 500  # values, from which BIC alone can settle for short memory
WANDERING_ERRORS = 1.645  # standard errors above ½, for a test at 5%
SURVIVING_ERRORS = 1.282  # standard errors above 0 once shifts are allowed for, for a test at 10%
PERSISTENT_ERRORS = 2.326  # standard errors above 0 at the lowest frequencies, for a test at 1%


def is_above(estimate: MemoryEstimate, d: float, errors: float) -> bool:
    """Whether the estimate exceeds ``d`` by more than this many standard errors."""
    return estimate.d - d > errors * estimate.se


def wanders(found: Evidence) -> bool:
    """Whether d exceeds ½ at the lowest frequencies, and no stationary ARMA explains that."""
    by_model = found.model_d > 0.5 and found.within_model.pvalue < LEVEL
    is_high = is_above(found.lowest, 0.5, WANDERING_ERRORS)
    return is_high and (found.slowest_root < NEAR_UNIT_ROOT or by_model)


def needs_d(found: Evidence) -> bool:
    """Whether the test of d = 0 rejects: strongly, or weakly while BIC clearly prefers a model with d."""
    p = found.within_model.pvalue
    return p < PVALUE_ALONE or (p < PVALUE_WITH_BIC and found.gain > CLEAR_GAIN)


def survives_shifts(found: Evidence) -> bool:
    """Whether the estimate of d that allows for level shifts is positive, and not so large that it imitates them."""
    is_positive = is_above(found.despite_shifts, 0.0, SURVIVING_ERRORS)
    return is_positive and found.despite_shifts.d < WANDERING_D


def excludes_modest_d(found: Evidence) -> bool:
    """Whether a d of 0.2 or more is rejected."""
    return found.excludes(MODEST_D).pvalue < LEVEL


def weigh(found: Evidence) -> Verdict:
    """The verdict that the evidence supports."""
    if wanders(found):
        is_calm_otherwise = found.has_noise or found.despite_shifts.d < MODEST_D
        return "shifts" if found.reversion < NOISY_LEVEL and is_calm_otherwise else "non-stationary"
    is_spurious = found.spurious.pvalue < QU_LEVEL
    is_stationary = found.model_d < WANDERING_D
    if needs_d(found) and survives_shifts(found) and is_stationary:
        return "unclear" if is_spurious or found.has_two_scales else "long"
    has_slow_level = found.slowest_root < UNIT_ROOT or (needs_d(found) and not is_stationary)
    is_persistent = is_above(found.lowest, 0.0, PERSISTENT_ERRORS)
    vanishes = not is_above(found.despite_shifts, 0.0, SURVIVING_ERRORS)
    is_level = (has_slow_level and not survives_shifts(found)) or (is_spurious and vanishes)
    if is_persistent and is_level:
        return "shifts" if is_spurious or found.x.size >= AMPLE else "unclear"
    has_hint = has_slow_level or is_spurious or found.within_model.pvalue < LEVEL
    if needs_d(found) or (is_persistent and has_hint):
        return "unclear"
    is_ample = found.x.size >= AMPLE and found.gain < -CLEAR_GAIN
    is_ample = is_ample and found.within_model.pvalue > PVALUE_WITH_BIC
    return "short" if found.gain < 0 and (is_ample or excludes_modest_d(found)) else "unclear"
