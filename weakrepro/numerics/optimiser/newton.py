"""Newton's method with Levenberg–Marquardt damping (Marquardt 1963), within bounds, from many starting points.

An objective gives its value, which is positive, its gradient, its Hessian, and a positive semi-definite
Gauss–Newton matrix. The damping adds a multiple of that matrix to the Hessian.

The optimiser is compiled once, for all objectives. Each objective is a loop: while :func:`advance` puts a θ in the
first row of a workspace, it writes the derivatives there to the rows below.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import Shared, compact, helper, inlined
from weakrepro.numerics.jit.lanes import whole_lanes
from weakrepro.numerics.jit.pointers import Matrix, Vector, aligned_zeros, bare
from weakrepro.numerics.optimiser.quadratic import JACOBIAN, LAYERS, propose, pull_back
from weakrepro.numerics.optimiser.space import Space, contains, make_space, place

Evaluation = tuple[float, Array, Array, Array]

# The rows of a workspace. The Hessian's k rows are followed by the k rows of the Gauss–Newton matrix.
THETA = 0
GRADIENT = 1
HESSIAN = 2

NO_VALUE_YET = -np.inf  # what a loop reports before its first evaluation
MAX_STEPS = 300
TOLERANCE = 1e-11  # for a final estimate
SAME_POINT = 2e-3  # minima closer than this in every coordinate count as one
_REVIEW = 10  # steps between two looks at whether a run can still reach the best minimum
_JOINING = 0.03  # a run this near a lower minimum is about to reach it

# The last rows of Optimiser.layers.
_TRIAL = -1  # the coordinates of θ
_SPARE = -2
_STATE = -3
_SETTINGS = -4
# The entries of the row _STATE.
_VALUE = 0  # the least so far, in this run
_FALL = 1  # the decrease that the quadratic model predicted for the trial
_DAMPING = 2
_STEPS = 3
_REVIEWED = 4  # the value at the last review
_ROW = 5
# The entries of the row _SETTINGS.
_INITIAL_DAMPING = 0
_TOLERANCE = 1
_IN_COORDINATES = 2
_PATIENCE = 3
_BEST = 4  # the least value at which a run has ended


class Minima(NamedTuple):
    """Where each run ended. A run that failed, joined another or was abandoned has the value infinity."""

    points: Array  # in the coordinates of the space
    values: Array
    converged: np.ndarray

    def ranks(self) -> list[int]:
        """The rows that reached a local minimum, best first."""
        values = self.values.tolist()
        return sorted(
            (row for row, value in enumerate(values) if value < np.inf), key=values.__getitem__
        )


def together(*searches: Minima) -> Minima:
    """The minima of several searches, in order."""
    return Minima(
        points=np.concatenate([each.points for each in searches]),
        values=np.concatenate([each.values for each in searches]),
        converged=np.concatenate([each.converged for each in searches]),
    )


class Optimiser(NamedTuple):
    """The state of a minimisation from several starting points."""

    address: int  # of the optimiser
    space: Space
    found: Array  # a row for each start: its point, its value, and whether it converged
    layers: Array  # those of the quadratic model, and then four rows


@helper
def _is_known(found: Matrix, count: int, m: int, u: Vector, value: float) -> bool:
    """Whether the point ``u`` is about to reach one of the first ``count`` local minima that were found."""
    for row in range(count):
        is_near = found[row, m] <= value * (1 + 1e-9)
        a = 0
        while is_near and a < m:
            gap = abs(found[row, a] - u[a])
            distance = 0.01 + 5 * abs(1 - abs(u[a]))  # basins narrow towards ±1
            is_near = gap < _JOINING and gap < _JOINING * distance
            a += 1
        if is_near:
            return True
    return False


@compact
def _advance(optimiser: Optimiser, workspace: Array, tried: float) -> bool:
    """Take the value ``tried`` and the derivatives at the workspace's θ, and write the next θ. False if none."""
    _, space, table, layers = optimiser
    m = space.free.size
    height = len(layers) // LAYERS
    found = bare(table)
    theta = bare(workspace)[THETA]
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
                    for a in range(workspace.shape[1]):
                        for b in range(m):
                            jacobian[a, b] = 1.0 if a == b else 0.0
                pull_back(tried, bare(workspace) + GRADIENT, workspace.shape[1], m, layers, height)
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
                    patience = settings[_PATIENCE]
                    left = MAX_STEPS - state[_STEPS]
                    reach = value - pace * (patience if patience < left else left)
                    if patience < np.inf and reach > settings[_BEST]:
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
            state[_DAMPING] = 4 * settings[_INITIAL_DAMPING]
            has_ended = False
            is_last = False
        place(space, trial, theta, jacobian)
        is_allowed = contains(space, theta, ends[_SPARE])
        if is_allowed and state[_FALL] >= 0 and not is_last:
            return True
        tried = 0.0 if is_allowed and is_last else np.inf


def _example() -> tuple[Optimiser, Array, float]:
    space = make_space(np.empty((2, 0)), [], np.empty((0, 0)), np.empty(0))
    return Optimiser(0, space, np.empty((0, 2)), np.empty((0, 0))), np.empty((0, 0)), np.inf


_STEP = Shared(_advance, _example)
_through = _STEP.through
_NO_OPTIMISER = _example()[0]


@inlined
def advance(optimiser: Optimiser, workspace: Array, value: float) -> bool:
    """For a compiled loop: report the value at θ, and get the next θ in the workspace. False if there is none."""
    if optimiser.address == 0:  # one evaluation, and no minimisation
        return value == NO_VALUE_YET
    return _through(optimiser.address, (optimiser, workspace, value))


@inlined
def trial_point(optimiser: Optimiser) -> Vector:
    """The coordinates of the point to evaluate."""
    return bare(optimiser.layers)[len(optimiser.layers) + _TRIAL]


@inlined
def best_value(optimiser: Optimiser) -> float:
    """The least value so far in this run. A trial point that is not below it needs no derivatives."""
    if optimiser.address == 0:
        return np.inf
    return bare(optimiser.layers)[len(optimiser.layers) + _STATE, _VALUE]


class Objective(NamedTuple):
    """A function to minimise: a loop, and the data that it reads."""

    loop: Callable[[Any, Array, Optimiser], Any]
    data: Any
    in_coordinates: bool = False  # whether its derivatives are in the space's coordinates, not in θ

    def evaluate(self, theta: Array) -> Evaluation:
        """The value, the gradient, the Hessian and the Gauss–Newton matrix at ``theta``."""
        k = theta.size
        workspace = np.zeros((HESSIAN + 2 * k, k))
        workspace[THETA] = theta
        value = self.loop(self.data, workspace, _NO_OPTIMISER)
        return (
            value,
            workspace[GRADIENT],
            workspace[HESSIAN : HESSIAN + k],
            workspace[HESSIAN + k :],
        )

    def minimise(
        self,
        space: Space,
        starts: Array,
        initial_damping: float,
        tolerance: float = TOLERANCE,
        patience: float = np.inf,
    ) -> Minima:
        """A local minimum from each row of ``starts``.

        A run ends with the step that predicts a relative decrease below ``tolerance``. Newton's method
        converges quadratically, so the error left in θ is of the order of ``tolerance`` itself.
        A run is abandoned if, at its pace, it cannot beat the best minimum within ``patience`` more steps.
        """
        count, m = starts.shape
        k = space.offset.size
        found = np.zeros((count, m + 2))
        found[:, :m] = starts
        height = LAYERS * (k + 2) + 4
        layers = aligned_zeros(height * whole_lanes(k + 1)).reshape(height, -1)
        layers[_STATE, _ROW] = -1
        settings = layers[_SETTINGS]
        settings[_INITIAL_DAMPING] = initial_damping
        settings[_TOLERANCE] = tolerance
        settings[_IN_COORDINATES] = self.in_coordinates
        settings[_PATIENCE] = patience
        settings[_BEST] = np.inf
        optimiser = Optimiser(_STEP.address, space, found, layers)
        workspace = np.zeros((HESSIAN + 2 * k, k))
        self.loop(self.data, workspace, optimiser)
        return Minima(points=found[:, :m], values=found[:, m], converged=found[:, m + 1] > 0)


def coordinate_objective(function: Callable[[Array, float, Array], float], size: int) -> Objective:
    """For a Python function of ``size`` coordinates, the value to beat, and a workspace for its derivatives."""

    def loop(_: None, workspace: Array, optimiser: Optimiser) -> None:
        value = NO_VALUE_YET
        while _advance(optimiser, workspace, float(value)):
            trial = optimiser.layers[_TRIAL, :size].copy()
            value = function(trial, optimiser.layers[_STATE, _VALUE], workspace)

    return Objective(loop, None, in_coordinates=True)


def python_objective(function: Callable[[Array], Evaluation]) -> Objective:
    """For a function of θ that is not compiled."""

    def loop(_: None, workspace: Array, optimiser: Optimiser) -> None:
        value = NO_VALUE_YET
        while _advance(optimiser, workspace, float(value)):
            value, *derivatives = function(workspace[THETA].copy())
            workspace[GRADIENT:] = np.vstack(derivatives)

    return Objective(loop, None)
