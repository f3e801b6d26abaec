"""ARMA and FARIMA models."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache, partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_vector
from weakrepro.exceptions import WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import diagnostics
from weakrepro.models.base import Model, as_order, lag_names
from weakrepro.models.estimate import Estimate
from weakrepro.models.least_squares import least_squares
from weakrepro.models.search import search
from weakrepro.models.summary import equation
from weakrepro.numerics import css
from weakrepro.numerics.fractional import HIGHEST_D, LOWEST_D
from weakrepro.numerics.newton import Minima
from weakrepro.numerics.space import Space, coordinates, make_space

Bounds = tuple[float, float]


def farima_space(p: int, q: int, d_bounds: Bounds | None, restriction: Restriction) -> Space:
    """Stationary φ, invertible θ and bounded d, under ``restriction``."""
    bounds = np.tile([[-np.inf], [np.inf]], p + q + (d_bounds is not None))
    if d_bounds is not None:
        bounds[:, -1] = d_bounds
    return make_space(bounds, [(0, p, 1), (p, q, -1)], *restriction)


@lru_cache(maxsize=64)
def _whole_space(p: int, q: int, d_bounds: Bounds | None) -> Space:
    return farima_space(p, q, d_bounds, Restriction.none(p + q + (d_bounds is not None)))


class LinearModel(Model):
    """φ(L)(1 − L)^d (Xₜ − μ) = θ(L)εₜ. Without bounds on d there is no d."""

    methods: ClassVar[Mapping[str, Callable[..., Estimate]]] = {"ls": least_squares}

    def __init__(
        self, y: ArrayLike, order: tuple[int, int], d_bounds: Bounds | None, mean: str | float
    ) -> None:
        p, q = self.order = as_order(order)
        self.d_bounds = d_bounds
        self.names = (*lag_names(p, q), *["d"] * (d_bounds is not None))
        self.title = f"ARMA({p}, {q})" if d_bounds is None else f"FARIMA({p}, d, {q})"
        super().__init__(y, mean)

    @cached_property
    def _problem(self) -> css.Problem:
        return css.make_problem(self.x, *self.order, self.d_bounds is not None)

    def split(self, theta: Array) -> tuple[Array, Array, float]:
        """θ as (ar, ma, d)."""
        p, q = self.order
        return theta[:p], theta[p : p + q], float(theta[p + q :].sum())

    def space(self, restriction: Restriction) -> Space:
        if not len(restriction.r):
            return _whole_space(*self.order, self.d_bounds)
        space = farima_space(*self.order, self.d_bounds, restriction)
        if self.d_bounds and not space.basis[-1].any():
            d, (low, high) = space.offset[-1], self.d_bounds
            if not low <= d <= high:
                raise ValueError(f"d is fixed at {d:g}, outside d_bounds = ({low:g}, {high:g})")
        return space

    def derivatives(self, theta: Array) -> css.Derivatives:
        return css.derivatives(self._problem, theta)

    def minimise(self, space: Space, start: Array | None) -> Minima:
        polish = partial(css.minimise, self._problem, space)
        if start is not None:
            return polish(coordinates(space, start)[None], 0.1)
        return search(self.x, self.order, space, polish)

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

    def equations(self, theta: Array) -> list[str]:
        ar, ma, d = self.split(theta)
        return [equation(ar, ma, d if self.d_bounds else None, self.mean)]


class ARMA(LinearModel):
    """φ(L)(Xₜ − μ) = θ(L)εₜ, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ.

    The noise ε need only be uncorrelated.

    Parameters
    ----------
    y : array or pandas.Series
        One column without gaps, oldest first.
    order : (int, int)
        (p, q), each at most 30.
    mean : "sample" or float
        μ: the sample mean, or a known number.
    """

    def __init__(
        self, y: ArrayLike, order: tuple[int, int] = (1, 1), *, mean: str | float = "sample"
    ) -> None:
        super().__init__(y, order, None, mean)


class FARIMA(LinearModel):
    """φ(L)(1 − L)^d (Xₜ − μ) = θ(L)εₜ, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ.

    The noise ε need only be uncorrelated.

    Parameters
    ----------
    y, order, mean
        As for :class:`ARMA`.
    d_bounds : (float, float)
        The range searched for d, within [−1, 2.5]. The process is stationary for d < 0.5.

    References
    ----------
    Boubacar Maïnassara, Y., Esstafa, Y. and Saussereau, B. (2019). Estimating FARIMA models with
    uncorrelated but non-independent error terms. hal-02316503v1.
    """

    def __init__(
        self,
        y: ArrayLike,
        order: tuple[int, int] = (1, 1),
        d_bounds: Bounds = (-0.5, 0.5),
        mean: str | float = "sample",
    ) -> None:
        bounds = as_vector(d_bounds, "d_bounds").tolist()
        if len(bounds) != 2 or not -1 <= bounds[0] < bounds[1] <= HIGHEST_D:
            raise ValueError(
                f"d_bounds must be (low, high) with -1 ≤ low < high ≤ {HIGHEST_D}; got {d_bounds!r}. "
                'To hold d at one value, use fit(fixed={"d": value})'
            )
        super().__init__(y, order, (max(bounds[0], LOWEST_D), bounds[1]), mean)
