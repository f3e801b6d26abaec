"""A FARIMA signal under white noise, which may be correlated with the signal's next shock.

The search starts from a grid over d, the AR term, ρ and ν, on a binned periodogram, and refines the best minima.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import BoundaryWarning, InputError, WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics import diagnostics
from weakrepro.models.dynamics.base import (
    GIVEN_START_DAMPING,
    Fitted,
    HasRecursion,
    HasSpectrum,
    Periodogram,
)
from weakrepro.models.dynamics.density import fourier_frequencies
from weakrepro.models.dynamics.equation import equation
from weakrepro.models.dynamics.farima import FarimaDynamics
from weakrepro.models.dynamics.innovations import WoldFilters, cepstrum, wold_filters
from weakrepro.models.dynamics.layout import Block, Layout
from weakrepro.models.dynamics.search import FULL_DAMPING, NO_DAMPING, ROUGH_TOLERANCE
from weakrepro.models.sample.sample import Sample
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import impulse
from weakrepro.numerics.optimiser.newton import Minima, Objective
from weakrepro.numerics.optimiser.space import Space, coordinates, locate
from weakrepro.numerics.optimiser.starts import spread
from weakrepro.numerics.seasonal import convolve
from weakrepro.numerics.signal import Ordinates, density, objective
from weakrepro.numerics.whittle import Contrast
from weakrepro.processes.noise import Custom, Noise

D_BOUNDS = (0.0, 1.0)
LARGEST_NOISE = 1e4
LOWEST_FREQUENCY = 1e-100  # stands in for 0
INSIDE_ZERO = 1e-3  # a d at which the slopes are further from collinear than rounding reaches

# The search starts from every combination of these. tests/models/test_signal.py holds it to a dense grid.
START_D = (0.1, 0.45, 0.85)
START_AR = (-0.9, 0.2, 0.85, 0.99)
START_RHO = (-0.7, 0.7)
START_CROSSINGS = (0.02, 0.5)  # frequencies at which the signal is as strong as the noise
MOST_REFINED = 4  # local minima of the binned contrast
MARGIN = 10.0  # those further than this from the best, in deviance, are not refined
SAME_DEVIANCE = 0.01  # points on a flat ridge count as one minimum
SAME_CONTRAST = 1e-10  # a relative difference that the optimiser does not resolve


@dataclass(frozen=True)
class SignalDynamics(HasSpectrum, HasRecursion):
    """xₜ = sₜ + uₜ, where φ(L)(1 − L)^d sₜ = θ(L)zₜ. The residuals are the one-step prediction errors of x."""

    noun = "separate signal"
    has_flat_directions = True
    has_added_noise = True

    p: int
    q: int
    is_correlated: bool

    @cached_property
    def of_signal(self) -> FarimaDynamics:
        """The dynamics of the signal alone, whose parameters come first."""
        return FarimaDynamics(self.p, self.q, D_BOUNDS)

    @cached_property
    def layout(self) -> Layout:
        blocks = [
            *self.of_signal.layout.blocks,
            Block("noise", ("noise",), bounds=(0, LARGEST_NOISE)),
        ]
        if self.is_correlated:
            blocks.append(Block("rho", ("rho",), bounds=(-1, 1)))
        return Layout(tuple(blocks))

    @property
    def title(self) -> str:
        return f"{self.of_signal.title} plus {'correlated ' if self.is_correlated else ''}noise"

    @property
    def order(self) -> tuple[int, int]:
        return self.p, self.q

    @property
    def d_index(self) -> int:
        return self.p + self.q

    @property
    def topics(self) -> tuple[str, ...]:
        return ("signal-plus-noise",)

    def saved_form(self) -> dict[str, Any]:
        return {"family": "SignalPlusNoise", "order": self.order, "correlated": self.is_correlated}

    def parts(self, theta: Array) -> tuple[Array, float, float]:
        """The signal's parameters; the noise's standard deviation over that of the signal's shocks; and ρ."""
        noise = self.d_index + 1
        return theta[:noise], theta[noise], theta[-1] if self.is_correlated else 0.0

    def space(self, restriction: Restriction) -> Space:
        space = self.layout.space(restriction)
        rows = zip(self.layout.names, space.offset, space.basis, *space.bounds, strict=True)
        for name, value, directions, low, high in rows:
            if not directions.any() and not low <= value <= high:
                raise InputError(f"{name} is fixed at {value:g}, outside [{low:g}, {high:g}]")
        return space

    def _starts(self, space: Space) -> Array:
        """In the coordinates of ``space``. The noise is set last, since its scale depends on the signal."""
        lags = self.d_index
        short_memory = [ar * np.eye(1, lags)[0] for ar in START_AR] if self.p else [np.zeros(lags)]
        if self.q or self.p > 1:
            short_memory += list(0.9 * spread(4 * lags, lags))
        rhos = [[rho] for rho in START_RHO] if self.is_correlated else [[]]
        rows = [[*arma, d, 0.0, *rho] for arma, d, rho in product(short_memory, START_D, rhos)]
        starts = []
        for theta in locate(space, np.unique(coordinates(space, np.array(rows)), axis=0)):
            theta[lags + 1] = 0.0
            for gain in density(np.array(START_CROSSINGS), self.p, self.q, theta)[0]:
                starts.append([*theta[: lags + 1], math.sqrt(gain), *theta[lags + 2 :]])
        return coordinates(space, np.array(starts))

    def best_points(self, ordinates: Ordinates, space: Space) -> Array:
        """The local minima that could be the best, in order, from all the starting points on a binned periodogram."""
        width = 1 / 80 if max(self.order) <= 1 else 1 / 200  # complex roots can put a peak anywhere
        binned = objective(ordinates.binned(width), self.p, self.q)
        rough = binned.minimise(space, self._starts(space), FULL_DAMPING, ROUGH_TOLERANCE)
        n = 2 * ordinates.power.size
        rows = np.array(rough.ranks() or [0])
        with np.errstate(all="ignore"):  # no start may be in the space
            excess = n * np.log(rough.values[rows] / rough.values[rows[0]])
        is_new = np.diff(excess, prepend=-np.inf) > SAME_DEVIANCE
        return rough.points[[rows[0], *rows[1:][(is_new & (excess < MARGIN))[1:]]][:MOST_REFINED]]

    def _uncorrelated_at_zero(self, whole: Objective, space: Space, found: Minima) -> Minima:
        """At d = 0 the series is an ARMA, and a ridge of pairs (ν, ρ) can give it. ρ = 0 then stands for the ridge.

        Otherwise rounding would choose the pair, and with it the robust covariance.
        """
        if not self.is_correlated or self.layout.names.index("rho") not in space.free:
            return found
        box = space.box.copy()
        box[:, -1] = 0.0
        for row in np.flatnonzero(locate(space, found.points)[:, self.d_index] == 0):
            start = np.clip(found.points[row], *box)
            held = whole.minimise(space._replace(box=box), start[None], NO_DAMPING)
            if held.values[0] <= found.values[row] * (1 + SAME_CONTRAST) < np.inf:
                found.points[row] = held.points[0]
                found.values[row] = held.values[0]
                found.converged[row] = held.converged[0]
        return found

    def _search(self, ordinates: Ordinates, space: Space, start: Array | None) -> Minima:
        whole = objective(ordinates, self.p, self.q)
        if start is None:
            found = whole.minimise(space, self.best_points(ordinates, space), NO_DAMPING)
        else:
            found = whole.minimise(space, coordinates(space, start)[None], GIVEN_START_DAMPING)
        return self._uncorrelated_at_zero(whole, space, found)

    def _contrast(self, n: int, ordinates: Ordinates, theta: Array) -> Contrast:
        evaluation = objective(ordinates, self.p, self.q).evaluate(theta)
        f, slopes = density(ordinates.frequencies, self.p, self.q, theta)
        slopes = slopes - (slopes @ ordinates.share)[:, None]
        fisher = 0.5 * slopes * ordinates.share @ slopes.T
        shock_variance = float(np.sum(ordinates.power / f))
        return Contrast(evaluation, fisher, shock_variance / self.filters(theta, n).shock_variance)

    def periodogram(self, x: Array) -> Periodogram:
        ordinates = Ordinates.of(x)
        return Periodogram(
            partial(self._contrast, x.size, ordinates), partial(self._search, ordinates)
        )

    def minimise(self, sample: Sample, space: Space, start: Array | None) -> Minima:
        """Whittle's minima stand for those of the sum of squares, as under the null of an LM test."""
        return self._search(Ordinates.of(sample.x), space, start)

    def log_slopes(self, n: int, theta: Array) -> Array:
        _, slopes = density(fourier_frequencies(n), self.p, self.q, theta)
        return slopes.mean(axis=1, keepdims=True) - slopes

    def filters(self, theta: Array, size: int) -> WoldFilters:
        """The filters between the series and its prediction errors, with at least ``size`` weights."""
        return wold_filters(self.p, self.q, theta, size)

    def gain(self, n: int, theta: Array, frequencies: Array) -> Array:
        f, _ = density(np.maximum(frequencies, LOWEST_FREQUENCY), self.p, self.q, theta)
        has_pole = (frequencies == 0) & (theta[self.d_index] > 0)
        return np.where(has_pole, np.inf, f * self.filters(theta, n).shock_variance)

    def _whitened(self, theta: Array, x: Array) -> Array:
        return convolve(self.filters(theta, x.size).whitening[: x.size], 1, x)

    def residuals(self, sample: Sample, theta: Array) -> Array:
        return self._whitened(theta, sample.x)

    def drive(self, theta: Array, noise: Array, codes: np.ndarray | None) -> Array:
        return convolve(self.filters(theta, noise.size).response[: noise.size], 1, noise)

    def derivatives(self, sample: Sample, theta: Array) -> Derivatives:
        """At d = 0 the slopes can be collinear, so they are taken just inside that bound."""
        resid = self.residuals(sample, theta)
        inside = theta.copy()
        inside[self.d_index] = max(theta[self.d_index], INSIDE_ZERO)
        weights = -cepstrum(self.p, self.q, inside, sample.nobs).slopes
        weights[:, 0] = 0.0
        slopes = np.array([convolve(row, 1, resid) for row in weights])
        _, _, hessian, outer = objective(Ordinates.of(sample.x), self.p, self.q).evaluate(theta)
        J = slopes @ slopes.T / sample.nobs
        return Derivatives(resid, slopes, J=J, J_star=J + hessian - outer)

    def _noise_covariances(self, theta: Array, size: int) -> Array:
        """Cov(uₜ, xₜ₊ₕ) for h below ``size``, over the variance of the signal's shocks."""
        of_signal, noise, rho = self.parts(theta)
        response = self.of_signal.drive(of_signal, impulse(size), None)
        return np.append(noise**2, rho * noise * response[:-1])

    def signal(self, theta: Array, x: Array) -> Array:
        """The best linear estimate of the signal from all of ``x``: x less the estimate of the noise.

        The noise is correlated only with the prediction errors from its own date on.
        Backcasts stand for the values before the sample.
        """
        n = x.size
        reversed_errors = np.pad(self._whitened(theta, x[::-1]), (0, n))
        extended = self.drive(theta, reversed_errors, None)[::-1]
        errors = self._whitened(theta, extended)[n:]
        covariances = self._whitened(theta, self._noise_covariances(theta, n))
        weights = self.filters(theta, n).shock_variance * covariances
        return x - convolve(weights, 1, errors[::-1])[::-1]

    def mean_variance(self, sample: Sample, fitted: Fitted) -> float:
        """The variance of the sample mean, from the model's autocovariances. It is NaN if d ≥ ½."""
        of_signal, _, _ = self.parts(fitted.theta)
        if of_signal[-1] >= 0.5:
            return np.nan
        n = sample.nobs
        gamma = self.of_signal.autocovariances(of_signal, n) + self._noise_covariances(
            fitted.theta, n
        )
        total = 2 * gamma @ np.arange(n, 0, -1) - n * gamma[0]
        shock_variance = fitted.sigma2 * self.filters(fitted.theta, n).shock_variance
        return float(shock_variance * max(total, 0) / n**2)

    def simulate(
        self, theta: Array, noise: Noise, n: int, codes: np.ndarray | None, rng: np.random.Generator
    ) -> Array:
        """A path of the signal, plus the noise. Both the signal's shocks and the noise's own part follow ``noise``."""
        of_signal, size, rho = self.parts(theta)
        drawn = []

        def all_but_the_last(count: int, rng: np.random.Generator) -> Array:
            drawn.append(noise.simulate(count + 1, rng))
            return drawn[0][:-1]

        shocks = Custom(noise.variance, lambda m, k: math.nan, all_but_the_last)
        signal = self.of_signal.simulate(of_signal, shocks, n, None, rng)
        added = rho * drawn[0][-n:] + math.sqrt(1 - rho**2) * noise.simulate(n, rng)
        return math.sqrt(self.filters(theta, n).shock_variance) * (signal + size * added)

    def diagnose(self, sample: Sample, fitted: Fitted) -> list[WeakReproWarning]:
        is_on_bound = np.abs(self.layout.bounds - fitted.theta).min(axis=0) < diagnostics.ON_BOUND
        found: list[WeakReproWarning] = [
            BoundaryWarning(
                f"{self.layout.names[i]} is on its bound, {fitted.theta[i]:.4g}, {diagnostics.INVALID}.",
                'conf_set("d") does not rest on them.',
            )
            for i in np.flatnonzero(is_on_bound & fitted.is_free)
        ]
        ar = self.of_signal.free_part(fitted, "ar")
        return found + diagnostics.unit_roots(
            ar, self.of_signal.free_part(fitted, "ma"), sample.count
        )

    def equations(self, sample: Sample, theta: Array, level: str) -> list[str]:
        of_signal, noise, rho = self.parts(theta)
        signal = equation(self.of_signal.factors(of_signal), [True], "s[t]", "z[t]")
        correlation = f", and corr(u[t], z[t+1]) = {rho:.4f}" if self.is_correlated else ""
        return [
            f"{level} = s[t] + u[t], with {signal}",
            f"sd(u) = {noise:.4f} sd(z){correlation}. The noise variance below is that of the prediction errors.",
        ]
