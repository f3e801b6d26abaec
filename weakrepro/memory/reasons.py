"""The reasons for a verdict on memory, in plain words. Each says what a piece of evidence means for that verdict."""

import pandas as pd

from weakrepro.calendars import usual_periods
from weakrepro.checks import Array
from weakrepro.inference.wald import HypothesisTest
from weakrepro.memory.cycles import Cycle
from weakrepro.memory.estimate import MemoryEstimate
from weakrepro.memory.evidence import LEAST_ORDER, Evidence
from weakrepro.memory.oscillation import oscillates, stochastic_period
from weakrepro.memory.verdict import (
    LEVEL,
    MODEST_D,
    QU_LEVEL,
    UNIT_ROOT,
    WANDERING_D,
    Verdict,
    excludes_modest_d,
    is_above,
    needs_d,
    survives_shifts,
    wanders,
)

# In steps. They stand for the calendar when a series has no dates.
FAMILIAR_SEASONS = (4, 5, 7, 12, 24, 48, 52, 168, 365)
SAME_SEASON = 0.005  # the relative difference between two periods
STRONG_SHARE = 0.3  # of the variance
ONE_SIDED = 1.645  # standard errors, for a test at 5%


def _p(test: HypothesisTest) -> str:
    return "p < 0.001" if test.pvalue < 0.001 else f"p = {test.pvalue:.3f}"


def _d(estimate: MemoryEstimate) -> str:
    if estimate.se > 0.5:
        return "not determined"
    return f"{estimate.d:z.2f} (standard error {estimate.se:.2f})"


def on_cycles(removed: Cycle | None, x: Array, rest: Array, labels: pd.Index | None) -> list[str]:
    """A sentence on any cycle in ``x``. It is a season if the calendar has its period, or it is strong and regular."""
    if removed is None:
        if (period := stochastic_period(rest)) is None:
            return []
        return [
            f"The series has a cycle of about {period:.3g} steps, whose length and size vary. "
            "It was left in, and can distort the estimates of d."
        ]
    seasons = (labels is not None and usual_periods(labels)) or FAMILIAR_SEASONS
    is_in_calendar = any(abs(removed.period / each - 1) < SAME_SEASON for each in seasons)
    is_strong = bool(removed.frequencies) and rest.var() < (1 - STRONG_SHARE) * x.var()
    if is_in_calendar or (is_strong and not oscillates(rest)):
        kind = "An evolving" if removed.seasonal_ar else "A"
        return [
            f"{kind} seasonal cycle of period {removed.period:.5g} was found, and removed first."
        ]
    return [
        f"The series has a cycle of about {removed.period:.3g} steps. Its regular part was removed first."
    ]


def _on_the_model(found: Evidence, verdict: Verdict) -> str:
    title = found.fit(found.order, has_d=True).model.title
    test = f"a robust test of d = 0 within {title} gives {_p(found.within_model)}"
    if needs_d(found):
        support = ", and BIC prefers a model with d" if found.gain > 0 else ""
        if verdict == "unclear" and found.has_two_scales:
            return f"Short memory with one time scale falls short: {test}{support}."
        return f"Short memory alone falls short: {test}{support}."
    if found.within_model.pvalue < LEVEL:
        test += ", which is only weak evidence"
    if verdict == "shifts":
        return f"Long memory is not needed: {test}."
    support = f", and BIC prefers {found.short.model.title}" if found.gain < 0 else ""
    return f"Short memory is not ruled out: {test}{support}."


def _on_the_level(found: Evidence, verdict: Verdict) -> list[str]:
    """What speaks for or against level shifts."""
    p = _p(found.spurious)
    sentences = []
    if found.spurious.pvalue >= QU_LEVEL:
        if verdict != "shifts":
            sentences.append(f"Qu's test finds no clear sign of level shifts or a trend ({p}).")
    elif verdict == "short":
        sentences.append(
            f"Qu's test rejects ({p}), but the series has no persistence that level shifts would explain."
        )
    else:
        sentences.append(f"Qu's test finds signs of level shifts or a trend ({p}).")
    has_slow_level = found.slowest_root < UNIT_ROOT or found.model_d >= WANDERING_D
    if verdict == "shifts" and (has_slow_level or wanders(found)):
        sentences.append(
            "The best models are short-lived movements around a level that itself wanders."
        )
    return sentences


def _on_the_estimates(found: Evidence, verdict: Verdict) -> str:
    """The two estimates of d that need no model, and how to read them."""
    usual = found.usual
    text = f"From the {usual.m:,} lowest frequencies, d is {_d(usual)}. "
    text += f"Allowing for level shifts, it is {_d(found.despite_shifts)}."
    is_positive = is_above(usual, 0.0, ONE_SIDED)
    if verdict == "long":
        return text
    if verdict != "short" and found.despite_shifts.d >= WANDERING_D:
        return f"{text} So high a d cannot be told from a level that wanders."
    if verdict != "short" and is_positive and not survives_shifts(found):
        return f"{text} So shifts alone could account for the first estimate."
    if verdict == "shifts":
        return f"{text} A wandering level can raise both." if is_positive else text
    if is_positive and not needs_d(found):
        return (
            f"{text} Strong short memory raises both, so they do not show that the memory is long."
        )
    return text


def _on_the_doubt(found: Evidence, verdict: Verdict) -> list[str]:
    """Why the data leave the question open, or how much memory they exclude."""
    if needs_d(found):
        if found.has_two_scales:
            return [
                "A fast and a slow short memory together, an ARMA(2, 1), fit as well as long memory does."
            ]
        if found.order != LEAST_ORDER and survives_shifts(found):
            title = found.short.model.title
            return [f"{title} has several time scales, which long memory would give too."]
        return []
    if excludes_modest_d(found):
        return [f"A d of {MODEST_D:g} or more is rejected."]
    if verdict == "short":
        return []
    if is_above(found.usual, MODEST_D, ONE_SIDED):
        return ["Long memory fits about as well, and the data do not tell the two apart."]
    return [f"With {found.x.size:,} values, a d of {MODEST_D:g} cannot be ruled out."]


def reasons_for(found: Evidence, verdict: Verdict) -> list[str]:
    """The evidence that led to the verdict."""
    if verdict == "non-stationary":
        lowest = f"At the lowest frequencies, d is {_d(found.lowest)}"
        return [f"{lowest}. That is above ½, and no stationary ARMA explains it."]
    reasons = [_on_the_model(found, verdict), *_on_the_level(found, verdict)]
    if found.has_noise and verdict in ("long", "unclear"):
        reasons.append(
            "White noise lies over the signal, as in a measure of volatility. The estimates allow for it."
        )
    reasons.append(_on_the_estimates(found, verdict))
    if verdict == "long" and max(found.usual.d, found.model_d) > 0.45:
        reasons.append("With d near ½ or above, the series may not be stationary.")
    if verdict in ("short", "unclear"):
        reasons += _on_the_doubt(found, verdict)
    return reasons
