"""Newton's method on the exact likelihood, with central differences taken at eight points at a time.

The differences are in the partial autocorrelations and d, whose distance to the edge of the stationary region
is known. Each step is small beside that distance, so no point leaves the region.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.exact.filtering import FILTER, POINTS, VALUE, FilterProblem
from weakrepro.numerics.jit.decorators import compact, helper, inlined
from weakrepro.numerics.jit.lanes import LANES, repeat, whole_lanes
from weakrepro.numerics.jit.pointers import Vector, bare, lanes
from weakrepro.numerics.optimiser.newton import (
    GRADIENT,
    HESSIAN,
    MAX_STEPS,
    NO_VALUE_YET,
    Minima,
    Objective,
    Optimiser,
    advance,
    best_value,
    coordinate_objective,
    trial_point,
)
from weakrepro.numerics.optimiser.space import Space, locate

TOLERANCE = 1e-10
_STEP = 3e-4  # as a share of the distance to a singularity
_WIDER_STEP = 1e-2  # the same, for a likelihood with more rounding error
_LONGEST = 1e-4
MOST_FOR_TWO_SIDES = 3  # parameters; beyond, one-sided mixed differences save a third of the passes
_SHRINKINGS = 2
_RESTRICTED_DISTANCE = 0.03  # stands in for that distance in a polynomial that is restricted

Values = Callable[[Array], Array]  # the objective at each row of θs

_filter_at = FILTER.through


class _StencilJob(NamedTuple):
    problem: FilterProblem
    address: int  # of the compiled filter
    stencil: Array
    is_two_sided: bool
    limits: Array  # of each coordinate: the singularities below and above, and the least distance
    values: Array  # on the stencil
    steps: Array


def _size(m: int, is_two_sided: bool) -> int:
    """The number of points in a stencil."""
    return 1 + 2 * m + (2 if is_two_sided else 1) * math.comb(m, 2)


@lru_cache(maxsize=64)
def stencil(m: int, is_two_sided: bool) -> Array:
    """The points of the differences in m dimensions, as columns: 0, ± each axis, and each sum of two axes.

    If it ``is_two_sided``, each sum is followed by its negative.
    """
    axes = np.eye(m)
    signs = (1, -1) if is_two_sided else (1,)
    moves = [sign * axis for axis in axes for sign in (1, -1)]
    moves += [sign * (one + other) for one, other in combinations(axes, 2) for sign in signs]
    points = np.zeros((m, whole_lanes(1 + len(moves))))
    for index, move in enumerate(moves, start=1):
        points[:, index] = move
    return points


@compact
def _differentiate(values: Array, steps: Array, is_two_sided: bool, workspace: Array) -> None:
    """Write the gradient and the Hessian from the values on the stencil. The damping matrix is |diag Hessian|."""
    m = steps.size
    f = bare(values)
    h = bare(steps)
    second = bare(workspace) + HESSIAN
    metric = second + workspace.shape[1]
    at = 1 + 2 * m
    for a in range(m):
        bend = f[1 + 2 * a] + f[2 + 2 * a] - 2 * f[0]
        bare(workspace)[GRADIENT, a] = (f[1 + 2 * a] - f[2 + 2 * a]) / (2 * h[a])
        second[a, a] = bend / (h[a] * h[a])
        metric[a, a] = abs(second[a, a])
        for b in range(a + 1, m):
            if is_two_sided:
                both = f[at] + f[at + 1] - f[1 + 2 * b] - f[2 + 2 * b]
                second[a, b] = (both - bend) / (2 * h[a] * h[b])
            else:
                second[a, b] = (f[at] - f[1 + 2 * a] - f[1 + 2 * b] + f[0]) / (h[a] * h[b])
            second[b, a] = second[a, b]
            at += 2 if is_two_sided else 1


@helper
def _place(space: Space, u: Vector, theta: Vector) -> None:
    """θ at eight points at once, from their coordinates ``u``: partial autocorrelations become coefficients."""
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
def _fill(job: _StencilJob, optimiser: Optimiser, values: Array, steps: Array) -> bool:
    """Evaluate the stencil around the trial point. Return False at once if that point is singular or no better."""
    u = trial_point(optimiser)
    limits = bare(job.limits)
    work = lanes(job.problem.work)
    points = work[VALUE] + 1
    for a in range(steps.size):
        below = u[a] - limits[0, a]
        above = limits[1, a] - u[a]
        distance = below if below < above else above
        step = _STEP * (distance if distance > limits[2, a] else limits[2, a])
        bare(steps)[a] = step if step < _LONGEST else _LONGEST
    for group in range(values.size // LANES):
        for a in range(steps.size):
            points[a] = u[a] + bare(steps)[a] * lanes(job.stencil)[a, group]
        _place(optimiser.space, points, work[POINTS])
        _filter_at(job.address, (job.problem,))
        lanes(values)[group] = work[VALUE, 0]
        for lane in range(LANES):
            if not bare(work[VALUE])[lane] >= 0:  # singular to rounding error
                return False
        if not bare(values)[0] < best_value(optimiser):
            return False
    return True


@compact
def _loop(job: _StencilJob, workspace: Array, optimiser: Optimiser) -> None:
    value = NO_VALUE_YET
    while advance(optimiser, workspace, value):
        value = np.inf
        if _fill(job, optimiser, job.values, job.steps):
            value = job.values[0]
            _differentiate(job.values, job.steps, job.is_two_sided, workspace)


def _polynomial_limits(space: Space, n: int) -> Array:
    limits = [(np.inf, 0.0, _RESTRICTED_DISTANCE)] * space.free.size
    for start, length, sign in space.mapped.tolist():
        # The likelihood is smooth across an MA unit root, on a scale of 1/n.
        limits[start : start + length] = [(-1.0, 1.0, 0.0 if sign > 0 else 1 / n)] * length
    return np.array(list(zip(*limits, strict=True)) or [(), (), ()])


def _limits(problem: FilterProblem, space: Space) -> Array:
    limits = _polynomial_limits(space, problem.columns.shape[1])
    if problem.has_d and space.basis[-1].any() and not space.basis[:-1, -1].any():
        limits[:, -1] = -2, 0.5, 0
    return limits


def _objective(problem: FilterProblem, space: Space, is_two_sided: bool) -> Objective:
    points = stencil(space.free.size, is_two_sided)
    job = _StencilJob(
        problem=problem,
        address=FILTER.address,
        stencil=points,
        is_two_sided=is_two_sided,
        limits=_limits(problem, space),
        values=np.empty(points.shape[1]),
        steps=np.empty(len(points)),
    )
    return Objective(_loop, job, in_coordinates=True)


def minimise(
    problem: FilterProblem,
    space: Space,
    starts: Array,
    initial_damping: float,
    tolerance: float,
) -> Minima:
    """The likelihood objective's local minimum from each start. A slow run that cannot be the best is abandoned.

    A search from many starts takes one-sided mixed differences, and then refines its best with two-sided ones.
    """
    accurate = _objective(problem, space, is_two_sided=True)
    if len(starts) == 1 or space.free.size <= MOST_FOR_TWO_SIDES:
        return accurate.minimise(space, starts, initial_damping, tolerance, MAX_STEPS)
    rough = _objective(problem, space, is_two_sided=False)
    found = rough.minimise(space, starts, initial_damping, tolerance, MAX_STEPS)
    for best in found.ranks()[:1]:
        refined = accurate.minimise(space, found.points[best : best + 1], 0.0, tolerance)
        if refined.values[0] < np.inf:
            for column, value in zip(found, refined, strict=True):
                column[best] = value[0]
    return found


def minimise_any(
    values: Values, n: int, space: Space, starts: Array, initial_damping: float, tolerance: float
) -> Minima:
    """Local minima of any likelihood objective ``values``, on ``n`` observations, that is called from Python.

    The objective is infinite outside the stationary region, and the differences shrink until they stay inside.
    """
    m = space.free.size
    moves = stencil(m, is_two_sided=True).T[1 : _size(m, is_two_sided=True)]
    below, above, least = _polynomial_limits(space, n)

    def value_at(u: Array, to_beat: float, workspace: Array) -> float:
        centre = values(locate(space, u[None]))
        if not centre[0] < to_beat:
            return np.inf
        distance = np.maximum(np.minimum(u - below, above - u), least)
        steps = np.minimum(_WIDER_STEP * distance, _LONGEST)
        for _ in range(_SHRINKINGS):
            around = values(locate(space, u + moves * steps))
            if np.isfinite(around).all():
                _differentiate(np.concatenate([centre, around]), steps, True, workspace)
                return centre[0]
            steps = steps / 30
        return np.inf

    return coordinate_objective(value_at, m).minimise(
        space, starts, initial_damping, tolerance, MAX_STEPS
    )


def relative_hessian(values: Values, theta: Array, steps: Array) -> Array:
    """The objective's Hessian in θ itself, over its value, with a step for each entry."""
    k = theta.size
    found = values(theta + stencil(k, is_two_sided=True).T[: _size(k, is_two_sided=True)] * steps)
    workspace = np.zeros((HESSIAN + 2 * k, k))
    _differentiate(found, steps, True, workspace)
    return workspace[HESSIAN : HESSIAN + k] / found[0]
