"""The top of the page of ``weakrepro report``: what was found, and what to do about it."""

from weakrepro.analysis.study import LEVEL, MODEL, Study
from weakrepro.calendars import in_print
from weakrepro.data.transforms import VOLATILITIES
from weakrepro.inference.profile import Profile
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.tables import Markup, markdown_text, pvalue

UNSTEADY = 0.15  # the spread of d over the orders
LOW_COVERAGE = 0.88

_HEADLINES = {
    "long": "has long memory",
    "short": "has short memory",
    "shifts": "has a level that shifts or drifts, which mimics long memory",
    "non-stationary": "is not stationary: it wanders, with no fixed mean",
    "unclear": "may or may not have long memory: the data do not settle it",
}
_OF_CHANGES = {
    "long": "Its changes have long memory.",
    "short": "Its changes have short memory.",
    "shifts": "The mean of its changes shifts, which mimics long memory in them.",
    "non-stationary": "Its changes wander too.",
    "unclear": "Whether its changes have long memory is unclear.",
}


def signed(value: float) -> str:
    """With a true minus sign."""
    return f"{value:z.2f}".replace("-", "−")


def in_words(profile: Profile) -> str:
    """A confidence set."""
    return " and ".join(f"{signed(low)} to {signed(high)}" for low, high in profile.intervals)


def _item(lead: str, *sentences: str) -> str:
    return f"- **{markdown_text(lead)}** {markdown_text(' '.join(sentences))}"


def _relevant(study: Study) -> MemoryAssessment | None:
    """The verdict on the series whose d the model estimates."""
    return study.assessment_of_changes if study.plan.differences else study.assessment


def _is_white(study: Study) -> bool:
    found = study.assessment
    if found is None or found.verdict != "short" or found.period is not None or study.is_rejected:
        return False
    low, high = (0.0, 0.0) if study.profile is None else study.profile.hull
    return study.fit.model.order == (0, 0) and low <= 0 <= high


def _on_memory(study: Study, name: str) -> str:
    name = name[:1].upper() + name[1:]
    if study.assessment is None:
        return _item(f"{name} has too few values for a verdict on its memory.", "That takes 50.")
    if _is_white(study):
        return _item(
            f"{name} has no memory at all.",
            "It is like white noise, so its mean is the best forecast.",
        )
    sentences = []
    if (changes := study.assessment_of_changes) is not None:
        sentences.append(_OF_CHANGES[changes.verdict])
    if (period := study.assessment.period) is not None:
        sentences.append(f"That allows for its seasonal cycle of {period:.5g} steps.")
    return _item(f"{name} {_HEADLINES[study.assessment.verdict]}.", *sentences)


def _on_d(study: Study) -> list[str]:
    found = _relevant(study)
    whose = " of the changes" if study.fit.model.sample.differencing.degree else ""
    items = []
    bests = [profile.best for profile in study.plausible]
    sentences = ["0 is short memory, and from 0.5 on a series is not stationary."]
    if len(bests) > 1:
        sentences.append(
            f"Over {len(bests)} plausible orders of the model, its best value runs from {signed(min(bests))} "
            f"to {signed(max(bests))}."
        )
    is_positive = study.profile is not None and study.profile.hull[0] > 0
    if is_positive and any(other.hull[0] <= 0 for other in study.plausible):
        sentences.append("At some orders, the set reaches 0.")
    if found is not None and found.verdict == "shifts":
        sentences.append("The shifts inflate it, so do not read it as memory.")
    if study.profile is not None:
        lead = (
            f"In the model, d{whose} lies within {in_words(study.profile)} (95% profile set; "
            f"best value {signed(study.profile.best)})."
        )
        if study.profile.hull[1] > 0.499:
            sentences.append("The set ends at 0.5 only because the model does.")
        items.append(_item(lead, *sentences))
    else:
        items.append(_item(f"The model has no memory parameter d{whose}.", *sentences))
    if study.kind in VOLATILITIES and found is not None and found.verdict != "short":
        estimate = study.memory.loc["noise"]
        items.append(
            _item(
                f"Allowing for noise, the d of volatility itself is {signed(estimate['d'])} "
                f"(95% set {signed(estimate['profile_lower'])} to {signed(estimate['profile_upper'])}).",
                "Each return is a noisy measure of volatility, which pulls the model's d down.",
                "Quote this one for volatility.",
            )
        )
    if (shift := study.shift) is not None:
        items.append(
            _item(
                "One shift of level would explain the persistence too.",
                f"The best one follows {in_print(shift.last_before)}, from a mean of {shift.before:.4g} to",
                f"{shift.after:.4g}. With it, d lies within {in_words(shift.d)}.",
            )
        )
    return items


def _on_the_model(study: Study) -> str:
    origin = "" if study.selection is None else ", chosen from the data"
    p = pvalue(study.tests["pvalue"].iloc[-1])
    if study.is_rejected:
        sentences = [
            f"A robust test rejects the model (p-value {p}), so it is only an approximation."
        ]
    else:
        sentences = [f"A robust test finds no correlation left in the residuals (p-value {p})."]
    tidy = study.fit.tidy(method="wald")
    ratios = (tidy["se"] / tidy["se_iid"]).dropna()
    if ratios.size:
        span = " to ".join(dict.fromkeys([f"{ratios.min():.1f}", f"{ratios.max():.1f}"]))
        sentences.append(
            f"Robust standard errors are {span} times those that assume independent noise."
        )
    return _item(f"The model is {study.fit.model.title}{origin}.", *sentences)


def _best_baseline(study: Study) -> tuple[str, float, float]:
    """One step ahead: its name, the model's squared error over its own, and the test's p-value."""
    assert study.backtest is not None
    losses = study.backtest.losses["squared"].xs(1, level="horizon")
    name = losses.drop(MODEL).idxmin()
    return name, losses[MODEL] / losses[name], study.backtest.compare().loc[(name, 1), "pvalue"]


def _on_forecasts(study: Study) -> str:
    if study.backtest is None:
        return _item("The forecasts are untested.", "The series is too short to hold values back.")
    name, ratio, p = _best_baseline(study)
    outcome = "about as well as"
    if p < LEVEL:
        outcome = "better than" if ratio < 1 else "worse than"
    count = study.backtest.losses.loc[(MODEL, 1), "count"]
    covered = study.backtest.coverage.loc[(MODEL, 1), "covered"]
    return _item(
        f"Out of sample, it forecasts {outcome} the best simple rule.",
        f'Over the last {count:,} dates, its one-step squared error is {ratio:.2f} times that of "{name}"',
        f"(p-value {pvalue(p)}). Its 95% intervals held {covered:.0%} of the outcomes.",
    )


def findings(study: Study, name: str) -> Markup:
    """The main results, in a few lines."""
    items = [_on_memory(study, name), *_on_d(study), _on_the_model(study), _on_forecasts(study)]
    return Markup("\n".join(items))


def _about_memory(study: Study) -> list[str]:
    found = _relevant(study)
    if found is None:
        return []
    steps = []
    where = " in the changes" if study.plan.differences else ""
    low, high = (None, None) if study.profile is None else study.profile.hull
    if found.verdict == "shifts" or study.shift is not None:
        steps.append(
            "Look for an event that moved the level. If there is one, add a dummy for it with `--exog` in "
            "`weakrepro fit`, or analyse the stretches apart."
        )
    if found.verdict == "unclear":
        steps.append(
            f"Do not claim long memory{where}, or its absence. "
            "Check that your conclusion holds with `--model arma` too."
        )
    elif found.verdict == "non-stationary":
        steps.append("Fit second differences too, with `--differences 2` in `weakrepro fit`.")
    elif found.verdict == "short" and low is not None:
        reason = (
            "The model's d excludes 0, but the verdict allows for more short memory. "
            if low > 0
            else ""
        )
        if high is not None and high < 0:
            steps.append(
                "The model's d is negative: the series reverts fast, or was differenced once too often."
            )
        else:
            steps.append(f"{reason}An ARMA is enough: use `--model arma`.")
    elif found.verdict == "long":
        bests = [profile.best for profile in study.plausible]
        if max(bests) - min(bests) > UNSTEADY or (low is not None and low <= 0):
            steps.append(
                "The size of d depends on the order. Report its range over the orders, and not one interval."
            )
        else:
            steps.append("Report the profile set for d, and not an estimate with a standard error.")
    return steps


def next_steps(study: Study) -> Markup:
    """What follows from the findings."""
    steps = _about_memory(study)
    if study.is_rejected:
        p, q = study.fit.model.order
        steps.append(
            "The model is rejected, so do not rest a conclusion on its coefficients. Try a higher order, such as "
            f"`--order {p + 1},{q + 1}`, or a recent stretch. "
            "Trust its forecasts only as far as the backtest supports them."
        )
    if study.fit.warnings:
        steps.append(
            "The fit has warnings, which make its intervals unreliable. They are under “The model”."
        )
    if study.backtest is not None:
        name, ratio, baseline_pvalue = _best_baseline(study)
        if ratio > 1 and baseline_pvalue < LEVEL:
            steps.append(f'For forecasts, prefer the rule "{name}".')
        covered = study.backtest.coverage.loc[MODEL, "covered"].iloc[[0, -1]]
        if covered.min() < LOW_COVERAGE:
            steps.append(
                f"Allow for more than the forecast intervals show. At horizon {covered.idxmin()}, "
                f"they held only {covered.min():.0%} of the outcomes."
            )
    return Markup("\n".join(f"- {step}" for step in steps or ["Nothing calls for action."]))
