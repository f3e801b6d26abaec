"""Deviances (−2 log-likelihoods) from which the mean and the regressors are integrated out.

Removing the sample mean takes away power near frequency 0, which biases the estimate of d downwards.
Integrating the mean out adds a log determinant that removes most of that bias.

REML's deviance serves where it is affordable. After least squares or Whittle's method, that of d is for an ARMA on (1
− L)^d of the series, which serves any d. Regimes, seasons, a user's dynamics and large models get (n − r) log Σ(ε −
β′c)² + log|Σcc′|, where c is the model's filter applied to the regressors.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import UnsupportedError
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.dynamics.search import NO_DAMPING
from weakrepro.models.estimators.estimate import TINY
from weakrepro.models.estimators.likelihood import likelihood_of
from weakrepro.models.sample.sample import Sample
from weakrepro.numerics import signal
from weakrepro.numerics.matrices import last_regressor_sums
from weakrepro.numerics.optimiser.newton import Evaluation, Minima, python_objective
from weakrepro.numerics.optimiser.space import Space

MOST_FOR_LIKELIHOOD = 10  # parameters; the cost of its numerical Hessian grows with their square
LAST_FALL = 1e-3  # the optimiser stops when a step would lower the deviance by less than this
BIN_WIDTH = 1 / 400  # as a share of all frequencies
RIDGE_STEPS = 100  # along a curved ridge, the deviance can go on falling for this many such steps


class GlsFits(NamedTuple):
    """At each of many θ: the deviance, and the GLS estimate of the last regressor with its standard error."""

    deviances: Array
    centres: Array
    errors: Array


class Deviance(ABC):
    """(n − r) times the log of an objective. ``rows`` has r regressors, and then the series."""

    def __init__(self, rows: Array, sample: Sample, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        self.freedom = sample.count - (len(rows) - 1)
        self.tolerance = LAST_FALL / self.freedom

    @abstractmethod
    def minimise(self, space: Space, starts: Array) -> Minima:
        """The objective's local minimum from each starting point."""

    @abstractmethod
    def _last_regressor(self, thetas: Array) -> Array:
        """For each θ: the objective, and the GLS sums z′z, z′y and y′y − (z′y)²/z′z of the last regressor z."""

    def of(self, objective: float) -> float:
        """The deviance at a value of the objective."""
        return self.freedom * math.log(max(objective, TINY))

    def gls(self, thetas: Array) -> GlsFits:
        """Generalised least squares at each row of ``thetas``."""
        objective, squares, product, residual = self._last_regressor(thetas).T
        with np.errstate(all="ignore"):  # a point can be singular to rounding error
            return GlsFits(
                deviances=self.freedom * np.log(objective),
                centres=product / squares,
                errors=np.sqrt(residual / self.freedom / squares),
            )


class RestrictedLikelihood(Deviance):
    """(n − r) log S + log|Σ| + log|Z′Σ⁻¹Z|, for the GLS residual sum of squares S (Harville 1974)."""

    def __init__(self, rows: Array, sample: Sample, dynamics: Dynamics) -> None:
        super().__init__(rows, sample, dynamics)
        self.likelihood = likelihood_of(sample, dynamics, rows, is_reml=True)

    def minimise(self, space: Space, starts: Array) -> Minima:
        return self.likelihood.minimise(space, starts, NO_DAMPING, self.tolerance)

    def _last_regressor(self, thetas: Array) -> Array:
        return self.likelihood.last_regressor(thetas)


class ModifiedSquares(Deviance):
    """(n − r) log Σ(ε − β′c)² + log|Σcc′|: REML for residuals ε and filtered regressors c, with zeros before both."""

    def __init__(self, rows: Array, sample: Sample, dynamics: Dynamics) -> None:
        super().__init__(rows, sample, dynamics)
        self.samples = [sample.with_errors(row) for row in rows]

    def _objective(self, squares: float, gram: Array) -> float:
        return squares / (2 * self.freedom) * math.exp(np.linalg.slogdet(gram)[1] / self.freedom)

    def _evaluate(self, theta: Array) -> Evaluation:
        *regressors, series = (self.dynamics.derivatives(each, theta) for each in self.samples)
        n = series.resid.size
        filtered = np.array([each.resid for each in regressors]).reshape(-1, n)
        gram = filtered @ filtered.T
        if not (np.isfinite(gram).all() and np.isfinite(series.J_star).all()):
            return np.inf, np.zeros(theta.size), series.J, series.J
        weights = np.linalg.pinv(gram) @ filtered
        beta = weights @ series.resid
        resid = series.resid - beta @ filtered
        squares = max(resid @ resid, TINY)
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
            return python_objective(self._evaluate).minimise(
                space, starts, NO_DAMPING, self.tolerance
            )

    def _last_regressor(self, thetas: Array) -> Array:
        found = np.full((len(thetas), 4), np.nan)
        for out, theta in zip(found, thetas, strict=True):
            filtered = np.array([self.dynamics.residuals(each, theta) for each in self.samples])
            if np.abs(filtered).max() < 1e100:
                root = np.linalg.qr(filtered.T).R
                gram = root[:-1, :-1].T @ root[:-1, :-1]
                out[:] = self._objective(root[-1, -1] ** 2, gram), *last_regressor_sums(root)
        return found


class WhittleDeviance(Deviance):
    """Whittle's deviance on a binned periodogram, for a signal in noise. It does not involve the mean."""

    def __init__(self, rows: Array, sample: Sample, dynamics: Dynamics) -> None:
        super().__init__(rows, sample, dynamics)
        self.objective = signal.objective(
            signal.Ordinates.of(sample.x).binned(BIN_WIDTH), *dynamics.order
        )

    def minimise(self, space: Space, starts: Array) -> Minima:
        return self.objective.minimise(space, starts, NO_DAMPING, self.tolerance / RIDGE_STEPS)

    def _last_regressor(self, thetas: Array) -> Array:
        raise UnsupportedError(
            f"{self.dynamics.title} has no interval for its mean, since Whittle's likelihood "
            "leaves the mean out; use mean_se, which takes d as known"
        )


def deviance_for(rows: Array, sample: Sample, dynamics: Dynamics, by_likelihood: bool) -> Deviance:
    """The restricted likelihood if it is asked for and can serve, and otherwise the modified sum of squares."""
    if dynamics.has_added_noise:
        return WhittleDeviance(rows, sample, dynamics)
    if by_likelihood and dynamics.has_exact_likelihood:
        is_small = sum(dynamics.order) <= MOST_FOR_LIKELIHOOD
        if is_small or sample.has_gaps or dynamics.seasonal_lag:
            return RestrictedLikelihood(rows, sample, dynamics)
    return ModifiedSquares(rows, sample, dynamics)
