"""The exact Gaussian likelihood of a FARIMA model: estimates, scores and forecasts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import (
    BoundaryWarning,
    EstimationError,
    UnsupportedError,
    WeakReproWarning,
)
from weakrepro.inference.covariance import FrequencyDomain, Sandwich
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.diagnostics import INVALID
from weakrepro.models.dynamics import Dynamics, require
from weakrepro.models.estimate import Estimate, Mode, Point, as_point, rank_modes
from weakrepro.models.farima_dynamics import LAST_STATIONARY_D, FarimaDynamics
from weakrepro.models.sample import Sample
from weakrepro.models.scores import implied_information
from weakrepro.models.search import NO_DAMPING, SHORT
from weakrepro.numerics.autocovariance import autocovariances
from weakrepro.numerics.filters import dot
from weakrepro.numerics.innovations import Innovations
from weakrepro.numerics.newton import Evaluation, descend_in_python
from weakrepro.numerics.polynomials import inverse_roots
from weakrepro.numerics.space import Space, coordinates
from weakrepro.numerics.starts import starting_points

MAX_PARAMETERS = 10  # the Hessian takes k² evaluations
NEAR_THE_END = 0.49  # a value of d that a non-stationary series would give
EXTRA_STARTS = 12  # on a short series
SAME_START = 0.02
FURTHEST_START = 0.995
TOLERANCE = 1e-10


def _farima(dynamics: Dynamics) -> FarimaDynamics:
    return require(dynamics, FarimaDynamics, 'method="exact"', 'use method="ls"')


def _predictor_for(
    dynamics: FarimaDynamics, theta: Array, n: int
) -> Callable[[Array], Innovations]:
    """The map from n values to their prediction errors."""
    least = dynamics.p + dynamics.q + 2
    if n >= least:
        return dynamics.predictor(theta, n).innovations
    predictor = dynamics.predictor(theta, least)

    def of_a_few(x: Array) -> Innovations:
        found = predictor.innovations(np.pad(x, (0, least - n)))  # later values change nothing
        return Innovations(found.errors[:n], found.variances[:n])

    return of_a_few


def innovations(x: Array, dynamics: Dynamics, theta: Array) -> Innovations:
    """The exact prediction errors of the centred series ``x``."""
    return _predictor_for(_farima(dynamics), theta, x.size)(x)


def objective(x: Array, dynamics: Dynamics, theta: Array) -> float:
    """σ̂² times the geometric mean of the variances. The log-likelihood is −(n/2) log(2πe · this)."""
    errors, variances = innovations(x, dynamics, theta)
    return dot(errors, errors / variances) / errors.size * float(np.exp(np.log(variances).mean()))


def _moves(dynamics: FarimaDynamics, theta: Array) -> Array:
    """Steps for central differences, small beside the distance to a singularity."""
    ar, ma, d = dynamics.split(theta)
    distances = np.empty(theta.size)
    for label, c in (("ar", ar), ("ma", -ma)):
        z = np.exp(1j * np.angle(inverse_roots(c)))
        dynamics.layout.part(distances, label)[:] = np.abs(np.polyval([1, *-c], z)).min(initial=1.0)
    dynamics.layout.part(distances, "d")[:] = 0.5 - d
    return np.diag(np.clip(distances / 300, 1e-8, 1e-4))


def _evaluate(data: tuple[Array, FarimaDynamics], theta: Array) -> Evaluation:
    """Half the objective, with numerical derivatives."""
    x, dynamics = data

    def half(point: Array) -> float:
        return objective(x, dynamics, point) / 2

    k = theta.size
    moves = _moves(dynamics, theta)
    h = moves.diagonal()
    try:
        value = half(theta)
        up = np.array([half(theta + move) for move in moves])
        down = np.array([half(theta - move) for move in moves])
        bend = up + down - 2 * value
        hessian = np.diag(bend / h**2)
        for a, b in combinations(range(k), 2):
            move = moves[a] + moves[b]
            both = half(theta + move) + half(theta - move)
            hessian[a, b] = (both - 2 * value - bend[a] - bend[b]) / (2 * h[a] * h[b])
            hessian[b, a] = hessian[a, b]
        sizes, axes = np.linalg.eigh(hessian)
    except (EstimationError, np.linalg.LinAlgError):  # singular to rounding error
        return np.inf, np.zeros(k), np.zeros((k, k)), np.zeros((k, k))
    return value, (up - down) / (2 * h), hessian, axes * np.abs(sizes) @ axes.T


def _hessian(x: Array, dynamics: FarimaDynamics, theta: Array, sigma2: float) -> Array:
    value, _, hessian, _ = _evaluate((x, dynamics), theta)
    return sigma2 * (hessian / (2 * value))


def _sandwich(
    x: Array, dynamics: FarimaDynamics, theta: Array, basis: Array, at: Innovations
) -> Sandwich:
    """A score is −σ² times that of a conditional density."""
    n = x.size
    resid = at.standardised
    sigma2 = dot(resid, resid) / n
    error_slopes = np.empty((theta.size, n))
    variance_slopes = np.empty((theta.size, n))
    for i, move in enumerate(_moves(dynamics, theta)):
        up = innovations(x, dynamics, theta + move)
        down = innovations(x, dynamics, theta - move)
        error_slopes[i] = (up.errors - down.errors) / (2 * move[i])
        variance_slopes[i] = (up.variances - down.variances) / (2 * move[i])
    of_mean = basis.T @ error_slopes / np.sqrt(at.variances)
    of_variance = basis.T @ variance_slopes / at.variances
    of_variance -= of_variance.mean(axis=1, keepdims=True)  # σ² is profiled out
    scores = of_mean * resid - of_variance * (resid**2 - sigma2) / 2
    return Sandwich(
        make_scores=scores.T.view,
        nobs=n,
        basis=basis,
        information=(of_mean @ of_mean.T + sigma2 / 2 * of_variance @ of_variance.T) / n,
        dispersion=sigma2,
        other_information={
            "hessian": partial(_hessian, x, dynamics, theta, sigma2),
            "model": partial(implied_information, dynamics, theta, sigma2),
        },
        frequency_domain=FrequencyDomain(
            resid=resid.view, log_slopes=partial(dynamics.log_slopes, n, theta)
        ),
    )


def estimate_at(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, modes: list[Mode]
) -> Estimate:
    """Residuals and scores at the first mode."""
    dynamics = _farima(dynamics)
    theta = modes[0].theta
    space = dynamics.space(restriction)
    at = innovations(sample.x, dynamics, theta)
    sandwich = _sandwich(sample.x, dynamics, theta, space.basis, at)
    # The likelihood falls without limit at d = ½, so a non-stationary series stops just short of it.
    warnings: tuple[WeakReproWarning, ...] = ()
    if dynamics.split(theta).d > NEAR_THE_END and dynamics.fixed_d(space) is None:
        message = f"d is next to 0.5, where the exact likelihood ends, {INVALID}. "
        message += "The series may be non-stationary: difference it."
        warnings = (BoundaryWarning(message),)
    return Estimate(
        method="exact",
        description="exact Gaussian likelihood",
        sample=sample,
        modes=modes,
        sigma2=sandwich.dispersion,
        residuals=at.standardised.view,
        sandwich=sandwich,
        restriction=restriction,
        is_exact=True,
        warnings=warnings,
    )


def _stationary_space(dynamics: FarimaDynamics, restriction: Restriction) -> Space:
    space = dynamics.space(restriction)
    if dynamics.d_bounds is None:
        return space
    low, high = dynamics.d_bounds
    fixed = dynamics.fixed_d(space)
    if (low if fixed is None else fixed) >= LAST_STATIONARY_D:
        raise UnsupportedError(
            "the exact likelihood needs d below 0.5; difference the series, or use another method"
        )
    return replace(dynamics, d_bounds=(low, min(high, LAST_STATIONARY_D))).space(restriction)


def _starts(sample: Sample, dynamics: FarimaDynamics, whole: Space, stationary: Space) -> Array:
    """The minima of least squares and of Whittle's contrast, and more on a short series."""
    searches = [
        dynamics.minimise(sample, whole, None),
        dynamics.periodogram(sample.x).minimise(whole, None),
    ]
    points: list[Array] = []
    for found in searches:
        for point in found.points[np.isfinite(found.values)]:
            if all(np.abs(point - other).max(initial=0) > SAME_START for other in points):
                points.append(np.clip(point, -FURTHEST_START, FURTHEST_START))
    if sample.nobs < SHORT:
        points += list(starting_points(stationary, dynamics.p, dynamics.q)[:EXTRA_STARTS])
    return np.clip(np.array(points).reshape(len(points), stationary.free.size), *stationary.box)


def exact(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, start: Point | None = None
) -> Estimate:
    """Maximum likelihood."""
    dynamics = _farima(dynamics)
    if len(dynamics.layout.names) > MAX_PARAMETERS:
        raise UnsupportedError(
            f"the exact method takes at most {MAX_PARAMETERS} parameters; use another"
        )
    space = _stationary_space(dynamics, restriction)
    if start is None:
        starts = _starts(sample, dynamics, dynamics.space(restriction), space)
    else:
        starts = coordinates(space, as_point(start, dynamics.layout.names))[None]
    with np.errstate(invalid="ignore", divide="ignore"):
        data = sample.x, dynamics
        minima = descend_in_python(_evaluate, data, space, starts, NO_DAMPING, TOLERANCE)
    modes = [
        mode._replace(objective=objective(sample.x, dynamics, mode.theta))
        for mode in rank_modes(minima, space)
    ]
    return estimate_at(sample, dynamics, restriction, modes)


def predict(x: Array, dynamics: Dynamics, theta: Array, steps: int) -> tuple[Array, Array]:
    """Projections of future values on the whole of ``x``, and their error variances over σ²."""
    dynamics = _farima(dynamics)
    n = x.size
    ar, ma, d = dynamics.split(theta)
    gamma = autocovariances(ar, ma, d, n + steps)
    innovations_of = _predictor_for(dynamics, theta, n)
    errors, variances = innovations_of(x)
    means = np.empty(steps)
    explained = np.empty(steps)
    for step in range(steps):
        link = innovations_of(gamma[n + step : step : -1].copy()).errors
        means[step] = link @ (errors / variances)
        explained[step] = link @ (link / variances)
    return means, gamma[0] - explained
