"""What an estimator returns."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_vector
from weakrepro.exceptions import EstimationError, InputError, WeakReproWarning
from weakrepro.inference.covariance import Sandwich
from weakrepro.inference.restrictions import Restriction, position
from weakrepro.models.sample.sample import Sample
from weakrepro.numerics.optimiser.newton import SAME_POINT, Minima
from weakrepro.numerics.optimiser.space import Space, locate

ThetaLike: TypeAlias = ArrayLike | Mapping[str, float]

TINY = 1e-300  # a floor for a variance, so that a perfect fit has a logarithm


class Mode(NamedTuple):
    """A local minimum of an estimator's objective. The objective is on the scale of the noise variance."""

    theta: Array
    objective: float
    converged: bool


@dataclass(frozen=True, kw_only=True)
class Regression:
    """The fitted parts of a model with regressors or an estimated mean, in the data's units."""

    inner: "Estimate"  # the fit to the series less its regression
    mean: float
    mean_variance: float
    coefficients: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimate:
    """What an estimator found on ``sample``. σ² and the residuals are in the units of the standardised series."""

    method: str
    description: str
    sample: Sample
    modes: list[Mode]  # the best first
    sigma2: float
    residuals: Callable[[], Array]
    sandwich: Sandwich
    restriction: Restriction
    is_exact: bool = False  # whether it predicts without zeros before the sample
    is_restricted: bool = False  # whether σ² allows for the regression's degrees of freedom
    is_sigma2_given: bool = False  # whether σ² is that of a fit from R, and not of the residuals
    warnings: tuple[WeakReproWarning, ...] = ()
    regression: Regression | None = None
    whole: "Estimate | None" = (
        None  # the fit to the rebuilt series, if that stands for one with gaps
    )

    @property
    def inner(self) -> "Estimate":
        """The fit of the dynamics alone, to the series less any regression."""
        return self if self.regression is None else self.regression.inner

    @property
    def resid(self) -> Array:
        """The residuals, which some estimators compute only when asked."""
        return self.residuals()

    @property
    def theta(self) -> Array:
        """The estimate: the dynamics' parameters, and then any regressors' coefficients."""
        return self.modes[0].theta

    @property
    def converged(self) -> bool:
        """Whether the optimiser converged at the best local minimum."""
        return self.modes[0].converged

    @cached_property
    def is_free(self) -> np.ndarray:
        """Which parameters were estimated, rather than fixed."""
        return np.array(list(map(any, self.sandwich.basis.tolist())), dtype=bool)

    def with_noise_variance(self, variance: float) -> "Estimate":
        """The same estimate with σ² given in the data's units. The likelihood and the covariances stay."""
        return replace(self, sigma2=variance / self.sample.scale**2, is_sigma2_given=True)

    def dynamics(self, model: Any) -> tuple[Any, "Estimate"]:
        """For programs written against 0.1.0: the model of :attr:`inner`, and that fit."""
        return model.with_series(self.inner.sample.x), self.inner


Estimator = Callable[..., Estimate]  # from a sample, dynamics, a restriction and its own options


def as_theta(point: ThetaLike, names: Sequence[str]) -> Array:
    """θ from a sequence in the order of ``names``, or from a mapping in which the rest are 0."""
    if isinstance(point, Mapping | pd.Series):
        theta = np.zeros(len(names))
        for name, value in point.items():
            theta[position(str(name), names)] = value
        point = theta
    theta = as_vector(point, "the parameters")
    if theta.size != len(names):
        raise InputError(f"give a value for each of {', '.join(names)}; got {theta.size} values")
    return theta


def as_start(start: ThetaLike | None, names: Sequence[str]) -> Array | None:
    """An estimator's option ``start``, as θ."""
    return None if start is None else as_theta(start, names)


def distinct_rows(points: Array, rows: Iterable[int], tolerance: float) -> list[int]:
    """Those of ``rows`` whose points differ by more than ``tolerance`` from every earlier one that is kept."""
    entries = points.tolist()
    longest = tolerance * math.sqrt(points.shape[1]) * (1 + 1e-9)

    def is_same(one: list[float], other: list[float]) -> bool:
        pairs = zip(one, other, strict=True)
        return all(abs(a - b) <= tolerance for a, b in pairs)

    kept: list[int] = []
    for row in rows:
        near = (other for other in kept if math.dist(entries[row], entries[other]) <= longest)
        if not any(is_same(entries[row], entries[other]) for other in near):
            kept.append(row)
    return kept


def rank_modes(minima: Minima, space: Space) -> list[Mode]:
    """The distinct local minima, best first. The optimiser's values are doubled, to give variances."""
    values = minima.values.tolist()
    converged = minima.converged.tolist()
    rows = minima.ranks()
    thetas = locate(space, minima.points)
    if len(rows) > 1:
        others = (row for row in rows[1:] if converged[row])
        rows = distinct_rows(thetas, [rows[0], *others], SAME_POINT)
    modes = [Mode(thetas[row], objective=2 * values[row], converged=converged[row]) for row in rows]
    if not modes:
        raise EstimationError(
            "no starting point is stationary, invertible and within the bounds on d; "
            "check the fixed values and restrictions, or give start="
        )
    return modes
