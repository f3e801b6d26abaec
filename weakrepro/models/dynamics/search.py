"""The search for the global minimum of a FARIMA objective, which often has several local minima.

The optimiser runs from many starting points on a binned periodogram, where a step costs microseconds.
Only the local minima that could be the best are then refined on the objective itself.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics import whittle
from weakrepro.numerics.optimiser.newton import Minima, together
from weakrepro.numerics.optimiser.space import Space, coordinates
from weakrepro.numerics.optimiser.starts import starting_points
from weakrepro.numerics.spectrum import Spectrum

MakeBins = Callable[[], Spectrum]  # makes the binned periodogram
Refine = Callable[[Array, float], Minima]  # from starts and a first damping

MARGIN = 25.0  # minima further than this from the best, in n · log(variance), are not refined
SHORT = 300  # below this length the periodogram is too noisy to locate the minima
MISMATCH = (
    0.05  # it also misleads when the two objectives differ by this share, as for a random walk
)
NO_DAMPING = 0.0  # for a start that is near a minimum
FULL_DAMPING = 1.0  # keeps each starting point in its own basin of attraction
ROUGH_TOLERANCE = 1e-8
PATIENCE = 50  # steps; most runs of an over-fitted model creep along a ridge for hundreds


class SearchOptions(NamedTuple):
    """When to abandon a starting point, and which starting points the fits of smaller orders supply."""

    patience: float = np.inf  # steps in which a run must be able to beat the best, at its pace
    nested_starts: tuple[Array, ...] = ()  # values of θ that are likely to be near the best minimum
    nested_only: bool = False  # whether they replace the usual starts, or only add to them
    most_starts: int | None = None  # of the usual starts, in their order


FULL_SEARCH = SearchOptions()


def ranked(minima: Minima) -> Array:
    """The local minima that were reached, best first."""
    return minima.points.take(minima.ranks(), axis=0)


def refine_all(refine: Refine, starts: Array) -> Minima:
    """Minimise the objective itself from every starting point."""
    return refine(starts, FULL_DAMPING if len(starts) > 1 else NO_DAMPING)


def search(
    n: int,
    order: tuple[int, int],
    space: Space,
    make_bins: MakeBins,
    refine: Refine,
    options: SearchOptions = FULL_SEARCH,
) -> Minima:
    """The best minimum of the objective behind ``refine`` on ``n`` values, and the competing minima."""
    starts = starting_points(space, *order)[: options.most_starts]
    if options.nested_starts and len(starts) > 1:
        nested_starts = coordinates(space, np.array(options.nested_starts))
        if options.nested_only:
            return refine(nested_starts, NO_DAMPING)
        # An impatient search takes the likeliest starts first, so that it can abandon the others early.
        is_patient = options.patience == np.inf
        starts = np.vstack([starts, nested_starts] if is_patient else [nested_starts, starts])
    if n < SHORT or len(starts) == 1:
        return refine_all(refine, starts)
    binned = whittle.objective(make_bins(), space.offset.size)
    rough = binned.minimise(space, starts, FULL_DAMPING, ROUGH_TOLERANCE, options.patience)
    first, *others = rough.ranks() or [0]
    best = refine(rough.points[first : first + 1], NO_DAMPING)
    if best.values[0] == np.inf:
        return refine_all(refine, starts)
    logs = [math.log(max(value, 1e-300)) for value in rough.values.tolist()]
    mismatch = abs(math.log(max(best.values[0], 1e-300)) - logs[first])
    competing = [row for row in others if logs[row] - logs[first] < MARGIN / n + 2 * mismatch]
    found = [best]
    if competing:
        found.append(refine(rough.points[competing], NO_DAMPING))
    if mismatch > MISMATCH:
        found.append(refine_all(refine, starts))
    return together(*found) if len(found) > 1 else best
