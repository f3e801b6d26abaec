"""Confidence sets by inverting a likelihood-ratio test: the values whose profile deviance is below a threshold."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import Literal, NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import EstimationError

Interval = tuple[float, float]
IntervalMethod = Literal["wald", "profile"]

FIRST_STEP = 0.5  # of the grid, as a share of the half-width that a quadratic would give
GROWTH = 1.2  # of the steps, away from the estimate
MOST_STEPS = 80  # on each side
EXTRA_HEIGHT = 10.0  # a walk crosses a hill of twice the threshold and this much more
SAME_MINIMUM = 0.02  # a walk that gains less than this on an earlier one has joined it
SAME_DEVIANCE = 1e-4
END_ERROR = 2e-4  # of the root of the deviance at an end, relative to that of the threshold
_REFINEMENTS = 25


class Point(NamedTuple):
    """A point on a profile: the least deviance with one parameter fixed at ``value``, and θ there."""

    value: float
    deviance: float
    theta: Array


MinimiseAt = Callable[[float, Point], Point]  # to a value, from a point nearby


class Scale(NamedTuple):
    """Where a parameter may lie, and how finely it must be searched."""

    estimate: float
    half_width: float  # of the set, if the deviance were quadratic
    bounds: Interval
    longest_step: float = math.inf


@dataclass(frozen=True, eq=False)
class Profile:
    """A parameter's profile deviance, and the confidence set that it gives.

    Attributes
    ----------
    values, deviances : array
        The points that were computed, in order. The least deviance is 0.
    threshold : float
        The set is where the deviance is at most this.
    intervals : list of (float, float)
        The set, in order.
    bounds : (float, float)
        The range of the parameter.
    pvalue : float
        For the value 0: the least level at which ``hull`` leaves it out. NaN unless it was asked for.
    """

    values: Array
    deviances: Array
    threshold: float
    intervals: list[Interval]
    bounds: Interval
    pvalue: float = math.nan

    @property
    def best(self) -> float:
        """The value with the least deviance."""
        return float(self.values[self.deviances.argmin()])

    @property
    def hull(self) -> Interval:
        """The shortest interval that holds the set."""
        return self.intervals[0][0], self.intervals[-1][1]

    def __str__(self) -> str:
        text = " and ".join(f"[{low:.4f}, {high:.4f}]" for low, high in self.intervals)
        remarks = []
        if len(self.intervals) > 1:
            remarks.append(f"is a union of {len(self.intervals)} intervals")
        sides = [
            side
            for side, end, bound in zip(("lower", "upper"), self.hull, self.bounds, strict=True)
            if end == bound
        ]
        if sides:
            remarks.append("reaches both bounds" if sides[1:] else f"reaches the {sides[0]} bound")
        return f"{text}, which {' and '.join(remarks)}" if remarks else text


class ConfidenceSet(list[Interval]):
    """A confidence set, as a list of intervals. ``print`` shows every piece, and a format applies to each end.

    Parameters
    ----------
    intervals : iterable of (float, float)
        The lower and upper end of each interval, in order.

    Examples
    --------
    >>> import weakrepro as wr
    >>> print(wr.ConfidenceSet([(0.0, 0.14), (0.2, 0.7)]))
    0.00 to 0.14 and 0.20 to 0.70
    """

    def __init__(self, intervals: Iterable[Interval] = ()) -> None:
        super().__init__(intervals)

    def __format__(self, spec: str) -> str:
        if not self:
            return "no value"
        spec = spec or f"z.{self._decimals}f"
        pieces = (f"{low:{spec}} to {high:{spec}}" for low, high in self)
        return re.sub("(?<!e)-", "−", " and ".join(pieces))

    def __str__(self) -> str:
        return format(self)

    @property
    def _decimals(self) -> int:
        """Two, or as many as show the length to two digits."""
        length = sum(high - low for low, high in self)
        return max(2, 1 - math.floor(math.log10(length))) if 0 < length < math.inf else 2

    def holds(self, value: float) -> bool:
        """Whether a value lies in the set.

        Parameters
        ----------
        value : float
            A value of the parameter.

        Returns
        -------
        bool
            Whether any of the intervals holds it.

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.ConfidenceSet([(0.0, 0.14), (0.2, 0.7)]).holds(0.17)
        False
        """
        return contains(self, value)


def union(*sets: Iterable[Interval]) -> list[Interval]:
    """The values in any of the sets, as disjoint intervals in order."""
    joined: list[Interval] = []
    for low, high in sorted(chain(*sets)):
        if joined and low <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined


def contains(intervals: Iterable[Interval], value: float) -> bool:
    """Whether a set holds ``value``."""
    return any(low <= value <= high for low, high in intervals)


def _grid(scale: Scale) -> list[float]:
    """Values around the estimate, closest together next to it, with any finite bounds."""
    low, high = scale.bounds
    steps = FIRST_STEP * scale.half_width * GROWTH ** np.arange(MOST_STEPS)
    offsets = np.cumsum(np.minimum(steps, scale.longest_step))
    values = np.concatenate([-offsets[::-1], [0.0], offsets]) + scale.estimate
    ends = [bound for bound in scale.bounds if math.isfinite(bound)]
    return sorted({*values[(low < values) & (values < high)].tolist(), *ends})


def _walk(
    minimise_at: MinimiseAt, starts: Iterable[Point], grid: list[float], height: float
) -> list[Point]:
    """From each start, follow the profile along the grid both ways until it is ``height`` above its least value."""
    found: dict[int, Point] = {}
    least = math.inf

    def is_progress(index: int, origin: Point) -> bool:
        nonlocal least
        point = minimise_at(grid[index], origin)
        if index in found and point.deviance >= found[index].deviance - SAME_MINIMUM:
            return False
        found[index] = point
        least = min(least, point.deviance)
        return point.deviance < least + height

    for start in starts:
        first = int(np.abs(np.subtract(grid, start.value)).argmin())
        if not is_progress(first, start):
            continue
        for side in (-1, 1):
            index = first + side
            while 0 <= index < len(grid) and is_progress(index, found[index - side]):
                index += side
    if not math.isfinite(least):
        raise EstimationError("there is no profile: the likelihood is not finite at the estimate")
    return [found[index] for index in sorted(found)]


def _refine_minimum(
    minimise_at: MinimiseAt, left: Point, middle: Point, right: Point
) -> list[Point]:
    """Further points towards the minimum that three points bracket, by successive parabolic interpolation."""
    found = []
    for _ in range(_REFINEMENTS):
        rise_left = (left.deviance - middle.deviance) / (middle.value - left.value)
        rise_right = (right.deviance - middle.deviance) / (right.value - middle.value)
        bend = (rise_left + rise_right) / (right.value - left.value)
        if not 0 < bend < math.inf:
            break
        value = (left.value + middle.value) / 2 + rise_left / (2 * bend)
        if bend * (value - middle.value) ** 2 < SAME_DEVIANCE:
            break
        point = minimise_at(value, middle)
        found.append(point)
        left, low, high, right = sorted([left, middle, point, right], key=lambda each: each.value)
        if low.deviance < high.deviance:
            middle = low
            right = high
        else:
            left = low
            middle = high
    return found


def _crossing(
    minimise_at: MinimiseAt, inside: Point, outside: Point, least: float, threshold: float
) -> float:
    """Where the deviance crosses the threshold, by the Illinois method on its square root, which is nearly linear."""

    def excess(point: Point) -> float:
        return math.sqrt(max(point.deviance - least, 0.0) / threshold) - 1

    below = excess(inside)
    above = excess(outside)
    closest = END_ERROR * abs(outside.value - inside.value)
    was_inside = None
    for _ in range(_REFINEMENTS):
        share = below / (below - above) if math.isfinite(above) else 0.5
        point = minimise_at(inside.value + share * (outside.value - inside.value), inside)
        gap = excess(point)
        if abs(gap) < END_ERROR:
            return point.value
        if abs(outside.value - inside.value) < closest:  # a cliff, at the edge of the space
            break
        is_inside = gap < 0
        pull = 0.5 if is_inside == was_inside else 1.0  # keeps one end from sticking
        was_inside = is_inside
        if is_inside:
            inside = point
            below = gap
            above *= pull
        else:
            outside = point
            above = gap
            below *= pull
    return inside.value


def _deviance_beyond_zero(minimise_at: MinimiseAt, points: list[Point]) -> float:
    """The least deviance at 0, or further from the best point than 0 is."""
    best = min(points, key=lambda point: point.deviance)
    at_zero = minimise_at(0.0, min(points, key=lambda point: abs(point.value)))
    beyond = [point for point in points if point.value * best.value <= 0]
    return max(min(point.deviance for point in [at_zero, *beyond]) - best.deviance, 0.0)


def trace(
    minimise_at: MinimiseAt,
    starts: Iterable[Point],
    scale: Scale,
    threshold: float,
    pvalue_of: Callable[[float], float] | None = None,
) -> Profile:
    """The profile and its confidence set, from each local minimum in ``starts``. ``pvalue_of`` a deviance tests 0."""
    grid = _grid(scale)
    points = _walk(minimise_at, starts, grid, height=2 * threshold + EXTRA_HEIGHT)
    lowest = min(point.deviance for point in points)
    padded = [points[0], *points, points[-1]]
    for left, middle, right in zip(padded, padded[1:], padded[2:], strict=False):
        if middle.deviance > min(left.deviance, right.deviance, lowest + 2 * threshold):
            continue
        if left is right:
            continue
        if middle is left or middle is right:  # the minimum may be just inside a bound
            inner = minimise_at(
                middle.value + (left.value + right.value - 2 * middle.value) / 8, middle
            )
            points.append(inner)
            if inner.deviance >= middle.deviance:
                continue
            middle = inner
        points += _refine_minimum(minimise_at, left, middle, right)
    points.sort(key=lambda point: point.value)
    least = min(point.deviance for point in points)

    def is_in(point: Point) -> bool:
        return point.deviance <= least + threshold

    ends = [scale.bounds[0]] if is_in(points[0]) else []
    for left, right in pairwise(points):
        if is_in(left) != is_in(right):
            inside, outside = (left, right) if is_in(left) else (right, left)
            ends.append(_crossing(minimise_at, inside, outside, least, threshold))
    if is_in(points[-1]):
        ends.append(scale.bounds[1])
    pvalue = math.nan
    if pvalue_of is not None and scale.bounds[0] <= 0 <= scale.bounds[1]:
        pvalue = pvalue_of(_deviance_beyond_zero(minimise_at, points))
    return Profile(
        values=np.array([point.value for point in points]),
        deviances=np.array([point.deviance - least for point in points]),
        threshold=threshold,
        intervals=list(zip(ends[::2], ends[1::2], strict=True)),
        bounds=scale.bounds,
        pvalue=pvalue,
    )
