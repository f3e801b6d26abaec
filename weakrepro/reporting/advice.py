"""What the page tells its reader to do next. It suggests another analysis only after trying it."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any

from weakrepro.analysis import sentence
from weakrepro.analysis.answer import holds
from weakrepro.analysis.decisions import study_of
from weakrepro.analysis.plan import FEWEST_FOR_D
from weakrepro.analysis.study import Study
from weakrepro.exceptions import WeakReproError
from weakrepro.memory.verdict import LEVEL
from weakrepro.reporting.findings import best_baseline, has_own_fit_for_d
from weakrepro.tables import Markup, markdown_text, signed

LOW_COVERAGE = 0.88

_DEFAULTS = {"model": "auto", "order": None, "method": None, "cov": None}


def _options(study: Study, **changes: Any) -> str:
    """Options of the command, or the same arguments of ``analyse``, as code."""
    if study.page.file is None:
        arguments = ", ".join(f"{name}={value!r}" for name, value in changes.items())
        return f"`{arguments}`".replace("'", '"')
    words = []
    for name, value in changes.items():
        words.append(f"--{name}")
        if value is not True:
            words.append(value if isinstance(value, str) else ",".join(map(str, value)))
    return f"`{' '.join(words)}`"


def _again(study: Study, **changes: Any) -> Study:
    """The same analysis with other arguments."""
    arguments: dict[str, Any] = {**_DEFAULTS, **study.arguments, **changes}
    arguments.pop("transform", None)
    return study_of(study.raw, study.inquiry.kind, adapt=study.page.is_adaptive, **arguments)


def _estimate(study: Study) -> str:
    return f"{signed(study.answer.d)} ({sentence.in_words(study.answer.conf_set)})"


def _on_trend(study: Study) -> str:
    """For a series whose d may only be high because of a trend."""
    other = _again(study, trend=True)
    slope = sentence.about_trend(other.inquiry, study.page.name)
    return (
        f"Before you report d, allow for a trend, with {_options(study, trend=True)}. {markdown_text(slope)} "
        f"Around that line, d is {_estimate(other)}, and the series {sentence.finding(other.inquiry).shown}."
    )


def _on_memory(study: Study) -> Iterator[str]:
    answer = study.answer
    if answer.conclusion == "shifts" or study.robustness.shift is not None:
        yield (
            "Look for an event that moved the level. If there is one, analyse the stretches before and after it "
            "apart. A d that is lower in both was due to the shift."
        )
    if answer.conclusion == "unclear":
        yield "Do not claim long memory, or its absence."
    elif answer.conclusion == "untested":
        yield f"Claim nothing about long memory. An estimate of d takes about {FEWEST_FOR_D} values."
    elif "d" in study.fit.model.names and holds(answer.conf_set, study.inquiry.plan.differences):
        yield f"An ARMA is enough for forecasts: use {_options(study, model='arma')}."
    elif answer.conclusion in ("long", "non-stationary") and answer.fit is not None:
        if sentence.finding(study.inquiry).left_open == sentence.KEEPS_TREND:
            with suppress(WeakReproError):  # two differences leave no trend
                yield _on_trend(study)
                return
        yield "Report the interval for d above, and not an estimate with a standard error."


def _on_rejection(study: Study) -> str:
    """Whether a higher order mends the model, and what it does to d."""
    p, q = study.fit.model.order
    changes: dict[str, Any] = {"order": (p + 1, q + 1)}
    if "d" not in study.fit.model.names:
        changes = {"model": "arma", **changes}
    opening = "The model for forecasts is rejected, so do not interpret its AR and MA terms."
    other = None
    with suppress(WeakReproError):  # too large an order for the series
        other = _again(study, **changes)
    if other is None or other.is_rejected:
        shares_fit = study.answer.fit is not None and not has_own_fit_for_d(study)
        doubt = " It also gives d, so call the interval for d approximate." if shares_fit else ""
        return f"{opening} The next higher order does not pass the test either.{doubt}"
    text = f"{opening} With {_options(study, **changes)} the model passes the test"
    if study.answer.fit is None or study.inquiry.signal is not None or "model" in changes:
        return f"{text}, and the answer for d stays as it is."
    text += f", and d is {_estimate(other)}. That interval takes the order as known, so report the one above."
    if other.answer.conclusion != study.answer.conclusion:
        text += " It leads to another conclusion for that reason."
    return text


def _on_forecasts(study: Study) -> Iterator[str]:
    if study.is_rejected:
        yield _on_rejection(study)
    if study.fit.warnings:
        for_d = "" if study.answer.fit is None else " The interval for d does not use them."
        yield (
            "The model for forecasts has warnings, which are under “The model”. "
            f"Do not quote the standard errors of its coefficients.{for_d}"
        )
    checks = study.robustness
    if checks.backtest is None:
        return
    name, ratio, pvalue = best_baseline(checks)
    if ratio > 1 and pvalue < LEVEL:
        yield f'For forecasts, prefer the rule "{name}".'
    covered = checks.backtest.coverage.loc[checks.backtest.models[0], "covered"].iloc[[0, -1]]
    if covered.min() < LOW_COVERAGE:
        yield (
            f"Allow for more than the forecast intervals show. At horizon {covered.idxmin()}, "
            f"they held only {covered.min():.0%} of the outcomes."
        )


@lru_cache(maxsize=1)  # the page runs it beforehand, beside other work
def next_steps(study: Study) -> Markup:
    """What follows from the findings."""
    steps = [*_on_memory(study), *_on_forecasts(study)]
    return Markup("\n".join(f"- {step}" for step in steps or ["Nothing calls for action."]))
