"""The top of the page of ``weakrepro report``: what was found."""

from weakrepro.analysis import sentence
from weakrepro.analysis.answer import Conclusion, holds
from weakrepro.analysis.robustness import MODEL, Robustness
from weakrepro.analysis.sentence import capitalised, in_words
from weakrepro.analysis.study import Study
from weakrepro.calendars import in_print
from weakrepro.memory.spurious import LEAST_LENGTH
from weakrepro.memory.verdict import LEVEL, MODEST_D
from weakrepro.tables import Markup, markdown_text, pvalue, signed

_HEADLINES: dict[Conclusion, str] = {
    "long": "has long memory",
    "short": "has short memory",
    "shifts": "has a level that shifts or drifts, which mimics long memory",
    "non-stationary": "is not stationary: it wanders, with no fixed mean",
    "unclear": "may or may not have long memory: the data do not settle it",
    "untested": "has too few values for a verdict on its memory",
}


def _item(lead: str, *sentences: str) -> str:
    return f"- **{markdown_text(lead)}** {markdown_text(' '.join(sentences))}"


def _is_white(study: Study) -> bool:
    answer = study.answer
    if answer.conclusion != "short" or study.plan.season_length or study.is_rejected:
        return False
    is_plain = study.fit.model.order == (0, 0) and not study.plan.is_differenced
    return is_plain and (answer.fit is None or holds(answer.conf_set, 0))


def _on_memory(study: Study) -> str:
    subject = capitalised(sentence.subject(study.inquiry, study.page.name))
    answer = study.answer
    if _is_white(study):
        return _item(
            f"{subject} has no memory at all.",
            "It is like white noise, so its mean is the best forecast.",
        )
    lead = f"{subject} {_HEADLINES[answer.conclusion]}."
    if answer.conclusion == "untested":
        return _item(lead, f"That takes {LEAST_LENGTH}.")
    if answer.fit is None:
        return _item(lead)
    shown, left_open, has_estimate = sentence.finding(study.inquiry)
    is_finding = answer.conclusion in ("long", "non-stationary") or answer.conf_set[-1][1] < 0
    if is_finding or not has_estimate:
        return _item(f"{subject} {shown}.", left_open)
    if answer.conclusion == "unclear":
        return _item(lead, f"It {shown}.", left_open)
    if answer.conclusion == "shifts":
        return _item(lead, "So its d is no proof of long memory.")
    if (high := answer.conf_set[-1][1]) >= MODEST_D:
        doubt = f"They show no sign of long memory, but still allow a d of up to {signed(high)}."
        return _item(f"{lead[:-1]}, as far as the data show.", doubt)
    return _item(lead, left_open)


def _on_d(study: Study) -> str:
    answer = study.answer
    if answer.fit is None:
        return _item("There is no estimate of the memory parameter d.", study.inquiry.reason)
    if not sentence.finding(study.inquiry).has_estimate:
        return _item(
            "The memory parameter d cannot be measured.",
            f"With no clustering to describe, every d within {in_words(answer.conf_set)} fits.",
            study.inquiry.reason,
        )
    return _item(
        f"The memory parameter d is {signed(answer.d)}.",
        f"With 95% confidence, d lies within {in_words(answer.conf_set)}.",
        "A d of 0 is short memory, from 0.5 on a series is not stationary, and 1 is a random walk.",
        study.inquiry.reason,
    )


def has_own_fit_for_d(study: Study) -> bool:
    """Whether the answer for d comes from another model than the forecasts do."""
    return study.answer.fit is not None and study.answer.fit.model is not study.fit.model


def _on_the_model(study: Study) -> str:
    origin = "" if study.selection is None else ", chosen from the data"
    drift = " with drift" if study.plan.has_drift else ""
    p = pvalue(study.tests["pvalue"].iloc[-1])
    test = f"Over {len(study.tests)} lags, a robust test"
    sentences = [f"{test} finds no correlation left in the residuals (p-value {p})."]
    if study.is_rejected:
        sentences = [f"{test} rejects the model (p-value {p}), so it is only an approximation."]
        if has_own_fit_for_d(study):
            sentences.append("The answer for d does not rest on it.")
    tidy = study.fit.tidy(method="wald").drop(list(study.fit.model.sample.regressor_names))
    ratios = (tidy["se"] / tidy["se_iid"]).dropna()
    if ratios.size:
        span = " to ".join(dict.fromkeys([f"{ratios.min():.1f}", f"{ratios.max():.1f}"]))
        sentences.append(
            f"Robust standard errors are {span} times those that assume independent noise."
        )
    role = " for forecasts" if has_own_fit_for_d(study) else ""
    return _item(f"The model{role} is {study.fit.model.title}{drift}{origin}.", *sentences)


def best_baseline(checks: Robustness) -> tuple[str, float, float]:
    """One step ahead: its name, the model's squared error over its own, and the test's p-value."""
    assert checks.backtest is not None
    losses = checks.backtest.losses["squared"].xs(1, level="horizon")
    name = losses.drop(MODEL).idxmin()
    return name, losses[MODEL] / losses[name], checks.backtest.compare().loc[(name, 1), "pvalue"]


def _on_forecasts(checks: Robustness) -> str:
    if checks.backtest is None:
        return _item("The forecasts are untested.", "The series is too short to hold values back.")
    name, ratio, p = best_baseline(checks)
    outcome = "about as well as"
    if p < LEVEL:
        outcome = "better than" if ratio < 1 else "worse than"
    count = checks.backtest.losses.loc[(MODEL, 1), "count"]
    covered = checks.backtest.coverage.loc[(MODEL, 1), "covered"]
    return _item(
        f"Out of sample, it forecasts {outcome} the best simple rule.",
        f'Over the last {count:,} dates, its one-step squared error is {ratio:.2f} times that of "{name}"',
        f"(p-value {pvalue(p)}). Its 95% intervals held {covered:.0%} of the outcomes.",
    )


def main_findings(study: Study) -> Markup:
    """The memory, d, the model and its forecasts, in a few lines each."""
    items = [_on_memory(study), _on_d(study), _on_the_model(study), _on_forecasts(study.robustness)]
    if study.inquiry.plan.has_trend:
        slope = sentence.about_trend(study.inquiry, study.page.name)
        items.insert(0, _item(slope, "The interval allows for long memory around the line."))
    items += [_item("Caution.", line) for line in study.cautions]
    if study.outliers:
        listed = ", ".join(map(in_print, study.outliers))
        items.append(
            _item("Some values are isolated outliers.", f"The models leave out those at {listed}.")
        )
    return Markup("\n".join(items))


def other_readings(study: Study) -> Markup:
    """What else could give the series its d: a cycle, or a shift of level."""
    items = []
    if cycle := study.inquiry.cycle:
        items.append(
            _item(
                "The cycle distorts the estimates that need no model.",
                f"They take its swings of about {cycle:.3g} steps for memory.",
            )
        )
    if (shift := study.robustness.shift) is not None:
        scale = " in logarithms" if study.plan.is_logged else ""
        items.append(
            _item(
                "One shift of level would explain the persistence too.",
                f"The best one follows {in_print(shift.last_before)}, from a mean of {shift.before:.4g} to",
                f"{shift.after:.4g}{scale}. With it, d lies within {in_words(shift.conf_set)}.",
            )
        )
    return Markup("\n".join(items))


def findings(study: Study) -> Markup:
    """Both lists as one, for the pages that versions 0.1.0 and 0.2.0 saved."""
    return Markup(f"{main_findings(study)}\n{other_readings(study)}")
