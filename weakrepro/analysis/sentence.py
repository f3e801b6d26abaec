"""The answer in words for an article: first what the data show, and then what they do not."""

import math
from contextlib import suppress
from typing import NamedTuple

import pandas as pd

from weakrepro.analysis.answer import Answer, differences_of, holds, orders_behind, other_cause
from weakrepro.analysis.inquiry import Inquiry
from weakrepro.calendars import duration, step_name
from weakrepro.data.transforms import VOLATILITIES, Transform
from weakrepro.exceptions import WeakReproError, without_our_warnings
from weakrepro.inference.profile import Interval, contains, union
from weakrepro.memory.verdict import LEVEL, MODEST_D
from weakrepro.models.results.results import Results
from weakrepro.models.results.specification import specify
from weakrepro.numerics.fractional import LOWEST_D
from weakrepro.numerics.polynomials import radius
from weakrepro.tables import rounded, signed, significant

SLOW = 5  # steps: the least half-life that is worth naming
KEEPS_TREND = "No trend was removed, and a trend would raise d."

_NAMES: dict[Transform, str] = {
    "none": "{}",
    "log-returns": "the return of {}",
    "squared-returns": "the squared return of {}",
    "abs-returns": "the absolute return of {}",
    "log-squared-returns": "the log squared return of {}",
}


def transformed_name(name: str, kind: Transform) -> str:
    """What a transform of a named series is called."""
    return _NAMES[kind].format(name)


def in_words(intervals: list[Interval]) -> str:
    """A set for d, piece by piece. Pieces that touch in print are one."""
    in_print = union([(round(low, 2), round(high, 2)) for low, high in intervals])
    pieces = (" to ".join(dict.fromkeys(map(signed, ends))) for ends in in_print)
    return " and ".join(pieces)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _with_confidence(pieces: str) -> str:
    return f"95% confidence {'set' if ' and ' in pieces else 'interval'} {pieces}"


def half_life(fit: Results, d: float) -> float:
    """That of the slowest AR root with d held at this value, in the best of the fits behind the set. 0 for none."""
    held = []
    fixed = {"d": max(d - differences_of(fit), LOWEST_D)}
    for sets, _ in orders_behind(fit):
        model = specify(type(fit.model), sets.estimate.sample, sets.dynamics)
        with suppress(WeakReproError), without_our_warnings():  # d may be outside its range
            held.append(model.fit(sets.estimate.method, "iid", fixed=fixed))
    if not held:
        return 0.0
    best = max(held, key=lambda each: each.llf)
    root = radius(best.model.dynamics.layout.part(best.estimate.inner.theta, "ar"))
    return math.log(0.5) / math.log(root) if root > 0 else 0.0


def second_reading(answer: Answer, for_set: Results, index: pd.Index) -> str:
    """A slow autoregression with a lower d, or a unit root, if the set holds one beside the estimate."""
    low, high = answer.conf_set[0]
    if holds(answer.conf_set, 0):
        d = 0.0
    elif high < answer.d:
        d = (low + high) / 2
    else:
        return ""
    if (steps := half_life(for_set, d)) < SLOW:
        return ""
    reading = f"{'Short memory' if d == 0 else 'A lower d'} with a half-life of {duration(steps, index)} fits"
    return f"{reading}, as does a unit root." if holds(answer.conf_set, 1) else f"{reading} too."


class Wording(NamedTuple):
    """What the data show about a series, as a predicate, and then a sentence on what they leave open."""

    shown: str
    left_open: str = ""
    has_estimate: bool = True  # False where the estimate would be arbitrary


def _not_stationary(answer: Answer, keeps_trend: bool) -> Wording:
    whole = round(answer.d)
    own = [(low, high) for low, high in answer.conf_set if low <= answer.d <= high]
    if holds(own, whole):
        return Wording(
            f"is not stationary, and fits {'a unit root' if whole == 1 else 'two unit roots'}"
        )
    doubt = KEEPS_TREND if keeps_trend else ""
    if answer.conf_set[-1][1] < 1:
        return Wording(
            "has long memory and is not stationary",
            doubt or "Shocks still fade, since d is below 1.",
        )
    if answer.conf_set[0][0] > 1:
        return Wording("is not stationary, and is more persistent than a random walk")
    return Wording("is not stationary", doubt)


def finding(inquiry: Inquiry) -> Wording:
    """The words for an answer that has a d."""
    answer = inquiry.answer
    index = inquiry.finder.series.index
    high = answer.conf_set[-1][1]
    if high < 0:
        return Wording("is anti-persistent, and has no long memory")
    if answer.conclusion == "shifts":
        doubt = "That can pass for long memory, so this d is no proof of it."
        return Wording("is persistent, with a level that shifts or drifts", doubt)
    if (cycle := inquiry.cycle) is not None:
        doubt = "A cycle can pass for long memory, so this d is no proof of it."
        return Wording(f"swings in a cycle of about {duration(cycle, index)}", doubt)
    if answer.conclusion == "non-stationary":
        removes_trend = inquiry.plan.has_trend or inquiry.plan.has_drift
        return _not_stationary(
            answer, keeps_trend=inquiry.log_squares is None and not removes_trend
        )
    if high >= MODEST_D and holds(answer.conf_set, 0) and inquiry.is_uncorrelated:
        if inquiry.signal is not None:
            return Wording("shows no sign of clustering", has_estimate=False)
        return Wording(
            "shows no sign of correlation", "The data do not exclude a weak long memory."
        )
    if answer.conclusion == "short":
        return Wording(
            "has little or no long memory" if high < MODEST_D else "shows no sign of long memory"
        )
    other = second_reading(answer, inquiry.for_set, index)
    if answer.conclusion == "long":
        if high < 0.5:
            return Wording("has long memory and is stationary", other)
        doubt = "The data do not show whether it is stationary, which needs d below 0.5."
        return Wording("has long memory", other or doubt)
    if not holds(answer.conf_set, 0):
        return Wording(
            "is persistent", f"The tests do not rule out {other_cause(inquiry.tests)} as the cause."
        )
    if other:
        return Wording("is persistent", other)
    if high < 0.5:
        return Wording("is stationary", "The data do not settle whether its memory is long.")
    return Wording("fits both short and long memory")


def _measured(inquiry: Inquiry, name: str) -> str:
    """The series that is modelled, given the name of the user's data."""
    name = transformed_name(name, inquiry.kind)
    return f"the logarithm of {name}" if inquiry.plan.is_logged else name


def subject(inquiry: Inquiry, name: str) -> str:
    """The series whose d is estimated."""
    if inquiry.kind in VOLATILITIES:
        return f"the volatility of {name}"
    if inquiry.log_squares is not None:
        return f"the volatility that {name} measures"
    plan = inquiry.plan
    name = _measured(inquiry, name)
    removed = []
    if plan.seasonal_differences:
        name = f"the {plan.period}-step change in {name}"
    elif plan.season_length:
        removed.append("season")
    has_line = plan.has_trend or (plan.has_drift and not holds(inquiry.answer.conf_set, 1))
    if has_line and inquiry.answer.fit is not None:
        removed.append("trend")
    return f"apart from its {' and '.join(removed)}, {name}" if removed else name


def _source(inquiry: Inquiry) -> str:
    """The kind of model behind the answer, and the size of its sample."""
    if inquiry.signal is None:
        return f"a FARIMA model of {inquiry.finder.series.count():,} values"
    noun = "returns" if inquiry.kind in VOLATILITIES else "values"
    return f"a signal-plus-noise model of {inquiry.signal.model.sample.count:,} {noun}"


def about_d(inquiry: Inquiry, name: str) -> str:
    """For an answer that has a d."""
    answer = inquiry.answer
    found = finding(inquiry)
    opening = f"{capitalised(subject(inquiry, name))} {found.shown}"
    interval = f"{_with_confidence(in_words(answer.conf_set))}, from {_source(inquiry)}"
    if not found.has_estimate:
        return f"{opening}, so its d cannot be measured ({interval})."
    return f"{opening}: d = {signed(answer.d)} ({interval}). {found.left_open}".strip()


def about_trend(inquiry: Inquiry, name: str) -> str:
    """The slope and its set."""
    fit = inquiry.with_trend
    intervals = fit.sets.to_report("trend", LEVEL)
    name = capitalised(_measured(inquiry, name))
    slope = f"{significant(fit.params['trend'])} a {step_name(inquiry.finder.series.index)}"
    pieces = " and ".join(f"{significant(low)} to {significant(high)}" for low, high in intervals)
    estimate = f"{slope} ({_with_confidence(pieces)})"
    if contains(intervals, 0):
        return f"{name} has no clear trend: its slope is {estimate}."
    return f"{name} has {'an upward' if intervals[0][0] > 0 else 'a downward'} trend of {estimate}."


def around_trend(inquiry: Inquiry) -> str:
    """What follows :func:`about_trend`."""
    answer = inquiry.answer
    plan = inquiry.plan
    if answer.fit is None:
        return f"The interval allows for long memory, in {inquiry.finder.series.count()} values."
    whose = f"Its {plan.period}-step change" if plan.seasonal_differences else "Around the line, it"
    estimate = f"d = {signed(answer.d)} ({in_words(answer.conf_set)}, from {_source(inquiry)})"
    return f"{whose} {finding(inquiry).shown}: {estimate}."


def about_model(inquiry: Inquiry, name: str, fit: Results, is_rejected: bool) -> str:
    """For a series that gets no d. ``fit`` makes its forecasts."""
    how = "" if fit.sets.choice is None else ", order chosen by BIC"
    text = f"We modelled {_measured(inquiry, name)} as {fit.model.title} (n = {fit.model.sample.count:,}{how})"
    if inquiry.plan.waves:
        text += ", with waves for its season"
    if inquiry.plan.has_drift:
        span = "cycle" if inquiry.plan.seasonal_differences else "step"
        text += f", with a drift of {rounded(fit.mean, 3)} a {span} (standard error {rounded(fit.mean_se, 2)})"
    if is_rejected:
        text += "; a portmanteau test rejects the model, which is thus an approximation"
    return f"{text}."


def for_an_article(inquiry: Inquiry, name: str, fit: Results, is_rejected: bool) -> str:
    """What an author can write about the data called ``name``."""
    if inquiry.plan.has_trend:
        return f"{about_trend(inquiry, name)} {around_trend(inquiry)}"
    if inquiry.answer.fit is None:
        return about_model(inquiry, name, fit, is_rejected)
    return about_d(inquiry, name)
