"""The exact Gaussian likelihood of a FARIMA model: estimates, scores and forecasts."""

from dataclasses import replace
from functools import partial

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import BoundaryWarning, UnsupportedError, WeakReproWarning
from weakrepro.inference.covariance import FrequencyDomain, Sandwich
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import regression
from weakrepro.models import swept_likelihood as swept
from weakrepro.models.diagnostics import INVALID
from weakrepro.models.dynamics import Dynamics, require
from weakrepro.models.estimate import Estimate, Mode, Point, as_start, rank_modes
from weakrepro.models.exact_search import Descend, maxima
from weakrepro.models.linear_dynamics import LAST_STATIONARY_D, LinearDynamics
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


def linear(dynamics: Dynamics) -> LinearDynamics:
    """``dynamics``, if they have an exact likelihood."""
    return require(dynamics, LinearDynamics, 'method="exact"', 'use method="ls"')


def _problem(rows: Array, dynamics: LinearDynamics, integrated: int = 0) -> Problem:
    return make_problem(rows, dynamics.p, dynamics.q, dynamics.d_bounds is not None, integrated)


def _values(sample: Sample, dynamics: LinearDynamics) -> differences.Values:
    if swept.is_needed(sample, dynamics):
        return swept.SweptLikelihood(sample, dynamics, sample.x[None]).values
    return partial(values, _problem(sample.x[None], dynamics))


def innovations(sample: Sample, dynamics: Dynamics, theta: Array) -> Innovations:
    """The exact prediction errors of ``sample.x``."""
    dynamics = linear(dynamics)
    if swept.is_needed(sample, dynamics):
        dynamics.process(theta).require_stationary(", so it has no exact predictions")
        return swept.innovations(sample, dynamics, theta)
    errors, variances = whiten(sample.x[None], *dynamics.order, theta)
    return Innovations(errors[0], variances)


def objective(sample: Sample, dynamics: Dynamics, theta: Array) -> float:
    """σ̂² times the geometric mean of the variances. The log-likelihood is −(n/2) log(2πe · this)."""
    return 2 * _values(sample, linear(dynamics))(theta[None]).item()


def _steps(dynamics: LinearDynamics, theta: Array) -> Array:
    """For central differences in each entry of θ, small beside the distance to a singularity."""
    steps = []
    for block in dynamics.layout.blocks:
        part = dynamics.layout.part(theta, block.label)
        if block.kind == "ar":
            step = max(clearance(part) / 300, 1e-13)
        elif block.kind == "ma":  # the likelihood is smooth across an MA unit root
            step = max(clearance(-part) / 300, 1e-8)
        else:
            step = (0.5 - dynamics.memory(theta)) / 300
        steps += [step] * part.size
    return np.minimum(steps, 1e-4)


def _hessian(sample: Sample, dynamics: LinearDynamics, theta: Array, sigma2: float) -> Array:
    steps = _steps(dynamics, theta)
    relative = differences.relative_hessian(_values(sample, dynamics), theta, steps)
    return sigma2 / 2 * sample.count / sample.nobs * relative


def slopes_along(
    sample: Sample, dynamics: Dynamics, theta: Array, basis: Array
) -> tuple[Innovations, Innovations]:
    """The prediction errors, and their derivatives along each column of ``basis``."""
    dynamics = linear(dynamics)
    steps = 1 / (np.abs(basis) / _steps(dynamics, theta)[:, None]).max(axis=0, initial=1.0)
    if swept.is_needed(sample, dynamics):
        return swept.with_slopes(sample, dynamics, theta, basis.T, steps)
    return with_slopes(sample.x, dynamics.p, dynamics.q, theta, basis.T, steps)


def _sandwich(
    sample: Sample, dynamics: LinearDynamics, theta: Array, basis: Array
) -> tuple[Sandwich, Array]:
    """With the residuals. A score is −σ² times that of a conditional density, and 0 at a gap."""
    n = sample.nobs
    at, slopes = slopes_along(sample, dynamics, theta, basis)
    deviations = np.sqrt(at.variances)
    resid = at.errors / deviations
    sigma2 = dot(resid, resid) / sample.count
    of_mean = slopes.errors / deviations
    of_variance = slopes.variances / at.variances
    of_variance -= of_variance.sum(axis=1, keepdims=True) / sample.count  # σ² is profiled out
    others = {"hessian": partial(_hessian, sample, dynamics, theta, sigma2)}
    frequency_domain = None
    if sample.has_gaps:
        of_variance *= sample.is_counted
    else:
        others["model"] = partial(implied_information, dynamics, theta, sigma2)
        frequency_domain = FrequencyDomain(
            resid=resid.view, log_slopes=partial(dynamics.log_slopes, n, theta)
        )
    scores = of_mean * resid - of_variance * ((resid * resid - sigma2) / 2)
    sandwich = Sandwich(
        make_scores=scores.T.view,
        nobs=n,
        basis=basis,
        information=(of_mean @ of_mean.T + sigma2 / 2 * of_variance @ of_variance.T) / n,
        dispersion=sigma2,
        other_information=others,
        frequency_domain=frequency_domain,
    )
    return sandwich, resid


def estimate_at(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, modes: list[Mode]
) -> Estimate:
    """Residuals and scores at the first mode."""
    dynamics = linear(dynamics)
    theta = modes[0].theta
    space = dynamics.space(restriction)
    sandwich, resid = _sandwich(sample, dynamics, theta, space.basis)
    # The likelihood falls without limit at d = ½, so a non-stationary series stops just short of it.
    warnings: tuple[WeakReproWarning, ...] = ()
    has_free_d = dynamics.season.has_d or dynamics.fixed_d(space) is None
    if dynamics.memory(theta) > NEAR_THE_END and has_free_d:
        name = "d + d.S" if dynamics.season.has_d else "d"
        message = f"{name} is next to 0.5, where the exact likelihood ends, {INVALID}. "
        message += "The series may be non-stationary: difference it."
        warnings = (BoundaryWarning(message),)
    return Estimate(
        method="exact",
        description="exact Gaussian likelihood",
        sample=sample,
        modes=modes,
        sigma2=sandwich.dispersion,
        residuals=resid.view,
        sandwich=sandwich,
        restriction=restriction,
        is_exact=True,
        warnings=warnings,
    )


def _stationary_space(dynamics: LinearDynamics, restriction: Restriction) -> Space:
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
    factor = objective(sample, dynamics, modes[0].theta) / max(modes[0].objective, 1e-300)
    modes = [mode._replace(objective=factor * mode.objective) for mode in modes]
    return replace(
        estimate_at(sample, dynamics, restriction, modes),
        method="reml",
        description="restricted Gaussian likelihood",
        is_restricted=True,
    )


def _maximise(
    sample: Sample,
    dynamics: LinearDynamics,
    restriction: Restriction,
    start: Point | None,
    is_restricted: bool,
) -> Estimate:
    first = as_start(start, dynamics.layout.names)

    def descent_on(errors: Sample, regressors: Array) -> Descend:
        rows = np.concatenate([regressors, errors.x[None]])
        if swept.is_needed(sample, dynamics):
            swept.require_affordable(sample, dynamics)
            return swept.SweptLikelihood(errors, dynamics, rows, is_restricted).minimise
        integrated = len(regressors) if is_restricted else 0
        return partial(differences.minimise, _problem(rows, dynamics, integrated))

    def modes_of(errors: Sample, regressors: Array, within: Restriction) -> list[Mode]:
        space = _stationary_space(dynamics, within)
        descend = descent_on(errors, regressors)
        if first is not None:
            return rank_modes(descend(space, coordinates(space, first)[None], NO_DAMPING), space)
        is_tilted = is_restricted and len(regressors) > 0
        found = maxima(descend, errors, dynamics, dynamics.space(within), space, is_tilted)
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
    return _maximise(sample, linear(dynamics), restriction, start, is_restricted=False)


@regression.profiles
def restricted(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, start: Point | None = None
) -> Estimate:
    """The maximum of the restricted likelihood, from which any regression is integrated out."""
    return _maximise(sample, linear(dynamics), restriction, start, is_restricted=True)


def can_predict(sample: Sample, dynamics: Dynamics) -> bool:
    """Whether :func:`predict` is needed or cheap. On so long a series, the recursion is as good."""
    return (
        sample.has_gaps or not sample.differencing.degree or linear(dynamics).can_sweep(sample.nobs)
    )


def predict(sample: Sample, dynamics: Dynamics, theta: Array, steps: int) -> tuple[Array, Array]:
    """Projections of future levels on the whole sample, and their error variances over σ²."""
    dynamics = linear(dynamics)
    if swept.is_needed(sample, dynamics) or sample.differencing.degree:
        return swept.predict(sample, dynamics, theta, steps)
    x = sample.x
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
