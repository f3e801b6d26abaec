"""ARMA and FARIMA models."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_order, as_range
from weakrepro.exceptions import WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import diagnostics, likelihood
from weakrepro.models.base import Model
from weakrepro.models.estimate import Estimate, Point, as_point
from weakrepro.models.frequency import Periodogram, one_step, whittle
from weakrepro.models.least_squares import least_squares
from weakrepro.models.search import Guide, search
from weakrepro.models.summary import equation
from weakrepro.numerics import css
from weakrepro.numerics import whittle as spectra
from weakrepro.numerics.filters import arma_filter
from weakrepro.numerics.fractional import HIGHEST_D, LOWEST_D, difference
from weakrepro.numerics.innovations import Predictor
from weakrepro.numerics.newton import TOLERANCE, Minima
from weakrepro.numerics.polynomials import radius
from weakrepro.numerics.space import Space, coordinates, farima_space
from weakrepro.numerics.spectrum import binned, coarsen, periodogram
from weakrepro.processes.process import Process, lag_names
from weakrepro.theory.asymptotic import expected_information

Bounds = tuple[float, float]


@lru_cache(maxsize=64)
def _space(p: int, q: int, d_bounds: Bounds | None, R: bytes, r: bytes) -> Space:
    """The parameter space, built once for the many fits of a simulation."""
    values = np.frombuffer(r)
    matrix = np.frombuffer(R).reshape(values.size, p + q + (d_bounds is not None))
    return farima_space(p, q, d_bounds, matrix, values)


class LinearModel(Model):
    """φ(L)(1 − L)^d (Xₜ − μ) = θ(L)εₜ. Without bounds on d there is no d."""

    methods: ClassVar[Mapping[str, Callable[..., Estimate]]] = {
        "ls": least_squares,
        "whittle": whittle,
        "one-step": one_step,
        "exact": likelihood.exact,
    }

    def __init__(
        self,
        y: ArrayLike,
        order: tuple[int, int],
        d_bounds: Bounds | None,
        mean: str | float,
        exog: ArrayLike | None,
    ) -> None:
        p, q = self.order = as_order(order)
        self.d_bounds = d_bounds
        self.names = (*lag_names(p, q), *["d"] * (d_bounds is not None))
        self.title = f"ARMA({p}, {q})" if d_bounds is None else f"FARIMA({p}, d, {q})"
        super().__init__(y, mean, exog)

    @cached_property
    def _problem(self) -> css.Problem:
        return css.make_problem(self.x, *self.order, self.d_bounds is not None)

    def split(self, theta: Array) -> tuple[Array, Array, float]:
        """θ as (ar, ma, d)."""
        p, q = self.order
        return theta[:p], theta[p : p + q], float(theta[p + q :].sum())

    def space(self, restriction: Restriction) -> Space:
        space = _space(*self.order, self.d_bounds, restriction.R.tobytes(), restriction.r.tobytes())
        if self.d_bounds and not space.basis[-1].any():
            d, (low, high) = space.offset[-1], self.d_bounds
            if not low <= d <= high:
                raise ValueError(f"d is fixed at {d:g}, outside d_bounds = ({low:g}, {high:g})")
        return space

    def derivatives(self, theta: Array) -> css.Derivatives:
        return css.derivatives(self._problem, theta)

    def residuals(self, theta: Array) -> Array:
        ar, ma, d = self.split(theta)
        return arma_filter(-ma, -ar, difference(self.x, d))

    def _search(
        self,
        n: int,
        guide: Guide,
        descend: Callable[..., Minima],
        space: Space,
        start: Array | None,
    ) -> Minima:
        polish = partial(descend, space, tolerance=TOLERANCE)
        if start is not None:
            return polish(coordinates(space, start)[None], 0.1)
        return search(n, self.order, space, guide, polish)

    def minimise(self, space: Space, start: Array | None) -> Minima:
        guide = partial(binned, self.x, *self.order)
        return self._search(self.nobs, guide, partial(css.minimise, self._problem), space, start)

    def periodogram(self, x: Array) -> Periodogram:
        spectrum = periodogram(x, *self.order)
        guide = partial(coarsen, spectrum.power, 1, x.size, *self.order)
        return Periodogram(
            partial(spectra.contrast, spectrum),
            partial(self._search, x.size, guide, partial(spectra.minimise, spectrum)),
        )

    def log_slopes(self, theta: Array) -> Array:
        return spectra.log_slopes(self.nobs, *self.order, theta)

    def diagnose(self, estimate: Estimate) -> list[WeakReproWarning]:
        ar, ma, d = self.split(estimate.theta)
        free, p = estimate.is_free, ar.size
        ar, ma = ar[: p * free[:p].any()], ma[: ma.size * free[p : p + ma.size].any()]
        found = diagnostics.unit_roots(ar, ma, self.nobs)
        if self.d_bounds and free[-1]:
            found = diagnostics.memory_bounds(d, *self.d_bounds) + found
        return found + (
            diagnostics.common_roots(ar, ma, self.nobs) or diagnostics.degenerate(estimate)
        )

    def process(self, theta: Array) -> Process:
        """The process with parameters ``theta`` and unit noise variance."""
        ar, ma, d = self.split(theta)
        return Process(ar.tolist(), ma.tolist(), d)

    def loglike(self, params: Point) -> float:
        """The exact Gaussian log-likelihood at ``params``, with σ² at its best value."""
        if self.is_regression:
            raise ValueError(
                "loglike is for a model without regressors or an estimated mean; see res.llf"
            )
        theta = as_point(params, self.names)
        self.process(theta).require_stationary()
        if radius(-self.split(theta)[1]) > 1:
            raise ValueError(
                "the MA polynomial is not invertible; reflect its roots in the unit circle"
            )
        return self.log_likelihood(likelihood.objective(self, theta))

    def whiten(self, theta: Array, rows: Array) -> Array:
        """Exactly, if the model is stationary: under long memory, zeros before the sample bias β."""
        if self.split(theta)[2] > likelihood.HIGHEST_D:
            return super().whiten(theta, rows)
        predictor = Predictor(*self.split(theta), self.nobs)
        return np.array(
            [errors / np.sqrt(variances) for errors, variances in map(predictor.innovations, rows)]
        )

    def mean_variance(self, estimate: Estimate) -> float:
        """From the model's autocovariances, which are all that it depends on. NaN if d ≥ ½."""
        if self.split(estimate.theta)[2] >= 0.5:
            return np.nan
        gamma, n = self.process(estimate.theta).autocovariances(self.nobs), self.nobs
        return float(
            estimate.sigma2 * max(2 * gamma @ np.arange(n, 0, -1) - n * gamma[0], 0) / n**2
        )

    def implied_information(self, theta: Array) -> Array:
        short_memory = replace(self.process(theta), d=0.0)  # J does not depend on d
        return expected_information(short_memory, self.d_bounds is not None)

    def predict(
        self, estimate: Estimate, steps: int, regimes: ArrayLike | None
    ) -> tuple[Array, Array]:
        if regimes is not None:
            raise ValueError(f"{self.title} has no regimes")
        if estimate.method == "exact":
            return likelihood.predict(self, estimate.theta, steps)
        ar, ma, d = self.split(estimate.theta)
        path = arma_filter(ar, ma, difference(np.pad(estimate.resid, (0, steps)), -d))
        return path[-steps:], np.cumsum(self.process(estimate.theta).impulse_response(steps) ** 2)

    def equations(self, theta: Array, level: str) -> list[str]:
        ar, ma, d = self.split(theta)
        return [equation(ar, ma, d if self.d_bounds else None, level)]


class ARMA(LinearModel):
    """φ(L)(Xₜ − μ) = θ(L)εₜ, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ.

    The noise ε need only be uncorrelated.

    Parameters
    ----------
    y : array or pandas.Series
        One column without gaps, oldest first.
    order : (int, int)
        (p, q), each at most 30.
    mean : "sample", "estimate" or float
        μ: the sample mean, its generalised least-squares estimate, or a known number.
    exog : array or pandas.DataFrame, optional
        Exogenous regressors zₜ, without a constant. Then μ becomes μ + zₜ′β, and μ is estimated
        unless it is known.
    """

    topic = "arma"

    def __init__(
        self,
        y: ArrayLike,
        order: tuple[int, int] = (1, 1),
        *,
        mean: str | float = "sample",
        exog: ArrayLike | None = None,
    ) -> None:
        super().__init__(y, order, None, mean, exog)


class FARIMA(LinearModel):
    """φ(L)(1 − L)^d (Xₜ − μ) = θ(L)εₜ, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ.

    The noise ε need only be uncorrelated.

    Parameters
    ----------
    y, order, mean, exog
        As for :class:`ARMA`.
    d_bounds : (float, float)
        The range searched for d, within [−1, 2.5]. The process is stationary for d < 0.5.

    References
    ----------
    Boubacar Maïnassara, Y., Esstafa, Y. and Saussereau, B. (2019). Estimating FARIMA models with
    uncorrelated but non-independent error terms. hal-02316503v1.
    """

    topic = "farima"

    def __init__(
        self,
        y: ArrayLike,
        order: tuple[int, int] = (1, 1),
        d_bounds: Bounds = (-0.5, 0.5),
        mean: str | float = "sample",
        *,
        exog: ArrayLike | None = None,
    ) -> None:
        low, high = as_range(d_bounds, "d_bounds", -1, HIGHEST_D)
        super().__init__(y, order, (max(low, LOWEST_D), high), mean, exog)
