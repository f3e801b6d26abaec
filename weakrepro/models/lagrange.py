"""The least-squares scores under a null hypothesis, which a Lagrange multiplier test needs."""

from weakrepro.checks import Array
from weakrepro.exceptions import UnsupportedError
from weakrepro.inference.covariance import Sandwich
from weakrepro.inference.restrictions import Hypothesis, Restriction, parse
from weakrepro.models.dynamics import Dynamics
from weakrepro.models.estimate import rank_modes
from weakrepro.models.least_squares import least_squares
from weakrepro.models.regression import regress, split
from weakrepro.models.sample import Sample
from weakrepro.models.scores import residual_sandwich


def under_null(
    sample: Sample, dynamics: Dynamics, hypothesis: Hypothesis, given: Restriction | None = None
) -> tuple[Sandwich, Array]:
    """The unrestricted scores at the restricted estimate, and the null's R.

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
        restricted = regress(sample, dynamics, least_squares, given.together_with(null), {})
        sample = restricted.inner.sample
        null = split(null, dynamics).dynamic
        given = split(given, dynamics).dynamic
    space = dynamics.space(given.together_with(null))
    theta = rank_modes(dynamics.minimise(sample, space, None), space)[0].theta
    return residual_sandwich(sample, dynamics, theta, dynamics.space(given)), null.R
