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
from weakrepro.models.dynamics.farima import FarimaDynamics
from weakrepro.models.dynamics.linear import LinearDynamics
from weakrepro.models.profiles.deviances import GlsFits, deviance_for
from weakrepro.models.profiles.parameter import profile_deviance, threshold_of
from weakrepro.models.profiles.shared import ProfileSetup, memory_index
from weakrepro.numerics.optimiser.space import Space, is_inside
from weakrepro.numerics.optimiser.starts import spread

POINTS = 2048
TAIL = 4  # the degrees of freedom of the Student kernels from which the points come
WIDEST = 0.3  # the largest standard deviation of a kernel
ALONG_D = 11  # kernels on the profile of d
NEGLIGIBLE = 15.0  # a deviance above the least
D_WEIGHT_POWER = 0.25  # the power in the weight of d
LEVEL = 0.05  # at which the robust and the iid intervals are compared


def _centres(setup: ProfileSetup, inflation: float) -> list[Array]:
    """Where θ is plausible: the estimate, the other local minima, and points along the profile of d."""
    centres = list(setup.starts)
    index = memory_index(setup.estimate, setup.dynamics)
    if index is None:
        return centres
    parameter = profile_deviance(setup, index)
    points = []
    low, high = setup.stationary.layout.bounds[:, index]
    for d in np.linspace(low, high, ALONG_D).tolist():
        near = min(centres, key=lambda theta: abs(theta[index] - d))
        points.append(parameter.minimise_at(d, Point(near[index], np.nan, near)))
    own = parameter.minimise_at(centres[0][index], Point(centres[0][index], np.nan, centres[0]))
    limit = min(point.deviance for point in [own, *points]) + NEGLIGIBLE * inflation
    return centres + [point.theta for point in points if point.deviance < limit]


def _draw(setup: ProfileSetup, space: Space, inflation: float) -> tuple[Array, Array]:
    """Importance-sampling points for θ within ``space``, and the log density of the Student mixture behind them."""
    m = space.free.size
    if not m:
        return space.offset[None], np.zeros(1)
    centres = np.array(_centres(setup, inflation))[:, space.free]
    variances, axes = np.linalg.eigh(inflation * setup.iid[np.ix_(space.free, space.free)])
    deviations = np.sqrt(np.clip(variances, 1e-16, WIDEST**2))
    uniform = (spread(POINTS, m + 2) + 1) / 2
    radii = np.sqrt(TAIL / special.chdtri(TAIL, uniform[:, [m]]))
    steps = radii * special.ndtri(uniform[:, :m]) * deviations @ axes.T
    points = centres[(uniform[:, -1] * len(centres)).astype(int)] + steps
    thetas = space.offset + points @ space.basis.T
    is_kept = is_inside(space, thetas)
    distances = (((points[is_kept, None] - centres) @ axes / deviations) ** 2).sum(axis=2)
    return thetas[is_kept], special.logsumexp(-(TAIL + m) / 2 * np.log1p(distances / TAIL), axis=1)


def _quantile(gls: GlsFits, weights: Array, freedom: int, share: float) -> float:
    from scipy import optimize

    def excess(value: float) -> float:
        return weights @ special.stdtr(freedom, (value - gls.centres) / gls.errors) - share

    each = gls.centres + special.stdtrit(freedom, share) * gls.errors
    margin = float(gls.errors.min())
    return optimize.brentq(excess, each.min() - margin, each.max() + margin, xtol=1e-9 * margin)


def _inflation(setup: ProfileSetup, chosen: Covariance) -> float:
    """The robust variance over the iid variance, at least 1, on average over the free parameters."""
    free = np.flatnonzero(setup.estimate.inner.is_free).tolist()
    thresholds = [threshold_of(setup, chosen, index, LEVEL) for index in free]
    return float(np.mean(thresholds)) / ChiSquare().isf(LEVEL, 1) if free else 1.0


def mean_interval(setup: ProfileSetup, chosen: Covariance, mean: float, alpha: float) -> Interval:
    """The confidence interval for the mean or the intercept, whose estimate is ``mean``."""
    dynamics = setup.stationary
    theta = setup.estimate.inner.theta
    if isinstance(dynamics, LinearDynamics) and dynamics.memory(theta) > 0.5:
        raise EstimationError("with d above 0.5 the series has no mean; difference it")
    weights = setup.design.mean_weights
    rows = setup.rows.copy()
    rows[:-2] -= (weights[:-1] / weights[-1])[:, None]  # the constant's coefficient is now μ
    by_likelihood = setup.by_likelihood or isinstance(dynamics, FarimaDynamics)
    deviance = deviance_for(rows, setup.errors, dynamics, by_likelihood)
    inflation = _inflation(setup, chosen)
    thetas, log_density = _draw(setup, dynamics.layout.space(setup.restriction), inflation)
    gls = deviance.gls(thetas)
    if (index := memory_index(setup.estimate, dynamics)) is not None:
        log_density += np.log(0.5 - thetas[:, index]) * D_WEIGHT_POWER
    is_usable = np.isfinite(gls).all(axis=0) & (gls.errors > 0)
    if not is_usable.any():
        raise EstimationError("the mean has no interval: the model is degenerate at the estimate")
    gls = GlsFits(*np.array(gls)[:, is_usable])
    shares = special.softmax(-gls.deviances / (2 * inflation) - log_density[is_usable])
    low, high = (_quantile(gls, shares, deviance.freedom, p) for p in (alpha / 2, 1 - alpha / 2))
    scale = float(weights[-1])
    return mean + scale * low, mean + scale * high
