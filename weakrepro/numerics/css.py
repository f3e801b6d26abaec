"""The conditional sum of squares of a FARIMA(p, d, q) model, with its first two derivatives.

With zeros before the sample, ε = φ(L)θ(L)⁻¹(1 − L)^d x (Boubacar Maïnassara, Esstafa and Saussereau
2019, equation 3), and all the filters commute. So each derivative of ε is a lag of one of three
series: −Lⁱ(1 − L)^d x/θ(L) for arᵢ, −Lʲε/θ(L) for maⱼ, and log(1 − L)ε for d.
"""

from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.filters import divide, lagged_dot, multiply
from weakrepro.numerics.first_order import sum_of_squares
from weakrepro.numerics.fractional import NO_STATE, FilterState, difference_rows, padded, summarise
from weakrepro.numerics.jit import compiled
from weakrepro.numerics.newton import TOLERANCE, Evaluation, Minima, descend
from weakrepro.numerics.space import Space

# The rows of the workspace. The last three are there only if the model has d.
BEHIND_AR = 0
BEHIND_MA = 1
BEHIND_D = 2
RESID = 3
ADJOINT = 4
DIFFERENCED = 5  # (1 − L)^d x
DIFFERENCED_SLOPE = 6  # its derivative in d
DIFFERENCED_CURVE = 7  # its second derivative


class Problem(NamedTuple):
    """A centred series and the orders. θ is (ar, ma), followed by d if there is a filter state."""

    x: Array
    p: int
    q: int
    state: FilterState


def make_problem(x: Array, p: int, q: int, fractional: bool) -> Problem:
    """Prepare ``x`` for repeated evaluation."""
    return Problem(x, p, q, summarise(x) if fractional else NO_STATE)


def _workspace(problem: Problem) -> Array:
    last = DIFFERENCED_CURVE if problem.state.x.size else ADJOINT
    return np.empty((last + 1, padded(problem.x.size)))


@compiled
def _source(index: int, p: int, q: int) -> tuple[int, int, float]:
    """∂ε/∂θ[index] as (row of the workspace, lag, sign)."""
    if index < p:
        return BEHIND_AR, index + 1, -1.0
    if index < p + q:
        return BEHIND_MA, index - p + 1, -1.0
    return BEHIND_D, 0, 1.0


@compiled
def _evaluate(data: tuple[Problem, Array], theta: Array) -> Evaluation:
    """Σε²/2n, its gradient, its Hessian J*, and J = Σ ∂ε∂ε′/n."""
    (x, p, q, state), work = data
    n = x.size
    k = theta.size
    ar = theta[:p]
    ma = theta[p : p + q]
    resid = work[RESID][:n]
    adjoint = work[ADJOINT][:n]
    if k > p + q:
        difference_rows(state, theta[p + q], work[DIFFERENCED:])
        x = work[DIFFERENCED][:n]
        multiply(ar, -1.0, work[DIFFERENCED_SLOPE], work[BEHIND_D][:n])
        divide(ma, 1.0, work[BEHIND_D][:n], work[BEHIND_D][:n], backward=False)
    divide(ma, 1.0, x, work[BEHIND_AR][:n], backward=False)
    multiply(ar, -1.0, work[BEHIND_AR], resid)
    divide(ma, 1.0, resid, work[BEHIND_MA][:n], backward=False)
    # Every second derivative is some z/θ(L), and Σ ε · z/θ(L) = Σ adjoint · z.
    divide(ma, 1.0, resid, adjoint, backward=True)

    gradient = np.empty(k)
    hessian = np.empty((k, k))
    outer = np.empty((k, k))
    for a in range(k):
        row, lag, sign = _source(a, p, q)
        gradient[a] = sign * lagged_dot(resid, 0, work[row], lag) / n
        for b in range(a, k):
            other, other_lag, other_sign = _source(b, p, q)
            product = sign * other_sign * lagged_dot(work[row][:n], lag, work[other], other_lag)
            if other == BEHIND_AR:
                second = 0.0
            elif other == BEHIND_MA:
                count = 2 if row == BEHIND_MA else 1
                second = count * lagged_dot(adjoint, 0, work[row], lag + other_lag)
            elif row == BEHIND_AR:
                second = -lagged_dot(adjoint, 0, work[DIFFERENCED_SLOPE], lag)
            elif row == BEHIND_MA:
                second = -lagged_dot(adjoint, 0, work[BEHIND_D], lag)
            else:
                second = lagged_dot(adjoint, 0, work[DIFFERENCED_CURVE], 0)
                for i in range(p):
                    second -= ar[i] * lagged_dot(adjoint, 0, work[DIFFERENCED_CURVE], i + 1)
            outer[a, b] = outer[b, a] = product / n
            hessian[a, b] = hessian[b, a] = (product + second) / n
    return lagged_dot(resid, 0, resid, 0) / (2 * n), gradient, hessian, outer


@compiled
def _minimise(
    data: tuple[Problem, Array], space: Space, starts: Array, caution: float, tolerance: float
) -> Minima:
    return descend(_evaluate, data, space, starts, caution, tolerance)


@compiled
def _minimise_first_order(
    data: tuple[Problem, Array], space: Space, starts: Array, caution: float, tolerance: float
) -> Minima:
    return descend(sum_of_squares, data, space, starts, caution, tolerance)


def minimise(
    problem: Problem, space: Space, starts: Array, caution: float, tolerance: float = TOLERANCE
) -> Minima:
    """Local minima of Σε²/2n, one for each start."""
    if max(problem.p, problem.q) <= 1:
        return _minimise_first_order((problem, np.empty((0, 0))), space, starts, caution, tolerance)
    return _minimise((problem, _workspace(problem)), space, starts, caution, tolerance)


class Derivatives(NamedTuple):
    """The residuals of a least-squares model at some θ, and what inference needs of them."""

    resid: Array
    slopes: Array  # ∂εₜ/∂θ, a row for each parameter
    J: Array  # the mean of ∂ε∂ε′
    J_star: Array  # J plus the mean of ε∂²ε


def derivatives(problem: Problem, theta: Array) -> Derivatives:
    """The residuals and their derivatives at ``theta``."""
    n = problem.x.size
    if max(problem.p, problem.q) <= 1:
        work = np.empty((theta.size + 1, n))
        _, _, hessian, outer = sum_of_squares((problem, work), theta)
        return Derivatives(work[-1], work[:-1], outer, hessian)
    work = _workspace(problem)
    _, _, hessian, outer = _evaluate((problem, work), theta)
    slopes = np.empty((theta.size, n))
    for index in range(theta.size):
        row, lag, sign = _source(index, problem.p, problem.q)
        slopes[index, :lag] = 0.0
        np.multiply(work[row, : n - lag], sign, out=slopes[index, lag:])
    return Derivatives(work[RESID, :n].copy(), slopes, outer, hessian)
