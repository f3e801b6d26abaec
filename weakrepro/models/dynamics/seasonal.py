"""The dynamics of multiplicative seasonal ARMA and FARIMA models.

With zeros before the sample, all the filters commute. So each derivative of the residuals is one more
filter applied to them: −Lⁱ/φ(L), −Lʲ/θ(L) or log(1 − L), in L or in Lˢ.

The search fits the seasonal terms, then the other terms on the seasonally adjusted series, and then all together.
With a seasonal d, Whittle's method leaves out the frequencies within half a spacing of a pole, which would bias it.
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
from weakrepro.models.dynamics import diagnostics
from weakrepro.models.dynamics.base import GIVEN_START_DAMPING, Fitted, Periodogram
from weakrepro.models.dynamics.farima import FarimaDynamics
from weakrepro.models.dynamics.linear import SEASONAL_D_BOUNDS, Bounds, LinearDynamics, Season
from weakrepro.models.dynamics.search import FULL_DAMPING, NO_DAMPING, ranked
from weakrepro.models.dynamics.seasonal_contrast import SeasonalContrast
from weakrepro.models.sample.sample import Sample
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import NO_TERMS, impulse
from weakrepro.numerics.optimiser.newton import (
    SAME_POINT,
    TOLERANCE,
    Evaluation,
    Minima,
    python_objective,
    together,
)
from weakrepro.numerics.optimiser.space import Space, coordinates, locate
from weakrepro.numerics.polynomials import radius
from weakrepro.numerics.seasonal import apply_factor, convolve, seasonal_filter
from weakrepro.processes.noise import forgetting_time

REGULAR_MINIMA = 4  # local minima of the non-seasonal part that become starting points
MOST_LAGS = 1 << 22  # in the sums of the implied information


Evaluate = Callable[[Array], Evaluation]
RegularSearch = Callable[[Array, Space], Minima]  # on a series without its seasonal part


@lru_cache(maxsize=64)
def _seasonal_starts(season: Season) -> Array:
    """Starting values of the seasonal parameters: zero, and where one term can cancel or imitate another."""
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
    def regular(self) -> FarimaDynamics:
        """The dynamics without the seasonal factor. Their parameters come first."""
        return FarimaDynamics(self.p, self.q, self.d_bounds)

    def least_length(self, regressors: int = 0) -> int:
        season = self.season
        return super().least_length(regressors) + season.period * max(season.p, season.q, 1)

    def _slopes(self, theta: Array, resid: Array) -> Array:
        """The derivatives of the residuals ``resid``, with a row for each parameter."""
        n = resid.size
        slopes = np.zeros((theta.size, n))
        rows = iter(slopes)
        for (ar, ma, _, period), has_d in zip(self.factors(theta), self.has_each_d, strict=True):
            for c in (ar, -ma):
                divided = seasonal_filter(c, NO_TERMS, period, resid) if c.size else resid
                for lag in range(period, period * c.size + 1, period):
                    next(rows)[lag:] = -divided[: max(n - lag, 0)]
            if has_d:
                logarithm = np.append(0.0, -1 / np.arange(1, n // period + 1))
                next(rows)[:] = convolve(logarithm, period, resid)
        return slopes

    @cached_property
    def _multiples(self) -> Array:
        """∂²ε/∂θᵢ∂θⱼ is entry (i, j) of this matrix, times ε filtered as for ∂θᵢ and then as for ∂θⱼ."""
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
        """Starting points that join the non-seasonal parameters ``regular`` to each seasonal starting value."""
        thetas = (np.concatenate([regular, row]) for row in _seasonal_starts(self.season))
        return np.array([coordinates(space, theta) for theta in thetas])

    def default_starts(self, space: Space) -> Array:
        return self._around(space, np.zeros(len(self.regular.layout.names)))

    def _search(
        self,
        x: Array,
        objective: Evaluate,
        search_regular: RegularSearch,
        space: Space,
        start: Array | None,
    ) -> Minima:
        """Fit all parameters, search the non-seasonal ones on the seasonally adjusted series, and fit all again."""

        def minimise(starts: Array, damping: float) -> Minima:
            with np.errstate(all="ignore"):  # a trial's recursion can explode
                return python_objective(objective).minimise(space, starts, damping)

        if start is not None:
            return minimise(coordinates(space, start)[None], GIVEN_START_DAMPING)
        nested_starts = [coordinates(space, theta) for theta in self.search_options.nested_starts]
        found = minimise(np.array([*self.default_starts(space), *nested_starts]), FULL_DAMPING)
        k = len(self.regular.layout.names)
        if k == self.p or not np.isfinite(found.values).any():
            return found
        best = locate(space, ranked(found)[:1])[0]
        within = self.regular.space(Restriction.none(k))
        adjusted = apply_factor(self.factors(best)[1].inverse, x)
        competing = locate(within, ranked(search_regular(adjusted, within))[:REGULAR_MINIMA])
        competing = competing[np.abs(competing - best[:k]).max(axis=1) > SAME_POINT]
        if not len(competing):
            return found
        starts = [
            coordinates(space, np.concatenate([competing, best[k:]])) for competing in competing
        ]
        others = minimise(np.array(starts), NO_DAMPING)
        if others.values.min() < found.values.min() * (1 - TOLERANCE):
            better = locate(space, ranked(others)[:1])[0]
            others = together(others, minimise(self._around(space, better[:k]), FULL_DAMPING))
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
        if fitted.is_free[-self.season.size :].any():
            lags = max(self.season.p, self.season.q, 1)
            found += diagnostics.few_cycles(sample.count, self.season.period, lags)
        found += diagnostics.seasonal_unit_roots(ar, ma, sample.count)
        return found + diagnostics.common_roots(ar, ma, sample.count, "a seasonal")


@lru_cache(maxsize=256)
def linear_dynamics(p: int, q: int, d_bounds: Bounds | None, season: Season) -> LinearDynamics:
    """The dynamics of an ARMA or a FARIMA: the seasonal class only if there is a seasonal parameter."""
    if season.size:
        return SeasonalDynamics(p, q, d_bounds, season=season)
    return FarimaDynamics(p, q, d_bounds)
