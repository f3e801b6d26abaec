"""The dynamics of ARMA and FARIMA models without seasons, which run in compiled code."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial

import numpy as np

from weakrepro.checks import Array
from weakrepro.models.dynamics import FIRST_DAMPING, Periodogram
from weakrepro.models.layout import Layout
from weakrepro.models.linear_dynamics import (
    LAST_STATIONARY_D,
    Bounds,
    LinearDynamics,
    regular_blocks,
)
from weakrepro.models.sample import Sample
from weakrepro.models.search import Guide, search
from weakrepro.numerics import css, whittle
from weakrepro.numerics.autocovariance import autocovariances
from weakrepro.numerics.filters import arma_filter
from weakrepro.numerics.fractional import NO_STATE, difference
from weakrepro.numerics.innovations import whiten
from weakrepro.numerics.newton import TOLERANCE, Minima
from weakrepro.numerics.space import Space, coordinates
from weakrepro.numerics.spectrum import binned, coarsen, periodogram
from weakrepro.numerics.starts import starting_points
from weakrepro.processes.process import Process
from weakrepro.theory.asymptotic import expected_information


@lru_cache(maxsize=64)
def _layout(p: int, q: int, d_bounds: Bounds | None) -> Layout:
    return Layout(tuple(regular_blocks(p, q, d_bounds)))


@dataclass(frozen=True)
class FarimaDynamics(LinearDynamics):
    """φ(L)(1 − L)^d xₜ = θ(L)εₜ. Without bounds on d there is no d."""

    @cached_property
    def layout(self) -> Layout:
        return _layout(self.p, self.q, self.d_bounds)

    def process(self, theta: Array) -> Process:
        ar, ma, d = self.split(theta)
        return Process(ar.tolist(), ma.tolist(), d)

    def autocovariances(self, theta: Array, size: int) -> Array:
        ar, ma, d = self.split(theta)
        return autocovariances(ar, ma, d, size)

    def designs(self, space: Space) -> Array:
        return starting_points(space, self.p, self.q)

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

    def implied_information(self, theta: Array) -> Array:
        short_memory = replace(self.process(theta), d=0.0)  # J does not depend on d
        return expected_information(short_memory, fractional=self.d_bounds is not None)

    def whiten(self, sample: Sample, theta: Array, rows: Array) -> Array:
        if sample.has_gaps or self.split(theta).d > LAST_STATIONARY_D:
            return super().whiten(sample, theta, rows)
        return whiten(rows, self.p, self.q, theta).standardised

    def drive(self, theta: Array, noise: Array, codes: np.ndarray | None) -> Array:
        ar, ma, d = self.split(theta)
        return arma_filter(ar, ma, difference(noise, -d))
