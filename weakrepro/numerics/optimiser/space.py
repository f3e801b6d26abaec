"""The parameter space: stationary and invertible polynomials, bounds and linear restrictions.

The optimiser moves free coordinates u in a box. The coordinates of an unrestricted polynomial are its partial
autocorrelations (Barndorff-Nielsen and Schou 1973), so the search can slide along the edge of the stationary
region. Other parameters are affine in u, and a step that leaves the space is refused.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import compact, helper
from weakrepro.numerics.jit.pointers import Matrix, Vector, bare
from weakrepro.numerics.polynomials import expand, partials, reflect, to_partial

EDGE = 0.9999  # the largest partial autocorrelation allowed


class Space(NamedTuple):
    """θ = offset + basis · v, where v is the coordinates u with partial autocorrelations turned into coefficients."""

    offset: Array
    basis: Array
    free: np.ndarray  # the entry of θ behind each coordinate
    box: Array  # lower and upper bounds on u
    bounds: Array  # lower and upper bounds on θ
    mapped: np.ndarray  # rows (start in u, length, sign)
    checked: np.ndarray  # rows (start in θ, length, sign)


def make_space(
    bounds: Array, polynomials: Sequence[tuple[int, int, int]], R: Array, r: Array
) -> Space:
    """The θ within ``bounds`` with Rθ = r whose ``polynomials`` are stable.

    A polynomial is (start, length, sign): sign · θ[start : start + length] are the cᵢ of 1 − Σ cᵢLⁱ.
    R has full row rank.
    """
    k = bounds.shape[1]
    pivots: list[int] = []
    for column in range(k):  # d comes last, so it stays a free coordinate where it can
        if len(R) and np.linalg.matrix_rank(R[:, [*pivots, column]]) > len(pivots):
            pivots.append(column)
    free = [column for column in range(k) if column not in pivots]
    offset = np.zeros(k)
    basis = np.ascontiguousarray(np.eye(k)[:, free])
    if pivots:
        offset[pivots] = np.linalg.solve(R[:, pivots], r)
        basis[pivots] = -np.linalg.solve(R[:, pivots], R[:, free])
    box = np.ascontiguousarray(bounds[:, free])
    mapped = []
    checked = []
    for start, length, sign in polynomials:
        if R[:, start : start + length].any():
            checked.append((start, length, sign))
        elif length:
            first = free.index(start)
            mapped.append((first, length, sign))
            box[:, first : first + length] = [[-EDGE], [EDGE]]
    return Space(
        offset=offset,
        basis=basis,
        free=np.array(free, dtype=np.int64),
        box=box,
        bounds=bounds,
        mapped=np.array(mapped, dtype=np.int64).reshape(-1, 3),
        checked=np.array(checked, dtype=np.int64).reshape(-1, 3),
    )


def coordinates(space: Space, theta: Array) -> Array:
    """The optimiser's coordinates for θ, or each row of θs, clipped to their box. Restricted entries are ignored."""
    blocks = space.mapped.tolist()
    lows, highs = space.box.tolist()

    def of(u: list[float]) -> list[float]:
        for start, length, sign in blocks:
            u[start : start + length] = partials([sign * c for c in u[start : start + length]])
        limited = zip(u, lows, highs, strict=True)
        return [min(max(0.0 if math.isnan(x) else x, low), high) for x, low, high in limited]

    free = theta.take(space.free, axis=-1).tolist()
    return np.array(of(free) if theta.ndim == 1 else list(map(of, free)), dtype=float)


@helper
def place(space: Space, u: Vector, theta: Vector, jacobian: Matrix) -> None:
    """Write θ at the coordinates ``u``, and ∂θ/∂u′."""
    basis = bare(space.basis)
    for i in range(space.offset.size):
        theta[i] = space.offset[i]
        for j in range(space.free.size):
            theta[i] += basis[i, j] * u[j]
            jacobian[i, j] = basis[i, j]
    for block in range(len(space.mapped)):
        start = space.mapped[block, 0]
        row = space.free[start]
        sign = float(space.mapped[block, 2])
        expand(u + start, space.mapped[block, 1], sign, theta + row, jacobian + row, start)


@compact
def _place_each(space: Space, points: Array, thetas: Array, jacobian: Array) -> None:
    for row in range(len(points)):
        place(space, bare(points)[row], bare(thetas)[row], bare(jacobian))


def locate(space: Space, points: Array) -> Array:
    """θ at each row of coordinates."""
    points = np.ascontiguousarray(points, dtype=float)
    thetas = np.empty((len(points), space.offset.size))
    _place_each(space, points, thetas, np.empty(space.basis.shape))
    return thetas


@helper
def contains(space: Space, theta: Vector, scratch: Vector) -> bool:
    """Whether θ is within its bounds, and its restricted polynomials are stable. The box ensures neither."""
    bounds = bare(space.bounds)
    for i in range(space.offset.size):
        if not (theta[i] >= bounds[0, i] and theta[i] <= bounds[1, i]):
            return False
    for block in range(len(space.checked)):
        length = space.checked[block, 1]
        for i in range(length):
            scratch[i] = space.checked[block, 2] * theta[space.checked[block, 0] + i]
        for k in range(length - 1, -1, -1):
            partial = scratch[k]
            if not abs(partial) <= EDGE:
                return False
            reflect(scratch, k, -partial)
            for i in range(k):
                scratch[i] /= 1 - partial * partial
    return True


def is_inside(space: Space, theta: Array) -> np.ndarray:
    """Whether θ, or each row of θs, is in the space, given that it meets the linear restrictions."""
    is_in = ((space.bounds[0] <= theta) & (theta <= space.bounds[1])).all(axis=-1)
    blocks = [(space.free[start], length, sign) for start, length, sign in space.mapped]
    for start, length, sign in [*blocks, *space.checked]:
        is_in &= (np.abs(to_partial(theta.T[start : start + length], sign)) <= EDGE).all(axis=0)
    return is_in
