"""Conditional least squares, for any model."""

from typing import TYPE_CHECKING

from weakrepro.inference.restrictions import Restriction
from weakrepro.models.estimate import Estimate, Point, as_point, rank_modes, residual_sandwich
from weakrepro.numerics.filters import dot

if TYPE_CHECKING:
    from weakrepro.models.base import Model


def least_squares(model: "Model", restriction: Restriction, start: Point | None = None) -> Estimate:
    """argmin Σ ε̃ₜ²(θ) (Boubacar Maïnassara, Esstafa and Saussereau 2019, equation 4)."""
    space = model.space(restriction)
    first = None if start is None else as_point(start, model.names)
    modes = rank_modes(model.minimise(space, first), space)
    derivatives = model.derivatives(modes[0].theta)
    resid, sandwich = derivatives.resid, residual_sandwich(derivatives, space)
    sigma2 = dot(resid, resid) / resid.size
    return Estimate("ls", "conditional least squares", modes, sigma2, resid, sandwich, restriction)
