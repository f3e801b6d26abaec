"""The exact one-step prediction errors of a FARIMA process, and their derivatives."""

from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.exact import filtering
from weakrepro.numerics.jit.lanes import LANES

_PAIRS = (LANES - 1) // 2  # central differences in a pass, beside their centre
_CENTRE = np.eye(1, LANES)
_SIGNS = np.eye(_PAIRS, LANES, 1) - np.eye(_PAIRS, LANES, 1 + _PAIRS)


class Innovations(NamedTuple):
    """Each value less its best linear prediction, and that error's variance over σ²."""

    errors: Array
    variances: Array

    @property
    def standardised(self) -> Array:
        """The errors, scaled to the variance σ²."""
        return self.errors / np.sqrt(self.variances)

    @property
    def last(self) -> "Innovations":
        """The errors of the last series, out of several."""
        return Innovations(self.errors[-1], self.variances)


def _mixed(problem: filtering.FilterProblem, thetas: Array, mixes: Array) -> Array:
    """The prediction errors and variances at eight ``thetas``, in the linear combinations that ``mixes`` gives."""
    n = filtering.length(problem)
    output = np.empty((len(problem.columns) * len(mixes), n))
    filtering.load(problem, thetas)
    filtering.run_filter(problem._replace(mixes=mixes, output=output))
    return output.reshape(-1, len(mixes), n)


def whiten(rows: Array, p: int, q: int, theta: Array) -> Innovations:
    """The prediction errors of each row, at θ = (ar, ma) or (ar, ma, d)."""
    n = rows.shape[1]
    if n < p:  # later values change nothing
        rows = np.pad(rows, ((0, 0), (0, p - n)))
    problem = filtering.make_problem(rows, p, q, has_d=theta.size > p + q)
    found = _mixed(problem, np.tile(theta, (LANES, 1)), _CENTRE)[:, 0, :n]
    return Innovations(errors=found[:-1], variances=found[-1])


def with_slopes(
    problem: filtering.FilterProblem, theta: Array, directions: Array, steps: Array
) -> tuple[Innovations, Innovations]:
    """The series' prediction errors, and their central differences along each row of ``directions``."""
    slopes = np.empty((2, steps.size, filtering.length(problem)))
    for first in range(0, max(steps.size, 1), _PAIRS):
        own = steps[first : first + _PAIRS, None]
        signs = _SIGNS[: own.size]
        thetas = theta + (signs * own).T.dot(directions[first : first + _PAIRS])
        found = _mixed(problem, thetas, np.concatenate([_CENTRE, signs]))
        np.divide(found[:, 1:], 2 * own, out=slopes[:, first : first + _PAIRS])
    errors, variances = found[:, 0].copy()
    return Innovations(errors, variances), Innovations(errors=slopes[0], variances=slopes[1])
