"""A damped Newton method on a :class:`~weakrepro.numerics.space.Space`, from many starts.

An objective maps (data, θ) to its value, which is positive, its gradient, its Hessian, and a
positive semi-definite stand-in for the Hessian (Gauss–Newton) that serves as the damping metric.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit import compiled, inlined
from weakrepro.numerics.space import Space, contains, locate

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
def _pull_back(evaluation: Evaluation, jacobian: Array) -> Array:
    """The Hessian, the metric and (in the first row of the third layer) the gradient, in u.

    The curvature of the map from u to θ is left out: it multiplies a gradient that vanishes.
    """
    value, gradient, hessian, metric = evaluation
    k, m = jacobian.shape
    model = np.zeros((3, max(m, 1), m))
    for a in range(m):
        model[1, a, a] = 0.02 * value  # the metric is singular where AR and MA roots cancel
        for i in range(k):
            if jacobian[i, a] == 0:
                continue
            model[2, 0, a] += jacobian[i, a] * gradient[i]
            for j in range(k):
                for b in range(m):
                    model[0, a, b] += jacobian[i, a] * hessian[i, j] * jacobian[j, b]
                    model[1, a, b] += jacobian[i, a] * metric[i, j] * jacobian[j, b]
    return model


@compiled
def _solve(model: Array, damping: float, held: np.ndarray, step: Array) -> bool:
    """Minimise the damped quadratic over the entries not held. False if it is not convex."""
    m = step.size
    system = np.zeros((m, m + 1))
    for a in range(m):
        if held[a]:
            system[a, a], system[a, m] = 1.0, step[a]
            continue
        system[a, m] = -model[2, 0, a]
        for b in range(m):
            system[a, b] = model[0, a, b] + damping * model[1, a, b]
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
def _propose(model: Array, u: Array, box: Array, damping: float) -> tuple[Array, float, float]:
    """The next point in the box, the fall that the quadratic predicts, and the damping used."""
    m = u.size
    step, held = np.zeros(m), np.zeros(m, dtype=np.bool_)
    for a in range(m):
        held[a] = u[a] <= box[0, a] if model[2, 0, a] > 0 else u[a] >= box[1, a]
    while damping < 1e20:
        if not _solve(model, damping, held, step):
            damping = max(3 * damping, 1e-3)
            continue
        # Hold the first coordinate to cross a bound on that bound, and solve for the others again.
        first, share = -1, 1.0
        for a in range(m):
            room = box[1 if step[a] > 0 else 0, a] - u[a]
            if not held[a] and abs(room) < share * abs(step[a]):
                first, share = a, room / step[a]
        if first < 0:
            break
        held[first], step[first] = True, share * step[first]
    fall, trial = 0.0, np.empty(m)
    for a in range(m):
        fall -= model[2, 0, a] * step[a]
        for b in range(m):
            fall -= 0.5 * step[a] * model[0, a, b] * step[b]
        trial[a] = u[a] + step[a]
        for side in range(2):
            if abs(trial[a] - box[side, a]) < 1e-12:
                trial[a] = box[side, a]
    return trial, fall, damping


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


@inlined
def descend(
    objective: Objective, data: Any, space: Space, starts: Array, caution: float, tolerance: float
) -> Minima:
    """Go downhill from each row of ``starts``, with ``caution`` as the first damping.

    A descent ends with the step that promises a relative fall below ``tolerance``. Newton's method
    converges quadratically, so the error left in θ is of the order of ``tolerance`` itself.
    """
    count = starts.shape[0]
    found = Minima(np.empty(starts.shape), np.empty(count), np.zeros(count, dtype=np.bool_))
    for row in range(count):
        u = trial = starts[row]
        value, fall, damping = np.inf, 0.0, 4 * caution
        model = np.empty((0, 0, 0))
        for _ in range(MAX_STEPS):
            theta, jacobian = locate(space, trial)
            improved = False
            if fall >= 0 and contains(space, theta):
                evaluation = objective(data, theta)
                if evaluation[0] < value:
                    if value - evaluation[0] > 0.5 * fall:
                        damping = damping / 4 if damping > 1e-3 else 0.0
                    u, value, improved = trial, evaluation[0], True
                    model = _pull_back(evaluation, jacobian)
            if value == np.inf:
                break
            if not improved:
                damping = max(4 * damping, 0.02)
            trial, fall, damping = _propose(model, u, space.box, damping)
            if 0 <= fall < tolerance * value or value < 1e-28:
                if contains(space, locate(space, trial)[0]):
                    u, value = trial, max(value - fall, 0.0)
                found.converged[row] = True
                break
            if _is_known(found, row, trial, value):
                value = np.inf
                break
        found.values[row] = np.inf if _is_known(found, row, u, value) else value
        for a in range(u.size):
            found.points[row, a] = u[a]
    return found


descend_in_python: Callable[..., Minima] = descend.py_func  # type: ignore[attr-defined]
