"""The search for the best minimum of a FARIMA objective.

Descents from many starts run on a binned periodogram, where a step costs microseconds. Only the
minima that could be the best are then polished on the objective itself.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics import whittle
from weakrepro.numerics.newton import Minima, together
from weakrepro.numerics.space import Space, coordinates
from weakrepro.numerics.spectrum import Spectrum
from weakrepro.numerics.starts import starting_points

Guide = Callable[[], Spectrum]  # makes the binned periodogram
Polish = Callable[[Array, float], Minima]  # from starts and a first damping

MARGIN = 25.0  # minima further than this from the best, in n · log(variance), are not polished
SHORT = 300  # below this length the periodogram is too rough a guide
MISMATCH = 0.05  # so it is when the two objectives differ by this share, as for a random walk
NO_DAMPING = 0.0  # for a start that is near a minimum
FULL_DAMPING = 1.0  # keeps each of many descents in its own basin
ROUGH_TOLERANCE = 1e-8


class Plan(NamedTuple):
    """What a search is for, and what it knows already."""

    margin: float = np.inf  # a slow descent is given up if it cannot come this near the best
    leads: tuple[Array, ...] = ()  # values of θ that are likely to be near the best minimum
    leads_only: bool = False  # whether they replace the usual starts, or only add to them


PLAIN = Plan()


def ranked(minima: Minima) -> Array:
    """The points at which descents ended, best first."""
    count = np.count_nonzero(minima.values < np.inf)
    return minima.points[minima.values.argsort(kind="stable")[:count]]


def polish_all(polish: Polish, starts: Array) -> Minima:
    """Descend on the objective itself from every start."""
    return polish(starts, FULL_DAMPING if len(starts) > 1 else NO_DAMPING)


def search(
    n: int, order: tuple[int, int], space: Space, guide: Guide, polish: Polish, plan: Plan = PLAIN
) -> Minima:
    """The best minimum that ``polish`` can reach on ``n`` values, and its rivals."""
    starts = starting_points(space, *order)
    if plan.leads and len(starts) > 1:
        leads = [coordinates(space, theta) for theta in plan.leads]
        if plan.leads_only:
            return polish(np.array(leads), NO_DAMPING)
        starts = np.vstack([starts, *leads])
    if n < SHORT or len(starts) == 1:
        return polish_all(polish, starts)
    rough = whittle.minimise(guide(), space, starts, FULL_DAMPING, ROUGH_TOLERANCE, plan.margin / n)
    ranks = np.argsort(rough.values, kind="stable")
    best = polish(rough.points[ranks[:1]], NO_DAMPING)
    if best.values[0] == np.inf:
        return polish_all(polish, starts)
    mismatch = abs(np.log(max(best.values[0], 1e-300) / rough.values[ranks[0]]))
    gaps = np.log(rough.values[ranks[1:]] / rough.values[ranks[0]])
    rivals = rough.points[ranks[1:][gaps < MARGIN / n + 2 * mismatch]]
    found = [best]
    if len(rivals):
        found.append(polish(rivals, NO_DAMPING))
    if mismatch > MISMATCH:
        found.append(polish_all(polish, starts))
    return together(*found) if len(found) > 1 else best
