"""The size and the power of ``compare``, beside those of taking the samples as independent."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.analysis.comparing import compare
from weakrepro.analysis.decisions import analyse
from weakrepro.analysis.volatility import as_log_squares
from weakrepro.checks import Array
from weakrepro.exceptions import without_our_warnings
from weakrepro.inference.equality import LEVEL
from weakrepro.models.farima import FARIMA
from weakrepro.models.signal import SignalPlusNoise
from weakrepro.numerics import fractional
from weakrepro.numerics.filters import NO_TERMS, arma_filter
from weakrepro.replication.from_record.summaries import at_full_size
from weakrepro.replication.runner import Runner
from weakrepro.replication.small_samples.coverage import marked
from weakrepro.replication.theorems import Check
from weakrepro.tables import Markup, markdown_table

SIZE_SAMPLES = 300
POWER_SAMPLES = 100
MOST_SIZE = 8.0  # percent. The target was set before the method
CORRELATION = 0.8  # of the series, and of the shocks to their volatility
HOLIDAYS = 0.03  # the share of days on which a market is closed, each on its own days
FREEDOM = 8  # of Student's law for the shocks
WARM_UP = 2000


def _normals(count: int, n: int, rng: np.random.Generator) -> Array:
    """Rows of standard normal values, each pair of which has the correlation ``CORRELATION``."""
    common = np.sqrt(CORRELATION) * rng.standard_normal(n)
    return common + np.sqrt(1 - CORRELATION) * rng.standard_normal((count, n))


def _students(count: int, n: int, rng: np.random.Generator) -> Array:
    """The same with Student's tails, which the rows share."""
    return _normals(count, n, rng) * np.sqrt((FREEDOM - 2) / rng.chisquare(FREEDOM, n))


def _summed(shocks: Array, ds: tuple[float, ...]) -> Array:
    """(1 − L)^−d of each row."""
    return np.array([fractional.difference(row, -d) for row, d in zip(shocks, ds, strict=True)])


def _garch(ds: tuple[float, ...], n: int, rng: np.random.Generator) -> Array:
    """GARCH(0.08, 0.905), whose volatility has d = 0."""
    shocks = _students(len(ds), n, rng)
    for row in shocks:
        variance = 1.0
        for t, shock in enumerate(row.tolist()):
            row[t] = shock * variance**0.5
            variance = 0.015 + (0.08 * shock**2 + 0.905) * variance
    return shocks


def _lmsv(scale: float, ds: tuple[float, ...], n: int, rng: np.random.Generator) -> Array:
    log_variances = scale * _summed(_normals(len(ds), n, rng), ds)
    return np.exp(log_variances / 2) * _students(len(ds), n, rng)


Rows = Callable[[tuple[float, ...], int, np.random.Generator], Array]


def _farima(noise: Rows, ds: tuple[float, ...], n: int, rng: np.random.Generator) -> Array:
    """A FARIMA with an AR of 0.3. Any volatility of its noise that has long memory has d = 0.4."""
    summed = _summed(noise((0.4,) * len(ds), n, rng), ds)
    return np.array([arma_filter(np.array([0.3]), NO_TERMS, row) for row in summed])


def _of_volatility(returns: pd.Series, is_open: Array) -> Any:
    """The fit from which ``analyse`` takes its answer. A holiday's return is part of the next one."""
    sizes = returns.cumsum()[is_open].diff().dropna().abs()
    with without_our_warnings():
        return SignalPlusNoise(as_log_squares(sizes)).fit()


def _of_levels(y: pd.Series, is_open: Array) -> Any:
    return analyse(y[is_open])


def _by_one_model(y: pd.Series, is_open: Array) -> Any:
    with without_our_warnings():
        return FARIMA(y[is_open], (1, 0)).fit()


class SeriesKind(NamedTuple):
    """A process, and what a user makes of one of its series."""

    label: str
    simulate: Rows
    estimate: Callable[[pd.Series, Array], Any]
    n: int


@dataclass(frozen=True)
class EqualityDesign:
    """Series on the same dates, or periods that follow each other, with a d for each."""

    kind: SeriesKind
    ds: tuple[float, ...]
    is_in_periods: bool = False

    @property
    def is_null(self) -> bool:
        return len(set(self.ds)) == 1

    @property
    def samples(self) -> str:
        return f"{len(self.ds)} {'periods' if self.is_in_periods else 'series'}"

    @property
    def name(self) -> str:
        return f"{self.kind.label}; {self.samples}; d = {' and '.join(map(str, dict.fromkeys(self.ds)))}"

    def draw(self, rng: np.random.Generator) -> list[pd.Series]:
        """Periods with one d are cut from one path."""
        n = self.kind.n
        count = len(self.ds)
        length = count * n if self.is_in_periods else n
        rows = self.kind.simulate(self.ds, WARM_UP + length, rng)[:, WARM_UP:]
        dates = _weekdays(length)
        if not self.is_in_periods:
            return [pd.Series(row, dates) for row in rows]
        paths = (pd.Series(rows[0 if self.is_null else i], dates) for i in range(count))
        return [path.iloc[i * n : (i + 1) * n] for i, path in enumerate(paths)]


def _weekdays(count: int) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.busday_offset(np.datetime64("1990-01-01"), np.arange(count)))


_LMSV = partial(_lmsv, 0.6)
GARCH = SeriesKind("Volatility of a GARCH", _garch, _of_volatility, 4000)
LMSV = SeriesKind("Volatility of an LMSV", _LMSV, _of_volatility, 6000)
STUDIED = SeriesKind("FARIMA with GARCH noise", partial(_farima, _garch), _of_levels, 2500)
WITH_GARCH = SeriesKind("The same, order known", partial(_farima, _garch), _by_one_model, 2500)
WITH_LMSV = SeriesKind("With LMSV noise, order known", partial(_farima, _LMSV), _by_one_model, 2500)
DESIGNS = [
    *(
        EqualityDesign(kind, ds, is_in_periods)
        for kind, null, others in (
            (GARCH, 0.0, []),
            (LMSV, 0.4, [(0.15, 0.55)]),
            (STUDIED, 0.2, [(0.1, 0.35)]),
            (WITH_GARCH, 0.2, [(0.15, 0.3)]),
            (WITH_LMSV, 0.2, [(0.15, 0.3)]),
        )
        for ds in [(null, null), *others]
        for is_in_periods in (True, False)
    ),
    EqualityDesign(GARCH, (0.0,) * 4),
    EqualityDesign(LMSV, (0.4,) * 4),
]


def once(design: EqualityDesign, rng: np.random.Generator) -> dict[str, ArrayLike]:
    """The default call on one sample, and the call that takes the estimates as independent."""
    fits = {
        str(i): design.kind.estimate(y, rng.random(y.size) > HOLIDAYS)
        for i, y in enumerate(design.draw(rng))
    }
    test = compare(fits, "d")
    lower, upper = test.pairs.iloc[0][["lower", "upper"]]
    return {
        "rejects": test.pvalue < LEVEL,
        "rejects_as_independent": compare(fits, "d", independent=True).pvalue < LEVEL,
        "covers": lower <= design.ds[0] - design.ds[1] <= upper,
        "length": upper - lower,
    }


class EqualityScore(NamedTuple):
    """One design's results. Rates are in percent, and the interval is for the first difference."""

    rejections: float
    as_independent: float
    coverage: float
    length: float  # the median


@at_full_size
def score(run: Runner, design: EqualityDesign) -> EqualityScore:
    """The summary of one design's samples."""
    count = SIZE_SAMPLES if design.is_null else POWER_SAMPLES
    cell = run.simulate(f"one-answer, compare, {design.name}", partial(once, design), count)
    return EqualityScore(
        rejections=100 * cell["rejects"].mean(),
        as_independent=100 * cell["rejects_as_independent"].mean(),
        coverage=100 * cell["covers"].mean(),
        length=float(np.median(cell["length"])),
    )


def table(run: Runner, is_null: bool) -> Markup:
    """A row for each design with one d, or for each with two. Bold marks a missed target."""
    rows = []
    for design in (each for each in DESIGNS if each.is_null == is_null):
        found = score(run, design)
        rows.append(
            [
                design.kind.label,
                design.samples,
                f"{design.kind.n:,}",
                ", ".join(f"{d:g}" for d in dict.fromkeys(design.ds)),
                marked(f"{found.rejections:.1f}", not is_null or found.rejections <= MOST_SIZE),
                f"{found.as_independent:.1f}",
                f"{found.coverage:.1f}",
                f"{found.length:.2f}",
            ]
        )
    header = ["Series", "Samples", "n", "d", "Rejections", "As independent", "Coverage", "Length"]
    return markdown_table(header, rows, labels=2)


def checks(run: Runner) -> Iterator[Check]:
    """The size in each design with one d."""
    for design in DESIGNS:
        size = score(run, design).rejections
        if design.is_null:
            criterion = f"A true equality is rejected in at most {MOST_SIZE:g}%"
            yield Check(
                "Comparison, size", design.name, criterion, f"{size:.1f}", size <= MOST_SIZE
            )
