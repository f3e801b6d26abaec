"""An interval for the mean that allows for the uncertainty in the other parameters.

Given θ, the generalised least-squares mean has a Student law. The interval is that of the average of
those laws over θ, weighted by the restricted likelihood. The average is an importance sum over fixed points.

The mean's variance grows without limit as d nears ½, and equal weights would undercover next to there.
So each d also has the weight (½ − d)^−¼.
"""

import numpy as np
from scipy import special

from weakrepro.checks import Array
from weakrepro.exceptions import EstimationError
from weakrepro.inference.covariance import Covariance
from weakrepro.inference.laws import ChiSquare
from weakrepro.inference.profile import Interval, Point
from weakrepro.models.deviances import Levels, deviance_for
from weakrepro.models.farima_dynamics import FarimaDynamics
from weakrepro.models.layout import SIGNS, Layout
from weakrepro.models.linear_dynamics import LinearDynamics
from weakrepro.models.profiles import Valleys, held, memory_index, threshold_of
from weakrepro.numerics.space import EDGE, Space
from weakrepro.numerics.starts import spread

POINTS = 2048
TAIL = 4  # the degrees of freedom of the Student kernels from which the points come
WIDEST = 0.3  # the largest standard deviation of a kernel
ALONG_D = 11  # kernels on the profile of d
NEGLIGIBLE = 15.0  # a deviance above the least
TILT = 0.25  # the power in the weight of d
LEVEL = 0.05  # at which the robust and the iid intervals are compared


def _centres(valleys: Valleys, inflation: float) -> list[Array]:
    """The estimate, its rivals, and the plausible points along the profile of d."""
    centres = list(valleys.seeds)
    index = memory_index(valleys.estimate, valleys.dynamics)
    if index is None:
        return centres
    parameter = held(valleys, index)
    points = []
    low, high = valleys.stationary.layout.bounds[:, index]
    for d in np.linspace(low, high, ALONG_D).tolist():
        near = min(centres, key=lambda theta: abs(theta[index] - d))
        points.append(parameter.descend(d, Point(near[index], np.nan, near)))
    own = parameter.descend(centres[0][index], Point(centres[0][index], np.nan, centres[0]))
    limit = min(point.deviance for point in [own, *points]) + NEGLIGIBLE * inflation
    return centres + [point.theta for point in points if point.deviance < limit]


def _are_inside(layout: Layout, thetas: Array) -> np.ndarray:
    """Which rows are within the bounds, with every partial autocorrelation within the edge."""
    low, high = layout.bounds
    is_inside = ((low <= thetas) & (thetas <= high)).all(axis=1)
    for block in (block for block in layout.blocks if block.kind in SIGNS):
        c = SIGNS[block.kind] * thetas[:, layout.slices[block.label]]
        while c.shape[1]:
            is_inside &= np.abs(c[:, -1]) <= EDGE
            last = np.where(is_inside, c[:, -1], 0.0)[:, None]
            c = (c[:, :-1] + last * c[:, :-1][:, ::-1]) / (1 - last * last)
    return is_inside


def _draw(valleys: Valleys, space: Space, inflation: float) -> tuple[Array, Array]:
    """Values of θ within ``space``, and the log density of the mixture from which they come."""
    m = space.free.size
    if not m:
        return space.offset[None], np.zeros(1)
    centres = np.array(_centres(valleys, inflation))[:, space.free]
    variances, axes = np.linalg.eigh(inflation * valleys.iid[np.ix_(space.free, space.free)])
    deviations = np.sqrt(np.clip(variances, 1e-16, WIDEST**2))
    uniform = (spread(POINTS, m + 2) + 1) / 2
    radii = np.sqrt(TAIL / special.chdtri(TAIL, uniform[:, [m]]))
    steps = radii * special.ndtri(uniform[:, :m]) * deviations @ axes.T
    points = centres[(uniform[:, -1] * len(centres)).astype(int)] + steps
    thetas = space.offset + points @ space.basis.T
    is_kept = _are_inside(valleys.stationary.layout, thetas)
    distances = (((points[is_kept, None] - centres) @ axes / deviations) ** 2).sum(axis=2)
    return thetas[is_kept], special.logsumexp(-(TAIL + m) / 2 * np.log1p(distances / TAIL), axis=1)


def _quantile(levels: Levels, weights: Array, freedom: int, share: float) -> float:
    from scipy import optimize

    def excess(value: float) -> float:
        return weights @ special.stdtr(freedom, (value - levels.centres) / levels.errors) - share

    each = levels.centres + special.stdtrit(freedom, share) * levels.errors
    room = float(levels.errors.min())
    return optimize.brentq(excess, each.min() - room, each.max() + room, xtol=1e-9 * room)


def _inflation(valleys: Valleys, chosen: Covariance) -> float:
    """By how much weak noise widens the likelihood, on average over the free parameters."""
    free = np.flatnonzero(valleys.estimate.inner.is_free).tolist()
    thresholds = [threshold_of(valleys, chosen, index, LEVEL) for index in free]
    return float(np.mean(thresholds)) / ChiSquare().isf(LEVEL, 1) if free else 1.0


def mean_interval(valleys: Valleys, chosen: Covariance, mean: float, alpha: float) -> Interval:
    """For the mean or the intercept, whose estimate is ``mean``."""
    dynamics = valleys.stationary
    theta = valleys.estimate.inner.theta
    if isinstance(dynamics, LinearDynamics) and dynamics.memory(theta) > 0.5:
        raise EstimationError("with d above 0.5 the series has no mean; difference it")
    weights = valleys.design.mean_weights
    rows = valleys.rows.copy()
    rows[:-2] -= (weights[:-1] / weights[-1])[:, None]  # the constant's coefficient is now μ
    by_likelihood = valleys.by_likelihood or isinstance(dynamics, FarimaDynamics)
    deviance = deviance_for(rows, valleys.errors, dynamics, by_likelihood)
    inflation = _inflation(valleys, chosen)
    thetas, log_density = _draw(valleys, dynamics.layout.space(valleys.restriction), inflation)
    levels = deviance.levels(thetas)
    if (index := memory_index(valleys.estimate, dynamics)) is not None:
        log_density += np.log(0.5 - thetas[:, index]) * TILT
    is_usable = np.isfinite(levels).all(axis=0) & (levels.errors > 0)
    if not is_usable.any():
        raise EstimationError("the mean has no interval: the model is degenerate at the estimate")
    levels = Levels(*np.array(levels)[:, is_usable])
    shares = special.softmax(-levels.deviances / (2 * inflation) - log_density[is_usable])
    low, high = (_quantile(levels, shares, deviance.freedom, p) for p in (alpha / 2, 1 - alpha / 2))
    scale = float(weights[-1])
    return mean + scale * low, mean + scale * high
