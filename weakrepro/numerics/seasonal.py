"""Filters in Lˢ, and the autocovariances of a multiplicative seasonal FARIMA process."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from weakrepro.checks import Array
from weakrepro.numerics.autocovariance import autocovariances
from weakrepro.numerics.filters import arma_filter
from weakrepro.numerics.fractional import coefficients, difference
from weakrepro.numerics.jit.decorators import borrowing
from weakrepro.numerics.polynomials import radius

LEAST_CYCLES = 512  # that are summed one by one; the error in the rest is of order 1/cycles²
MOST_LAGS = 1 << 21
SETTLING = 100  # times the memory of an AR root, after which a power law has taken over
TAIL_TERMS = 12


class Factor(NamedTuple):
    """θ(Lˢ)/φ(Lˢ) · (1 − Lˢ)^−d, for s = ``period``."""

    ar: Array
    ma: Array
    d: float
    period: int

    @property
    def inverse(self) -> "Factor":
        """The filter that undoes this one."""
        return Factor(ar=-self.ma, ma=-self.ar, d=-self.d, period=self.period)


@borrowing
def _filter(ar: Array, ma: Array, period: int, x: Array, out: Array) -> None:
    for t in range(x.size):
        value = x[t]
        for j in range(min(ma.size, t // period)):
            value += ma[j] * x[t - (j + 1) * period]
        for j in range(min(ar.size, t // period)):
            value += ar[j] * out[t - (j + 1) * period]
        out[t] = value


def seasonal_filter(ar: Array, ma: Array, period: int, x: Array) -> Array:
    """θ(Lˢ)/φ(Lˢ) applied to ``x``, with zeros before the sample."""
    out = np.empty(x.size)
    ar, ma, x = (np.ascontiguousarray(each, dtype=float) for each in (ar, ma, x))
    _filter(ar, ma, period, x, out)
    return out


def convolve(weights: Array, period: int, x: Array) -> Array:
    """Σ weightsⱼ xₜ₋ⱼₛ, with zeros before the sample."""
    cycles = -(-x.size // period)
    table = np.zeros((cycles, period))
    table.flat[: x.size] = x
    size = fft.next_fast_len(2 * cycles, real=True)
    product = fft.rfft(table, size, axis=0) * fft.rfft(weights[:cycles], size)[:, None]
    return fft.irfft(product, size, axis=0).ravel()[: x.size]


def apply_factor(factor: Factor, x: Array) -> Array:
    """The factor applied to ``x``, with zeros before the sample."""
    ar, ma, d, period = factor
    if period == 1:
        return arma_filter(ar, ma, difference(x, -d))
    if d:
        x = convolve(coefficients(-d, x.size // period + 1), period, x)
    return seasonal_filter(ar, ma, period, x)


def product(regular: Array, seasonal: Array, period: int) -> Array:
    """The cᵢ in 1 + Σ cᵢLⁱ = (1 + Σ regularᵢLⁱ)(1 + Σ seasonalⱼLˢʲ), for one pair or for each pair of rows."""
    *rows, order = regular.shape
    first = np.concatenate([np.ones((*rows, 1)), regular], axis=-1)
    whole = np.zeros((*rows, 1 + order + period * seasonal.shape[-1]))
    whole[..., : 1 + order] = first
    for j, coefficient in enumerate(seasonal.T, start=1):
        whole[..., j * period : j * period + 1 + order] += coefficient[..., None] * first
    return whole[..., 1:]


def _cycles(regular: Factor, seasonal: Factor, size: int) -> int:
    """How many seasonal lags to sum one by one. A power of 2 seldom changes between neighbouring parameters."""
    period = seasonal.period
    distance = min(1 - radius(seasonal.ar), period * (1 - radius(regular.ar)))
    settled = min(max(SETTLING / max(distance, 1e-12), LEAST_CYCLES), MOST_LAGS / period)
    return 1 << math.ceil(math.log2(max(settled, 4 * size / period)))


def _tail(d: float, seasonal_d: float, cycles: int, shares: Array) -> Array:
    """Σ (k/K)^(2D−1) [(k/K − u)^(2d−1) + (k/K + u)^(2d−1)] over k > K, at each u in ``shares``."""
    start = 1 + 0.5 / cycles  # of the integral that stands for the sum
    exponent = 2 * (d + seasonal_d) - 1
    terms = []
    binomial = 1.0
    for power in range(0, TAIL_TERMS, 2):
        terms.append(binomial * start ** (exponent - power) / (power - exponent))
        binomial *= (2 * d - 1 - power) * (2 * d - 2 - power) / ((power + 1) * (power + 2))
    return 2 * cycles * np.polyval(terms[::-1], shares**2)


def _convolved(regular: Factor, seasonal: Factor, size: int) -> Array:
    """γ(h) = Σ g(k) r(h − ks), for the two factors' autocovariances g and r."""
    period = seasonal.period
    cycles = _cycles(regular, seasonal, size)
    reach = cycles * period
    g = autocovariances(seasonal.ar, seasonal.ma, seasonal.d, cycles + 1)
    r = autocovariances(regular.ar, regular.ma, regular.d, reach + size + period)
    rows = -(-size // period)
    both_sides = np.concatenate([r[reach:0:-1], r[: reach + rows * period]]).reshape(-1, period)
    weights = np.concatenate([g[:0:-1], g])
    length = fft.next_fast_len(len(both_sides), real=True)
    spectrum = fft.rfft(both_sides, length, axis=0) * fft.rfft(weights, length)[:, None]
    near = fft.irfft(spectrum, length, axis=0)[2 * cycles :].ravel()[:size]
    if not regular.d:
        return near
    return near + g[-1] * r[reach] * _tail(regular.d, seasonal.d, cycles, np.arange(size) / reach)


def seasonal_autocovariances(regular: Factor, seasonal: Factor, size: int) -> Array:
    """γ(0), …, γ(size − 1) of the product of two factors, with unit noise variance."""
    if seasonal.d:
        return _convolved(regular, seasonal, size)
    ar = -product(-regular.ar, -seasonal.ar, seasonal.period)
    ma = product(regular.ma, seasonal.ma, seasonal.period)
    if ar.size or regular.d:
        return autocovariances(ar, ma, regular.d, size)
    weights = np.concatenate([[1.0], ma])
    gamma = np.zeros(size + weights.size)
    gamma[: weights.size] = np.correlate(weights, weights, "full")[ma.size :]
    return gamma[:size]
