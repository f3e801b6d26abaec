"""Conditional least squares, for any model."""

from typing import TYPE_CHECKING

from weakrepro.inference.restrictions import Restriction
from weakrepro.models.estimate import Estimate, Point, as_point, rank_modes, residual_sandwich

if TYPE_CHECKING:
    from weakrepro.models.base import Model


def least_squares(model: "Model", restriction: Restriction, start: Point | None = None) -> Estimate:
    """argmin Σ ε̃ₜ²(θ) (Boubacar Maïnassara, Esstafa and Saussereau 2019, equation 4)."""
    space = model.space(restriction)
    first = None if start is None else as_point(start, model.names)
    modes = rank_modes(model.minimise(space, first), space)
    at = model.derivatives(modes[0].theta)
    sandwich = residual_sandwich(model, modes[0].theta, space, at)
    found = modes, sandwich.dispersion, at.resid.view, sandwich, restriction
    return Estimate("ls", "conditional least squares", *found)
