"""Local Whittle contrasts for a density that is a sum of parts, each of them log-linear in θ.

With frequencies x in units of the highest, the parts are

    the signal     x^−2d · exp(Σ aᵣx²ʳ)       (Andrews and Sun 2004)
    white noise    exp(ν + Σ bᵣx²ʳ)           (Frederiksen, Nielsen and Nielsen 2012)
    level shifts   exp(τ) · x^−2              (Hou and Perron 2014)

and θ is (d, a, ν, b, τ), less any part that is absent.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.inference.profile import Interval
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics.density import contrast_from
from weakrepro.numerics.local import Minimum
from weakrepro.numerics.optimiser.newton import Evaluation, python_objective
from weakrepro.numerics.optimiser.space import make_space

LARGEST_TERM = 12.0  # of a polynomial
LOG_WEIGHTS = (-40.0, 14.0)  # the range of ν and τ
TOLERANCE = 1e-12
DAMPING = 0.1
WIDEST_ERROR = 10.0


class Shape(NamedTuple):
    """Which parts the spectral density has near frequency 0, and the degrees in x² of their polynomials."""

    degree: int = 0
    has_noise: bool = False
    noise_degree: int = 0
    has_shifts: bool = False

    @property
    def size(self) -> int:
        """The length of θ."""
        return 1 + self.degree + self.has_noise + self.noise_degree + self.has_shifts

    @property
    def noise(self) -> slice:
        """Where ν and b lie in θ."""
        return slice(1 + self.degree, self.size - self.has_shifts)


@dataclass(frozen=True, eq=False)
class ShapedContrast:
    """The local Whittle contrast for a density of this ``shape``, on the lowest ``ordinates`` of a periodogram."""

    shape: Shape
    ordinates: Array

    @cached_property
    def x(self) -> Array:
        """The frequencies, in units of the highest."""
        return np.arange(1, self.ordinates.size + 1) / self.ordinates.size

    @cached_property
    def _parts(self) -> tuple[Array, Array]:
        """The logarithm of each part is θ times its design, plus its offset."""
        shape = self.shape
        designs = np.zeros((1 + shape.has_noise + shape.has_shifts, shape.size, self.x.size))
        offsets = np.zeros((len(designs), self.x.size))
        powers = self.x ** (2 * np.arange(1 + max(shape.degree, shape.noise_degree))[:, None])
        designs[0, 0] = -2 * np.log(self.x)
        designs[0, 1 : 1 + shape.degree] = powers[1 : 1 + shape.degree]
        if shape.has_noise:
            designs[1, shape.noise] = powers[: 1 + shape.noise_degree]
        if shape.has_shifts:
            designs[-1, -1] = 1.0
            offsets[-1] = designs[0, 0]
        return designs, offsets

    def terms(self, theta: Array) -> tuple[Array, Array, Array]:
        """The log density, its derivatives, and each part's share of the density."""
        designs, offsets = self._parts
        parts = np.exp(theta @ designs + offsets)
        density = parts.sum(axis=0)
        shares = parts / density
        return np.log(density), (shares[:, None] * designs).sum(axis=0), shares

    def _evaluate(self, theta: Array) -> Evaluation:
        log_density, slopes, shares = self.terms(theta)
        deviations = self._parts[0] - slopes
        second = np.einsum("paj,pbj->abj", shares[:, None] * deviations, deviations)
        m = self.x.size
        power = self.ordinates / self.ordinates.sum()
        found = contrast_from(power, np.full(m, 1 / m), -log_density, -slopes, -second)
        return found.evaluation

    def _starts(self, bounds: Interval) -> Array:
        """Starting points. The noise and the shifts each begin weak, and then strong enough to imitate long memory."""
        shape = self.shape
        low, high = bounds
        noises = (-2.0, 2.0) if shape.has_noise else (0.0,)
        # Shifts of this weight match white noise at the first frequency.
        lowest = 2 * np.log(self.x[0])
        shifts = (lowest, lowest / 3, 1.0) if shape.has_shifts else (0.0,)
        starts = np.zeros((len(noises) * len(shifts), shape.size))
        for row, (noise, shift) in zip(starts, product(noises, shifts), strict=True):
            row[0] = np.clip(0.25 + noise / 10, low, high)
            row[shape.noise][:1] = noise
            row[shape.noise.stop :] = shift
        return starts

    def minimise(self, bounds: Interval) -> Minimum:
        """The minimum with d within ``bounds``, which may be equal."""
        shape = self.shape
        limits = np.tile([[-LARGEST_TERM], [LARGEST_TERM]], shape.size)
        limits[:, 0] = bounds
        limits[:, shape.noise][:, :1] = np.array(LOG_WEIGHTS)[:, None]
        limits[:, shape.noise.stop :] = np.array(LOG_WEIGHTS)[:, None]
        space = make_space(limits, [], *Restriction.none(shape.size))
        starts = np.clip(self._starts(bounds), *limits)
        found = python_objective(self._evaluate).minimise(space, starts, DAMPING, TOLERANCE)
        best = found.values.argmin()
        return Minimum(found.points[best], float(2 * self.x.size * np.log(found.values[best])))

    def deviance(self, d: float) -> float:
        """The profile deviance at ``d``."""
        return self.minimise((d, d)).deviance

    def error(self, theta: Array) -> float:
        """The standard error of d, from the expected information at this bandwidth."""
        return float(np.linalg.norm(influence(self.terms(theta)[1])))


def influence(slopes: Array) -> Array:
    """The derivative of the estimate of d in the log periodogram at each frequency, given ``slopes`` = ∂ log f/∂θ."""
    centred = slopes - slopes.mean(axis=1, keepdims=True)
    others = centred[1:] / np.maximum(np.abs(centred[1:]).max(axis=1, keepdims=True), 1e-300)
    own = centred[0] - np.linalg.lstsq(others.T, centred[0])[0] @ others
    return own / max(own @ own, 1 / WIDEST_ERROR**2)
