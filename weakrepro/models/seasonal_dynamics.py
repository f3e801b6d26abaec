"""The dynamics of multiplicative seasonal ARMA and FARIMA models.

With zeros before the sample, all the filters commute. So each derivative of the residuals is one more
filter applied to them: −Lⁱ/φ(L), −Lʲ/θ(L) or log(1 − L), in L or in Lˢ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import product

import numpy as np
from scipy import special

from weakrepro.checks import Array
from weakrepro.exceptions import WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import diagnostics
from weakrepro.models.dynamics import FIRST_DAMPING, Fitted, Periodogram
from weakrepro.models.farima_dynamics import FarimaDynamics
from weakrepro.models.layout import Block, Layout
from weakrepro.models.linear_dynamics import (
    LAST_STATIONARY_D,
    Bounds,
    LinearDynamics,
    Season,
    regular_blocks,
)
from weakrepro.models.sample import Sample
from weakrepro.models.search import FULL_DAMPING, NO_DAMPING, ranked
from weakrepro.models.seasonal_contrast import SeasonalContrast
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import impulse
from weakrepro.numerics.newton import (
    SAME_POINT,
    TOLERANCE,
    Evaluation,
    Minima,
    descend_in_python,
    together,
)
from weakrepro.numerics.polynomials import radius
from weakrepro.numerics.seasonal import (
    Factor,
    apply_factor,
    convolve,
    seasonal_autocovariances,
    seasonal_filter,
)
from weakrepro.numerics.space import Space, coordinates, locate
from weakrepro.processes.noise import forgetting_time
from weakrepro.processes.process import Process

SEASONAL_D_BOUNDS = (-0.5, LAST_STATIONARY_D)
RIVALS = 4  # minima of the non-seasonal part from which descents begin
MOST_LAGS = 1 << 22  # in the sums of the implied information

_NONE = np.empty(0)

Objective = Callable[[Array], Evaluation]
RegularSearch = Callable[[Array, Space], Minima]  # on a series without its seasonal part


@lru_cache(maxsize=64)
def _layout(p: int, q: int, d_bounds: Bounds | None, season: Season) -> Layout:
    def names(kind: str, order: int) -> tuple[str, ...]:
        return tuple(f"{kind}.S.L{season.period * (i + 1)}" for i in range(order))

    blocks = regular_blocks(p, q, d_bounds)
    blocks.append(Block("ar.S", names("ar", season.p), "ar"))
    blocks.append(Block("ma.S", names("ma", season.q), "ma"))
    if season.has_d:
        blocks.append(Block("d.S", ("d.S",), bounds=SEASONAL_D_BOUNDS))
    return Layout(tuple(blocks))


def _inverse(factor: Factor) -> Factor:
    return Factor(ar=-factor.ma, ma=-factor.ar, d=-factor.d, period=factor.period)


@lru_cache(maxsize=64)
def _seasonal_starts(season: Season) -> Array:
    """Zero, and the places where one seasonal term can cancel or imitate another."""
    firsts = [(0.0, 0.0, 0.0)]
    if season.p and season.q:
        firsts += [(0.95, -0.8, 0.0), (-0.7, 0.7, 0.0)]
    if season.p and season.has_d:
        firsts.append((0.9, 0.0, -0.4))
    if season.q:
        firsts.append((0.0, -0.8, 0.4))
    starts = np.zeros((len(firsts), season.size))
    for row, (ar, ma, d) in zip(starts, firsts, strict=True):
        row[: season.p][:1] = ar
        row[season.p : season.p + season.q][:1] = ma
        row[season.p + season.q :] = d
    return starts


@dataclass(frozen=True)
class SeasonalDynamics(LinearDynamics):
    """φ(L)Φ(Lˢ)(1 − L)^d (1 − Lˢ)^D xₜ = θ(L)Θ(Lˢ)εₜ."""

    @cached_property
    def layout(self) -> Layout:
        return _layout(self.p, self.q, self.d_bounds, self.season)

    @cached_property
    def regular(self) -> FarimaDynamics:
        """The dynamics without the seasonal factor. Their parameters come first."""
        return FarimaDynamics(self.p, self.q, self.d_bounds)

    def least_length(self, regressors: int = 0) -> int:
        season = self.season
        return super().least_length(regressors) + season.period * max(season.p, season.q, 1)

    def factors(self, theta: Array) -> list[Factor]:
        part = partial(self.layout.part, theta)
        d = part("d.S").item() if self.season.has_d else 0.0
        seasonal = Factor(ar=part("ar.S"), ma=part("ma.S"), d=d, period=self.season.period)
        return [*super().factors(theta), seasonal]

    def process(self, theta: Array) -> Process:
        regular, seasonal = self.factors(theta)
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
        regular, seasonal = self.factors(theta)
        return seasonal_autocovariances(regular, seasonal, size)

    def drive(self, theta: Array, noise: Array, codes: np.ndarray | None) -> Array:
        regular, seasonal = self.factors(theta)
        return apply_factor(seasonal, apply_factor(regular, noise))

    def residuals(self, sample: Sample, theta: Array) -> Array:
        regular, seasonal = map(_inverse, self.factors(theta))
        return apply_factor(seasonal, apply_factor(regular, sample.x))

    def _slopes(self, theta: Array, resid: Array) -> Array:
        """Each parameter's filter, applied to ``resid``."""
        n = resid.size
        slopes = np.zeros((theta.size, n))
        rows = iter(slopes)
        for (ar, ma, _, period), has_d in zip(self.factors(theta), self.has_each_d, strict=True):
            for c in (ar, -ma):
                divided = seasonal_filter(c, _NONE, period, resid) if c.size else resid
                for lag in range(period, period * c.size + 1, period):
                    next(rows)[lag:] = -divided[: max(n - lag, 0)]
            if has_d:
                logarithm = np.append(0.0, -1 / np.arange(1, n // period + 1))
                next(rows)[:] = convolve(logarithm, period, resid)
        return slopes

    @cached_property
    def _multiples(self) -> Array:
        """A second derivative is this multiple of two parameters' filters in turn."""
        multiples = np.ones((len(self.layout.names),) * 2)
        for block in self.layout.blocks:
            where = self.layout.slices[block.label]
            multiples[where, where] = {"ar": 0, "ma": 2, "numbers": 1}[block.kind]
        return multiples

    def derivatives(self, sample: Sample, theta: Array) -> Derivatives:
        resid = self.residuals(sample, theta)
        slopes = self._slopes(theta, resid)
        adjoints = np.ascontiguousarray(self._slopes(theta, resid[::-1])[:, ::-1])
        J = slopes @ slopes.T / resid.size
        J_star = J + self._multiples * (adjoints @ slopes.T) / resid.size
        return Derivatives(resid, slopes, J=J, J_star=J_star)

    def implied_information(self, theta: Array) -> Array:
        period = self.season.period
        reach = max(
            factor.period * (2 * forgetting_time(radius(c)) + c.size)
            for factor in self.factors(theta)
            for c in (factor.ar, -factor.ma)
        )
        cycles = min(reach, MOST_LAGS) // period + 2
        weights = self._slopes(theta, impulse(cycles * period))
        J = weights @ weights.T
        # Only the weights 1/i of d and of the seasonal d outlast the sums.
        lags = {"d": 1, "d.S": period}
        for one, other in product(lags.keys() & self.layout.slices.keys(), repeat=2):
            common = max(lags[one], lags[other])
            rest = special.polygamma(1, cycles * period // common) / common**2
            J[self.layout.slices[one], self.layout.slices[other]] += lags[one] * lags[other] * rest
        return J

    def _around(self, space: Space, regular: Array) -> Array:
        """Each seasonal start beside these non-seasonal parameters, in coordinates."""
        thetas = (np.concatenate([regular, row]) for row in _seasonal_starts(self.season))
        return np.array([coordinates(space, theta) for theta in thetas])

    def designs(self, space: Space) -> Array:
        return self._around(space, np.zeros(len(self.regular.layout.names)))

    def _search(
        self,
        x: Array,
        objective: Objective,
        search_regular: RegularSearch,
        space: Space,
        start: Array | None,
    ) -> Minima:
        """Find the seasonal part, search the rest on the series without it, and try the seasons again."""

        def descend(starts: Array, damping: float) -> Minima:
            with np.errstate(all="ignore"):  # a trial's recursion can explode
                return descend_in_python(
                    lambda _, theta: objective(theta), None, space, starts, damping, TOLERANCE
                )

        if start is not None:
            return descend(coordinates(space, start)[None], FIRST_DAMPING)
        leads = [coordinates(space, theta) for theta in self.plan.leads]
        found = descend(np.array([*self.designs(space), *leads]), FULL_DAMPING)
        k = len(self.regular.layout.names)
        if k == self.p or not np.isfinite(found.values).any():
            return found
        best = locate(space, ranked(found)[:1])[0]
        within = self.regular.space(Restriction.none(k))
        adjusted = apply_factor(_inverse(self.factors(best)[1]), x)
        rivals = locate(within, ranked(search_regular(adjusted, within))[:RIVALS])
        rivals = rivals[np.abs(rivals - best[:k]).max(axis=1) > SAME_POINT]
        if not len(rivals):
            return found
        starts = [coordinates(space, np.concatenate([rival, best[k:]])) for rival in rivals]
        others = descend(np.array(starts), NO_DAMPING)
        if others.values.min() < found.values.min() * (1 - TOLERANCE):
            better = locate(space, ranked(others)[:1])[0]
            others = together(others, descend(self._around(space, better[:k]), FULL_DAMPING))
        return together(found, others)

    def minimise(self, sample: Sample, space: Space, start: Array | None) -> Minima:
        def search_regular(x: Array, within: Space) -> Minima:
            return self.regular.minimise(sample.with_errors(x), within, None)

        objective = partial(self.half_variance, sample)
        return self._search(sample.x, objective, search_regular, space, start)

    def periodogram(self, x: Array) -> Periodogram:
        def search_regular(adjusted: Array, within: Space) -> Minima:
            return self.regular.periodogram(adjusted).minimise(within, None)

        def objective(theta: Array) -> Evaluation:
            return contrast(theta).evaluation

        contrast = SeasonalContrast(self, x.size).on(x)
        return Periodogram(contrast, partial(self._search, x, objective, search_regular))

    def log_slopes(self, n: int, theta: Array) -> Array:
        return SeasonalContrast(self, n).log_slopes(theta)

    def diagnose(self, sample: Sample, fitted: Fitted) -> list[WeakReproWarning]:
        ar = self.free_part(fitted, "ar.S")
        ma = self.free_part(fitted, "ma.S")
        found = super().diagnose(sample, fitted)
        if self.season.has_d and (d := self.free_part(fitted, "d.S")).size:
            found += diagnostics.seasonal_memory_bounds(d.item(), *SEASONAL_D_BOUNDS)
        found += diagnostics.seasonal_unit_roots(ar, ma, sample.count)
        return found + diagnostics.common_roots(ar, ma, sample.count, "a seasonal")


def linear_dynamics(p: int, q: int, d_bounds: Bounds | None, season: Season) -> LinearDynamics:
    """The compiled dynamics, unless there is a seasonal parameter."""
    if season.size:
        return SeasonalDynamics(p, q, d_bounds, season=season)
    return FarimaDynamics(p, q, d_bounds)
