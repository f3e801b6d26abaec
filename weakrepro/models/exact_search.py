"""The search for the highest maximum of the exact likelihood.

The searches of least squares and of Whittle's contrast are far cheaper, and their minima lie near its
maxima. So descents begin at those. More are added only where the likelihood can have a maximum that both
miss: in a short series with lags beyond the first, and next to the unit circle.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from weakrepro.checks import Array
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.farima_dynamics import FarimaDynamics
from weakrepro.models.linear_dynamics import LinearDynamics
from weakrepro.models.sample import Sample
from weakrepro.models.search import FULL_DAMPING, NO_DAMPING, SHORT, Plan, ranked
from weakrepro.numerics.newton import Minima, together
from weakrepro.numerics.space import EDGE, Space, coordinates, locate

Descend = Callable[[Space, Array, float], Minima]  # from starts and a first damping

INSIDE = 0.995  # the largest partial autocorrelation of a start
SAME_START = 0.02
DESIGNS = 12  # of the starts of least squares, which a short series also takes as they are
MANY_GAPS = 0.1  # as a share of the dates
TILTED = 2000  # below this length, REML can have a maximum where least squares has no minimum
NEAR_MA_ROOT = 0.8  # a first partial autocorrelation of the MA part, beyond which its edge is tried
NEAR_AR_ROOT = 0.05  # the AR polynomial at 1
ON_DIFFERENCES = 4  # minima that are taken from there
SEASONAL_RIDGES = (INSIDE, -0.97), (-0.4, 0.5)  # the first is near a pattern that never changes
OUTER_EDGE = 1 - 1e-7
WORTH_THE_EDGE = 2e-3  # a gain in n · log(variance)


def _distinct(points: Array) -> Array:
    is_same = (np.abs(points[:, None] - points) <= SAME_START).all(axis=2).tolist()
    kept: list[int] = []
    for row, flags in enumerate(is_same):
        if not any(flags[other] for other in kept):
            kept.append(row)
    return points[kept]


def _is_much_filled(sample: Sample) -> bool:
    """Whether the stand-ins for missing values can mislead the cheaper searches."""
    return sample.count < (1 - MANY_GAPS) * sample.nobs


def _starts(sample: Sample, dynamics: LinearDynamics, whole: Space, space: Space) -> Array:
    dynamics = replace(dynamics, plan=dynamics.plan._replace(margin=0.0))
    points = ranked(dynamics.minimise(sample, whole, None))
    designs = dynamics.designs(space)
    is_short = sample.nobs < SHORT
    is_first_order = max(dynamics.order) <= 1
    if len(designs) > 1 and not (is_short and is_first_order):
        by_whittle = dynamics.periodogram(sample.x).minimise(whole, None)
        points = _distinct(np.concatenate([points, ranked(by_whittle)]))
    low, high = space.box
    for first, length, _ in space.mapped.tolist():
        block = points[:, first : first + length]
        np.minimum(np.maximum(block, -INSIDE, out=block), INSIDE, out=block)
    points = np.minimum(np.maximum(points, low), high)
    if not len(points) or (is_short and not is_first_order) or _is_much_filled(sample):
        return np.concatenate([points, designs[:DESIGNS]])
    return points


def _with_a_unit_root(best: Array, sample: Sample, dynamics: LinearDynamics, space: Space) -> Array:
    """If ``best`` has an AR root next to 1: the best fit to the differences, with such a root put back.

    Both cheaper searches are blunt there, because the series' first value or its drift rules them.
    """
    ar, _, _ = dynamics.split(locate(space, best[None])[0])
    is_plain = dynamics.d_bounds is None and space.free.size == space.offset.size
    is_plain = is_plain and not dynamics.season.size
    if not (is_plain and dynamics.p > 1 and dynamics.q and 1 - ar.sum() < NEAR_AR_ROOT):
        return np.empty((0, best.size))
    lower = FarimaDynamics(dynamics.p - 1, dynamics.q, plan=Plan(margin=0.0))
    steps = np.diff(sample.x)
    within = lower.space(Restriction.none(dynamics.p + dynamics.q - 1))
    found = lower.minimise(sample.with_errors(steps - steps.mean()), within, None)
    starts = []
    for theta in locate(within, ranked(found)[:ON_DIFFERENCES]):
        ar, ma, _ = lower.split(theta)
        product = np.convolve([1, *-ar], [1, -INSIDE])
        starts.append(coordinates(space, np.concatenate([-product[1:], ma])))
    return np.array(starts).reshape(len(starts), best.size)


def _towards_an_ma_root(best: Array, space: Space) -> Array:
    """``best`` with each large partial autocorrelation of the MA part moved to the edge, as rows."""
    rows = []
    for first, length, sign in space.mapped.tolist():
        for at in range(first, first + length):
            if sign < 0 and NEAR_MA_ROOT < abs(best[at]) < EDGE:
                rows.append(best.copy())
                rows[-1][at] = np.copysign(EDGE, best[at])
    return np.array(rows).reshape(len(rows), best.size)


def _on_seasonal_ridges(best: Array, dynamics: LinearDynamics, space: Space) -> Array:
    """``best`` with each pair of seasonal roots that nearly cancel, as rows."""
    if not (dynamics.season.p and dynamics.season.q):
        return np.empty((0, best.size))
    theta = locate(space, best[None])[0]
    rows = []
    for pair in SEASONAL_RIDGES:
        for label, first in zip(("ar.S", "ma.S"), pair, strict=True):
            block = dynamics.layout.part(theta, label)
            block[:] = 0.0
            block[0] = first
        rows.append(coordinates(space, theta))
    return np.array(rows)


def _beyond_the_edge(descend: Descend, space: Space, found: Minima, n: int) -> Minima:
    """Follow the best maximum nearer to the unit circle, if the edge of the space held it back."""
    row = found.values.argmin()
    if not (np.abs(found.points[row]) == EDGE).any():
        return found
    box = np.where(np.abs(space.box) == EDGE, np.sign(space.box) * OUTER_EDGE, space.box)
    further = descend(space._replace(box=box), found.points[[row]], NO_DAMPING)
    if further.values[0] < found.values[row] * (1 - WORTH_THE_EDGE / n):
        found.values[row] = np.inf
        return together(further, found)
    return found


def maxima(
    descend: Descend,
    sample: Sample,
    dynamics: LinearDynamics,
    whole: Space,
    space: Space,
    is_tilted: bool,
) -> Minima:
    """Those in ``space``, which is the stationary part of ``whole``. REML ``is_tilted``."""
    found = descend(space, _starts(sample, dynamics, whole, space), NO_DAMPING)
    if is_tilted and sample.nobs < TILTED:
        designs = dynamics.designs(space)[:DESIGNS]
        found = together(found, descend(space, designs, FULL_DAMPING))
    best = found.points[found.values.argmin()]
    edges = np.concatenate(
        [
            _towards_an_ma_root(best, space),
            _with_a_unit_root(best, sample, dynamics, space),
            _on_seasonal_ridges(best, dynamics, space),
        ]
    )
    if len(edges):
        found = together(found, descend(space, edges, FULL_DAMPING))
    return _beyond_the_edge(descend, space, found, sample.nobs)
