"""The exact Gaussian likelihood of a FARIMA model: estimates, scores and forecasts."""

from dataclasses import replace
from functools import partial

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import BoundaryWarning, UnsupportedError, WeakReproWarning
from weakrepro.inference.covariance import FrequencyDomain, Sandwich
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import regression
from weakrepro.models.diagnostics import INVALID
from weakrepro.models.dynamics import Dynamics, require
from weakrepro.models.estimate import Estimate, Mode, Point, as_start, rank_modes
from weakrepro.models.exact_search import maxima
from weakrepro.models.farima_dynamics import LAST_STATIONARY_D, FarimaDynamics
from weakrepro.models.sample import Sample
from weakrepro.models.scores import implied_information
from weakrepro.models.search import NO_DAMPING
from weakrepro.numerics import differences
from weakrepro.numerics.autocovariance import autocovariances
from weakrepro.numerics.exact import Problem, make_problem, values
from weakrepro.numerics.filters import dot
from weakrepro.numerics.innovations import Innovations, whiten, with_slopes
from weakrepro.numerics.polynomials import clearance
from weakrepro.numerics.space import Space, coordinates

NEAR_THE_END = 0.49  # a value of d that a non-stationary series would give
_AT_ONCE = 1 << 22  # values that a forecast whitens in one pass


def _farima(dynamics: Dynamics) -> FarimaDynamics:
    return require(dynamics, FarimaDynamics, 'method="exact"', 'use method="ls"')


def _problem(rows: Array, dynamics: FarimaDynamics, integrated: int = 0) -> Problem:
    return make_problem(rows, dynamics.p, dynamics.q, dynamics.d_bounds is not None, integrated)


def innovations(x: Array, dynamics: Dynamics, theta: Array) -> Innovations:
    """The exact prediction errors of the centred series ``x``."""
    errors, variances = whiten(x[None], *_farima(dynamics).order, theta)
    return Innovations(errors[0], variances)


def objective(x: Array, dynamics: Dynamics, theta: Array) -> float:
    """σ̂² times the geometric mean of the variances. The log-likelihood is −(n/2) log(2πe · this)."""
    return 2 * values(_problem(x[None], _farima(dynamics)), theta[None]).item()


def _steps(dynamics: FarimaDynamics, theta: Array) -> Array:
    """For central differences in each entry of θ, small beside the distance to a singularity."""
    ar, ma, d = dynamics.split(theta)
    of_ar = max(clearance(ar) / 300, 1e-13)
    of_ma = max(clearance(-ma) / 300, 1e-8)  # the likelihood is smooth across an MA unit root
    steps = [of_ar] * ar.size + [of_ma] * ma.size + [(0.5 - d) / 300]
    return np.minimum(steps[: theta.size], 1e-4)


def _hessian(x: Array, dynamics: FarimaDynamics, theta: Array, sigma2: float) -> Array:
    problem = _problem(x[None], dynamics)
    return sigma2 / 2 * differences.relative_hessian(problem, theta, _steps(dynamics, theta))


def _sandwich(x: Array, dynamics: FarimaDynamics, theta: Array, basis: Array) -> Sandwich:
    """A score is −σ² times that of a conditional density."""
    n = x.size
    steps = 1 / (np.abs(basis) / _steps(dynamics, theta)[:, None]).max(axis=0, initial=1.0)
    at, slopes = with_slopes(x, dynamics.p, dynamics.q, theta, basis.T, steps)
    deviations = np.sqrt(at.variances)
    resid = at.errors / deviations
    sigma2 = dot(resid, resid) / n
    of_mean = slopes.errors / deviations
    of_variance = slopes.variances / at.variances
    of_variance -= of_variance.sum(axis=1, keepdims=True) / n  # σ² is profiled out
    scores = of_mean * resid - of_variance * ((resid * resid - sigma2) / 2)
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
    sandwich = _sandwich(sample.x, dynamics, theta, space.basis)
    assert sandwich.frequency_domain is not None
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
        residuals=sandwich.frequency_domain.resid,
        sandwich=sandwich,
        restriction=restriction,
        is_exact=True,
        warnings=warnings,
    )


def _stationary_space(dynamics: FarimaDynamics, restriction: Restriction) -> Space:
    space = dynamics.space(restriction)
    if dynamics.d_bounds is None:
        return space
    low, _ = dynamics.d_bounds
    fixed = dynamics.fixed_d(space)
    if (low if fixed is None else fixed) >= LAST_STATIONARY_D:
        raise UnsupportedError(
            "the exact likelihood needs d below 0.5; difference the series, or use another method"
        )
    return dynamics.stationary().space(restriction)


def restricted_at(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, modes: list[Mode]
) -> Estimate:
    """The same for REML. The objectives keep their ratios, and the first gives the ordinary likelihood."""
    factor = objective(sample.x, dynamics, modes[0].theta) / max(modes[0].objective, 1e-300)
    modes = [mode._replace(objective=factor * mode.objective) for mode in modes]
    return replace(
        estimate_at(sample, dynamics, restriction, modes),
        method="reml",
        description="restricted Gaussian likelihood",
        is_restricted=True,
    )


def _maximise(
    sample: Sample,
    dynamics: FarimaDynamics,
    restriction: Restriction,
    start: Point | None,
    is_restricted: bool,
) -> Estimate:
    first = as_start(start, dynamics.layout.names)

    def modes_of(errors: Sample, rows: Array, within: Restriction) -> list[Mode]:
        space = _stationary_space(dynamics, within)
        integrated = len(rows) if is_restricted else 0
        problem = _problem(np.concatenate([rows, errors.x[None]]), dynamics, integrated)
        if first is None:
            found = maxima(problem, errors, dynamics, dynamics.space(within), space)
        else:
            found = differences.minimise(
                problem, space, coordinates(space, first)[None], NO_DAMPING
            )
        return rank_modes(found, space)

    at = restricted_at if is_restricted else estimate_at
    if sample.is_regression:
        return regression.regress_jointly(sample, dynamics, restriction, modes_of, at)
    modes = modes_of(sample, np.empty((0, sample.nobs)), restriction)
    return at(sample, dynamics, restriction, modes)


@regression.profiles
def exact(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, start: Point | None = None
) -> Estimate:
    """Maximum likelihood. Any regression is profiled out at each point."""
    return _maximise(sample, _farima(dynamics), restriction, start, is_restricted=False)


@regression.profiles
def restricted(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, start: Point | None = None
) -> Estimate:
    """The maximum of the restricted likelihood, from which any regression is integrated out."""
    return _maximise(sample, _farima(dynamics), restriction, start, is_restricted=True)


def predict(x: Array, dynamics: Dynamics, theta: Array, steps: int) -> tuple[Array, Array]:
    """Projections of future values on the whole of ``x``, and their error variances over σ²."""
    dynamics = _farima(dynamics)
    n = x.size
    ar, ma, d = dynamics.split(theta)
    gamma = autocovariances(ar, ma, d, n + steps)
    means = np.empty(steps)
    explained = np.empty(steps)
    count = min(max(_AT_ONCE // n, 1), 32)
    for first in range(0, steps, count):
        ahead = range(first, min(first + count, steps))
        rows = np.array([x, *(gamma[n + step : step : -1] for step in ahead)])
        whitened = whiten(rows, ar.size, ma.size, theta).standardised
        means[ahead] = whitened[1:] @ whitened[0]
        explained[ahead] = (whitened[1:] ** 2).sum(axis=1)
    return means, gamma[0] - explained
