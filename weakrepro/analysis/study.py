"""The numbers behind the page of ``weakrepro report``. The costly ones are computed when they are shown."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from weakrepro.analysis.plan import Plan, assessed
from weakrepro.exceptions import WeakReproError
from weakrepro.forecasting.results import Backtest
from weakrepro.forecasting.rolling import backtest
from weakrepro.inference.profile import Profile
from weakrepro.memory.assessment import MemoryAssessment, prepared
from weakrepro.memory.survey import memory_table
from weakrepro.models.estimators.estimate import Method
from weakrepro.models.farima import FARIMA
from weakrepro.models.results.results import Results
from weakrepro.models.selection import Selection
from weakrepro.processes.differencing import MAX_PERIOD

LEVEL = 0.05  # of the verdicts
ORDERS = ((0, 0), (1, 0), (0, 1), (1, 1), (2, 2))
MOST_ORIGINS = 750
FEWEST_ORIGINS = 15
REFITS = 3
USUAL_LAGS = 20
EDGE_SHARE = 0.1  # of the series, at each end, in which no shift is sought
MODEL = "this model"


class Candidate(NamedTuple):
    """One order's profile of d, and whether its residuals are correlated."""

    profile: Profile
    is_rejected: bool


class Shift(NamedTuple):
    """The one change of mean that fits best, and the set for d once it is allowed for."""

    last_before: Any
    before: float
    after: float
    d: Profile


@dataclass(frozen=True)
class Study:
    """A series from a file, and the model fitted to it."""

    raw: pd.Series
    kind: str
    was_guessed: bool
    is_logged: bool
    series: pd.Series
    assessment: MemoryAssessment | None
    plan: Plan
    selection: Selection | None
    fit: Results
    forecast: pd.DataFrame  # of the series before any logarithm

    @property
    def seasonal(self) -> tuple[int, int, int] | None:
        """The model's argument."""
        season = self.fit.model.dynamics.season
        return None if self.plan.period is None else (season.p, season.q, self.plan.period)

    @cached_property
    def filled(self) -> pd.Series:
        """The series with straight lines across its gaps."""
        return self.series.interpolate(limit_direction="both")

    @cached_property
    def assessment_of_changes(self) -> MemoryAssessment | None:
        """The verdict on the changes, if the series wanders."""
        return assessed(self.series.diff().iloc[1:]) if self.plan.differences else None

    @cached_property
    def stationary(self) -> np.ndarray:
        """The series without its gaps, its cycle and its wandering, for the estimates that need no model."""
        series = self.series.diff().iloc[1:] if self.plan.differences else self.series
        if self.assessment is not None:
            with suppress(WeakReproError):
                cycle, rest, _ = prepared(series.to_numpy(), series.index)
                if cycle is not None:
                    return rest
        return series.dropna().to_numpy()

    @cached_property
    def memory(self) -> pd.DataFrame:
        """Every such estimate of d."""
        return memory_table(self.stationary)

    @cached_property
    def profile(self) -> Profile | None:
        """That of the model's d."""
        return self.fit._memory_profile()

    @cached_property
    def by_order(self) -> dict[tuple[int, int], Candidate]:
        """The model at several orders, by least squares on the filled series."""
        plan = replace(self.plan, family=FARIMA)
        found = {}
        for order in sorted({*ORDERS, self.fit.model.order}):
            if order == self.fit.model.order and self.profile is not None:
                found[order] = Candidate(self.profile, self.is_rejected)
                continue
            with suppress(WeakReproError):  # too large an order for the series
                fit = plan.fit(self.filled, order, self.seasonal)
                p = fit.portmanteau([len(self.tests)])["pvalue"].item()
                found[order] = Candidate(fit.profile("d"), is_rejected=p < LEVEL)
        return found

    @property
    def plausible(self) -> list[Profile]:
        """The profiles of d at the orders that are not rejected, or else at all."""
        kept = [each.profile for each in self.by_order.values() if not each.is_rejected]
        return kept or [each.profile for each in self.by_order.values()]

    @cached_property
    def shift(self) -> Shift | None:
        """For a series that is not differenced, if one shift takes the model's d from above 0 to 0."""
        verdict = None if self.assessment is None else self.assessment.verdict
        if verdict not in ("shifts", "unclear") or self.fit.model.sample.differencing.degree:
            return None
        if (0, 0) not in self.by_order or self.by_order[0, 0].profile.hull[0] <= 0:
            return None
        x = self.filled.to_numpy()
        if (waves := self.plan.exog(0, x.size)) is not None:
            x = x - waves.to_numpy() @ np.linalg.lstsq(waves, x - x.mean())[0]
        counts = np.arange(int(EDGE_SHARE * x.size), int((1 - EDGE_SHARE) * x.size))
        gains = np.cumsum(x - x.mean())[counts - 1] ** 2 / (counts * (x.size - counts))
        count = int(counts[gains.argmax()])
        before = float(x[:count].mean())
        after = float(x[count:].mean())
        rest = pd.Series(x - np.where(np.arange(x.size) < count, before, after))
        profile = Plan().fit(rest, self.fit.model.order, None).profile("d")
        if profile.hull[0] > 0:
            return None
        return Shift(self.series.index[count - 1], before, after, profile)

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Portmanteau tests, up to two cycles if there are seasonal terms."""
        lags = max(USUAL_LAGS, 2 * (self.plan.period or 0))
        return self.fit.portmanteau(min(lags, self.fit.nobs // 5))

    @property
    def is_rejected(self) -> bool:
        """Whether the residuals are correlated."""
        return bool(self.tests["pvalue"].iloc[-1] < LEVEL)

    @cached_property
    def backtest(self) -> Backtest | None:
        """On the last third, or the last 750 dates. None if the series is too short."""
        n = self.series.size
        count = min(n // 3, MOST_ORIGINS)
        if count < FEWEST_ORIGINS:
            return None
        cycle = None if self.assessment is None else self.assessment.period

        def fit(y: pd.Series) -> Results:
            return self.plan.fit(
                y, self.fit.model.order, self.seasonal, cast(Method, self.fit.method), "iid"
            )

        waves = self.plan.exog(0, n)
        with suppress(WeakReproError):
            return backtest(
                self.series,
                {MODEL: fit},
                start=n - count,
                steps=min(len(self.forecast), count // 4),
                refit_every=-(-count // REFITS),
                exog=None if waves is None else waves.set_axis(self.series.index),
                period=round(cycle) if cycle and 2 <= round(cycle) <= MAX_PERIOD else None,
                jobs=1,
            )
        return None
