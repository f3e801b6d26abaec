"""The top of the page of ``weakrepro report``: what was found, and what to do about it."""

from weakrepro.analysis.analysed import LEVEL, Analysed
from weakrepro.analysis.answer import Conclusion, modelled, signed
from weakrepro.analysis.plan import FEWEST_FOR_D
from weakrepro.analysis.robustness import MODEL, Robustness
from weakrepro.calendars import in_print
from weakrepro.data.transforms import VOLATILITIES
from weakrepro.inference.profile import Profile
from weakrepro.memory.spurious import LEAST_LENGTH
from weakrepro.tables import Markup, markdown_text, pvalue

LOW_COVERAGE = 0.88

_HEADLINES: dict[Conclusion, str] = {
    "long": "has long memory",
    "short": "has short memory",
    "shifts": "has a level that shifts or drifts, which mimics long memory",
    "non-stationary": "is not stationary: it wanders, with no fixed mean",
    "unclear": "may or may not have long memory: the data do not settle it",
    "untested": "has too few values for a verdict on its memory",
}
_OF_CHANGES: dict[Conclusion, str] = {
    "long": "Its changes have long memory.",
    "short": "Its changes show no long memory.",
    "shifts": "The mean of its changes shifts, which mimics long memory in them.",
    "non-stationary": "Its changes wander too.",
    "unclear": "Whether its changes have long memory is unclear.",
    "untested": f"A verdict on the memory of its changes would take {LEAST_LENGTH} values.",
}


def in_words(profile: Profile) -> str:
    """A confidence set."""
    return " and ".join(f"{signed(low)} to {signed(high)}" for low, high in profile.intervals)


def _item(lead: str, *sentences: str) -> str:
    return f"- **{markdown_text(lead)}** {markdown_text(' '.join(sentences))}"


def _is_white(study: Analysed) -> bool:
    if study.conclusion != "short" or study.period_in_model or study.is_rejected:
        return False
    return study.fit.model.order == (0, 0) and (study.answer is None or study.answer.high >= 0)


def why_unclear(study: Analysed) -> str:
    """Why the conclusion is "unclear" although the tests, or the interval for d, point one way."""
    memory = study.memory_of_modelled
    answer = study.answer
    if study.conclusion != "unclear" or memory is None or answer is None:
        return ""
    if memory.verdict == "long":
        return "The tests point to long memory, but the interval for d includes 0."
    if memory.verdict == "short":
        return "The interval for d excludes 0, but the tests find that short memory explains the series."
    if answer.low > 0:
        return "The interval for d excludes 0, but the tests cannot rule out another cause of the persistence."
    return ""


def _on_memory(study: Analysed, name: str) -> str:
    name = name[:1].upper() + name[1:]
    if study.plan.is_differenced:
        headline = "wanders or trends, so the model is for its changes"
        if study.memory is not None and study.memory.verdict in ("non-stationary", "shifts"):
            headline = _HEADLINES[study.memory.verdict]
        elif not study.plan.wanders:
            headline = "is seasonal, and the model is for its changes over one cycle"
        return _item(f"{name} {headline}.", _OF_CHANGES[study.conclusion], why_unclear(study))
    if _is_white(study):
        return _item(
            f"{name} has no memory at all.",
            "It is like white noise, so its mean is the best forecast.",
        )
    sentences = [why_unclear(study)]
    if study.memory is None:
        sentences.append(f"That takes {LEAST_LENGTH}.")
    elif period := study.period_in_model:
        sentences.append(f"That allows for its seasonal cycle of {period:.5g} steps.")
    if cycle := study.stochastic_cycle:
        sentences.append(f"It swings in a cycle of about {cycle:.3g} steps.")
    return _item(f"{name} {_HEADLINES[study.conclusion]}.", *sentences)


def _on_d(study: Analysed) -> str:
    answer = study.answer
    if answer is None:
        reason = study.why_no_d or "The model fits the series without error."
        return _item("There is no estimate of the memory parameter d.", reason)
    plan = study.plan
    subject = modelled("the series", plan)
    how = (
        "dependent noise and for the choice of model"
        if answer.allows_for_choice
        else "dependent noise"
    )
    sentences = [
        f"With 95% confidence, d lies within {answer.interval}, allowing for {how}.",
        "A d of 0 is short memory, and from 0.5 on a series is not stationary.",
    ]
    if bounds := " and ".join(map(signed, answer.bounds_reached)):
        sentences.append(
            f"The interval ends at {bounds} only because the model's range for d does."
        )
    if plan.differences and not plan.seasonal_differences:
        sentences.append(f"For the d before differencing, add {plan.differences}.")
    return _item(f"The memory parameter d of {subject} is {signed(answer.d)}.", *sentences)


def _on_the_model(study: Analysed) -> str:
    origin = "" if study.selection is None else ", chosen from the data"
    drift = " with drift" if study.plan.has_drift else ""
    p = pvalue(study.tests["pvalue"].iloc[-1])
    test = f"Over {len(study.tests)} lags, a robust test"
    sentences = [f"{test} finds no correlation left in the residuals (p-value {p})."]
    if study.is_rejected:
        sentences = [f"{test} rejects the model (p-value {p}), so it is only an approximation."]
    if study.answer is not None and "d" not in study.fit.model.names:
        sentences.insert(
            0, f"It has no d; the estimate above comes from {study.answer.fit.model.title}."
        )
    tidy = study.fit.tidy(method="wald").drop(list(study.fit.model.sample.regressor_names))
    ratios = (tidy["se"] / tidy["se_iid"]).dropna()
    if ratios.size:
        span = " to ".join(dict.fromkeys([f"{ratios.min():.1f}", f"{ratios.max():.1f}"]))
        sentences.append(
            f"Robust standard errors are {span} times those that assume independent noise."
        )
    return _item(f"The model is {study.fit.model.title}{drift}{origin}.", *sentences)


def _best_baseline(checks: Robustness) -> tuple[str, float, float]:
    """One step ahead: its name, the model's squared error over its own, and the test's p-value."""
    assert checks.backtest is not None
    losses = checks.backtest.losses["squared"].xs(1, level="horizon")
    name = losses.drop(MODEL).idxmin()
    return name, losses[MODEL] / losses[name], checks.backtest.compare().loc[(name, 1), "pvalue"]


def _on_forecasts(checks: Robustness) -> str:
    if checks.backtest is None:
        return _item("The forecasts are untested.", "The series is too short to hold values back.")
    name, ratio, p = _best_baseline(checks)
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


def main_findings(checks: Robustness, name: str) -> Markup:
    """The memory, d, the model and its forecasts, in a few lines each."""
    study = checks.study
    items = [_on_memory(study, name), _on_d(study), _on_the_model(study), _on_forecasts(checks)]
    return Markup("\n".join(items))


def other_readings(checks: Robustness) -> Markup:
    """Values of d that answer another question: for volatility without its noise, and after a shift of level."""
    study = checks.study
    items = []
    if study.kind in VOLATILITIES and study.conclusion not in ("short", "untested"):
        estimate = checks.memory.loc["noise"]
        items.append(
            _item(
                f"Allowing for noise, the d of volatility itself is {signed(estimate['d'])} "
                f"(95% interval {signed(estimate['profile_lower'])} to {signed(estimate['profile_upper'])}).",
                "Each return is a noisy measure of volatility. This estimate separates that noise, where the",
                "model absorbs it in its ARMA terms. It depends on the number of frequencies used.",
                "Here it is at the edge of what it can estimate, and unreliable."
                if estimate["warning"]
                else "",
            )
        )
    if cycle := study.stochastic_cycle:
        items.append(
            _item(
                "The cycle distorts the estimates that need no model.",
                f"They take its swings of about {cycle:.3g} steps for memory.",
            )
        )
    if (shift := checks.shift) is not None:
        scale = " in logarithms" if checks.plan.is_logged else ""
        items.append(
            _item(
                "One shift of level would explain the persistence too.",
                f"The best one follows {in_print(shift.last_before)}, from a mean of {shift.before:.4g} to",
                f"{shift.after:.4g}{scale}. With it, d lies within {in_words(shift.d)}.",
            )
        )
    return Markup("\n".join(items))


def _option(name: str, value: str, in_python: bool) -> str:
    """An option of the command, or the same argument of ``analyse``, as code."""
    if not in_python:
        return f"`--{name} {value}`"
    return f"`{name}=({value})`" if name == "order" else f'`{name}="{value}"`'


def _about_memory(checks: Robustness, in_python: bool) -> list[str]:
    study = checks.study
    conclusion = study.conclusion
    has_d = "d" in study.fit.model.names
    arma = _option("model", "arma", in_python)
    where = " in the changes" if checks.plan.is_differenced else ""
    steps = []
    if (study.memory is not None and study.memory.verdict == "shifts") or checks.shift is not None:
        steps.append(
            "Look for an event that moved the level. If there is one, fit a model with a dummy regressor "
            "for it, or analyse the stretches apart."
        )
    if conclusion == "unclear":
        check = f" Check that your conclusion holds with {arma} too." if has_d else ""
        steps.append(f"Do not claim long memory{where}, or its absence.{check}")
    elif conclusion == "untested":
        steps.append(
            f"Claim nothing about long memory. An estimate of d takes about {FEWEST_FOR_D} values."
        )
    elif conclusion == "non-stationary":
        steps.append("Fit a model with one more difference too.")
    elif conclusion == "short" and has_d:
        steps.append(f"An ARMA is enough: use {arma}.")
    elif conclusion == "long" and study.answer is not None:
        steps.append("Report the interval for d above, and not an estimate with a standard error.")
    return steps


def next_steps(checks: Robustness, in_python: bool) -> Markup:
    """What follows from the findings."""
    study = checks.study
    steps = _about_memory(checks, in_python)
    if study.is_rejected:
        p, q = study.fit.model.order
        steps.append(
            "The model is rejected, so do not rest a conclusion on its coefficients. Try a higher order, such as "
            f"{_option('order', f'{p + 1},{q + 1}', in_python)}, or a recent stretch."
        )
    if study.fit.warnings:
        steps.append(
            "The fit has warnings, which make the standard errors of its coefficients unreliable. "
            "They are under “The model”."
        )
    if checks.backtest is not None:
        name, ratio, baseline_pvalue = _best_baseline(checks)
        if ratio > 1 and baseline_pvalue < LEVEL:
            steps.append(f'For forecasts, prefer the rule "{name}".')
        covered = checks.backtest.coverage.loc[MODEL, "covered"].iloc[[0, -1]]
        if covered.min() < LOW_COVERAGE:
            steps.append(
                f"Allow for more than the forecast intervals show. At horizon {covered.idxmin()}, "
                f"they held only {covered.min():.0%} of the outcomes."
            )
    return Markup("\n".join(f"- {step}" for step in steps or ["Nothing calls for action."]))
