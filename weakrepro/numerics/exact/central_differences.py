"""Newton's method on the exact likelihood, with central differences taken at eight points at a time.

The differences are in the partial autocorrelations and d, whose distance to the edge of the stationary region
is known. Each step is small beside that distance, so no point leaves the region.
"""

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
_SHRINKINGS = 2
_RESTRICTED_DISTANCE = 0.03  # stands in for that distance in a polynomial that is restricted

Values = Callable[[Array], Array]  # the objective at each row of θs

_filter_at = FILTER.through


class _StencilJob(NamedTuple):
    problem: FilterProblem
    address: int  # of the compiled filter
    stencil: Array
    limits: Array  # of each coordinate: the singularities below and above, and the least distance
    values: Array  # on the stencil
    steps: Array


@lru_cache(maxsize=32)
def stencil(m: int) -> Array:
    """The points of the central differences in m dimensions, as columns: 0, ± each axis, ± each sum of two axes."""
    axes = np.eye(m)
    sums = [axes[a] + axes[b] for a, b in combinations(range(m), 2)]
    points = np.zeros((m, whole_lanes(1 + m * (m + 1))))
    for index, move in enumerate([*axes, *sums]):
        points[:, 1 + 2 * index] = move
        points[:, 2 + 2 * index] = -move
    return points


@compact
def _differentiate(values: Array, steps: Array, workspace: Array) -> None:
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
            both = f[at] + f[at + 1] - f[1 + 2 * b] - f[2 + 2 * b]
            second[a, b] = second[b, a] = (both - bend) / (2 * h[a] * h[b])
            at += 2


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
    while True:
        value = np.inf
        if _fill(job, optimiser, job.values, job.steps):
            value = job.values[0]
            _differentiate(job.values, job.steps, workspace)
        if not advance(optimiser, workspace, value):
            return


def _polynomial_limits(space: Space, n: int) -> Array:
    limits = np.zeros((3, space.free.size))
    limits[2] = _RESTRICTED_DISTANCE
    limits[0] = np.inf
    for start, length, sign in space.mapped.tolist():
        # The likelihood is smooth across an MA unit root, on a scale of 1/n.
        limits[:, start : start + length] = (-1,), (1,), (0 if sign > 0 else 1 / n,)
    return limits


def _limits(problem: FilterProblem, space: Space) -> Array:
    limits = _polynomial_limits(space, problem.columns.shape[1])
    if problem.has_d and space.basis[-1].any() and not space.basis[:-1, -1].any():
        limits[:, -1] = -2, 0.5, 0
    return limits


def minimise(
    problem: FilterProblem,
    space: Space,
    starts: Array,
    initial_damping: float,
    tolerance: float,
) -> Minima:
    """The likelihood objective's local minimum from each start. A slow run that cannot be the best is abandoned."""
    points = stencil(space.free.size)
    job = _StencilJob(
        problem=problem,
        address=FILTER.address,
        stencil=points,
        limits=_limits(problem, space),
        values=np.empty(points.shape[1]),
        steps=np.empty(len(points)),
    )
    objective = Objective(_loop, job, in_coordinates=True)
    return objective.minimise(space, starts, initial_damping, tolerance, margin=0.0)


def minimise_any(
    values: Values, n: int, space: Space, starts: Array, initial_damping: float, tolerance: float
) -> Minima:
    """Local minima of any likelihood objective ``values``, on ``n`` observations, that is called from Python.

    The objective is infinite outside the stationary region, and the differences shrink until they stay inside.
    """
    m = space.free.size
    moves = stencil(m).T[1 : 1 + m * (m + 1)]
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
                _differentiate(np.concatenate([centre, around]), steps, workspace)
                return centre[0]
            steps = steps / 30
        return np.inf

    return coordinate_objective(value_at, m).minimise(
        space, starts, initial_damping, tolerance, 0.0
    )


def relative_hessian(values: Values, theta: Array, steps: Array) -> Array:
    """The objective's Hessian in θ itself, over its value, with a step for each entry."""
    k = theta.size
    found = values(theta + stencil(k).T[: 1 + k * (k + 1)] * steps)
    workspace = np.zeros((HESSIAN + 2 * k, k))
    _differentiate(found, steps, workspace)
    return workspace[HESSIAN : HESSIAN + k] / found[0]
