"""A regression whose errors follow some dynamics: yₜ = μ + zₜ′β + error.

β is generalised least squares given θ, and θ is any estimator's fit to the errors given β. The two
alternate until they settle. With exogenous regressors their information is block diagonal, and with
the exact method the result is the joint maximum of the likelihood.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from weakrepro.checks import Array
from weakrepro.exceptions import DataError, UnsupportedError
from weakrepro.inference.covariance import Sandwich
from weakrepro.inference.jackknife import JackknifeInputs
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics import Dynamics
from weakrepro.models.estimate import Estimate, Estimator, Regression
from weakrepro.models.sample import Sample

MAX_ROUNDS = 100
SETTLED = 1e-16  # the mean square that a step in β adds to the fit, over σ²
PERFECT = 1e-24  # the mean square of errors that are only rounding
COLLINEAR = 1e-12


class Restrictions(NamedTuple):
    """A restriction, split between θ and β."""

    dynamic: Restriction
    coefficients: Array | None  # their values, if they are fixed


def split(restriction: Restriction, dynamics: Dynamics) -> Restrictions:
    """β may be free or wholly fixed, but cannot be tied to θ."""
    k = len(dynamics.layout.names)
    R, r = restriction
    on_beta = R[:, k:].any(axis=1)
    dynamic = Restriction(np.ascontiguousarray(R[~on_beta, :k]), r[~on_beta])
    if not on_beta.any():
        return Restrictions(dynamic, None)
    if on_beta.sum() != R.shape[1] - k or R[on_beta, :k].any():
        raise UnsupportedError(
            "a regressor's coefficient cannot be restricted unless all are fixed; "
            "use wald_test, or subtract it from y"
        )
    return Restrictions(dynamic, np.linalg.solve(R[on_beta, k:], r[on_beta]))


def errors_of(sample: Sample, mean: float, coefficients: Array, scale: float) -> Sample:
    """The series less its mean and its regressors, divided by ``scale``."""
    level: Array | float = mean - sample.centre
    if sample.regressors is not None:
        level = level + coefficients @ sample.regressors.values
    errors = sample.with_errors((sample.scale * sample.x - level) / scale)
    return replace(errors, scale=scale)


class Design(NamedTuple):
    """The free regressors, centred and scaled to a root mean square of 1. Any constant is last."""

    rows: Array
    units: Array  # turn a regressor's coefficient on these rows into the data's units
    mean_weights: Array  # turn all the coefficients into μ less the sample's centre


def _design(sample: Sample, *, is_fixed: bool) -> Design:
    values = np.empty((0, sample.nobs))
    if sample.regressors is not None and not is_fixed:
        values = sample.regressors.values
    centres = np.zeros(len(values)) if sample.mean_is_known else values.mean(axis=1)
    rows = values - centres[:, None]
    scales = np.sqrt((rows**2).mean(axis=1))
    rows /= np.maximum(scales, 1e-300)[:, None]
    if not sample.mean_is_known:
        rows = np.vstack([rows, np.ones(sample.nobs)])
    is_constant = scales <= COLLINEAR * np.abs(centres)
    least = np.linalg.eigvalsh(rows @ rows.T / sample.nobs).min(initial=1.0)
    if is_constant.any() or least < COLLINEAR:
        raise DataError(
            "the regressors are collinear, or one is constant; the mean is already in the model"
        )
    units = sample.scale / scales
    weights = -centres * units  # the mean is the fit where the regressors are 0
    if not sample.mean_is_known:
        weights = np.append(weights, sample.scale)
    return Design(rows=rows, units=units, mean_weights=weights)


def _padded(drift: Callable[[], Array], m: int, count: int) -> Array:
    return np.pad(drift().reshape(m, m, m), (0, count))


def _stacked(first: Callable[[], Array], second: Array) -> Array:
    return np.vstack([first(), second])


def _beside(first: Callable[[], Array], second: Array) -> Array:
    return linalg.block_diag(first(), second)


def _with_regressors(own: Sandwich, slopes: Array, resid: Array, basis: Array) -> Sandwich:
    """Add the free directions ``basis`` of β, in which the residuals have the derivatives −``slopes``."""
    count = len(slopes)
    information = slopes @ slopes.T / own.nobs
    inverse_basis = np.linalg.pinv(basis, rcond=0)
    in_data_units = inverse_basis.T @ information @ inverse_basis
    jackknife = own.least_squares
    if jackknife is not None:
        jackknife = JackknifeInputs(
            slopes=partial(_stacked, jackknife.slopes, -slopes),
            hessian=linalg.block_diag(jackknife.hessian, information),
            drift=partial(_padded, jackknife.drift, len(jackknife.hessian), count),
        )
    return replace(
        own,
        make_scores=np.hstack([own.scores, -(slopes * resid).T]).view,
        basis=linalg.block_diag(own.basis, basis),
        information=linalg.block_diag(own.information, information),
        other_information={
            name: partial(_beside, matrix, in_data_units)
            for name, matrix in own.other_information.items()
        },
        least_squares=jackknife,
        regressors=count,
    )


def around(
    inner: Estimate,
    sample: Sample,
    dynamics: Dynamics,
    restriction: Restriction,
    mean: float,
    coefficients: Array,
) -> Estimate:
    """The whole estimate, from the fit ``inner`` to the errors. Its parameters are θ, then β."""
    design = _design(sample, is_fixed=split(restriction, dynamics).coefficients is not None)
    count = design.units.size
    whitened = dynamics.whiten(inner.sample, inner.theta, np.vstack([design.rows, inner.sample.x]))
    rows = whitened[:-1]
    slopes = rows[:count]
    variance = 0.0
    if not sample.mean_is_known:
        weights = design.mean_weights
        variance = float(inner.sigma2 * weights @ np.linalg.solve(rows @ rows.T, weights))
        constant = rows[count]
        slopes = slopes - np.outer(slopes @ constant, constant) / (constant @ constant)
    sandwich = inner.sandwich
    if coefficients.size:
        basis = np.diag(design.units) if count else np.empty((coefficients.size, 0))
        sandwich = _with_regressors(sandwich, slopes, whitened[-1], basis)
    return replace(
        inner,
        sample=sample,
        modes=[mode._replace(theta=np.append(mode.theta, coefficients)) for mode in inner.modes],
        sandwich=sandwich,
        restriction=restriction,
        regression=Regression(
            inner=inner, mean=mean, mean_variance=variance, coefficients=coefficients
        ),
    )


def regress(
    sample: Sample,
    dynamics: Dynamics,
    estimator: Estimator,
    restriction: Restriction,
    options: Mapping[str, Any],
) -> Estimate:
    """Alternate between β and θ."""
    dynamic, fixed = split(restriction, dynamics)
    design = _design(sample, is_fixed=fixed is not None)
    x = sample.x if fixed is None else errors_of(sample, sample.centre, fixed, sample.scale).x
    beta = np.linalg.lstsq(design.rows.T, x)[0]
    for _ in range(MAX_ROUNDS):
        errors = sample.with_errors(x - beta @ design.rows)
        if np.mean(errors.x**2) < PERFECT:
            raise DataError("the regressors fit the series without error")
        inner = estimator(errors, dynamics, dynamic, **options)
        whitened = dynamics.whiten(errors, inner.theta, np.vstack([design.rows, errors.x]))
        step = np.linalg.lstsq(whitened[:-1].T, whitened[-1])[0]
        if np.mean((step @ whitened[:-1]) ** 2) < SETTLED * inner.sigma2:
            break
        beta += step
    else:
        inner = replace(inner, modes=[mode._replace(converged=False) for mode in inner.modes])
    mean = sample.centre + float(design.mean_weights @ beta)
    coefficients = design.units * beta[: design.units.size] if fixed is None else fixed
    return around(inner, sample, dynamics, restriction, mean, coefficients)
