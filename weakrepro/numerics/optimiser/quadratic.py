"""The quadratic approximation of an objective in the optimiser's coordinates, and a damped Newton step on it.

The matrices are stacked in one array, ``layers``. Their rows are padded to multiples of eight, for SIMD.
The metric is the Gauss–Newton matrix. For m coordinates, column m of the Hessian holds minus the gradient.
"""

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import helper
from weakrepro.numerics.jit.lanes import LANES, repeat
from weakrepro.numerics.jit.pointers import Matrix, Vector, bare, lanes

HESSIAN = 0
METRIC = 1
JACOBIAN = 2
SYSTEM = 3
SCRATCH = 4
LAYERS = 5

_FLOOR = 0.02  # the least metric, over the value: it is singular where AR and MA roots cancel


@helper
def pull_back(value: float, slopes: Matrix, k: int, m: int, layers: Array, height: int) -> None:
    """Turn the derivatives in θ into derivatives in the coordinates, by the chain rule's Jacobian in ``layers``.

    ``slopes`` has the gradient in θ, and then the rows of the Hessian and of the metric.
    """
    hessian = slopes + 1
    metric = hessian + k
    rows = lanes(layers)
    entries = bare(layers)
    jacobian = JACOBIAN * height
    for group in range(layers.shape[1] // LANES):
        for i in range(k):
            first = second = repeat(0.0)
            for j in range(k):
                first += hessian[i, j] * rows[jacobian + j, group]
                second += metric[i, j] * rows[jacobian + j, group]
            rows[SYSTEM * height + i, group] = first
            rows[SCRATCH * height + i, group] = second
        for a in range(m):
            first = second = repeat(0.0)
            for i in range(k):
                first += entries[jacobian + i, a] * rows[SYSTEM * height + i, group]
                second += entries[jacobian + i, a] * rows[SCRATCH * height + i, group]
            rows[a, group] = first
            rows[METRIC * height + a, group] = second
    for a in range(m):
        slope = 0.0
        for i in range(k):
            slope += entries[jacobian + i, a] * slopes[0, i]
        entries[a, m] = -slope
        entries[METRIC * height + a, a] += _FLOOR * value


@helper
def _solve(m: int, layers: Array, height: int, damping: float, held: Vector, step: Vector) -> bool:
    """Minimise the damped quadratic over the coordinates not ``held`` on a bound. False if it is not convex."""
    rows = lanes(layers)
    metric = bare(layers) + METRIC * height
    system = bare(layers) + SYSTEM * height
    equations = rows + SYSTEM * height
    groups = layers.shape[1] // LANES
    for a in range(m):
        for group in range(groups):
            damped = rows[a, group] + damping * rows[METRIC * height + a, group]
            equations[a, group] = (1 - held[a]) * damped
        if held[a] > 0:
            system[a, a] = 1.0
            system[a, m] = step[a]
    for a in range(m):
        if not system[a, a] > 1e-13 * (1 - held[a]) * metric[a, a]:
            return False
        inverse = 1 / system[a, a]
        for b in range(m):
            if b != a:
                factor = system[b, a] * inverse
                for group in range(a // LANES, groups):
                    equations[b, group] -= factor * equations[a, group]
    for a in range(m):
        if held[a] == 0:
            step[a] = system[a, m] / system[a, a]
    return True


@helper
def propose(
    limits: Array, layers: Array, height: int, u: Vector, damping: float, trial: Vector
) -> tuple[float, float]:
    """Write the next point within the bounds to ``trial``. Return the predicted decrease and the damping used."""
    m = limits.shape[1]
    box = bare(limits)
    hessian = bare(layers)
    step = hessian[SCRATCH * height]
    held = hessian[SCRATCH * height + 1]
    for a in range(m):
        step[a] = 0.0
        is_blocked = u[a] <= box[0, a] if hessian[a, m] < 0 else u[a] >= box[1, a]
        held[a] = 1.0 if is_blocked else 0.0
    while damping < 1e20:
        if not _solve(m, layers, height, damping, held, step):
            damping = 3 * damping if 3 * damping > 1e-3 else 1e-3
            continue
        # Hold the first coordinate to cross a bound on that bound, and solve for the others again.
        first = -1
        share = 1.0
        for a in range(m):
            distance = box[1 if step[a] > 0 else 0, a] - u[a]
            if held[a] == 0 and abs(distance) < share * abs(step[a]):
                first = a
                share = distance / step[a]
        if first < 0:
            break
        held[first] = 1.0
        step[first] = share * step[first]
    fall = 0.0
    for a in range(m):
        fall += hessian[a, m] * step[a]
        for b in range(m):
            fall -= 0.5 * step[a] * hessian[a, b] * step[b]
        trial[a] = u[a] + step[a]
        for side in range(2):
            if abs(trial[a] - box[side, a]) < 1e-12:
                trial[a] = box[side, a]
    return fall, damping
