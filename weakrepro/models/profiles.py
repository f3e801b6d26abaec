"""A fit's profile in one parameter: which deviance serves, where its valleys lie, and its threshold."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import UnsupportedError
from weakrepro.inference import covariance, wald
from weakrepro.inference.covariance import Covariance
from weakrepro.inference.laws import ChiSquare
from weakrepro.inference.profile import Interval, Point, Profile, Scale, trace
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import regression
from weakrepro.models.density_dynamics import DensityDynamics
from weakrepro.models.deviances import (
    Deviance,
    RestrictedLikelihood,
    deviance_for,
    has_likelihood,
)
from weakrepro.models.dynamics import Dynamics
from weakrepro.models.estimate import Estimate
from weakrepro.models.farima_dynamics import FarimaDynamics
from weakrepro.models.linear_dynamics import LAST_STATIONARY_D, LinearDynamics
from weakrepro.models.search import ranked
from weakrepro.numerics import fractional
from weakrepro.numerics.polynomials import to_partial
from weakrepro.numerics.space import EDGE, Space, coordinates, locate

LONGEST_STEP = 0.06  # in d; for the dynamics' other parameters, as a share of their range
WIDEST_RANGE = 4.0  # stands in for a longer one
LEAST_HALF_WIDTH = 1e-6
MOST_SEEDS = 6  # from one search
NARROWEST = 0.05  # the least 1 − π² of a partial autocorrelation, in the adjustment
# The least of two valleys is lower than one. So d's threshold rises by its standard error, up to this share.
MOST_FOR_RIVALS = 0.1
LONG = 2000  # beyond this length the likelihood with d is slow, and least squares is as good
SAME_SEED = 0.01
SEARCHES = 4  # values of d at which the other parameters are searched afresh


def require_time_domain(dynamics: Dynamics, purpose: str) -> None:
    """Refuse a model that is only a spectral density, which has no filter to apply to the mean."""
    if isinstance(dynamics, DensityDynamics):
        raise UnsupportedError(
            f'{dynamics.title} has no recursion, which {purpose} needs; use conf_int(method="wald")'
        )


def memory_index(estimate: Estimate, dynamics: Dynamics) -> int | None:
    """Where d stands among the parameters, if a FARIMA estimated it."""
    if not isinstance(dynamics, LinearDynamics) or dynamics.d_bounds is None:
        return None
    index = dynamics.p + dynamics.q
    return index if estimate.is_free[index] else None


class Valleys:
    """What every profile of one estimate shares. θ is the dynamics' part of the parameters."""

    def __init__(self, estimate: Estimate, dynamics: Dynamics) -> None:
        self.estimate = estimate
        self.errors = estimate.inner.sample
        self.restriction, fixed = regression.split(estimate.restriction, dynamics)
        self.design = regression.design_of(estimate.sample, is_fixed=fixed is not None)
        self.rows = np.concatenate([self.design.rows, self.errors.x[None]])
        self.dynamics = dynamics
        self.by_likelihood = estimate.is_exact or isinstance(dynamics, FarimaDynamics)
        if isinstance(dynamics, FarimaDynamics) and dynamics.d_bounds is not None:
            low, high = dynamics.d_bounds
            fixed_d = dynamics.fixed_d(dynamics.space(self.restriction))
            is_below = low < LAST_STATIONARY_D and high <= 0.5
            if fixed_d is not None:
                is_below = fixed_d < LAST_STATIONARY_D
            self.by_likelihood = estimate.is_exact or (is_below and self.errors.nobs <= LONG)

    @cached_property
    def iid(self) -> Array:
        """The covariance of all the parameters under independent noise."""
        return covariance.estimate(self.estimate.sandwich, "iid", {}).matrix

    @cached_property
    def stationary(self) -> Dynamics:
        """The dynamics, with d kept where the likelihood exists."""
        dynamics = self.dynamics
        return dynamics.stationary() if isinstance(dynamics, LinearDynamics) else dynamics

    def minima(self, restriction: Restriction) -> list[Array]:
        """Those of least squares, which lie in the same valleys. The best is first."""
        space = self.dynamics.space(restriction)
        found = self.dynamics.minimise(self.errors, space, None)
        return list(locate(space, ranked(found)[:MOST_SEEDS]))

    @cached_property
    def seeds(self) -> list[Array]:
        """The estimate, and its rivals."""
        own = [mode.theta for mode in self.estimate.inner.modes[:MOST_SEEDS]]
        if self.estimate.method == "ls" and len(own) > 1:
            return own
        for theta in self.minima(self.restriction):
            if all(np.abs(theta - other).max(initial=0) > SAME_SEED for other in own):
                own.append(theta)
        return own

    def holding(self, index: int, value: float) -> Restriction:
        """The fit's restriction, and θ[index] = value."""
        R, r = self.restriction
        return Restriction(np.vstack([R, np.eye(1, R.shape[1], index)]), np.append(r, value))

    def lowest(self, deviance: Deviance, space: Space, starts: list[Array]) -> tuple[float, Array]:
        """The least deviance below the first of ``starts`` that is in the space, and θ there."""
        for point in self._candidates(space, starts):
            found = deviance.minimise(space, point[None])
            if found.values[0] < np.inf:
                break
        return deviance.of(found.values[0]), locate(space, found.points)[0]

    def _candidates(self, space: Space, starts: list[Array]) -> Iterator[Array]:
        """A held coefficient can make all ``starts`` unstable. Then come a search's, nearest first."""
        for start in starts:
            near = coordinates(space, start)
            yield near
        if isinstance(self.dynamics, LinearDynamics):
            usual = self.dynamics.designs(space)
            yield from usual[np.abs(usual - near).sum(axis=1).argsort()]


class Held:
    """The deviance as a function of one entry of θ."""

    def __init__(self, valleys: Valleys, index: int) -> None:
        self.valleys = valleys
        self.index = index
        self.dynamics = valleys.stationary if valleys.by_likelihood else valleys.dynamics
        self.is_memory = index == memory_index(valleys.estimate, valleys.dynamics)
        is_ar_free = self.dynamics.layout.part(valleys.estimate.inner.is_free, "ar")
        self.is_beside_ar = self.is_memory and is_ar_free.size > 0 and bool(is_ar_free.all())

    @cached_property
    def deviance(self) -> Deviance:
        valleys = self.valleys
        return deviance_for(valleys.rows, valleys.errors, self.dynamics, valleys.by_likelihood)

    def bounds(self) -> Interval:
        """A stable polynomial of degree p has its coefficient j within ±(p choose j)."""
        layout = self.dynamics.layout
        low, high = layout.bounds[:, self.index].tolist()
        for block in layout.blocks:
            lag = self.index - layout.slices[block.label].start + 1
            if block.kind != "numbers" and 1 <= lag <= len(block.names):
                high = EDGE * math.comb(len(block.names), lag)
                low = -high
        return low, high

    def seeds(self) -> list[Point]:
        return [Point(theta[self.index], np.nan, theta) for theta in self.valleys.seeds]

    def descend(self, value: float, origin: Point) -> Point:
        """From the neighbour, or else from where the covariance says that the others move with this one."""
        valleys = self.valleys
        column = valleys.iid[: origin.theta.size, self.index]
        moved = origin.theta + column / column[self.index] * (value - origin.value)
        space = self.dynamics.layout.space(valleys.holding(self.index, value))
        return self._adjusted(value, *valleys.lowest(self.deviance, space, [origin.theta, moved]))

    def _adjusted(self, value: float, deviance: float, theta: Array) -> Point:
        """For d, add the log determinant of the AR part's information, as Cox and Reid (1987) do.

        A large root with a low d fits well only in a narrow range of that root, and so counts for less.
        """
        if self.is_beside_ar:
            partials = to_partial(self.dynamics.layout.part(theta, "ar"), 1.0).tolist()
            for lag, partial in enumerate(partials, start=1):
                deviance -= lag * math.log(max(NARROWEST, 1 - partial * partial))
        return Point(value, deviance, theta)


class HeldMemory(Held):
    """The deviance as a function of d, for any d: that of an ARMA for the fractional differences."""

    def __init__(self, valleys: Valleys, dynamics: FarimaDynamics) -> None:
        super().__init__(valleys, dynamics.p + dynamics.q)
        self.dynamics = dynamics
        self.short = FarimaDynamics(*dynamics.order)
        self.states = [fractional.summarise(row) for row in valleys.rows]
        self.differenced = np.empty((len(valleys.rows), fractional.padded(valleys.errors.nobs)))

    def seeds(self) -> list[Point]:
        """With an MA part, the others can have several minima at one d."""
        found = super().seeds()
        if self.short.q:
            for d in np.linspace(*self.bounds(), SEARCHES).tolist():
                minima = self.valleys.minima(self.valleys.holding(self.index, d))
                found += [Point(d, np.nan, theta) for theta in minima]
        return found

    def descend(self, value: float, origin: Point) -> Point:
        for row, state in enumerate(self.states):
            fractional.difference_rows(state, value, self.differenced[row : row + 1])
        rows = self.differenced[:, : self.valleys.errors.nobs]
        deviance = RestrictedLikelihood(rows, *self.short.order, has_d=False)
        R, r = self.valleys.restriction
        space = self.short.space(Restriction(R[:, :-1], r - R[:, -1] * value))
        least, theta = self.valleys.lowest(deviance, space, [origin.theta[:-1]])
        return self._adjusted(value, least, np.append(theta, value))


class HeldCoefficient(Held):
    """The deviance as a function of a regressor's coefficient, with the other regressors integrated out."""

    def bounds(self) -> Interval:
        return -math.inf, math.inf

    def seeds(self) -> list[Point]:
        estimate = self.valleys.estimate.theta[self.index]
        return [Point(estimate, np.nan, theta) for theta in self.valleys.seeds]

    def descend(self, value: float, origin: Point) -> Point:
        valleys = self.valleys
        row = self.index - origin.theta.size
        shift = (value - valleys.estimate.theta[self.index]) / valleys.design.units[row]
        rows = np.delete(valleys.rows, row, axis=0)
        rows[-1] -= shift * valleys.rows[row]
        deviance = deviance_for(rows, valleys.errors, self.dynamics, valleys.by_likelihood)
        space = self.dynamics.layout.space(valleys.restriction)
        return Point(value, *valleys.lowest(deviance, space, [origin.theta]))


def held(valleys: Valleys, index: int) -> Held:
    """The deviance in the parameter at ``index``."""
    dynamics = valleys.dynamics
    if index >= len(dynamics.layout.names):
        return HeldCoefficient(valleys, index)
    is_memory = index == memory_index(valleys.estimate, dynamics)
    if is_memory and has_likelihood(dynamics) and not valleys.estimate.is_exact:
        assert isinstance(dynamics, FarimaDynamics)
        return HeldMemory(valleys, dynamics)
    return Held(valleys, index)


def threshold_of(valleys: Valleys, chosen: Covariance, index: int, alpha: float) -> float:
    """The χ² quantile, times the ratio of the squared lengths of Wald's intervals if that exceeds 1."""
    robust = wald.half_widths(chosen, alpha)[index] ** 2 / valleys.iid[index, index]
    return float(np.fmax(ChiSquare().isf(alpha, 1), robust))


def profile_of(valleys: Valleys, chosen: Covariance, index: int, alpha: float) -> Profile:
    """The profile of a free parameter, with the threshold that the covariance ``chosen`` gives."""
    parameter = held(valleys, index)
    threshold = threshold_of(valleys, chosen, index, alpha)
    if parameter.is_memory and valleys.estimate.inner.is_free.sum() > 1:
        threshold *= 1 + min(math.sqrt(valleys.iid[index, index]), MOST_FOR_RIVALS)
    half_width = math.sqrt(threshold * valleys.iid[index, index])
    is_coefficient = isinstance(parameter, HeldCoefficient)
    low, high = parameter.bounds()
    longest_step = LONGEST_STEP
    if not parameter.is_memory:
        longest_step *= min(high - low, WIDEST_RANGE)
    scale = Scale(
        estimate=float(valleys.estimate.theta[index]),
        half_width=half_width if is_coefficient else max(half_width, LEAST_HALF_WIDTH),
        bounds=(low, high),
        longest_step=math.inf if is_coefficient else longest_step,
    )
    return trace(parameter.descend, parameter.seeds(), scale, threshold)
