"""Whittle's contrast for a seasonal model.

A seasonal d puts a pole at each multiple of 2π/s. If s divides n, Fourier frequencies fall on the poles,
and otherwise they can come very near. The periodogram there does not estimate the density, and would bias
that d. So the frequencies within half a spacing of a pole are left out.
"""

from collections.abc import Callable

import numpy as np

from weakrepro.checks import Array
from weakrepro.models.dynamics.density import contrast_from, fourier_frequencies
from weakrepro.models.dynamics.linear import LinearDynamics
from weakrepro.numerics.spectrum import periodogram
from weakrepro.numerics.whittle import Contrast


class SeasonalContrast:
    """ℓ = −log density and its derivatives, at the usable Fourier frequencies of ``n`` values."""

    def __init__(self, dynamics: LinearDynamics, n: int) -> None:
        self.dynamics = dynamics
        season = dynamics.season
        self.is_used = np.ones(n // 2, dtype=bool)
        if season.has_d:
            offsets = np.arange(1, n // 2 + 1) * season.period % n
            self.is_used = 2 * np.minimum(offsets, n - offsets) >= season.period
        self.circle = np.exp(1j * fourier_frequencies(n)[self.is_used])

    def _terms(self, theta: Array) -> tuple[Array, Array, Array]:
        """ℓ = −log density, with its first and second derivatives in θ."""
        size = self.circle.size
        log_gain = np.zeros(size)
        slopes = np.zeros((theta.size, size))
        second = np.zeros((theta.size, theta.size, size))
        row = 0
        has_d = self.dynamics.has_each_d
        for (ar, ma, d, period), is_free in zip(self.dynamics.factors(theta), has_d, strict=True):
            z = self.circle**period
            for c, sign in ((ar, 1), (-ma, -1)):
                powers = z ** np.arange(1, c.size + 1)[:, None]
                polynomial = 1 - c @ powers
                ratios = powers / polynomial
                block = slice(row, row + c.size)
                log_gain += 2 * sign * np.log(np.abs(polynomial))
                slopes[block] = -2 * ratios.real
                second[block, block] = -2 * sign * (ratios[:, None] * ratios).real
                row += c.size
            if is_free:
                slopes[row] = 2 * np.log(np.abs(1 - z))
                log_gain += d * slopes[row]
                row += 1
        return log_gain, slopes, second

    def log_slopes(self, theta: Array) -> Array:
        """−∂ log f/∂θ at every Fourier frequency, with zeros at the frequencies that are left out."""
        slopes = np.zeros((theta.size, self.is_used.size))
        _, slopes[:, self.is_used], _ = self._terms(theta)
        return slopes

    def on(self, x: Array) -> Callable[[Array], Contrast]:
        """The contrast of ``x``, as a function of θ."""
        spectrum = periodogram(x, 0, 0)
        total = spectrum.share[self.is_used].sum()
        power = spectrum.power[self.is_used] / total
        share = spectrum.share[self.is_used] / total
        return lambda theta: contrast_from(power, share, *self._terms(theta))
