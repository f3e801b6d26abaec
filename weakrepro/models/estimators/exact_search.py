"""The search for the global maximum of the exact likelihood.

The local minima of the sum of squares and of Whittle's contrast are far cheaper to find, and lie near the
likelihood's maxima, so they are the starting points. More are added where the likelihood can have a maximum
that both miss: in a short series with lags beyond the first, and next to the unit circle.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from weakrepro.checks import Array
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics.farima import FarimaDynamics
from weakrepro.models.dynamics.linear import LinearDynamics
from weakrepro.models.dynamics.search import (
    FULL_DAMPING,
    NO_DAMPING,
    PATIENCE,
    SHORT,
    SearchOptions,
    ranked,
)
from weakrepro.models.estimators.estimate import distinct_rows
from weakrepro.models.sample.sample import Sample
from weakrepro.numerics.optimiser.newton import MAX_STEPS, Minima, together
from weakrepro.numerics.optimiser.space import EDGE, Space, coordinates, locate
from weakrepro.threads import threads

Minimiser = Callable[[Space, Array, float], Minima]  # from starts and a first damping
MakeMinimiser = Callable[[], Minimiser]  # each has its own scratch memory, for its own thread

INSIDE = 0.995  # the largest partial autocorrelation of a start
RIDGE_STARTS = (
    39  # the first starts, on ridges of cancelling roots; Whittle takes no more in a short series
)
SAME_START = 0.02
DEFAULT_STARTS = 12  # of the starts of least squares, which a short series also takes as they are
MANY_GAPS = 0.1  # as a share of the dates
SHORT_FOR_REML = (
    2000  # below this length, REML can have a maximum where least squares has no minimum
)
NEAR_MA_ROOT = 0.8  # a first partial autocorrelation of the MA part, beyond which its edge is tried
NEAR_AR_ROOT = 0.05  # the AR polynomial at 1
ON_DIFFERENCES = 4  # minima that are taken from there
SEASONAL_RIDGES = (INSIDE, -0.97), (-0.4, 0.5)  # the first is near a pattern that never changes
OUTER_EDGE = 1 - 1e-7
WORTH_THE_EDGE = 2e-3  # a gain in n · log(variance)


def _is_much_filled(sample: Sample) -> bool:
    """Whether so many values are interpolated that least squares and Whittle's contrast can mislead."""
    return sample.count < (1 - MANY_GAPS) * sample.nobs


def _moved_inside(points: list[list[float]], space: Space) -> list[list[float]]:
    """``points`` within the bounds of ``space``, and away from the unit circle."""
    limits = space.box.T.tolist()
    for first, length, _ in space.mapped.tolist():
        limits[first : first + length] = [(-INSIDE, INSIDE)] * length
    return [
        [min(max(u, low), high) for u, (low, high) in zip(point, limits, strict=True)]
        for point in points
    ]


def _from_cheaper_objectives(
    minimiser: MakeMinimiser,
    sample: Sample,
    dynamics: LinearDynamics,
    whole: Space,
    space: Space,
) -> Minima:
    """The maxima that are reached from the minima of the sum of squares, and from those of Whittle's contrast."""
    default_starts = dynamics.default_starts(space)
    is_short = sample.nobs < SHORT
    is_first_order = max(dynamics.order) <= 1
    needs_defaults = (is_short and not is_first_order) or _is_much_filled(sample)
    defaults = default_starts[: DEFAULT_STARTS if needs_defaults else 0]
    options = dynamics.search_options._replace(patience=PATIENCE)

    def from_minima(minima: Minima, others: Array) -> Minima:
        rows = distinct_rows(minima.points, minima.ranks(), SAME_START)
        points = minima.points.tolist()
        starts = _moved_inside([points[row] for row in rows], space) + others.tolist()
        usual = default_starts[:DEFAULT_STARTS]
        return minimiser()(space, np.array(starts) if rows else usual, NO_DAMPING)

    def from_least_squares(others: Array) -> Minima:
        searching = dynamics if is_first_order else replace(dynamics, search_options=options)
        return from_minima(searching.minimise(sample, whole, None), others)

    def from_whittle(others: Array) -> Minima:
        fewer = options._replace(most_starts=RIDGE_STARTS if is_short else None)
        searching = replace(dynamics, search_options=fewer)
        return from_minima(searching.periodogram(sample.x).minimise(whole, None), others)

    if len(default_starts) == 1 or (is_short and is_first_order):
        return from_least_squares(defaults)
    with threads(is_worthwhile=min(dynamics.order) > 1) as submit:
        by_whittle = submit(from_whittle, defaults[1::2])
        return together(from_least_squares(defaults[::2]), by_whittle.result())


def _with_a_unit_root(
    best: Array, sample: Sample, dynamics: LinearDynamics, space: Space
) -> list[Array]:
    """If ``best`` has an AR root next to 1: starting points from fits to the differences, with that root put back.

    Least squares and Whittle's contrast are poor guides there, since the first value or the drift dominates them.
    """
    is_plain = dynamics.d_bounds is None and space.free.size == space.offset.size
    is_plain = is_plain and not dynamics.season.size
    if not (is_plain and dynamics.p > 1 and dynamics.q):
        return []
    if 1 - dynamics.split(locate(space, best[None])[0]).ar.sum() >= NEAR_AR_ROOT:
        return []
    lower = FarimaDynamics(dynamics.p - 1, dynamics.q, search_options=SearchOptions(MAX_STEPS))
    steps = np.diff(sample.x)
    within = lower.space(Restriction.none(dynamics.p + dynamics.q - 1))
    found = lower.minimise(sample.with_errors(steps - steps.mean()), within, None)
    starts = []
    for theta in locate(within, ranked(found)[:ON_DIFFERENCES]):
        ar, ma, _ = lower.split(theta)
        product = np.convolve([1, *-ar], [1, -INSIDE])
        starts.append(coordinates(space, np.concatenate([-product[1:], ma])))
    return starts


def _towards_an_ma_root(best: Array, space: Space) -> list[Array]:
    """Starting points like ``best``, each with one large MA partial autocorrelation moved next to ±1."""
    rows = []
    for first, length, sign in space.mapped.tolist():
        for at in range(first, first + length):
            if sign < 0 and NEAR_MA_ROOT < abs(best[at]) < EDGE:
                rows.append(best.copy())
                rows[-1][at] = np.copysign(EDGE, best[at])
    return rows


def _on_seasonal_ridges(best: Array, dynamics: LinearDynamics, space: Space) -> list[Array]:
    """Starting points like ``best``, each with seasonal AR and MA roots that nearly cancel."""
    if not (dynamics.season.p and dynamics.season.q):
        return []
    theta = locate(space, best[None])[0]
    rows = []
    for pair in SEASONAL_RIDGES:
        for label, first in zip(("ar.S", "ma.S"), pair, strict=True):
            block = dynamics.layout.part(theta, label)
            block[:] = 0.0
            block[0] = first
        rows.append(coordinates(space, theta))
    return rows


def _beyond_the_edge(minimiser: MakeMinimiser, space: Space, found: Minima, n: int) -> Minima:
    """If the best maximum is on the bound of a partial autocorrelation, go on with a bound nearer to ±1."""
    row = found.values.argmin()
    if EDGE not in map(abs, found.points[row].tolist()):
        return found
    box = np.where(np.abs(space.box) == EDGE, np.sign(space.box) * OUTER_EDGE, space.box)
    further = minimiser()(space._replace(box=box), found.points[[row]], NO_DAMPING)
    if further.values[0] < found.values[row] * (1 - WORTH_THE_EDGE / n):
        found.values[row] = np.inf
        return together(further, found)
    return found


def maxima(
    minimiser: MakeMinimiser,
    sample: Sample,
    dynamics: LinearDynamics,
    whole: Space,
    space: Space,
    is_reml: bool,
) -> Minima:
    """The likelihood's local maxima in ``space``, which is the stationary part of the parameter space ``whole``."""
    found = _from_cheaper_objectives(minimiser, sample, dynamics, whole, space)
    if is_reml and sample.nobs < SHORT_FOR_REML:
        default_starts = dynamics.default_starts(space)[:DEFAULT_STARTS]
        found = together(found, minimiser()(space, default_starts, FULL_DAMPING))
    best = found.points[found.values.argmin()]
    edges = [
        *_towards_an_ma_root(best, space),
        *_with_a_unit_root(best, sample, dynamics, space),
        *_on_seasonal_ridges(best, dynamics, space),
    ]
    if edges:
        found = together(found, minimiser()(space, np.array(edges), FULL_DAMPING))
    return _beyond_the_edge(minimiser, space, found, sample.nobs)
