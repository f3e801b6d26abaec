"""The search for the best minimum of a FARIMA objective.

Descents from many starts run on a binned periodogram, where a step costs microseconds. Only the
minima that could be the best are then polished on the objective itself.
"""

from collections.abc import Callable

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics import whittle
from weakrepro.numerics.newton import Minima
from weakrepro.numerics.space import Space
from weakrepro.numerics.spectrum import Spectrum
from weakrepro.numerics.starts import starting_points

Guide = Callable[[], Spectrum]  # makes the binned periodogram
Polish = Callable[[Array, float], Minima]  # from starts and a first damping

MARGIN = 25.0  # minima further than this from the best, in n · log(variance), are not polished
SHORT = 300  # below this length the periodogram is too rough a guide
MISMATCH = 0.05  # so it is when the two objectives differ by this share, as for a random walk


def search(n: int, order: tuple[int, int], space: Space, guide: Guide, polish: Polish) -> Minima:
    """The best minimum that ``polish`` can reach on ``n`` values, and its rivals."""
    starts = starting_points(space, *order)
    if n < SHORT or len(starts) == 1:
        return polish(starts, float(len(starts) > 1))
    rough = whittle.minimise(guide(), space, starts, 1.0, 1e-8)
    ranks = np.argsort(rough.values, kind="stable")
    best = polish(rough.points[ranks[:1]], 0.0)
    if best.values[0] == np.inf:
        return polish(starts, 1.0)
    mismatch = abs(np.log(max(best.values[0], 1e-300) / rough.values[ranks[0]]))
    gaps = np.log(rough.values[ranks[1:]] / rough.values[ranks[0]])
    rivals = rough.points[ranks[1:][gaps < MARGIN / n + 2 * mismatch]]
    found = [best, polish(rivals, 0.0)] if len(rivals) else [best]
    if mismatch > MISMATCH:
        found.append(polish(starts, 1.0))
    return best if len(found) == 1 else Minima(*map(np.concatenate, zip(*found, strict=True)))
