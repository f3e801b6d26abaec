"""The conditional sum of squares of a FARIMA(p, d, q) model, with its first two derivatives.

With zeros before the sample, ε = φ(L)θ(L)⁻¹(1 − L)^d x (Boubacar Maïnassara, Esstafa and Saussereau
2019, equation 3), and all the filters commute. So each derivative of ε is a lag of one of three
series: −Lⁱ(1 − L)^d x/θ(L) for arᵢ, −Lʲε/θ(L) for maⱼ, and log(1 − L)ε for d.
"""

from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics import first_order
from weakrepro.numerics.filters import NEAR, correlate, divide_two, lane_dot, multiply
from weakrepro.numerics.fractional import FilterState, filter_rows, new_buffer, padded
from weakrepro.numerics.jit.decorators import compact, helper, inlined
from weakrepro.numerics.jit.lanes import LANES, total, whole_lanes
from weakrepro.numerics.jit.pointers import Matrix, Vector, aligned_zeros, bare, columns_from, lanes
from weakrepro.numerics.optimiser.newton import (
    GRADIENT,
    HESSIAN,
    NO_VALUE_YET,
    THETA,
    Objective,
    Optimiser,
    advance,
    best_value,
)

# The rows of the workspace, which has a margin of zeros at each end.
BEHIND_AR = 0
BEHIND_MA = 1
RESID = 2
ADJOINT = 3
DIFFERENCED = 4  # (1 − L)^d x
# These are there only if the model has d.
DIFFERENCED_SLOPE = 5  # its derivative in d
DIFFERENCED_CURVE = 6  # its second derivative
BEHIND_D = 7

# The rows of the lagged sums of products, Σₜ aₜbₜ₋ₕ.
_RESID_AR, _RESID_MA, _AR_AR, _AR_MA, _MA_AR, _MA_MA, _ADJOINT_AR, _ADJOINT_MA = range(8)
_D_RESID, _D_AR, _D_MA, _D_D, _ADJOINT_SLOPE, _ADJOINT_D, _ADJOINT_CURVE = range(8, 15)
_COEFFICIENTS = 15  # holds the MA coefficients, padded
# For each of those: the rows a and b, the first lag, and the count as (constant, times p, times q).
_PRODUCTS = np.array(
    [
        (RESID, BEHIND_AR, 1, 0, 1, 0),
        (RESID, BEHIND_MA, 1, 0, 0, 1),
        (BEHIND_AR, BEHIND_AR, 0, 0, 1, 0),
        (BEHIND_AR, BEHIND_MA, 0, 0, 0, 1),
        (BEHIND_MA, BEHIND_AR, 0, 0, 1, 0),
        (BEHIND_MA, BEHIND_MA, 0, 0, 0, 1),
        (ADJOINT, BEHIND_AR, 2, -1, 1, 1),
        (ADJOINT, BEHIND_MA, 2, -1, 0, 2),
        (BEHIND_D, RESID, 0, 1, 0, 0),
        (BEHIND_D, BEHIND_AR, 1, 0, 1, 0),
        (BEHIND_D, BEHIND_MA, 1, 0, 0, 1),
        (BEHIND_D, BEHIND_D, 0, 1, 0, 0),
        (ADJOINT, DIFFERENCED_SLOPE, 1, 0, 1, 0),
        (ADJOINT, BEHIND_D, 1, 0, 0, 1),
        (ADJOINT, DIFFERENCED_CURVE, 0, 1, 1, 0),
    ]
)


class SquaresProblem(NamedTuple):
    """A centred series and the orders. θ is (ar, ma), followed by d unless ``state`` is empty."""

    x: Array
    p: int
    q: int
    state: FilterState


class Buffers(NamedTuple):
    """The filtered series of one evaluation, each from column ``margin`` on, and their sums of products."""

    rows: Array
    margin: int
    sums: Array
    buffer: Array  # for the fractional filter


def _buffers(problem: SquaresProblem) -> Buffers:
    n = problem.x.size
    margin = whole_lanes(2 * max(problem.p, problem.q) + NEAR + 1)
    height = 1 + (BEHIND_D if problem.state.x.size else DIFFERENCED)
    rows = aligned_zeros(height * (padded(n) + 2 * margin)).reshape(height, -1)
    rows[DIFFERENCED, margin : margin + n] = problem.x
    return Buffers(rows, margin, np.zeros((_COEFFICIENTS + 1, margin)), new_buffer(problem.state))


@helper
def _clear(row: Vector) -> None:
    for t in range(LANES):
        row[t] = 0.0


@inlined
def _filter(
    rows: Matrix, n: int, p: int, q: int, ar: Vector, ma: Vector, has_d: bool, ceiling: float
) -> float:
    """Compute ε and the series behind its derivatives, and return Σε²/2n. If that exceeds ``ceiling``, only ε."""
    value = 0.0
    for turn in range(3 if has_d else 2):
        if turn == 1:
            groups = (n + LANES - 1) // LANES
            value = total(lane_dot(lanes(rows[RESID]), lanes(rows[RESID]), groups)) / (2 * n)
            if value > ceiling:
                break
            # Every second derivative is some z/θ(L), and Σ ε · z/θ(L) = Σ adjoint · z.
            x = rows[RESID]
            u = rows[BEHIND_MA]
            y = rows[RESID] + (n - 1)
            v = rows[ADJOINT] + (n - 1)
        else:
            x = rows[DIFFERENCED_SLOPE if turn else DIFFERENCED]
            u = rows[BEHIND_D if turn else BEHIND_AR]
            y = v = rows[BEHIND_D if turn else RESID]
            multiply(ar, p, x, y, n)
            _clear(y + n)
            if turn:
                x = y
        divide_two(ma, q, n, x, u, y, v, -1 if turn == 1 else 1)
    return value


@inlined
def _gather(ends: Matrix, sums: Matrix, n: int, p: int, q: int, workspace: Array) -> None:
    """Write the gradient, J* and J from the sums of products. Each further lag of both factors drops one product."""
    k = workspace.shape[1]
    gradient = bare(workspace)[GRADIENT]
    both = bare(workspace) + HESSIAN
    first = both + k
    for a in range(k):
        i = a if a < p else a - p
        row = BEHIND_AR if a < p else BEHIND_MA
        for b in range(a, k):
            j = b if b < p else b - p
            second = 0.0
            if b < p + q:
                other = BEHIND_AR if b < p else BEHIND_MA
                if i and j:
                    product = first[a - 1, b - 1] * n
                elif i:
                    product = sums[_MA_AR, i]
                else:
                    product = sums[_AR_AR if b < p else _AR_MA if a < p else _MA_MA, j]
                product -= ends[row, -1 - i] * ends[other, -1 - j]
                if b >= p:
                    second = sums[_ADJOINT_AR, i + j] if a < p else 2 * sums[_ADJOINT_MA, i + j]
            elif a < p + q:
                product = -sums[_D_AR if a < p else _D_MA, i]
                second = -sums[_ADJOINT_SLOPE if a < p else _ADJOINT_D, i]
            else:
                product = sums[_D_D, 0]
                second = sums[_ADJOINT_CURVE, 0]
                for lag in range(p):
                    second -= bare(workspace)[THETA, lag] * sums[_ADJOINT_CURVE, lag + 1]
            first[a, b] = first[b, a] = product / n
            both[a, b] = both[b, a] = (product + second) / n
        if a < p + q:
            gradient[a] = -sums[_RESID_AR if a < p else _RESID_MA, i] / n
        else:
            gradient[a] = sums[_D_RESID, 0] / n


@compact
def _loop(data: tuple[SquaresProblem, Buffers], workspace: Array, optimiser: Optimiser) -> float:
    """Σε²/2n, its gradient, its Hessian J*, and J = Σ ∂ε∂ε′/n."""
    (x, p, q, state), work = data
    n = x.size
    theta = bare(workspace)[THETA]
    has_d = workspace.shape[1] > p + q
    rows = columns_from(bare(work.rows), work.margin)
    sums = bare(work.sums)
    ma = sums[_COEFFICIENTS]
    value = NO_VALUE_YET
    while advance(optimiser, workspace, value):
        for j in range(q):
            ma[j] = theta[p + j]
        if has_d:
            filter_rows(state, theta[p + q], work.buffer, rows + DIFFERENCED, 3)
        ceiling = best_value(optimiser)
        value = _filter(rows, n, p, q, theta, ma, has_d, ceiling)
        if not value > ceiling:
            for at in range(len(_PRODUCTS) if has_d else _D_RESID):
                a, b, lag, constant, times_p, times_q = _PRODUCTS[at]
                count = constant + times_p * p + times_q * q
                correlate(rows[a], rows[b] + -lag, n, count, sums[at])
            _gather(columns_from(rows, n), sums, n, p, q, workspace)
    return value


def objective(problem: SquaresProblem) -> Objective:
    """Σε²/2n, as a function of θ."""
    if max(problem.p, problem.q) <= 1:
        return first_order.squares_objective(problem, kept=np.empty((0, 0)))
    return Objective(_loop, (problem, _buffers(problem)))


class Derivatives(NamedTuple):
    """The residuals of a least-squares model at some θ, and what inference needs of them."""

    resid: Array
    slopes: Array  # ∂εₜ/∂θ, a row for each parameter
    J: Array  # the mean of ∂ε∂ε′
    J_star: Array  # J plus the mean of ε∂²ε


def derivatives(problem: SquaresProblem, theta: Array) -> Derivatives:
    """The residuals and their derivatives at ``theta``."""
    n = problem.x.size
    if max(problem.p, problem.q) <= 1:
        kept = np.empty((theta.size + 1, n))
        _, _, hessian, outer = first_order.squares_objective(problem, kept).evaluate(theta)
        return Derivatives(kept[-1], kept[:-1], outer, hessian)
    work = _buffers(problem)
    _, _, hessian, outer = Objective(_loop, (problem, work)).evaluate(theta)
    rows = work.rows[:, : work.margin + n]
    slopes = np.empty((theta.size, n))
    lagged = [(BEHIND_AR, lag) for lag in range(1, problem.p + 1)]
    lagged += [(BEHIND_MA, lag) for lag in range(1, problem.q + 1)]
    for out, (row, lag) in zip(slopes, lagged, strict=False):
        np.negative(rows[row, -n - lag : -lag], out=out)
    if theta.size > len(lagged):
        slopes[-1] = rows[BEHIND_D, -n:]
    return Derivatives(rows[RESID, -n:].copy(), slopes, outer, hessian)
