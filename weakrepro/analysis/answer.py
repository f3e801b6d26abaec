"""The one answer about a series' memory: a conclusion, d with its interval, and a sentence for an article."""

from typing import Literal, NamedTuple

from weakrepro.analysis.plan import Plan
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.memory.verdict import Verdict
from weakrepro.models.results.results import Results
from weakrepro.tables import rounded

Conclusion = Verdict | Literal["untested"]

AT_BOUND = 0.002

_ABOUT_LEVELS: dict[Conclusion, str] = {
    "long": "so the series has long memory",
    "short": "and the tests find no long memory",
    "shifts": "but the level shifts or drifts, so this is no evidence of long memory",
    "non-stationary": "but the series is not stationary",
    "unclear": "but the data do not settle whether the memory is long",
    "untested": "but the series is too short to test whether the memory is long",
}


def signed(value: float) -> str:
    """Two decimals, with a true minus sign."""
    return f"{value:z.2f}".replace("-", "−")


class MemoryAnswer(NamedTuple):
    """The estimate of d from ``fit``, and the shortest interval that holds its 95% confidence set."""

    d: float
    low: float
    high: float
    fit: Results
    allows_for_choice: bool

    @classmethod
    def of(cls, fit: Results) -> "MemoryAnswer":
        """If the estimate lies outside the interval, the best value of an order inside it stands in."""
        is_chosen = fit._choice is not None
        intervals = fit.conf_set("d", allow_for_choice=is_chosen)
        low = intervals[0][0]
        high = intervals[-1][1]
        d = float(fit.params["d"])
        if not low <= d <= high:
            fit = fit._alternatives[-1][0] if is_chosen else fit
            d = fit.profile("d").best
        return cls(d, low, high, fit, is_chosen)

    @property
    def interval(self) -> str:
        return f"{signed(self.low)} to {signed(self.high)}"

    @property
    def bounds_reached(self) -> list[float]:
        """The model's bounds on d at which the interval ends."""
        pairs = zip(self.fit.model.dynamics.d_bounds, (self.low, self.high), strict=True)
        return [bound for bound, end in pairs if abs(end - bound) < AT_BOUND]


def conclude(memory: MemoryAssessment | None, answer: MemoryAnswer | None) -> Conclusion:
    """The verdict on memory, made "unclear" where the interval for d of the same series speaks against it."""
    if memory is None:
        return "untested"
    if answer is not None and memory.verdict in ("long", "short"):
        return memory.verdict if (memory.verdict == "long") == (answer.low > 0) else "unclear"
    return memory.verdict


def modelled(name: str, plan: Plan) -> str:
    """The series whose d is estimated, in words."""
    if plan.is_logged:
        name = f"the logarithm of {name}"
    if not plan.is_differenced:
        return name
    kinds = {(1, 0): "first", (2, 0): "second", (0, 1): "seasonal", (1, 1): "first and seasonal"}
    return f"the {kinds[plan.differences, plan.seasonal_differences]} differences of {name}"


def sentence(
    name: str, plan: Plan, fit: Results, answer: MemoryAnswer | None, conclusion: Conclusion
) -> str:
    """What an author can write. ``conclusion`` is about the series after its differences."""
    count = f"n = {fit.nobs:,}"
    if answer is None:
        subject = f"the logarithm of {name}" if plan.is_logged else name
        how = "" if fit._choice is None else ", order chosen by BIC"
        drift = ""
        if plan.has_drift:
            span = "cycle" if plan.seasonal_differences else "step"
            drift = f", with a drift of {rounded(fit.mean, 3)} a {span} (standard error {rounded(fit.mean_se, 2)})"
        return f"We modelled {subject} as {fit.model.title} ({count}{how}){drift}."
    caveat = (
        "dependent noise and the choice of order" if answer.allows_for_choice else "dependent noise"
    )
    if answer.bounds_reached:
        caveat += "; it reaches the limit of the model's range"
    text = (
        f"For {modelled(name, plan)} ({count}), the memory parameter of a {answer.fit.model.title} model is "
        f"d = {signed(answer.d)} (95% confidence interval {answer.interval}, allowing for {caveat})"
    )
    if not plan.is_differenced:
        return f"{text}, {_ABOUT_LEVELS[conclusion]}."
    if conclusion == "long":
        return f"{text}, so the differences have long memory."
    if plan.seasonal_differences:
        return f"{text}."
    return f"{text}, which is {signed(answer.d + plan.differences)} before differencing."
