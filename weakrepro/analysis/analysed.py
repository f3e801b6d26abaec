"""Everything that is known about an analysed series. The interval for d and the tests are computed on first use."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from weakrepro.analysis import pretests
from weakrepro.analysis.answer import Conclusion, MemoryAnswer, conclude, sentence
from weakrepro.analysis.plan import LONGEST_EXACT, Plan
from weakrepro.data.transforms import Transform
from weakrepro.exceptions import DataError, EstimationError
from weakrepro.inference.covariance import Cov
from weakrepro.inference.portmanteau import VALUES_PER_LAG, portmanteau
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.models.results.predictor import IntervalKind
from weakrepro.models.results.results import Results
from weakrepro.models.selection import Selection
from weakrepro.tables import pvalue

LEVEL = 0.05  # of the tests
USUAL_LAGS = 20
MOST_LAGS = 60
VALUES_PER_SEASONAL_LAG = 2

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


class Choices(tuple[str, ...]):
    """Sentences, which print as a list."""

    __slots__ = ()

    def __repr__(self) -> str:
        return "\n".join(textwrap.fill(f"- {line}", 100, subsequent_indent="  ") for line in self)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Analysed:
    """A series with its plan and its fit. :class:`Study` shows it to users, and the page puts it in words."""

    series: pd.Series  # ``raw`` after the transform ``kind``
    fit: Results
    memory: MemoryAssessment | None
    selection: Selection | None
    raw: pd.Series
    kind: Transform
    decisions: Choices
    plan: Plan
    stochastic_cycle: float | None  # its mean length, if the level swings in one
    period: float | None  # of the season that the model has, or that the dates could show
    memory_of_modelled: MemoryAssessment | None  # of the series after its differences
    farima: Callable[[], Selection] | None
    cov_for_d: Cov
    why_no_d: str | None
    arguments: Mapping[str, Any] = field(default_factory=dict)  # those of analyse that were given

    @cached_property
    def fit_with_d(self) -> Results:
        """The fit itself if it has a d, and otherwise the best FARIMA."""
        if "d" in self.fit.model.names:
            return self.fit
        if self.farima is None:
            raise DataError(f'{self.why_no_d} To estimate d anyway, give model="farima"')
        return self.farima()._fit.with_cov(self.cov_for_d)

    @cached_property
    def answer(self) -> MemoryAnswer | None:
        """None if d was not estimated, or the model fits without error."""
        try:
            return None if self.why_no_d else MemoryAnswer.of(self.fit_with_d)
        except EstimationError:
            return None

    @property
    def conclusion(self) -> Conclusion:
        """About the series after its differences."""
        return conclude(self.memory_of_modelled, self.answer)

    @property
    def period_in_model(self) -> float | None:
        return self.plan.period or max(self.plan.waves, default=None)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Portmanteau tests, up to one or two seasonal cycles where the series is long enough."""
        nobs = self.fit.nobs
        lags = max(min(USUAL_LAGS, nobs // 5), 1)
        period = round(self.period or 0)
        if 2 * period <= min(nobs // VALUES_PER_LAG, MOST_LAGS):
            lags = max(lags, 2 * period)
        elif period <= min(nobs // VALUES_PER_SEASONAL_LAG, MOST_LAGS):
            lags = max(lags, period)
        fitted = self.fit._fit
        return portmanteau(fitted.resid, fitted.residual_slopes(), lags, VALUES_PER_SEASONAL_LAG)

    @property
    def is_rejected(self) -> bool:
        """Whether the residuals are correlated."""
        return bool(self.tests["pvalue"].iloc[-1] < LEVEL)

    @property
    def interval(self) -> IntervalKind:
        """The kind of forecast interval. In a long series the estimation error is negligible."""
        return "small-sample" if self.series.size <= LONGEST_EXACT else "adaptive"

    @property
    def choices(self) -> Choices:
        """A sentence for each decision, with its reason, and for each thing that could not be checked."""
        lags = len(self.tests)
        found = "finds correlation" if self.is_rejected else "finds no correlation"
        lines = [
            f"A robust portmanteau test {found} in the residuals up to lag {lags} "
            f"(p-value {pvalue(self.tests['pvalue'].iloc[-1])})."
        ]
        if self.period is not None and round(self.period) > lags:
            lines.append(
                f"The residuals could not be tested as far as the seasonal lag, {self.period:.0f}."
            )
        if self.kind == "none" and pretests.looks_like_a_market(self.raw):
            lines.append(
                'The values look like market prices. For their volatility, use the transform "abs-returns".'
            )
        return Choices([*self.decisions, *lines])

    @property
    def name(self) -> str:
        name = "the series" if self.raw.name is None else f"“{self.raw.name}”"
        return transformed_name(name, self.kind)

    def sentence(self, name: str) -> str:
        text = sentence(name, self.plan, self.fit, self.answer, self.conclusion)
        if self.is_rejected:
            return f"{text[:-1]}; a portmanteau test rejects the model, which is thus an approximation."
        return text
