"""Conditional least squares, for any dynamics."""

from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics import Dynamics
from weakrepro.models.estimate import Estimate, Mode, Point, as_start, rank_modes
from weakrepro.models.sample import Sample
from weakrepro.models.scores import residual_sandwich


def estimate_at(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, modes: list[Mode]
) -> Estimate:
    """Residuals and scores at the first mode."""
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
    sample: Sample, dynamics: Dynamics, restriction: Restriction, start: Point | None = None
) -> Estimate:
    """argmin Σ ε̃ₜ²(θ) (Boubacar Maïnassara, Esstafa and Saussereau 2019, equation 4)."""
    space = dynamics.space(restriction)
    minima = dynamics.minimise(sample, space, as_start(start, dynamics.layout.names))
    return estimate_at(sample, dynamics, restriction, rank_modes(minima, space))
