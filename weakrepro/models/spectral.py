"""Models given by a spectral density of the user's own, and fractional Gaussian noise."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import Array, as_vector
from weakrepro.exceptions import InputError, UnsupportedError
from weakrepro.models.base import Model
from weakrepro.models.density_dynamics import DensityDynamics
from weakrepro.models.estimate import Estimator
from weakrepro.models.frequency import one_step, whittle


def fgn_density(frequencies: Array, H: float) -> Array:
    """The spectral density of fractional Gaussian noise, up to a constant."""
    turns = frequencies / (2 * np.pi)
    aliases = special.zeta(2 * H + 1, turns) + special.zeta(2 * H + 1, 1 - turns)
    return np.sin(frequencies / 2) ** 2 * aliases


class SpectralModel(Model):
    """A stationary series whose spectral density is known up to its scale and a few parameters.

    Derivatives are numerical. ``sigma2`` is the innovation variance, and residuals come from the
    causal factor of the density, applied around the circle.
    """

    dynamics: DensityDynamics
    methods: ClassVar[Mapping[str, Estimator]] = {"whittle": whittle, "one-step": one_step}

    def __init__(
        self,
        y: ArrayLike,
        density: Callable[..., Array],
        bounds: Mapping[str, tuple[float, float]],
        *,
        mean: Literal["sample"] | float = "sample",
    ) -> None:
        pairs = {name: as_vector(pair, f"the bounds of {name}") for name, pair in bounds.items()}
        if not pairs or any(pair.size != 2 or pair[0] >= pair[1] for pair in pairs.values()):
            raise InputError(
                "bounds must give a range (low, high) for each of one or more parameters"
            )
        if mean == "estimate":
            raise UnsupportedError('a spectral model takes mean="sample" or a known number')
        ranges = tuple((name, float(low), float(high)) for name, (low, high) in pairs.items())
        super().__init__(y, mean, dynamics=DensityDynamics(density, ranges))
