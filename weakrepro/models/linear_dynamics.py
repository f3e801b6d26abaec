"""What the dynamics of ARMA and FARIMA models share, with seasons or without."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import InputError, WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import diagnostics
from weakrepro.models.calendar import require_every_date
from weakrepro.models.dynamics import Dynamics, Fitted, HasInformation, HasRecursion, HasSpectrum
from weakrepro.models.layout import Block
from weakrepro.models.sample import Sample
from weakrepro.models.search import PLAIN, Plan
from weakrepro.models.summary import equation
from weakrepro.numerics.polynomials import radius
from weakrepro.numerics.seasonal import Factor
from weakrepro.numerics.space import EDGE, Space
from weakrepro.numerics.toeplitz import Gaps, Sweep, sweep
from weakrepro.processes.differencing import NO_DIFFERENCING, Differencing
from weakrepro.processes.noise import Noise
from weakrepro.processes.process import Process, lag_names

Bounds = tuple[float, float]

LAST_STATIONARY_D = 0.4999  # the exact likelihood goes no further
MOST_SWEPT = 10**9  # the length times that of the predictor
SPANS = 40  # of the longest lag, within which a short-memory predictor usually settles


class Parts(NamedTuple):
    """The non-seasonal part of θ by its meaning. An ARMA has d = 0."""

    ar: Array
    ma: Array
    d: float


class Season(NamedTuple):
    """The seasonal orders, the period, and whether there is a seasonal d."""

    p: int = 0
    q: int = 0
    period: int = 1
    has_d: bool = False

    @property
    def size(self) -> int:
        """The number of parameters."""
        return self.p + self.q + self.has_d


NO_SEASON = Season()


def regular_blocks(p: int, q: int, d_bounds: Bounds | None) -> list[Block]:
    """The blocks that come first in θ."""
    blocks = [Block("ar", tuple(lag_names(p, 0)), "ar"), Block("ma", tuple(lag_names(0, q)), "ma")]
    if d_bounds is not None:
        blocks.append(Block("d", ("d",), bounds=d_bounds))
    return blocks


def _orders(p: int, differences: int, has_d: bool, q: int, letter: str) -> str:
    middle = str(differences)
    if has_d:
        middle = f"{differences} + {letter}" if differences else letter
    return f"({p}, {middle}, {q})"


@dataclass(frozen=True)
class LinearDynamics(HasSpectrum, HasInformation, HasRecursion):
    """A product of factors θ(Lˢ)/φ(Lˢ) · (1 − Lˢ)^−d. Without bounds on d, the first has no d."""

    noun = "exact likelihood"

    p: int
    q: int
    d_bounds: Bounds | None = None
    plan: Plan = field(default=PLAIN, compare=False, repr=False)
    season: Season = field(default=NO_SEASON, kw_only=True)

    @abstractmethod
    def process(self, theta: Array) -> Process:
        """The process with parameters ``theta`` and unit noise variance."""

    @abstractmethod
    def autocovariances(self, theta: Array, size: int) -> Array:
        """Those of that process, which is taken to be stationary."""

    @abstractmethod
    def designs(self, space: Space) -> Array:
        """Starts for a search, in the coordinates of ``space``."""

    @property
    def title(self) -> str:
        return self.title_with(NO_DIFFERENCING)

    def title_with(self, differencing: Differencing) -> str:
        season = self.season
        is_fractional = self.d_bounds is not None
        is_seasonal = season.size > 0 or differencing.seasonal > 0
        period = max(season.period, differencing.period)
        if not is_fractional and not differencing.degree:
            regular = f"ARMA({self.p}, {self.q})"
            seasonal = f"({season.p}, {season.q})"
        else:
            regular = "FARIMA" if is_fractional else "ARIMA"
            regular += _orders(self.p, differencing.regular, is_fractional, self.q, "d")
            seasonal = _orders(season.p, differencing.seasonal, season.has_d, season.q, "D")
        return f"{regular}{seasonal}[{period}]" if is_seasonal else regular

    @property
    def order(self) -> tuple[int, int]:
        return self.p, self.q

    @property
    def topics(self) -> tuple[str, ...]:
        return ("arma",) if self.d_bounds is None else ("farima",)

    @property
    def has_each_d(self) -> tuple[bool, bool]:
        """Whether the non-seasonal factor has a d, and whether the seasonal one has."""
        return self.d_bounds is not None, self.season.has_d

    def split(self, theta: Array) -> Parts:
        """The non-seasonal AR part, MA part and d."""
        slices = self.layout.slices
        d = 0.0 if self.d_bounds is None else theta[slices["d"]].item()
        return Parts(ar=theta[slices["ar"]], ma=theta[slices["ma"]], d=d)

    def factors(self, theta: Array) -> list[Factor]:
        """The non-seasonal factor, and then any seasonal one."""
        ar, ma, d = self.split(theta)
        return [Factor(ar=ar, ma=ma, d=d, period=1)]

    def memory(self, theta: Array) -> float:
        """The order of the density's highest pole. The process is stationary below ½."""
        regular, *seasonal = (factor.d for factor in self.factors(theta))
        return sum(seasonal) + (max(regular, 0.0) if seasonal else regular)

    def stationary(self) -> Self:
        """The same, with d kept where the exact likelihood exists."""
        if self.d_bounds is None:
            return self
        low, high = self.d_bounds
        return replace(self, d_bounds=(low, min(high, LAST_STATIONARY_D)))

    def fixed_d(self, space: Space) -> float | None:
        """The value at which ``space`` holds d, if it does."""
        if self.d_bounds is None or self.layout.part(space.basis, "d").any():
            return None
        return self.split(space.offset).d

    def space(self, restriction: Restriction) -> Space:
        space = self.layout.space(restriction)
        d = self.fixed_d(space) if len(restriction.r) else None
        if d is not None and self.d_bounds is not None:
            low, high = self.d_bounds
            if not low <= d <= high:
                raise InputError(f"d is fixed at {d:g}, outside d_bounds = ({low:g}, {high:g})")
        return space

    @property
    def _span(self) -> int:
        """More than the longest run of zeros among the partial autocorrelations."""
        return self.p + self.q + (self.season.p + self.season.q + 1) * self.season.period + 1

    def can_sweep(self, n: int) -> bool:
        """Whether :meth:`sweep` is affordable on ``n`` values."""
        reach = n if self.d_bounds is not None else min(n, SPANS * self._span)
        return n * reach <= MOST_SWEPT

    def sweep(self, theta: Array, rows: Array, gaps: Gaps) -> Sweep:
        """The exact prediction errors of each row, from the autocovariances."""
        return sweep(self.autocovariances(theta, rows.shape[1]), self._span, rows, gaps)

    def whiten(self, sample: Sample, theta: Array, rows: Array) -> Array:
        """Exactly, if the model is stationary: under long memory, zeros before the sample bias β."""
        if self.memory(theta) > LAST_STATIONARY_D or not self.can_sweep(sample.nobs):
            return super().whiten(sample, theta, rows)
        found = self.sweep(theta, rows, sample.gaps)
        return found.errors / np.sqrt(found.variances)

    def mean_variance(self, sample: Sample, fitted: Fitted) -> float:
        """From the model's autocovariances, which are all that it depends on. NaN if d ≥ ½."""
        if self.memory(fitted.theta) >= 0.5:
            return np.nan
        n = sample.nobs
        gamma = self.process(fitted.theta).autocovariances(n)
        total = 2 * gamma @ np.arange(n, 0, -1) - n * gamma[0]
        return float(fitted.sigma2 * max(total, 0) / n**2)

    def gain(self, n: int, theta: Array, frequencies: Array) -> Array:
        gain = np.ones(frequencies.size)
        for ar, ma, d, period in self.factors(theta):
            z = np.exp(1j * period * frequencies)
            ratio = np.polyval([1, *ma], z) / np.polyval([1, *-ar], z)
            sines = np.abs(2 * np.sin(period * frequencies / 2 % np.pi))
            with np.errstate(divide="ignore", invalid="ignore"):  # it is infinite at a pole
                gain *= np.abs(ratio) ** 2 * sines ** (-2 * d)
        return gain

    def simulate(
        self, theta: Array, noise: Noise, n: int, codes: np.ndarray | None, rng: np.random.Generator
    ) -> Array:
        """A stationary path, or one from rest if the model has none."""
        process = replace(self.process(theta), noise=noise)
        largest_root = max(radius(factor.ar) for factor in self.factors(theta))
        if self.memory(theta) > LAST_STATIONARY_D or largest_root >= EDGE:
            return process.simulate(n, rng, start="zero")
        return process.simulate(n, rng)

    def free_part(self, fitted: Fitted, label: str) -> Array:
        """A block's estimates, or none if it is all fixed: a fixed root is no fault."""
        where = self.layout.slices[label]
        return fitted.theta[where if any(fitted.is_free[where].tolist()) else slice(0)]

    def diagnose(self, sample: Sample, fitted: Fitted) -> list[WeakReproWarning]:
        ar = self.free_part(fitted, "ar")
        ma = self.free_part(fitted, "ma")
        found = []
        if self.d_bounds is not None and (d := self.free_part(fitted, "d")).size:
            found += diagnostics.memory_bounds(d.item(), *self.d_bounds)
        found += diagnostics.unit_roots(ar, ma, sample.count)
        return found + diagnostics.common_roots(ar, ma, sample.count)

    def equations(self, sample: Sample, theta: Array, level: str) -> list[str]:
        return [equation(self.factors(theta), self.has_each_d, level)]


def require_calendar(sample: Sample, dynamics: Dynamics) -> None:
    """Refuse absent dates in a model that counts on each date being in its place."""
    has_season = isinstance(dynamics, LinearDynamics) and dynamics.season.size > 0
    if has_season or sample.differencing.seasonal:
        require_every_date(sample.labels, "a seasonal model")
    elif sample.skips_gaps:
        require_every_date(sample.labels, "the likelihood")
