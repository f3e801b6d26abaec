"""Conditional least squares, for any dynamics."""

from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.estimators.estimate import Estimate, Mode, ThetaLike, as_start, rank_modes
from weakrepro.models.estimators.scores import residual_sandwich
from weakrepro.models.sample.sample import Sample


def estimate_at(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, modes: list[Mode]
) -> Estimate:
    """The least-squares estimate at the best of the local minima ``modes``, with its residuals and scores."""
    theta = modes[0].theta
    at = dynamics.derivatives(sample, theta)
    sandwich = residual_sandwich(sample, dynamics, theta, dynamics.space(restriction), at)
    return Estimate(
        method="ls",
        description="conditional least squares",
        sample=sample,
        modes=modes,
        sigma2=sandwich.dispersion,
        residuals=at.resid.view,
        sandwich=sandwich,
        restriction=restriction,
    )


def least_squares(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, start: ThetaLike | None = None
) -> Estimate:
    """argmin Σ ε̃ₜ²(θ) (Boubacar Maïnassara, Esstafa and Saussereau 2019, equation 4)."""
    space = dynamics.space(restriction)
    minima = dynamics.minimise(sample, space, as_start(start, dynamics.layout.names))
    return estimate_at(sample, dynamics, restriction, rank_modes(minima, space))
