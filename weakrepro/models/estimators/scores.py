"""The scores of a residual recursion, and the information matrices that go with them."""

from functools import partial

import numpy as np

from weakrepro.checks import Array
from weakrepro.inference.covariance import FrequencyDomain, Sandwich
from weakrepro.inference.jackknife import JackknifeInputs
from weakrepro.models.dynamics.base import Dynamics, HasInformation, HasSpectrum, require
from weakrepro.models.sample.sample import Sample
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import dot
from weakrepro.numerics.optimiser.space import Space

DRIFT_STEP = 1e-7


def _along(basis: Array, matrix: Array) -> Array:
    """``matrix`` in the free directions."""
    is_unrestricted = basis.shape[0] == basis.shape[1]
    return matrix if is_unrestricted else basis.T @ matrix @ basis


def into_scores(at: Derivatives, basis: Array) -> Array:
    """εₜ∂εₜ/∂θ in the free directions (n × m), written over ``at.slopes`` to save memory."""
    is_unrestricted = basis.shape[0] == basis.shape[1]
    slopes = at.slopes if is_unrestricted else basis.T @ at.slopes
    return np.multiply(slopes, at.resid, out=slopes).T


def log_slopes(dynamics: Dynamics, n: int, theta: Array) -> Array:
    """−∂ log f/∂θ at the Fourier frequencies. A model with no spectral density f is refused."""
    spectrum = require(dynamics, HasSpectrum, "this covariance", 'use cov="spectral"')
    return spectrum.log_slopes(n, theta)


def implied_information(dynamics: Dynamics, theta: Array, sigma2: float) -> Array:
    """The information matrix J that the model implies at ``theta``. A model that has none is refused."""
    able = require(dynamics, HasInformation, 'bread="model"', 'use bread="hessian"')
    return sigma2 * able.implied_information(theta)


def _slopes(sample: Sample, dynamics: Dynamics, theta: Array, basis: Array) -> Array:
    return basis.T @ dynamics.derivatives(sample, theta).slopes


def _drift(sample: Sample, dynamics: Dynamics, theta: Array, basis: Array, J: Array) -> Array:
    moved = (dynamics.derivatives(sample, theta + DRIFT_STEP * move).J for move in basis.T)
    return np.array([(basis.T @ other @ basis - J) / DRIFT_STEP for other in moved])


def residual_sandwich(
    sample: Sample, dynamics: Dynamics, theta: Array, space: Space, at: Derivatives | None = None
) -> Sandwich:
    """Scores εₜ∂εₜ/∂θ and information J at ``theta``, in the directions that are free.

    It uses up the slopes of ``at``, as :func:`into_scores` does.
    """
    if at is None:
        at = dynamics.derivatives(sample, theta)
    basis = space.basis
    J = _along(basis, at.J)
    sigma2 = dot(at.resid, at.resid) / sample.nobs
    return Sandwich(
        make_scores=into_scores(at, basis).view,
        nobs=sample.nobs,
        basis=basis,
        information=J,
        dispersion=sigma2,
        other_information={
            "hessian": at.J_star.copy,
            "model": partial(implied_information, dynamics, theta, sigma2),
        },
        frequency_domain=FrequencyDomain(
            resid=at.resid.view, log_slopes=partial(log_slopes, dynamics, sample.nobs, theta)
        ),
        least_squares=JackknifeInputs(
            slopes=partial(_slopes, sample, dynamics, theta, basis),
            hessian=_along(basis, at.J_star),
            drift=partial(_drift, sample, dynamics, theta, basis, J),
        ),
    )
