"""What the page of ``weakrepro report`` does to a series unasked, and why."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from weakrepro.checks import Missing
from weakrepro.exceptions import DataError, without_our_warnings
from weakrepro.inference.covariance import Cov
from weakrepro.memory.assessment import MemoryAssessment, assess_memory
from weakrepro.memory.cycles import Cycle, without_cycle
from weakrepro.models.estimators.estimate import Method
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.results.results import Results

Choice = Literal[
    "logarithm",
    "filled gaps",
    "kept gaps",
    "differences",
    "waves",
    "seasonal difference",
    "seasonal terms",
]

MARKET_DRIFT = 0.25  # the largest mean return, in standard deviations
MARKET_CORRELATION = 0.3
LONGEST_SEASONAL = 24  # a longer period gets waves as regressors
FEWEST_CYCLES = 5  # for seasonal terms
SEASONAL_ROOT = 0.8  # a seasonal AR coefficient, from which the season is differenced
GROWTH = 2.0  # the largest value over the smallest, from which logarithms may suit
LONGEST_WITH_GAPS = 6000
FEWEST_FOR_CYCLE = 50


def looks_like_prices(values: pd.Series) -> bool:
    """Whether a series is positive, and wanders far compared with its steps."""
    return bool(values.min() > 0 and values.size > 2 and values.diff().var() < 0.1 * values.var())


def looks_like_a_market(values: pd.Series) -> bool:
    """Whether it is such prices, with returns that have little drift or correlation, and no season."""
    values = values.dropna()
    if not looks_like_prices(values):
        return False
    returns = np.log(values).diff().dropna()
    if (
        abs(returns.mean()) > MARKET_DRIFT * returns.std()
        or abs(returns.autocorr()) > MARKET_CORRELATION
    ):
        return False
    return (
        values.size < FEWEST_FOR_CYCLE
        or without_cycle(np.log(values.to_numpy()), values.index)[0] is None
    )


def assessed(series: pd.Series, noise: bool | None = None) -> MemoryAssessment | None:
    """The verdict, unless the series is too short or has too many gaps."""
    try:
        return assess_memory(series, noise)
    except DataError:
        return None


def grows_in_proportion(series: pd.Series) -> bool:
    """Whether a random walk in the logarithms is more likely than one in the levels."""
    if not (series.min() > 0 and series.max() > GROWTH * series.min()):
        return False
    logs = np.log(series)
    return bool(np.log(logs.diff().std()) + logs.mean() < np.log(series.diff().std()))


@dataclass(frozen=True)
class Plan:
    """The parts of a model other than its orders."""

    family: type[ARMA | FARIMA] = FARIMA
    differences: int = 0
    seasonal_differences: int = 0
    period: int | None = None  # of seasonal terms
    waves: Cycle | None = None
    skips_gaps: bool = False
    choices: list[Choice] = field(default_factory=list)

    def exog(self, start: int, stop: int) -> pd.DataFrame | None:
        """The waves at these positions."""
        return None if self.waves is None else self.waves.waves(np.arange(start, stop))

    def settings(self, y: pd.Series) -> dict[str, Any]:
        """The model's arguments for ``y``, which starts where the series does."""
        found: dict[str, Any] = {
            "differences": self.differences,
            "seasonal_differences": self.seasonal_differences,
        }
        if self.differences + self.seasonal_differences == 1:
            found["mean"] = "sample"
        if (exog := self.exog(0, y.size)) is not None:
            found["exog"] = exog.set_axis(y.index)
        return found

    def fit(
        self,
        y: pd.Series,
        order: tuple[int, int],
        seasonal: Any,
        method: Method = "ls",
        cov: Cov = "spectral",
    ) -> Results:
        """In silence, since the page shows the warnings."""
        missing: Missing = "skip" if self.skips_gaps else "refuse"
        model = self.family(y, order, seasonal=seasonal, missing=missing, **self.settings(y))
        with without_our_warnings():
            return model.fit(method, cov)


def plan_for(
    series: pd.Series, found: MemoryAssessment | None, family: type[ARMA | FARIMA]
) -> Plan:
    """Differences for a series that wanders, and seasonal terms or waves for one with a cycle."""
    if found is None:
        return Plan(family)
    wanders = found.verdict == "non-stationary"
    choices: list[Choice] = ["differences"] if wanders else []
    cycle = found.cycle
    if cycle is None:
        return Plan(family, differences=int(wanders), choices=choices)
    period = round(cycle.period)
    suits_terms = (
        period == cycle.period <= LONGEST_SEASONAL and series.count() >= FEWEST_CYCLES * period
    )
    if not (suits_terms and (wanders or cycle.seasonal_ar)):
        if cycle.frequencies:
            choices.append("waves")
        waves = cycle if cycle.frequencies else None
        return Plan(family, differences=int(wanders), waves=waves, choices=choices)
    is_lasting = bool(cycle.frequencies) or cycle.seasonal_ar > SEASONAL_ROOT
    choices.append("seasonal difference" if is_lasting else "seasonal terms")
    return Plan(
        family,
        differences=int(wanders),
        seasonal_differences=int(is_lasting),
        period=period,
        choices=choices,
    )
