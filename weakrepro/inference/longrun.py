"""Estimators of the long-run covariance I = Σₕ Cov(Sₜ, Sₜ₋ₕ) of centred scores (n × k)."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy import fft

from weakrepro.checks import Array, as_choice, as_count, as_number
from weakrepro.exceptions import InputError
from weakrepro.numerics.autoregression import fit_var, lagged_gram
from weakrepro.numerics.filters import dot, running_sum
from weakrepro.numerics.matrices import inverse

VarMethod = Literal["ls", "yule-walker"]
KernelName = Literal["bartlett", "parzen", "quadratic-spectral"]


def gram(scores: Array, lags: int = 0) -> Array:
    """The mean of ZₜZₜ′ for Zₜ = (Sₜ′, …, Sₜ₋ₗₐ₉ₛ′)′, with zeros before the sample."""
    return lagged_gram(np.ascontiguousarray(scores.T), lags) / len(scores)


def autoregressive(
    scores: Array, lag: int | None = None, max_lag: int | None = None, var_method: VarMethod = "ls"
) -> tuple[Array, int]:
    """Φ(1)⁻¹ΣΦ(1)′⁻¹ from a VAR fitted to the scores, and the order of the VAR.

    This is Theorem 3 of Boubacar Maïnassara, Esstafa and Saussereau (2019). The order is ``lag``,
    or else the one up to ``max_lag`` (default ⌊n^(1/5)⌋) with the lowest AIC. The VAR is fitted
    by least squares ("ls") or by "yule-walker", which always gives a stable one.
    """
    n, k = scores.shape
    most = min(n // (2 * k + 1), 2000 // k)
    if lag is not None and max_lag is not None:
        raise InputError("give lag, which fixes the order, or max_lag, which bounds it, not both")
    if lag is not None:
        top = as_count(lag, "lag", 0, most)
    elif max_lag is not None:
        top = as_count(max_lag, "max_lag", 0, most)
    else:
        top = min(int(n**0.2 + 1e-9), most)
    if as_choice(var_method, "var_method", ("ls", "yule-walker")) == "ls":
        moments = gram(scores, top)
    else:  # zeros after the sample too make the Gram matrix block Toeplitz
        padded = np.zeros((k, n + top))
        padded[:, :n] = scores.T
        moments = gram(padded.T, top) * (1 + top / n)
    at_one, sigma, order = fit_var(moments, k, 2 * k * k / n if lag is None else -np.inf)
    gain = inverse(at_one)
    return gain.dot(sigma).dot(gain.T), order


class Kernel(NamedTuple):
    """A lag window, with the constants of its best bandwidth (Andrews 1991, equation 6.2)."""

    weight: Callable[[Array], Array]
    exponent: int
    constant: float


def _parzen(x: Array) -> Array:
    return np.where(x < 0.5, 1 - 6 * x**2 * (1 - x), 2 * np.maximum(1 - x, 0) ** 3)


def _quadratic_spectral(x: Array) -> Array:
    y = 1.2 * np.pi * x
    safe = np.maximum(y, 1e-3)
    return np.where(y < 1e-3, 1 - y * y / 10, 3 * (np.sin(safe) / safe - np.cos(safe)) / safe**2)


KERNELS = {
    "bartlett": Kernel(lambda x: np.maximum(1 - x, 0), 1, 1.1447),
    "parzen": Kernel(_parzen, 2, 2.6614),
    "quadratic-spectral": Kernel(_quadratic_spectral, 2, 1.3221),
}


def andrews_bandwidth(scores: Array, exponent: int, constant: float) -> float:
    """The plug-in bandwidth from an AR(1) fitted to each score (Andrews 1991, equation 6.4)."""
    n = len(scores)
    rho = []
    weight = []
    for column in map(np.ascontiguousarray, scores.T):
        now = column[1:]
        before = column[:-1]
        total = column.sum()
        ends = total - column[0], total - column[-1]
        yy, xy, xx = (
            dot(a, b) - ends[i] * ends[j] / (n - 1)
            for a, b, i, j in ((now, now, 0, 0), (now, before, 0, 1), (before, before, 1, 1))
        )
        rho.append(min(max(xy / max(xx, 1e-300), -0.999), 0.999))
        weight.append(((yy - rho[-1] * xy) / n) ** 2 / (1 - rho[-1]) ** 4)
    r = np.array(rho)
    roughness = 2 * r / (1 - r**2 if exponent == 1 else (1 - r) ** 2)
    return float(
        constant
        * (n * roughness**2 @ weight / max(sum(weight), 1e-300)) ** (1 / (2 * exponent + 1))
    )


def hac(
    scores: Array, kernel: str = "quadratic-spectral", bandwidth: float | None = None
) -> tuple[Array, float]:
    """Σₕ kernel(h/bandwidth) Γ̂(h), without prewhitening, and the bandwidth used."""
    n = len(scores)
    window = KERNELS[as_choice(kernel, "kernel", KERNELS)]
    if bandwidth is None:
        bandwidth = max(andrews_bandwidth(scores, *window[1:]), 1e-6)
    weights = np.trim_zeros(window.weight(np.arange(n) / as_number(bandwidth, "bandwidth", 0)), "b")
    weights[0] = 0.5  # one side of the sum; the transpose is the other
    size = fft.next_fast_len(n + weights.size, real=True)
    smoothed = fft.irfft(fft.rfft(scores.T, size) * fft.rfft(weights, size), size)[:, :n]
    half = np.einsum("it,jt->ij", smoothed, scores.T) / n
    return half + half.T, bandwidth


def self_normalizer(scores: Array) -> Array:
    """Lobato's (2001) normaliser n⁻² Σₜ (S₁ + … + Sₜ)(S₁ + … + Sₜ)′. Its limit is random, but proportional to I."""
    sums = np.array(scores.T, dtype=float, order="C")
    for row in sums:
        running_sum(row)
    return gram(sums.T) / len(scores)
