"""What the dynamics of ARMA and FARIMA models share, with seasons or without."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple, Self

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import InputError, WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics import diagnostics
from weakrepro.models.dynamics.base import (
    Dynamics,
    Fitted,
    HasInformation,
    HasRecursion,
    HasSpectrum,
)
from weakrepro.models.dynamics.equation import equation
from weakrepro.models.dynamics.layout import Block, Layout
from weakrepro.models.dynamics.search import FULL_SEARCH, SearchOptions
from weakrepro.models.sample.calendar import require_every_date
from weakrepro.models.sample.sample import Sample
from weakrepro.numerics.autocovariance import autocovariances
from weakrepro.numerics.optimiser.space import EDGE, Space
from weakrepro.numerics.polynomials import radius
from weakrepro.numerics.seasonal import Factor, apply_factor, seasonal_autocovariances
from weakrepro.processes.differencing import NO_DIFFERENCING, Differencing
from weakrepro.processes.noise import Noise
from weakrepro.processes.process import Process, lag_names

Bounds = tuple[float, float]

LAST_STATIONARY_D = 0.4999  # the exact likelihood goes no further
SEASONAL_D_BOUNDS = (-0.5, LAST_STATIONARY_D)


class Parts(NamedTuple):
    """The non-seasonal parameters. An ARMA has d = 0."""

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
        """The number of seasonal parameters."""
        return self.p + self.q + self.has_d


NO_SEASON = Season()


@lru_cache(maxsize=64)
def _layout(p: int, q: int, d_bounds: Bounds | None, season: Season) -> Layout:
    def seasonal_names(kind: str, order: int) -> tuple[str, ...]:
        return tuple(f"{kind}.S.L{season.period * (i + 1)}" for i in range(order))

    blocks = [Block("ar", tuple(lag_names(p, 0)), "ar"), Block("ma", tuple(lag_names(0, q)), "ma")]
    if d_bounds is not None:
        blocks.append(Block("d", ("d",), bounds=d_bounds))
    if season.size:
        blocks.append(Block("ar.S", seasonal_names("ar", season.p), "ar"))
        blocks.append(Block("ma.S", seasonal_names("ma", season.q), "ma"))
    if season.has_d:
        blocks.append(Block("d.S", ("d.S",), bounds=SEASONAL_D_BOUNDS))
    return Layout(tuple(blocks))


def _orders(p: int, differences: int, has_d: bool, q: int, letter: str) -> str:
    middle = str(differences)
    if has_d:
        middle = f"{differences} + {letter}" if differences else letter
    return f"({p}, {middle}, {q})"


@dataclass(frozen=True)
class LinearDynamics(HasSpectrum, HasInformation, HasRecursion):
    """The series is white noise filtered by one or two factors θ(Lˢ)/φ(Lˢ) · (1 − Lˢ)^−d, the first with s = 1."""

    noun = "exact likelihood"
    has_exact_likelihood = True
    is_linear_filter = True
    hurst_without_d = 0.5

    p: int
    q: int
    d_bounds: Bounds | None = None
    search_options: SearchOptions = field(default=FULL_SEARCH, compare=False, repr=False)
    season: Season = field(default=NO_SEASON, kw_only=True)

    def process(self, theta: Array) -> Process:
        """The process with parameters ``theta`` and unit noise variance."""
        regular, *others = self.factors(theta)
        if not others:
            return Process(regular.ar.tolist(), regular.ma.tolist(), regular.d)
        (seasonal,) = others
        return Process(
            ar=regular.ar.tolist(),
            ma=regular.ma.tolist(),
            d=regular.d,
            seasonal_ar=seasonal.ar.tolist(),
            seasonal_ma=seasonal.ma.tolist(),
            seasonal_d=seasonal.d,
            period=seasonal.period,
        )

    def autocovariances(self, theta: Array, size: int) -> Array:
        """The first ``size`` autocovariances at a stationary ``theta``, for unit noise variance."""
        regular, *seasonal = self.factors(theta)
        if seasonal:
            return seasonal_autocovariances(regular, seasonal[0], size)
        return autocovariances(regular.ar, regular.ma, regular.d, size)

    @abstractmethod
    def default_starts(self, space: Space) -> Array:
        """Starting points for the optimiser, in the coordinates of ``space``."""

    @cached_property
    def layout(self) -> Layout:
        return _layout(self.p, self.q, self.d_bounds, self.season)

    @cached_property
    def title(self) -> str:
        return self._title(NO_DIFFERENCING)

    def title_with(self, differencing: Differencing) -> str:
        return self.title if differencing is NO_DIFFERENCING else self._title(differencing)

    def _title(self, differencing: Differencing) -> str:
        season = self.season
        is_seasonal = season.size > 0 or differencing.seasonal > 0
        period = max(season.period, differencing.period)
        if not self.has_d and not differencing.degree:
            regular = f"ARMA({self.p}, {self.q})"
            seasonal = f"({season.p}, {season.q})"
        else:
            regular = "FARIMA" if self.has_d else "ARIMA"
            regular += _orders(self.p, differencing.regular, self.has_d, self.q, "d")
            seasonal = _orders(season.p, differencing.seasonal, season.has_d, season.q, "D")
        return f"{regular}{seasonal}[{period}]" if is_seasonal else regular

    @property
    def order(self) -> tuple[int, int]:
        return self.p, self.q

    @property
    def topics(self) -> tuple[str, ...]:
        return ("arma",) if self.d_bounds is None else ("farima",)

    @property
    def seasonal_lag(self) -> int:
        return self.season.period if self.season.size else 0

    @property
    def period(self) -> int:
        return self.season.period

    def with_search(self, options: SearchOptions) -> Self:
        return replace(self, search_options=options)

    def saved_form(self) -> dict[str, Any]:
        plain: dict[str, Any] = {"family": "ARMA", "order": self.order}
        if self.has_d:
            plain |= {"family": "FARIMA", "d_bounds": self.d_bounds}
        if self.season.size:
            plain |= {"seasonal": self.season[:3], "seasonal_d": self.season.has_d}
        return plain

    @property
    def has_d(self) -> bool:
        """Whether the model has a non-seasonal memory parameter."""
        return self.d_bounds is not None

    @property
    def d_index(self) -> int | None:
        return self.p + self.q if self.has_d else None

    @property
    def has_each_d(self) -> tuple[bool, bool]:
        """Whether the non-seasonal factor has a d, and whether the seasonal one has."""
        return self.has_d, self.season.has_d

    def split(self, theta: Array) -> Parts:
        """The non-seasonal AR part, MA part and d."""
        slices = self.layout.slices
        d = 0.0 if self.d_bounds is None else theta[slices["d"]].item()
        return Parts(ar=theta[slices["ar"]], ma=theta[slices["ma"]], d=d)

    def factors(self, theta: Array) -> list[Factor]:
        """The non-seasonal factor, and then any seasonal one."""
        ar, ma, d = self.split(theta)
        regular = Factor(ar=ar, ma=ma, d=d, period=1)
        if not self.season.size:
            return [regular]
        part = partial(self.layout.part, theta)
        d = part("d.S").item() if self.season.has_d else 0.0
        return [regular, Factor(ar=part("ar.S"), ma=part("ma.S"), d=d, period=self.season.period)]

    def residuals(self, sample: Sample, theta: Array) -> Array:
        x = sample.x
        for factor in self.factors(theta):
            x = apply_factor(factor.inverse, x)
        return x

    def drive(self, theta: Array, noise: Array, codes: np.ndarray | None) -> Array:
        for factor in self.factors(theta):
            noise = apply_factor(factor, noise)
        return noise

    def memory(self, theta: Array) -> float:
        """The largest of d, the seasonal d and their sum. The autocovariances exist if it is below ½."""
        each = [factor.d for factor in self.factors(theta)]
        return max(*each, sum(each))

    def stationary(self) -> Self:
        """These dynamics with the upper bound on d below ½, where the exact likelihood exists."""
        if self.d_bounds is None:
            return self
        low, high = self.d_bounds
        return replace(self, d_bounds=(low, min(high, LAST_STATIONARY_D)))

    def fixed_d(self, space: Space) -> float | None:
        """The value at which the restrictions of ``space`` fix d, or None if d is free or absent."""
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

    def mean_variance(self, sample: Sample, fitted: Fitted) -> float:
        """The variance of the sample mean, from the model's autocovariances. It is NaN if d ≥ ½."""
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
        """A stationary path, or one with zeros before the sample if the model is not stationary."""
        process = replace(self.process(theta), noise=noise)
        largest_root = max(radius(factor.ar) for factor in self.factors(theta))
        if self.memory(theta) > LAST_STATIONARY_D or largest_root >= EDGE:
            return process.simulate(n, rng, start="zero")
        return process.simulate(n, rng)

    def free_part(self, fitted: Fitted, label: str) -> Array:
        """A block's estimates, or an empty array if the user fixed them all, so that they get no warning."""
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
    """Refuse an index that skips dates, if the model counts steps: for seasons, a trend, waves or gaps."""
    if dynamics.seasonal_lag or sample.differencing.seasonal:
        require_every_date(sample.labels, "a seasonal model")
    elif sample.deterministic.names:
        require_every_date(sample.labels, "a trend or a wave")
    elif sample.skips_gaps:
        require_every_date(sample.labels, "the likelihood")
