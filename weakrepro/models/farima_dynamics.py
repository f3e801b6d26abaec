"""The dynamics of ARMA and FARIMA models."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import InputError, WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import diagnostics
from weakrepro.models.dynamics import (
    FIRST_DAMPING,
    Fitted,
    HasInformation,
    HasRecursion,
    HasSpectrum,
    Periodogram,
)
from weakrepro.models.layout import Block, Layout
from weakrepro.models.sample import Sample
from weakrepro.models.search import PLAIN, Guide, Plan, search
from weakrepro.models.summary import equation
from weakrepro.numerics import css, whittle
from weakrepro.numerics.filters import arma_filter
from weakrepro.numerics.fractional import NO_STATE, difference
from weakrepro.numerics.innovations import whiten
from weakrepro.numerics.newton import TOLERANCE, Minima
from weakrepro.numerics.polynomials import radius
from weakrepro.numerics.space import EDGE, Space, coordinates
from weakrepro.numerics.spectrum import binned, coarsen, periodogram
from weakrepro.processes.noise import Noise
from weakrepro.processes.process import Process, lag_names
from weakrepro.theory.asymptotic import expected_information

Bounds = tuple[float, float]

LAST_STATIONARY_D = 0.4999  # the exact likelihood goes no further


class Parts(NamedTuple):
    """θ by its meaning. An ARMA has d = 0."""

    ar: Array
    ma: Array
    d: float


@lru_cache(maxsize=64)
def _layout(p: int, q: int, d_bounds: Bounds | None) -> Layout:
    blocks = [Block("ar", tuple(lag_names(p, 0)), "ar"), Block("ma", tuple(lag_names(0, q)), "ma")]
    if d_bounds is not None:
        blocks.append(Block("d", ("d",), bounds=d_bounds))
    return Layout(tuple(blocks))


@dataclass(frozen=True)
class FarimaDynamics(HasSpectrum, HasInformation, HasRecursion):
    """φ(L)(1 − L)^d xₜ = θ(L)εₜ. Without bounds on d there is no d."""

    noun = "exact likelihood"

    p: int
    q: int
    d_bounds: Bounds | None = None
    plan: Plan = field(default=PLAIN, compare=False, repr=False)

    @cached_property
    def layout(self) -> Layout:
        return _layout(self.p, self.q, self.d_bounds)

    @property
    def title(self) -> str:
        if self.d_bounds is None:
            return f"ARMA({self.p}, {self.q})"
        return f"FARIMA({self.p}, d, {self.q})"

    @property
    def order(self) -> tuple[int, int]:
        return self.p, self.q

    @property
    def topics(self) -> tuple[str, ...]:
        return ("arma",) if self.d_bounds is None else ("farima",)

    def split(self, theta: Array) -> Parts:
        """θ as its AR part, its MA part and d."""
        slices = self.layout.slices
        d = 0.0 if self.d_bounds is None else theta[slices["d"]].item()
        return Parts(ar=theta[slices["ar"]], ma=theta[slices["ma"]], d=d)

    def process(self, theta: Array) -> Process:
        """The process with parameters ``theta`` and unit noise variance."""
        ar, ma, d = self.split(theta)
        return Process(ar.tolist(), ma.tolist(), d)

    def stationary(self) -> "FarimaDynamics":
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

    def _problem(self, sample: Sample) -> css.Problem:
        state = NO_STATE if self.d_bounds is None else sample.filter_state
        return css.Problem(x=sample.x, p=self.p, q=self.q, state=state)

    def derivatives(self, sample: Sample, theta: Array) -> css.Derivatives:
        return css.derivatives(self._problem(sample), theta)

    def residuals(self, sample: Sample, theta: Array) -> Array:
        ar, ma, d = self.split(theta)
        return arma_filter(-ma, -ar, difference(sample.x, d))

    def _search(
        self,
        n: int,
        guide: Guide,
        descend: Callable[..., Minima],
        space: Space,
        start: Array | None,
    ) -> Minima:
        polish = partial(descend, space, tolerance=TOLERANCE, margin=self.plan.margin / n)
        if start is not None:
            return polish(coordinates(space, start)[None], FIRST_DAMPING)
        return search(n, self.order, space, guide, polish, self.plan)

    def minimise(self, sample: Sample, space: Space, start: Array | None) -> Minima:
        guide = partial(binned, sample.x, self.p, self.q)
        descend = partial(css.minimise, self._problem(sample))
        return self._search(sample.nobs, guide, descend, space, start)

    def periodogram(self, x: Array) -> Periodogram:
        spectrum = periodogram(x, self.p, self.q)
        guide = partial(coarsen, spectrum.power, 1, x.size, self.p, self.q)
        return Periodogram(
            contrast=partial(whittle.contrast, spectrum),
            minimise=partial(self._search, x.size, guide, partial(whittle.minimise, spectrum)),
        )

    def log_slopes(self, n: int, theta: Array) -> Array:
        return whittle.log_slopes(n, self.p, self.q, theta)

    def gain(self, n: int, theta: Array, frequencies: Array) -> Array:
        ar, ma, d = self.split(theta)
        z = np.exp(1j * frequencies)
        ratio = np.polyval([1, *ma], z) / np.polyval([1, *-ar], z)
        with np.errstate(divide="ignore"):  # under long memory it is infinite at 0
            return np.abs(ratio) ** 2 * (2 * np.sin(frequencies / 2)) ** (-2 * d)

    def implied_information(self, theta: Array) -> Array:
        short_memory = replace(self.process(theta), d=0.0)  # J does not depend on d
        return expected_information(short_memory, fractional=self.d_bounds is not None)

    def whiten(self, sample: Sample, theta: Array, rows: Array) -> Array:
        """Exactly, if the model is stationary: under long memory, zeros before the sample bias β."""
        if self.split(theta).d > LAST_STATIONARY_D:
            return super().whiten(sample, theta, rows)
        return whiten(rows, self.p, self.q, theta).standardised

    def mean_variance(self, sample: Sample, fitted: Fitted) -> float:
        """From the model's autocovariances, which are all that it depends on. NaN if d ≥ ½."""
        if self.split(fitted.theta).d >= 0.5:
            return np.nan
        n = sample.nobs
        gamma = self.process(fitted.theta).autocovariances(n)
        total = 2 * gamma @ np.arange(n, 0, -1) - n * gamma[0]
        return float(fitted.sigma2 * max(total, 0) / n**2)

    def drive(self, theta: Array, noise: Array, codes: np.ndarray | None) -> Array:
        ar, ma, d = self.split(theta)
        return arma_filter(ar, ma, difference(noise, -d))

    def simulate(
        self, theta: Array, noise: Noise, n: int, codes: np.ndarray | None, rng: np.random.Generator
    ) -> Array:
        """A stationary path, or one from rest if the model has none."""
        ar, _, d = self.split(theta)
        process = replace(self.process(theta), noise=noise)
        if d > LAST_STATIONARY_D or radius(ar) >= EDGE:
            return process.simulate(n, rng, start="zero")
        return process.simulate(n, rng)

    def diagnose(self, sample: Sample, fitted: Fitted) -> list[WeakReproWarning]:
        ar, ma, d = self.split(fitted.theta)
        is_free = fitted.is_free.tolist()
        slices = self.layout.slices
        if not any(is_free[slices["ar"]]):  # a fixed root is no fault
            ar = ar[:0]
        if not any(is_free[slices["ma"]]):
            ma = ma[:0]
        found = []
        if self.d_bounds is not None and any(is_free[slices["d"]]):
            found += diagnostics.memory_bounds(d, *self.d_bounds)
        found += diagnostics.unit_roots(ar, ma, sample.nobs)
        return found + diagnostics.common_roots(ar, ma, sample.nobs)

    def equations(self, sample: Sample, theta: Array, level: str) -> list[str]:
        ar, ma, d = self.split(theta)
        return [equation(ar, ma, None if self.d_bounds is None else d, level)]
