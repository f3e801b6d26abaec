"""From an estimate to a result: the warnings, and the covariance."""

import warnings
from collections.abc import Mapping
from typing import Any

from weakrepro.exceptions import ConvergenceWarning, IdentificationWarning, WeakReproWarning
from weakrepro.inference import covariance
from weakrepro.inference.covariance import Cov
from weakrepro.models import diagnostics
from weakrepro.models.dynamics import Dynamics
from weakrepro.models.estimate import Estimate
from weakrepro.models.results import Results
from weakrepro.models.specification import Kind

_USERS_FRAME = 3  # above conclude, and the public function that called it


def doubts(dynamics: Dynamics, estimate: Estimate) -> list[WeakReproWarning]:
    """Every reason not to trust the intervals."""
    inner = estimate.inner
    found = [*estimate.warnings, *dynamics.diagnose(inner.sample, inner)]
    if not any(isinstance(warning, IdentificationWarning) for warning in found):
        found += diagnostics.degenerate(inner)
    if not estimate.converged:
        advice = "the optimiser did not converge; try a lower order, or another start"
        found.append(ConvergenceWarning(advice))
    return found


def conclude(
    model: Kind, estimate: Estimate, cov: Cov, options: Mapping[str, Any]
) -> Results[Kind]:
    """Give any warnings about ``estimate``, and attach a covariance."""
    found = doubts(model.dynamics, estimate)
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
