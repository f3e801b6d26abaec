"""A verdict on a series' memory, with its reasons. docs/memory.md gives the rule."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_series
from weakrepro.exceptions import DataError, InputError
from weakrepro.inference.wald import HypothesisTest
from weakrepro.memory.cycles import Cycle, without_cycle
from weakrepro.memory.estimate import MemoryEstimate
from weakrepro.memory.evidence import LEAST_ORDER, Evidence
from weakrepro.memory.spurious import LEAST_LENGTH
from weakrepro.models.sample.sample import labels_of

Verdict = Literal["long", "short", "shifts", "non-stationary", "unclear"]

LEVEL = 0.05
STRONG = 0.01  # a p-value that needs no support from BIC
WEAK = 0.1  # one that does
QU_LEVEL = 0.025
CLEAR_GAIN = 4.0  # in BIC
WANDERING_D = 0.75  # a model's d, from which it describes a moving level
UNIT_ROOT = 15.0  # n(1 − root), below which a unit root is plausible
NEAR_UNIT_ROOT = 25.0  # the same, where d at the lowest frequencies is above ½ already
NOISY_LEVEL = 0.25  # a reversion below which the wandering is a small part of each change
MODEST_D = 0.2
AMPLE = 500  # values, from which BIC alone can settle for short memory
EXTREME = 6.0  # standard deviations. One crash would otherwise take the power from every test
ROUNDING = 1e-9  # as a share of the series' range
MOST_MISSING = 0.3

_MEANINGS: dict[Verdict, str] = {
    "long": "The series has long memory: its dependence fades slowly, and nothing simpler explains that.",
    "short": "The series has short memory: an ARMA explains its dependence, and there is no sign of more.",
    "shifts": "The level shifts or drifts. That mimics long memory, so a usual estimate of d misleads.",
    "non-stationary": "The series wanders, with no fixed mean. Ask about the memory of its differences.",
    "unclear": "The data do not settle whether the memory is long.",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class MemoryAssessment:
    """What :func:`assess_memory` found. In print, it gives the verdict and the reasons.

    Attributes
    ----------
    verdict : {"long", "short", "shifts", "non-stationary", "unclear"}
        The answer. "shifts" covers smooth trends too.
    meaning : str
        That answer in a sentence.
    reasons : tuple of str
        The evidence, in plain words.
    period : float or None
        The period of the seasonal cycle that was allowed for.
    cycle : Cycle or None
        Its fixed waves, and its seasonal AR coefficient.
    has_noise : bool
        Whether the estimates allow for added white noise.
    estimate, robust_estimate : MemoryEstimate
        The local Whittle estimate of d, and the one that withstands level shifts.
    test, spurious_test : HypothesisTest
        The robust test of d = 0 within a model, and Qu's test.
    """

    verdict: Verdict
    meaning: str
    reasons: tuple[str, ...]
    period: float | None
    cycle: Cycle | None
    has_noise: bool
    estimate: MemoryEstimate
    robust_estimate: MemoryEstimate
    test: HypothesisTest
    spurious_test: HypothesisTest

    def __repr__(self) -> str:
        head = textwrap.fill(f"Verdict: {self.verdict}. {self.meaning}", 100)
        lines = (textwrap.fill(f"- {line}", 100, subsequent_indent="  ") for line in self.reasons)
        return "\n".join([head, *lines])


def _is_above(estimate: MemoryEstimate, d: float, errors: float) -> bool:
    return estimate.d - d > errors * estimate.se


def _wanders(found: Evidence) -> bool:
    """Whether d exceeds ½ at the lowest frequencies, and no stationary ARMA explains that."""
    by_model = found.model_d > 0.5 and found.within_model.pvalue < LEVEL
    return _is_above(found.lowest, 0.5, 1.645) and (found.slowest_root < NEAR_UNIT_ROOT or by_model)


def _needs_d(found: Evidence) -> bool:
    """Whether the test of d = 0 rejects: strongly, or weakly while BIC clearly prefers a model with d."""
    p = found.within_model.pvalue
    return p < STRONG or (p < WEAK and found.gain > CLEAR_GAIN)


def _survives_shifts(found: Evidence) -> bool:
    """Whether the estimate of d that allows for level shifts is positive, and not so large that it imitates them."""
    return _is_above(found.despite_shifts, 0.0, 1.282) and found.despite_shifts.d < WANDERING_D


def _excludes_modest_d(found: Evidence) -> bool:
    return found.excludes(MODEST_D).pvalue < LEVEL


def weigh(found: Evidence) -> Verdict:
    """The verdict that the evidence supports."""
    if _wanders(found):
        is_calm_otherwise = found.has_noise or found.despite_shifts.d < MODEST_D
        return "shifts" if found.reversion < NOISY_LEVEL and is_calm_otherwise else "non-stationary"
    is_spurious = found.spurious.pvalue < QU_LEVEL
    is_stationary = found.model_d < WANDERING_D
    if _needs_d(found) and _survives_shifts(found) and is_stationary:
        return "unclear" if is_spurious else "long"
    has_slow_level = found.slowest_root < UNIT_ROOT or (_needs_d(found) and not is_stationary)
    is_persistent = _is_above(found.lowest, 0.0, 2.326)
    vanishes = not _is_above(found.despite_shifts, 0.0, 1.282)
    is_level = (has_slow_level and not _survives_shifts(found)) or (is_spurious and vanishes)
    if is_persistent and is_level:
        return "shifts" if is_spurious or found.x.size >= AMPLE else "unclear"
    has_hint = has_slow_level or is_spurious or found.within_model.pvalue < LEVEL
    if _needs_d(found) or (is_persistent and has_hint):
        return "unclear"
    is_ample = found.x.size >= AMPLE and found.gain < -CLEAR_GAIN
    is_ample = is_ample and found.within_model.pvalue > WEAK
    return "short" if found.gain < 0 and (is_ample or _excludes_modest_d(found)) else "unclear"


def _p(test: HypothesisTest) -> str:
    return "p < 0.001" if test.pvalue < 0.001 else f"p = {test.pvalue:.3f}"


def _d(estimate: MemoryEstimate) -> str:
    if estimate.se > 0.5:
        return "not determined"
    return f"{estimate.d:z.2f} (standard error {estimate.se:.2f})"


def _on_the_model(found: Evidence) -> str:
    title = found.fit(found.order, has_d=True).model.title
    test = f"a robust test of d = 0 within {title} gives {_p(found.within_model)}"
    preferred = f"BIC prefers {'a model with d' if found.gain > 0 else found.short.model.title}"
    opening = (
        "Short memory alone falls short" if _needs_d(found) else "Short memory is not ruled out"
    )
    return f"{opening}: {test}, and {preferred}."


def _reasons(found: Evidence, verdict: Verdict) -> list[str]:
    if verdict == "non-stationary":
        lowest = f"At the lowest frequencies, d is {_d(found.lowest)}"
        return [f"{lowest}. That is above ½, and no stationary ARMA explains it."]
    reasons = [_on_the_model(found)]
    if found.spurious.pvalue < QU_LEVEL:
        reasons.append(f"Qu's test finds signs of level shifts or a trend ({_p(found.spurious)}).")
    else:
        reasons.append(
            f"Qu's test finds no clear sign of level shifts or a trend ({_p(found.spurious)})."
        )
    if found.has_noise and verdict in ("long", "unclear"):
        reasons.append(
            "White noise lies over the signal, as in a measure of volatility. The estimates allow for it."
        )
    estimates = f"From the {found.usual.m:,} lowest frequencies, d is {_d(found.usual)}. "
    estimates += f"Allowing for level shifts, it is {_d(found.despite_shifts)}."
    if verdict == "short" and _is_above(found.usual, 0.0, 1.645):
        estimates += " Strong short memory raises both, so they are no evidence of long memory."
    elif verdict != "short" and _needs_d(found) and not _survives_shifts(found):
        estimates += " So shifts alone could account for it."
    reasons.append(estimates)
    if verdict == "shifts" and (found.slowest_root < UNIT_ROOT or found.model_d >= WANDERING_D):
        reasons.append(
            "The best models are short-lived movements around a level that itself wanders."
        )
    if verdict == "long" and max(found.usual.d, found.model_d) > 0.45:
        reasons.append("With d near ½ or above, the series may not be stationary.")
    if verdict == "unclear" and found.order != LEAST_ORDER and _survives_shifts(found):
        reasons.append(
            f"{found.short.model.title} has several time scales, which long memory would give too."
        )
    if verdict in ("short", "unclear") and not _needs_d(found):
        if _excludes_modest_d(found):
            reasons.append(f"A d of {MODEST_D:g} or more is rejected.")
        else:
            reasons.append(
                f"With {found.x.size:,} values, a d of {MODEST_D:g} cannot be ruled out."
            )
    return reasons


def _on_the_cycle(cycle: Cycle) -> str:
    kind = "An evolving" if cycle.seasonal_ar else "A"
    return f"{kind} seasonal cycle of period {cycle.period:.5g} was found, and removed first."


def prepared(x: Array, labels: pd.Index | None) -> tuple[Cycle | None, Array, list[str]]:
    """Any cycle in ``x``; the series without the cycle, its gaps and its extremes; and a note on each step."""
    is_seen = ~np.isnan(x)
    notes = []
    if not is_seen.all():
        if is_seen.mean() < 1 - MOST_MISSING:
            raise DataError(f"over {MOST_MISSING:.0%} of the values are missing, which is too many")
        x = np.interp(np.arange(x.size), np.flatnonzero(is_seen), x[is_seen])
        notes.append(f"{np.count_nonzero(~is_seen):,} missing value(s) were left out.")
    cycle, rest = without_cycle(x / np.ptp(x), labels)
    rest = rest[is_seen[x.size - rest.size :]]
    if cycle is not None:
        if np.ptp(rest) < ROUNDING:
            raise DataError(f"the series is nothing but a cycle of period {cycle.period:.5g}")
        notes.append(_on_the_cycle(cycle))
    reach = EXTREME * rest.std()
    if count := np.count_nonzero(np.abs(rest - rest.mean()) > reach):
        rest = np.clip(rest, rest.mean() - reach, rest.mean() + reach)
        notes.append(f"{count:,} extreme value(s) were capped at {EXTREME:g} standard deviations.")
    return (
        cycle,
        as_series(rest, LEAST_LENGTH, "a verdict on memory, after removing its cycle,"),
        notes,
    )


def assess_memory(x: ArrayLike, noise: bool | None = None) -> MemoryAssessment:
    """Say whether a series' long memory is real, and why.

    It weighs a robust test of d = 0 within a model, Qu's test, estimates that withstand level shifts,
    and stationarity. It first removes any seasonal cycle. "unclear" is a proper answer, and the usual
    one for a persistent series of a few hundred values.

    Parameters
    ----------
    x : array or pandas.Series
        One column of at least 50 values, oldest first. NaN marks a gap.
    noise : bool, optional
        Whether the estimates allow for added white noise, as log squared returns need. By default
        the data decide.

    Returns
    -------
    MemoryAssessment
        The ``verdict``, with its ``reasons`` and the evidence.

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.assess_memory(wr.Process(d=0.3).simulate(2000, rng=0)).verdict
    'long'
    >>> wr.assess_memory(wr.Process(ar=[0.9]).simulate(2000, rng=0)).verdict
    'short'
    """
    if noise not in (None, True, False):
        raise InputError(f"noise must be True, False or None; got {noise!r}")
    values = as_series(x, LEAST_LENGTH, "a verdict on memory", gaps=True)
    cycle, rest, notes = prepared(values, labels_of(x))
    found = Evidence(rest, noise)
    verdict = weigh(found)
    return MemoryAssessment(
        verdict=verdict,
        meaning=_MEANINGS[verdict],
        reasons=(*notes, *_reasons(found, verdict)),
        period=None if cycle is None else cycle.period,
        cycle=cycle,
        has_noise=found.has_noise,
        estimate=found.usual,
        robust_estimate=found.despite_shifts,
        test=found.within_model,
        spurious_test=found.spurious,
    )
