"""Deviances from which the mean and the regressors are integrated out.

Removing a sample mean takes away power near frequency 0, which tilts a fit towards a lower d.
Integrating the mean out adds a term that undoes the tilt.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.models import swept_likelihood as swept
from weakrepro.models.dynamics import Dynamics
from weakrepro.models.farima_dynamics import FarimaDynamics
from weakrepro.models.linear_dynamics import LinearDynamics
from weakrepro.models.sample import Sample
from weakrepro.models.search import NO_DAMPING
from weakrepro.numerics import differences, exact
from weakrepro.numerics.newton import Evaluation, Minima, descend_in_python
from weakrepro.numerics.space import Space

MOST_FOR_LIKELIHOOD = 10  # parameters; the cost of its numerical Hessian grows with their square
LAST_FALL = 1e-3  # a descent ends with the step that promises less than this in the deviance
_TINY = 1e-300


class Levels(NamedTuple):
    """At each of many θ: the deviance, and the last regressor's coefficient with its standard error."""

    deviances: Array
    centres: Array
    errors: Array


class Deviance(ABC):
    """(n − r) log of an objective, for r regressors followed by a series, as ``rows``."""

    def __init__(self, rows: Array, gaps: int = 0) -> None:
        self.freedom = rows.shape[1] - gaps - (len(rows) - 1)
        self.tolerance = LAST_FALL / self.freedom

    @abstractmethod
    def minimise(self, space: Space, starts: Array) -> Minima:
        """The objective's local minimum below each start."""

    @abstractmethod
    def _last_regressor(self, thetas: Array) -> Array:
        """For each θ: the objective, and that regressor's and the series' Gram matrix given the others.

        The columns are the objective, its sum of squares, their product, and the residual sum of squares.
        """

    def of(self, objective: float) -> float:
        """The deviance at a value of the objective."""
        return self.freedom * math.log(max(objective, _TINY))

    def levels(self, thetas: Array) -> Levels:
        """Generalised least squares at each row of ``thetas``."""
        objective, squares, product, residual = self._last_regressor(thetas).T
        with np.errstate(all="ignore"):  # a point can be singular to rounding error
            return Levels(
                deviances=self.freedom * np.log(objective),
                centres=product / squares,
                errors=np.sqrt(residual / self.freedom / squares),
            )


class RestrictedLikelihood(Deviance):
    """(n − r) log S + log|Σ| + log|Z′Σ⁻¹Z|, for the generalised residual sum of squares S."""

    def __init__(self, rows: Array, p: int, q: int, has_d: bool) -> None:
        super().__init__(rows)
        self.problem = exact.make_problem(rows, p, q, has_d, integrated=len(rows) - 1)

    def minimise(self, space: Space, starts: Array) -> Minima:
        return differences.minimise(self.problem, space, starts, NO_DAMPING, self.tolerance)

    def _last_regressor(self, thetas: Array) -> Array:
        return exact.last_regressor(self.problem, thetas)


def _last_of(objective: float, root: Array) -> tuple[float, float, float, float]:
    """A row of ``_last_regressor``, from the triangular root of the filtered rows' Gram matrix."""
    pivot, product = root[-2, -2:]
    return objective, pivot**2, pivot * product, root[-1, -1] ** 2


class RestrictedSweep(Deviance):
    """The restricted likelihood with seasons or gaps."""

    def __init__(self, rows: Array, sample: Sample, dynamics: LinearDynamics) -> None:
        super().__init__(rows, sample.gaps.positions.size)
        self.likelihood = swept.SweptLikelihood(sample, dynamics, rows, is_restricted=True)

    def minimise(self, space: Space, starts: Array) -> Minima:
        return self.likelihood.minimise(space, starts, NO_DAMPING, self.tolerance)

    def _last_regressor(self, thetas: Array) -> Array:
        found = np.full((len(thetas), 4), np.nan)
        for out, theta in zip(found, thetas, strict=True):
            objective, root = self.likelihood.factorised(theta)
            if root is not None:
                out[:] = _last_of(objective, root)
        return found


class ModifiedSquares(Deviance):
    """(n − r) log Σ(ε − β′c)² + log|Σcc′|, where c is the model's filter applied to the regressors."""

    def __init__(self, rows: Array, sample: Sample, dynamics: Dynamics) -> None:
        super().__init__(rows)
        self.samples = [sample.with_errors(row) for row in rows]
        self.dynamics = dynamics

    def _objective(self, squares: float, gram: Array) -> float:
        return squares / (2 * self.freedom) * math.exp(np.linalg.slogdet(gram)[1] / self.freedom)

    def _evaluate(self, _: None, theta: Array) -> Evaluation:
        *regressors, series = (self.dynamics.derivatives(each, theta) for each in self.samples)
        n = series.resid.size
        filtered = np.array([each.resid for each in regressors]).reshape(-1, n)
        gram = filtered @ filtered.T
        if not (np.isfinite(gram).all() and np.isfinite(series.J_star).all()):
            return np.inf, np.zeros(theta.size), series.J, series.J
        weights = np.linalg.pinv(gram) @ filtered
        beta = weights @ series.resid
        resid = series.resid - beta @ filtered
        squares = max(resid @ resid, _TINY)
        slopes = series.slopes
        gradient = np.zeros(theta.size)
        for each, coefficient, weight in zip(regressors, beta, weights, strict=True):
            slopes = slopes - coefficient * each.slopes
            gradient += each.slopes @ weight / self.freedom
        gradient += slopes @ resid / squares
        value = self._objective(squares, gram)
        outer = 2 * value / squares * slopes @ slopes.T
        hessian = outer + 2 * value / squares * n * (series.J_star - series.J)
        return value, 2 * value * gradient, hessian, outer

    def minimise(self, space: Space, starts: Array) -> Minima:
        with np.errstate(all="ignore"):  # a trial's recursion can explode
            return descend_in_python(
                self._evaluate, None, space, starts, NO_DAMPING, self.tolerance
            )

    def _last_regressor(self, thetas: Array) -> Array:
        found = np.full((len(thetas), 4), np.nan)
        for out, theta in zip(found, thetas, strict=True):
            filtered = np.array([self.dynamics.residuals(each, theta) for each in self.samples])
            if np.abs(filtered).max() < 1e100:
                root = np.linalg.qr(filtered.T).R
                gram = root[:-1, :-1].T @ root[:-1, :-1]
                out[:] = _last_of(self._objective(root[-1, -1] ** 2, gram), root)
        return found


def has_likelihood(dynamics: Dynamics) -> bool:
    """Whether the compiled likelihood can serve these dynamics at a fair cost."""
    return isinstance(dynamics, FarimaDynamics) and sum(dynamics.order) <= MOST_FOR_LIKELIHOOD


def deviance_for(rows: Array, sample: Sample, dynamics: Dynamics, by_likelihood: bool) -> Deviance:
    """The restricted likelihood if it is asked for and can serve, and otherwise the modified sum of squares."""
    if isinstance(dynamics, LinearDynamics) and by_likelihood and swept.is_needed(sample, dynamics):
        return RestrictedSweep(rows, sample, dynamics)
    if isinstance(dynamics, FarimaDynamics) and by_likelihood and has_likelihood(dynamics):
        return RestrictedLikelihood(rows, *dynamics.order, has_d=dynamics.d_bounds is not None)
    return ModifiedSquares(rows, sample, dynamics)
