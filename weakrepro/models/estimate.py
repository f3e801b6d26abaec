"""What an estimator returns, and the steps that all estimators share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_vector
from weakrepro.exceptions import WeakReproWarning
from weakrepro.inference.covariance import Sandwich
from weakrepro.inference.jackknife import LeastSquares
from weakrepro.inference.restrictions import Restriction, position
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import dot
from weakrepro.numerics.newton import SAME_POINT, Minima
from weakrepro.numerics.space import Space, locate

if TYPE_CHECKING:
    from weakrepro.models.base import Model
    from weakrepro.models.regression import Regression

Point = ArrayLike | Mapping[str, float]


class Mode(NamedTuple):
    """A local minimum of an objective that estimates the noise variance of the scaled series."""

    theta: Array
    objective: float
    converged: bool


@dataclass(frozen=True)
class Estimate:
    """An estimator's findings, in the units of the model's scaled series."""

    method: str
    description: str
    modes: list[Mode]  # the best first
    sigma2: float
    residuals: Callable[[], Array]
    sandwich: Sandwich
    restriction: Restriction
    warnings: tuple[WeakReproWarning, ...] = ()
    regression: "Regression | None" = None

    def dynamics(self, model: "Model") -> "tuple[Model, Estimate]":
        """The model of the series less any regression, and its fit."""
        return (self.regression.errors, self.regression.inner) if self.regression else (model, self)

    @property
    def resid(self) -> Array:
        """The residuals, which some estimators compute only when asked."""
        return self.residuals()

    @property
    def theta(self) -> Array:
        """The estimate."""
        return self.modes[0].theta

    @property
    def converged(self) -> bool:
        """Whether the optimiser reached the best mode."""
        return self.modes[0].converged

    @property
    def is_free(self) -> np.ndarray:
        """Which parameters were estimated, rather than fixed."""
        return np.logical_or.reduce(self.sandwich.basis, axis=1)


def as_point(point: Point, names: Sequence[str]) -> Array:
    """θ from a sequence in the order of ``names``, or from a mapping in which the rest are 0."""
    if isinstance(point, Mapping | pd.Series):
        theta = np.zeros(len(names))
        for name, value in point.items():
            theta[position(str(name), names)] = value
        point = theta
    theta = as_vector(point, "the parameters")
    if theta.size != len(names):
        raise ValueError(f"give a value for each of {', '.join(names)}; got {theta.size} values")
    return theta


def rank_modes(minima: Minima, space: Space) -> list[Mode]:
    """The distinct minima of half a variance, best first."""
    modes: list[Mode] = []
    for row in np.argsort(minima.values, kind="stable"):
        if minima.values[row] == np.inf:
            break
        theta = locate(space, minima.points[row])[0]
        if not modes or (
            minima.converged[row]
            and all(np.abs(theta - mode.theta).max() > SAME_POINT for mode in modes)
        ):
            modes.append(Mode(theta, 2 * float(minima.values[row]), bool(minima.converged[row])))
    if not modes:
        raise ValueError(
            "no starting point is stationary, invertible and within the bounds on d; "
            "check the fixed values and restrictions, or give start="
        )
    return modes


def into_scores(at: Derivatives, basis: Array) -> Array:
    """εₜ∂εₜ/∂θ in the free directions (n × m), written over ``at.slopes`` to save memory."""
    slopes = at.slopes if basis.shape[0] == basis.shape[1] else basis.T @ at.slopes
    return np.multiply(slopes, at.resid, out=slopes).T


def residual_sandwich(
    model: "Model", theta: Array, space: Space, at: Derivatives | None = None
) -> Sandwich:
    """Scores εₜ∂εₜ/∂θ and information J at ``theta``, in the directions that are free.

    It uses up the slopes of ``at``, as :func:`into_scores` does.
    """
    at, basis = at or model.derivatives(theta), space.basis
    resid, J, J_star = at.resid, basis.T @ at.J @ basis, at.J_star
    sigma2 = dot(resid, resid) / resid.size
    others: dict[str, Callable[[], Array]] = {
        "hessian": J_star.copy,
        "model": partial(_implied, model, theta, sigma2),
    }
    slopes, drift = partial(_slopes, model, theta, basis), partial(_drift, model, theta, basis, J)
    fit = LeastSquares(slopes, basis.T @ J_star @ basis, drift)
    frequency = resid.view, partial(model.log_slopes, theta)
    scores = into_scores(at, basis)
    return Sandwich(scores.view, resid.size, basis, J, sigma2, others, frequency, fit)


def _slopes(model: "Model", theta: Array, basis: Array) -> Array:
    return basis.T @ model.derivatives(theta).slopes


def _drift(model: "Model", theta: Array, basis: Array, J: Array) -> Array:
    return np.array(
        [
            (basis.T @ model.derivatives(theta + 1e-7 * move).J @ basis - J) / 1e-7
            for move in basis.T
        ]
    )


def _implied(model: "Model", theta: Array, sigma2: float) -> Array:
    return sigma2 * model.implied_information(theta)
