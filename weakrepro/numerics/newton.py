"""A damped Newton method on a :class:`~weakrepro.numerics.space.Space`, from many starts.

An objective maps (data, θ) to its value, which is positive, its gradient, its Hessian, and a
positive semi-definite stand-in for the Hessian (Gauss–Newton) that serves as the damping metric.
It must not keep θ, which the next step overwrites.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit import compiled, inlined
from weakrepro.numerics.space import Space, contains, place

Evaluation = tuple[float, Array, Array, Array]
Objective = Callable[[Any, Array], Evaluation]

MAX_STEPS = 300
TOLERANCE = 1e-11  # for a final estimate
SAME_POINT = 2e-3  # minima closer than this in every coordinate count as one
_JOINING = 0.03  # a descent this near a lower minimum is about to reach it


class Minima(NamedTuple):
    """Where each start ended. A start that failed, or joined an earlier one, has value infinity."""

    points: Array  # in the coordinates of the space
    values: Array
    converged: np.ndarray


@compiled
def _pull_back(evaluation: Evaluation, jacobian: Array, model: Array) -> None:
    """Fill ``model`` with the Hessian, the metric and (in one row of a third layer) the gradient, in u.

    The curvature of the map from u to θ is left out: it multiplies a gradient that vanishes.
    """
    value, gradient, hessian, metric = evaluation
    k, m = jacobian.shape
    for a in range(m):
        for b in range(m):
            model[0, a, b] = model[1, a, b] = 0.0
        model[2, 0, a] = 0.0
        model[1, a, a] = 0.02 * value  # the metric is singular where AR and MA roots cancel
        for i in range(k):
            if jacobian[i, a] == 0:
                continue
            model[2, 0, a] += jacobian[i, a] * gradient[i]
            for j in range(k):
                for b in range(m):
                    model[0, a, b] += jacobian[i, a] * hessian[i, j] * jacobian[j, b]
                    model[1, a, b] += jacobian[i, a] * metric[i, j] * jacobian[j, b]


@compiled
def _solve(model: Array, damping: float, held: np.ndarray, step: Array, system: Array) -> bool:
    """Minimise the damped quadratic over the entries not held. False if it is not convex."""
    m = step.size
    for a in range(m):
        system[a, m] = step[a] if held[a] else -model[2, 0, a]
        for b in range(m):
            system[a, b] = 0.0 if held[a] else model[0, a, b] + damping * model[1, a, b]
        if held[a]:
            system[a, a] = 1.0
    for a in range(m):
        if not system[a, a] > 1e-13 * (0.0 if held[a] else model[1, a, a]):
            return False
        for b in range(m):
            if b != a:
                factor = system[b, a] / system[a, a]
                for c in range(a, m + 1):
                    system[b, c] -= factor * system[a, c]
    for a in range(m):
        step[a] = system[a, m] / system[a, a]
    return True


@compiled
def _propose(
    model: Array,
    u: Array,
    box: Array,
    damping: float,
    trial: Array,
    scratch: tuple[Array, Array, Array],
) -> tuple[float, float]:
    """Write the next point in the box to ``trial``. Return the predicted fall and the damping used."""
    m = u.size
    (step, held, system) = scratch
    for a in range(m):
        step[a] = 0.0
        held[a] = u[a] <= box[0, a] if model[2, 0, a] > 0 else u[a] >= box[1, a]
    while damping < 1e20:
        if not _solve(model, damping, held, step, system):
            damping = max(3 * damping, 1e-3)
            continue
        # Hold the first coordinate to cross a bound on that bound, and solve for the others again.
        first = -1
        share = 1.0
        for a in range(m):
            room = box[1 if step[a] > 0 else 0, a] - u[a]
            if not held[a] and abs(room) < share * abs(step[a]):
                first = a
                share = room / step[a]
        if first < 0:
            break
        held[first] = True
        step[first] = share * step[first]
    fall = 0.0
    for a in range(m):
        fall -= model[2, 0, a] * step[a]
        for b in range(m):
            fall -= 0.5 * step[a] * model[0, a, b] * step[b]
        trial[a] = u[a] + step[a]
        for side in range(2):
            if abs(trial[a] - box[side, a]) < 1e-12:
                trial[a] = box[side, a]
    return fall, damping


@compiled
def _is_known(found: Minima, count: int, u: Array, value: float) -> bool:
    """Whether ``u`` has all but reached one of the first ``count`` minima."""
    for row in range(count):
        distance = 0.0
        for a in range(u.size):  # basins narrow towards ±1
            room = min(1.0, 0.01 + 5 * abs(1 - abs(u[a])))
            distance = max(distance, abs(found.points[row, a] - u[a]) / room)
        if distance < _JOINING and found.values[row] <= value * (1 + 1e-9):
            return True
    return False


@compiled
def _copy(source: Array, target: Array) -> None:
    """A loop compiles much faster than an assignment to a slice."""
    for a in range(source.size):
        target[a] = source[a]


@inlined
def descend(
    objective: Objective, data: Any, space: Space, starts: Array, caution: float, tolerance: float
) -> Minima:
    """Go downhill from each row of ``starts``, with ``caution`` as the first damping.

    A descent ends with the step that promises a relative fall below ``tolerance``. Newton's method
    converges quadratically, so the error left in θ is of the order of ``tolerance`` itself.
    """
    (count, m) = starts.shape
    k = space.offset.size
    found = Minima(np.empty(starts.shape), np.empty(count), np.zeros(count, dtype=np.bool_))
    # Allocating these at each step would cost as much as a binned objective does.
    theta = np.empty(k)
    jacobian = np.empty((k, m))
    trial = np.empty(m)
    model = np.empty((3, max(m, 1), m))
    scratch = np.empty(m), np.zeros(m, dtype=np.bool_), np.empty((m, m + 1))
    for row in range(count):
        u = found.points[row]
        value = np.inf
        fall = 0.0
        damping = 4 * caution
        _copy(starts[row], u)
        _copy(u, trial)
        for _ in range(MAX_STEPS):
            place(space, trial, theta, jacobian)
            improved = False
            if fall >= 0 and contains(space, theta):
                evaluation = objective(data, theta)
                if evaluation[0] < value:
                    if value - evaluation[0] > 0.5 * fall:
                        damping = damping / 4 if damping > 1e-3 else 0.0
                    value = evaluation[0]
                    improved = True
                    _copy(trial, u)
                    _pull_back(evaluation, jacobian, model)
            if value == np.inf:
                break
            if not improved:
                damping = max(4 * damping, 0.02)
            fall, damping = _propose(model, u, space.box, damping, trial, scratch)
            if 0 <= fall < tolerance * value or value < 1e-28:
                place(space, trial, theta, jacobian)
                if contains(space, theta):
                    value = max(value - fall, 0.0)
                    _copy(trial, u)
                found.converged[row] = True
                break
            if _is_known(found, row, trial, value):
                value = np.inf
                break
        found.values[row] = np.inf if _is_known(found, row, u, value) else value
    return found


descend_in_python: Callable[..., Minima] = descend.py_func  # type: ignore[attr-defined]
