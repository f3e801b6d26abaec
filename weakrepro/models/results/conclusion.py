"""From an estimate to a result: the warnings, and the covariance."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from weakrepro.exceptions import ConvergenceWarning, IdentificationWarning, WeakReproWarning
from weakrepro.inference import covariance
from weakrepro.inference.covariance import Cov
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.dynamics.diagnostics import INVALID
from weakrepro.models.estimators.estimate import Estimate
from weakrepro.models.results.results import Results
from weakrepro.models.results.specification import Kind
from weakrepro.numerics.matrices import least_eigenvalue

_USERS_FRAME = 3  # above conclude, and the public function that called it
PERFECT_FIT = 1e-20  # σ² over the variance of the series
SINGULAR = 1e-10  # the least eigenvalue of the information, as a correlation matrix


def degenerate(estimate: Estimate) -> list[WeakReproWarning]:
    """A warning if the fit is perfect, or its information matrix is singular."""
    if estimate.sigma2 < PERFECT_FIT:
        return [IdentificationWarning(f"the model fits the series without error, {INVALID}.")]
    information = estimate.sandwich.iid_meat
    scale = np.sqrt(information.diagonal()) + 1e-150
    if scale.size and least_eigenvalue(information / scale / scale[:, None]) < SINGULAR:
        return [
            IdentificationWarning(
                f"the information matrix is singular: the model is not identified, {INVALID}. "
                "Lower the order."
            )
        ]
    return []


def fit_warnings(dynamics: Dynamics, estimate: Estimate) -> list[WeakReproWarning]:
    """Every warning that the standard errors of ``estimate`` should not be trusted."""
    inner = estimate.inner
    found = [*estimate.warnings, *dynamics.diagnose(inner.sample, inner)]
    if not any(isinstance(warning, IdentificationWarning) for warning in found):
        found += degenerate(inner)
    if not estimate.converged:
        advice = "the optimiser did not converge; try a lower order, or another start"
        found.append(ConvergenceWarning(advice))
    return found


def conclude(
    model: Kind, estimate: Estimate, cov: Cov, options: Mapping[str, Any]
) -> Results[Kind]:
    """Give any warnings about ``estimate``, and attach a covariance."""
    found = fit_warnings(model.dynamics, estimate)
    for warning in found:
        warnings.warn(warning, stacklevel=_USERS_FRAME)
    return Results(
        model=model,
        estimate=estimate,
        cov_type=cov,
        cov_options=options,
        covariance=covariance.estimate(estimate.sandwich, cov, options),
        warnings=tuple(found),
    )
