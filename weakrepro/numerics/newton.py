"""A damped Newton method on a :class:`~weakrepro.numerics.space.Space`, from many starts.

An objective maps (data, θ) to its value, which is positive, its gradient, its Hessian, and a
positive semi-definite stand-in for the Hessian (Gauss–Newton) that serves as the damping metric.

The optimiser is compiled once, for all objectives. Each has a loop, which reads θ from a sheet, writes
the derivatives below it, and calls :func:`advance` until that writes no next θ. It returns its value.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit import Shared, compact, helper, inlined
from weakrepro.numerics.lanes import Row, Table, aligned_zeros, bare, whole_lanes
from weakrepro.numerics.quadratic import JACOBIAN, LAYERS, propose, pull_back
from weakrepro.numerics.space import Space, contains, farima_space, place

Evaluation = tuple[float, Array, Array, Array]

# The rows of a sheet. The Hessian's k rows are followed by those of the metric.
THETA = 0
GRADIENT = 1
HESSIAN = 2

MAX_STEPS = 300
TOLERANCE = 1e-11  # for a final estimate
SAME_POINT = 2e-3  # minima closer than this in every coordinate count as one
_REVIEW = 10  # steps between two looks at whether a descent can still matter
_JOINING = 0.03  # a descent this near a lower minimum is about to reach it

# The last rows of a descent's layers.
_TRIAL = -1  # the coordinates of θ
_SPARE = -2
_STATE = -3
_SETTINGS = -4
# The entries of the row _STATE.
_VALUE = 0  # the least so far, in this descent
_FALL = 1  # what the step to the trial promised
_DAMPING = 2
_STEPS = 3
_REVIEWED = 4  # the value at the last review
_ROW = 5
# The entries of the row _SETTINGS.
_CAUTION = 0
_TOLERANCE = 1
_IN_COORDINATES = 2
_MARGIN = 3
_BEST = 4  # the least value at which a descent has ended


class Minima(NamedTuple):
    """Where each start ended. A start that failed, joined another or was given up has value infinity."""

    points: Array  # in the coordinates of the space
    values: Array
    converged: np.ndarray


def together(*searches: Minima) -> Minima:
    """The minima of several searches, in order."""
    return Minima(
        points=np.concatenate([each.points for each in searches]),
        values=np.concatenate([each.values for each in searches]),
        converged=np.concatenate([each.converged for each in searches]),
    )


class Descent(NamedTuple):
    """A search in progress."""

    address: int  # of the optimiser
    space: Space
    found: Array  # a row for each start: its point, its value, and whether it converged
    layers: Array  # those of the quadratic model, and then four rows


@helper
def _is_known(found: Table, count: int, m: int, u: Row, value: float) -> bool:
    """Whether ``u`` has all but reached one of the first ``count`` minima."""
    for row in range(count):
        is_near = found[row, m] <= value * (1 + 1e-9)
        a = 0
        while is_near and a < m:
            gap = abs(found[row, a] - u[a])
            room = 0.01 + 5 * abs(1 - abs(u[a]))  # basins narrow towards ±1
            is_near = gap < _JOINING and gap < _JOINING * room
            a += 1
        if is_near:
            return True
    return False


@compact
def _advance(descent: Descent, sheet: Array, tried: float) -> bool:
    """Take the value and the derivatives at the sheet's θ, and write the next θ. False if there is none."""
    _, space, table, layers = descent
    m = space.free.size
    height = len(layers) // LAYERS
    found = bare(table)
    theta = bare(sheet)[THETA]
    ends = bare(layers) + len(layers)
    jacobian = bare(layers) + JACOBIAN * height
    state = ends[_STATE]
    settings = ends[_SETTINGS]
    trial = ends[_TRIAL]
    row = int(state[_ROW])
    has_ended = row < 0
    is_last = False  # whether the trial is a final step, which needs no evaluation
    while True:
        u = found[row]
        if is_last:
            if tried < np.inf:
                state[_VALUE] = (
                    state[_VALUE] - state[_FALL] if state[_VALUE] > state[_FALL] else 0.0
                )
                for a in range(m):
                    u[a] = trial[a]
            u[m + 1] = 1.0
            has_ended = True
        elif not has_ended:
            if tried < state[_VALUE]:
                if state[_VALUE] - tried > 0.5 * state[_FALL]:
                    state[_DAMPING] = state[_DAMPING] / 4 if state[_DAMPING] > 1e-3 else 0.0
                state[_VALUE] = tried
                for a in range(m):
                    u[a] = trial[a]
                if settings[_IN_COORDINATES] > 0:
                    for a in range(sheet.shape[1]):
                        for b in range(m):
                            jacobian[a, b] = 1.0 if a == b else 0.0
                pull_back(tried, bare(sheet) + GRADIENT, sheet.shape[1], m, layers, height)
            else:
                state[_DAMPING] = 4 * state[_DAMPING] if state[_DAMPING] > 0.005 else 0.02
            value = state[_VALUE]
            has_ended = value == np.inf
            if not has_ended:
                fall, damping = propose(space.box, layers, height, u, state[_DAMPING], trial)
                state[_FALL] = fall
                state[_DAMPING] = damping
                state[_STEPS] += 1
                is_last = (fall >= 0 and fall < settings[_TOLERANCE] * value) or value < 1e-28
                if not is_last and _is_known(found, row, m, trial, value):
                    state[_VALUE] = np.inf
                if not is_last and state[_STEPS] % _REVIEW == 0:
                    pace = (state[_REVIEWED] - value) / _REVIEW
                    state[_REVIEWED] = value
                    reach = value - pace * (MAX_STEPS - state[_STEPS])
                    if reach > settings[_BEST] * (1 + settings[_MARGIN]):
                        state[_VALUE] = np.inf
                has_ended = not is_last and (state[_VALUE] == np.inf or state[_STEPS] >= MAX_STEPS)
        if has_ended:
            if row >= 0:
                u[m] = np.inf if _is_known(found, row, m, u, state[_VALUE]) else state[_VALUE]
                if u[m] < settings[_BEST]:
                    settings[_BEST] = u[m]
            row += 1
            if row == len(table):
                return False
            for a in range(m):
                trial[a] = found[row, a]
            state[_ROW] = row
            state[_VALUE] = np.inf
            state[_REVIEWED] = np.inf
            state[_FALL] = 0.0
            state[_STEPS] = 0.0
            state[_DAMPING] = 4 * settings[_CAUTION]
            has_ended = False
            is_last = False
        place(space, trial, theta, jacobian)
        is_allowed = contains(space, theta, ends[_SPARE])
        if is_allowed and state[_FALL] >= 0 and not is_last:
            return True
        tried = 0.0 if is_allowed and is_last else np.inf


def _example() -> tuple[Descent, Array, float]:
    space = farima_space(0, 0, None, np.empty((0, 0)), np.empty(0))
    return Descent(0, space, np.empty((0, 2)), np.empty((0, 0))), np.empty((0, 0)), np.inf


_OPTIMISER = Shared(_advance, _example)
_through = _OPTIMISER.through
_NO_DESCENT = _example()[0]
Loop = Callable[[Any, Array, Descent], Any]


@inlined
def advance(descent: Descent, sheet: Array, value: float) -> bool:
    """In a compiled loop: hand over the value, and get the next θ on the sheet. False if there is none."""
    return descent.address != 0 and _through(descent.address, (descent, sheet, value))


def evaluate_once(loop: Loop, data: Any, theta: Array) -> Evaluation:
    """One turn of a loop."""
    k = theta.size
    sheet = np.zeros((HESSIAN + 2 * k, k))
    sheet[THETA] = theta
    value = loop(data, sheet, _NO_DESCENT)
    return value, sheet[GRADIENT], sheet[HESSIAN : HESSIAN + k], sheet[HESSIAN + k :]


@inlined
def trial_of(descent: Descent) -> Row:
    """The coordinates of the point to evaluate."""
    return bare(descent.layers)[len(descent.layers) + _TRIAL]


@inlined
def least_so_far(descent: Descent) -> float:
    """A point whose value is not below this needs no derivatives."""
    if descent.address == 0:
        return np.inf
    return bare(descent.layers)[len(descent.layers) + _STATE, _VALUE]


def descend(
    loop: Loop,
    data: Any,
    space: Space,
    starts: Array,
    caution: float,
    tolerance: float,
    margin: float = np.inf,
    *,
    in_coordinates: bool = False,
) -> Minima:
    """Go downhill from each row of ``starts``, with ``caution`` as the first damping.

    A descent ends with the step that promises a relative fall below ``tolerance``. Newton's method
    converges quadratically, so the error left in θ is of the order of ``tolerance`` itself.
    A descent is given up if, at its pace, it cannot come within the share ``margin`` of the best.
    If ``in_coordinates``, the objective's derivatives are in u rather than θ.
    """
    count, m = starts.shape
    k = space.offset.size
    found = np.zeros((count, m + 2))
    found[:, :m] = starts
    height = LAYERS * (k + 2) + 4
    layers = aligned_zeros(height * whole_lanes(k + 1)).reshape(height, -1)
    layers[_STATE, _ROW] = -1
    layers[_SETTINGS, : _BEST + 1] = caution, tolerance, in_coordinates, margin, np.inf
    descent = Descent(_OPTIMISER.address, space, found, layers)
    sheet = np.zeros((HESSIAN + 2 * k, k))
    if _advance(descent, sheet, np.inf):
        loop(data, sheet, descent)
    return Minima(points=found[:, :m], values=found[:, m], converged=found[:, m + 1] > 0)


def descend_in_coordinates(
    objective: Callable[[Array, float, Array], float],
    space: Space,
    starts: Array,
    caution: float,
    tolerance: float,
) -> Minima:
    """For a Python objective of the coordinates, the value to beat, and a sheet for its derivatives."""

    def loop(_: None, sheet: Array, descent: Descent) -> None:
        while True:
            trial = descent.layers[_TRIAL, : space.free.size].copy()
            value = objective(trial, descent.layers[_STATE, _VALUE], sheet)
            if not _advance(descent, sheet, float(value)):
                return

    return descend(loop, None, space, starts, caution, tolerance, 0.0, in_coordinates=True)


def descend_in_python(
    objective: Callable[[Any, Array], Evaluation],
    data: Any,
    space: Space,
    starts: Array,
    caution: float,
    tolerance: float,
) -> Minima:
    """As :func:`descend`, for an objective that is not compiled."""

    def loop(data: Any, sheet: Array, descent: Descent) -> None:
        while True:
            value, *derivatives = objective(data, sheet[THETA].copy())
            sheet[GRADIENT:] = np.vstack(derivatives)
            if not _advance(descent, sheet, float(value)):
                return

    return descend(loop, data, space, starts, caution, tolerance)
