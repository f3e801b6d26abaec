"""The least-squares scores under a null hypothesis, which a Lagrange multiplier test needs."""

from weakrepro.checks import Array
from weakrepro.exceptions import UnsupportedError
from weakrepro.inference.covariance import Sandwich
from weakrepro.inference.restrictions import Hypothesis, Restriction, parse
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.estimators.estimate import rank_modes
from weakrepro.models.estimators.least_squares import least_squares
from weakrepro.models.estimators.regression import run_estimator, split
from weakrepro.models.estimators.scores import residual_sandwich
from weakrepro.models.sample.sample import Sample


def under_null(
    sample: Sample, dynamics: Dynamics, hypothesis: Hypothesis, given: Restriction | None = None
) -> tuple[Sandwich, Array]:
    """The scores of the larger model at the estimate under the null, and the matrix R of the null Rθ = r.

    ``given`` holds under both hypotheses.
    """
    sample.require_no_gaps("the LM test", "use wald_test or conf_set")
    names = dynamics.layout.names + sample.regressor_names
    null = parse(hypothesis, names)
    if given is None:
        given = Restriction.none(len(names))
    if sample.is_regression:  # the error in the regression does not affect the limit
        if null.R[:, len(dynamics.layout.names) :].any():
            raise UnsupportedError(
                "in an LM test a regressor's coefficient cannot be restricted; use wald_test"
            )
        restricted = run_estimator(sample, dynamics, least_squares, given.together_with(null), {})
        sample = restricted.inner.sample
        null = split(null, dynamics).dynamic
        given = split(given, dynamics).dynamic
    space = dynamics.space(given.together_with(null))
    theta = rank_modes(dynamics.minimise(sample, space, None), space)[0].theta
    return residual_sandwich(sample, dynamics, theta, dynamics.space(given)), null.R
