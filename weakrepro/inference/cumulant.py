"""Taniguchi's and Keenan's estimators of the fourth-cumulant term in a Whittle covariance.

They estimate T = ∬ f₄(λ₁, −λ₂, λ₂) φ(λ₁)φ(λ₂)′, for φ = ∂ log f/∂θ, by triple sums over frequencies
(Ben Hariz, Brouste, Esstafa and Soltane 2024, equations 2.18 and 2.19). With s = j₂ + j₃ and w the
transform of the residuals, the main sum is Σₛ Hₙ(s) C(−s)C(s)′, where C(s) = Σⱼ φ(j)w(j)w(s − j) is a
convolution. So they take O(n log n) time and O(n) memory. Frequencies 0 and π are left out.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import fft

from weakrepro.checks import Array, as_choice, as_number
from weakrepro.inference.longrun import andrews_bandwidth, gram
from weakrepro.numerics.filters import running_sum

WindowName = Literal["rectangular", "triangular", "epanechnikov"]


class Window(NamedTuple):
    """A spectral window: a density H on [−π, π], as a function of λ/π."""

    height: Callable[[Array], Array]
    constant: float  # (2k₂²/∫k²)^(1/5) for its lag window k, as in Andrews (1991)


WINDOWS = {
    "rectangular": Window(lambda u: np.full(u.shape, 0.5), 1.4018),
    "triangular": Window(lambda u: 1 - u, 1.0030),
    "epanechnikov": Window(lambda u: 0.75 * (1 - u * u), 1.1018),
}


def _real_products(a: np.ndarray, b: np.ndarray, weights: Array) -> Array:
    """Re Σₛ weights(s) conj(a(s)) b(s)′, over the s that have a weight."""
    size = weights.size
    return (a[:, :size] * weights).view(float) @ b[:, :size].view(float).T


def _transforms(rows: Array) -> np.ndarray:
    """Each row's transform times its length. One row at a time stays in the cache."""
    out = np.empty((len(rows), rows.shape[1] // 2 + 1), dtype=complex)
    for row, target in zip(rows, out, strict=True):
        np.multiply(fft.rfft(row), row.size, out=target)
    return out


class CumulantSums:
    """The transforms that both estimators share, whatever the kernel and the bandwidth.

    Parameters
    ----------
    resid : array of n values
    slopes : array, k × ⌊n/2⌋
        φ at the Fourier frequencies j = 1, …, ⌊n/2⌋.
    wrap : bool
        Whether the kernel has period 2π. The paper's does not, so it loses mass near ±π, which
        biases the terms of AR and MA parameters.
    """

    def __init__(self, resid: Array, slopes: Array, wrap: bool = True) -> None:
        self.n = resid.size
        self.phi = slopes[:, : (resid.size - 1) // 2]
        self.size = self.n if wrap else 2 * self.n  # on twice the circle, sums j₂ + j₃ do not wrap
        self.w = fft.rfft(resid)[1 : self.phi.shape[1] + 1]
        self.power = self.w.real**2 + self.w.imag**2
        products = self._products(self.size)
        self.linear = _transforms(products)
        if wrap:
            self.products = products
            self.circular = self.linear
        else:  # going back to the circle keeps every second date, and folds the transform over
            self.products = 4 * products[:, ::2]
            half = self.n // 2 + 1
            self.circular = self.linear[:, :half] + self.linear[:, : -half - 1 : -1].conj()

    def _in_time(self, spectrum: np.ndarray, size: int) -> Array:
        """The real series of length ``size`` with this transform at j = 1, 2, …, and 0 elsewhere."""
        whole = np.zeros(size // 2 + 1, dtype=complex)
        whole[1 : spectrum.size + 1] = spectrum
        return fft.irfft(whole, size, overwrite_x=True)

    def _products(self, size: int) -> Array:
        """The residuals times the residuals filtered by φ. The convolution C(s) is the transform of this product."""
        resid = self._in_time(self.w, size)
        products = np.empty((len(self.phi), size))
        for phi, row in zip(self.phi, products, strict=True):
            np.multiply(resid, self._in_time(phi * self.w, size), out=row)
        return products

    def plug_in_bandwidth(self, kernel: str) -> float:
        """The bandwidth by Andrews' (1991) AR(1) rule: the main sum estimates the products' spectrum at 0."""
        window = WINDOWS[as_choice(kernel, "kernel", WINDOWS)]
        return 1 / max(andrews_bandwidth(self.products.T, 2, window.constant), 2.0)

    def _weights(self, kernel: str, bandwidth: float) -> Array:
        """Hₙ(2πs/n) for s = 0, 1, … within its support."""
        window = WINDOWS[as_choice(kernel, "kernel", WINDOWS)]
        reach = self.n * bandwidth / 2
        as_number(bandwidth, "bandwidth", 2 / self.n, 1)
        return window.height(np.arange(int(reach) + 1) / reach) / (np.pi * bandwidth)

    def _main(self, weights: Array) -> Array:
        """n⁴ times the main triple sum, which the paper calls A₁, without its term at s = 0."""
        half = _real_products(self.circular[:, 1:], self.linear[:, 1:], weights[1:])
        return half + half.T

    @cached_property
    def _fourth(self) -> Array:
        return self.phi * self.power

    @cached_property
    def _lag_domain(self) -> list[Array]:
        """|w|² and φ|w|², as the even sequences of which they are the spectra."""
        return [self._in_time(spectrum, self.size) for spectrum in (self.power, *self._fourth)]

    def _moving_sum(self, spectrum: Array, reach: int) -> Array:
        """The sum of the ``reach`` neighbours on each side, around the circle."""
        count = spectrum.size
        half = np.zeros(self.size // 2 + 1)
        half[1 : count + 1] = spectrum
        circle = [half[reach:0:-1], half, half[(self.size - 1) // 2 :: -1][:reach]]
        sums = np.concatenate(circle)[: count + 2 * reach + 1]
        running_sum(sums)
        return sums[2 * reach + 1 :][:count] - sums[:count] - spectrum

    def _smoothed(self, weights: Array) -> Array:
        """|w|² and φ|w|², convolved with even weights that are 0 at s = 0."""
        if np.ptp(weights[1:]) == 0:  # the rectangular kernel needs no transform
            sums = [self._moving_sum(row, weights.size - 1) for row in (self.power, *self._fourth)]
            return weights[1] * np.array(sums)
        window = self.size * fft.irfft(weights, self.size)
        return np.array(
            [fft.rfft(row * window)[1 : self.w.size + 1].real for row in self._lag_domain]
        )

    def taniguchi(self, kernel: str, bandwidth: float) -> Array:
        """Taniguchi's estimate of T: A₁ − A₂ − A₃ in the paper's notation. A₃ is the term of A₁ at s = 0."""
        second = self.n / np.pi * gram(self._fourth.T) * self.w.size
        return (self._main(self._weights(kernel, bandwidth)) - second) / self.n**4

    def keenan(self, kernel: str, bandwidth: float) -> Array:
        """Keenan's estimate of T: the main sum A₁ without the triples in which two frequencies cancel."""
        weights = self._weights(kernel, bandwidth)
        count = self.w.size
        weights[0] = 0.0
        # The planes j₁ + j₂ = 0 and j₁ + j₃ = 0 are smoothings by Hₙ; they meet where j₂ = j₃.
        smoothed = self._smoothed(weights)
        meeting = np.zeros(self.size)  # the weight of s = 2j, which may wrap
        meeting[: weights.size] = weights
        meeting[self.size - weights.size + 1 :] = weights[:0:-1]
        meeting = meeting[2 : 2 * count + 1 : 2]
        planes = self._fourth @ (self.phi * (smoothed[0] - meeting * self.power) + smoothed[1:]).T
        return (self._main(weights) - planes - planes.T) / self.n**4
