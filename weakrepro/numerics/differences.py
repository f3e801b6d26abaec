"""Newton's method on the exact likelihood, with central differences taken eight at a time.

The differences are in the space's coordinates, in which the distance to a singularity is known. So each
step is small beside that distance, and no point leaves the stationary set.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.exact import POINTS, SWEEP, VALUE, Problem
from weakrepro.numerics.jit import compact, helper, inlined
from weakrepro.numerics.lanes import LANES, Row, bare, lanes, repeat, whole_lanes
from weakrepro.numerics.newton import (
    GRADIENT,
    HESSIAN,
    Descent,
    Minima,
    advance,
    descend,
    descend_in_coordinates,
    least_so_far,
    trial_of,
)
from weakrepro.numerics.space import Space, locate

TOLERANCE = 1e-10
_STEP = 3e-4  # as a share of the distance to a singularity
_WIDER_STEP = 1e-2  # the same, for a likelihood with more rounding error
_LONGEST = 1e-4
_SHRINKINGS = 2
_TIED_ROOM = 0.03  # stands in for that distance in a polynomial that is restricted

Values = Callable[[Array], Array]  # the objective at each row of θs

_sweep_at = SWEEP.through


class _Job(NamedTuple):
    problem: Problem
    address: int  # of the sweep
    stencil: Array
    limits: Array  # of each coordinate: the singularities below and above, and the least distance
    values: Array  # on the stencil
    steps: Array


@lru_cache(maxsize=32)
def stencil(m: int) -> Array:
    """Columns of −1, 0 and 1: the centre, ± each axis, and ± each sum of two axes. Then zeros."""
    axes = np.eye(m)
    sums = [axes[a] + axes[b] for a, b in combinations(range(m), 2)]
    points = np.zeros((m, whole_lanes(1 + m * (m + 1))))
    for index, move in enumerate([*axes, *sums]):
        points[:, 1 + 2 * index] = move
        points[:, 2 + 2 * index] = -move
    return points


@compact
def _differentiate(values: Array, steps: Array, sheet: Array) -> None:
    """From the values on the stencil. The metric is the size of the Hessian's diagonal."""
    m = steps.size
    f = bare(values)
    h = bare(steps)
    second = bare(sheet) + HESSIAN
    metric = second + sheet.shape[1]
    at = 1 + 2 * m
    for a in range(m):
        bend = f[1 + 2 * a] + f[2 + 2 * a] - 2 * f[0]
        bare(sheet)[GRADIENT, a] = (f[1 + 2 * a] - f[2 + 2 * a]) / (2 * h[a])
        second[a, a] = bend / (h[a] * h[a])
        metric[a, a] = abs(second[a, a])
        for b in range(a + 1, m):
            both = f[at] + f[at + 1] - f[1 + 2 * b] - f[2 + 2 * b]
            second[a, b] = second[b, a] = (both - bend) / (2 * h[a] * h[b])
            at += 2


@helper
def _place(space: Space, u: Row, theta: Row) -> None:
    """As ``space.place``, in lanes."""
    for i in range(space.offset.size):
        value = repeat(space.offset[i])
        for a in range(space.free.size):
            value += bare(space.basis)[i, a] * u[a]
        theta[i] = value
    for block in range(len(space.mapped)):
        start = space.mapped[block, 0]
        c = theta + space.free[start]
        for k in range(space.mapped[block, 1]):
            r = u[start + k]
            for i in range((k + 1) // 2):
                j = k - 1 - i
                c[i], c[j] = c[i] - r * c[j], c[j] - r * c[i]
            c[k] = space.mapped[block, 2] * r


@inlined
def _fill(job: _Job, descent: Descent, values: Array, steps: Array) -> bool:
    """The values on the stencil around the trial. False, and sooner, if the trial is of no use."""
    u = trial_of(descent)
    limits = bare(job.limits)
    work = lanes(job.problem.work)
    points = work[VALUE] + 1
    for a in range(steps.size):
        below = u[a] - limits[0, a]
        above = limits[1, a] - u[a]
        room = below if below < above else above
        step = _STEP * (room if room > limits[2, a] else limits[2, a])
        bare(steps)[a] = step if step < _LONGEST else _LONGEST
    for group in range(values.size // LANES):
        for a in range(steps.size):
            points[a] = u[a] + bare(steps)[a] * lanes(job.stencil)[a, group]
        _place(descent.space, points, work[POINTS])
        _sweep_at(job.address, (job.problem,))
        lanes(values)[group] = work[VALUE, 0]
        for lane in range(LANES):
            if not bare(work[VALUE])[lane] >= 0:  # singular to rounding error
                return False
        if not bare(values)[0] < least_so_far(descent):
            return False
    return True


@compact
def _loop(job: _Job, sheet: Array, descent: Descent) -> None:
    while True:
        value = np.inf
        if _fill(job, descent, job.values, job.steps):
            value = job.values[0]
            _differentiate(job.values, job.steps, sheet)
        if not advance(descent, sheet, value):
            return


def _polynomial_limits(space: Space, n: int) -> Array:
    limits = np.zeros((3, space.free.size))
    limits[2] = _TIED_ROOM
    limits[0] = np.inf
    for start, length, sign in space.mapped.tolist():
        # The likelihood is smooth across an MA unit root, on a scale of 1/n.
        limits[:, start : start + length] = (-1,), (1,), (0 if sign > 0 else 1 / n,)
    return limits


def _limits(problem: Problem, space: Space) -> Array:
    limits = _polynomial_limits(space, problem.columns.shape[1])
    if problem.has_d and space.basis[-1].any() and not space.basis[:-1, -1].any():
        limits[:, -1] = -2, 0.5, 0
    return limits


def minimise(
    problem: Problem, space: Space, starts: Array, caution: float, tolerance: float = TOLERANCE
) -> Minima:
    """Local minima of :func:`exact.values`, one for each start. A slow descent that cannot win is given up."""
    points = stencil(space.free.size)
    job = _Job(
        problem=problem,
        address=SWEEP.address,
        stencil=points,
        limits=_limits(problem, space),
        values=np.empty(points.shape[1]),
        steps=np.empty(len(points)),
    )
    return descend(_loop, job, space, starts, caution, tolerance, 0.0, in_coordinates=True)


def minimise_any(
    values: Values, n: int, space: Space, starts: Array, caution: float, tolerance: float
) -> Minima:
    """As :func:`minimise`, for a likelihood of ``n`` values that is called from Python.

    It is infinite outside the stationary set, and the steps shrink until they stay inside.
    """
    m = space.free.size
    moves = stencil(m).T[1 : 1 + m * (m + 1)]
    below, above, least = _polynomial_limits(space, n)

    def objective(u: Array, to_beat: float, sheet: Array) -> float:
        centre = values(locate(space, u[None]))
        if not centre[0] < to_beat:
            return np.inf
        room = np.maximum(np.minimum(u - below, above - u), least)
        steps = np.minimum(_WIDER_STEP * room, _LONGEST)
        for _ in range(_SHRINKINGS):
            around = values(locate(space, u + moves * steps))
            if np.isfinite(around).all():
                _differentiate(np.concatenate([centre, around]), steps, sheet)
                return centre[0]
            steps = steps / 30
        return np.inf

    return descend_in_coordinates(objective, space, starts, caution, tolerance)


def relative_hessian(values: Values, theta: Array, steps: Array) -> Array:
    """The objective's Hessian in θ itself, over its value, with a step for each entry."""
    k = theta.size
    found = values(theta + stencil(k).T[: 1 + k * (k + 1)] * steps)
    sheet = np.zeros((HESSIAN + 2 * k, k))
    _differentiate(found, steps, sheet)
    return sheet[HESSIAN : HESSIAN + k] / found[0]
