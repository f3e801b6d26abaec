"""The variance of FARIMA residuals as a weighted sum over frequencies.

On a periodogram averaged into about a hundred bins, this stands in for the sum of squares at a
cost that does not grow with n, which makes a search from many starts cheap.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from weakrepro.checks import Array
from weakrepro.numerics.filters import add_scaled, dot
from weakrepro.numerics.jit import compiled
from weakrepro.numerics.newton import Evaluation, Minima, descend
from weakrepro.numerics.space import Space


class Spectrum(NamedTuple):
    """Shares of the variance at some frequencies, with the tables that an order (p, q) needs."""

    power: Array
    cosines: Array  # cos(jλ), a row for each j from 0 to 2·max(p, q)
    sines: Array
    log_gain: Array  # log |1 − exp(iλ)|²
    p: int
    q: int


@compiled
def tabulate(power: Array, frequencies: Array, p: int, q: int) -> Spectrum:
    """Prepare ``power`` at ``frequencies`` for a model of order (p, q)."""
    cosines = np.empty((2 * max(p, q) + 1, power.size))
    sines, log_gain = np.empty(cosines.shape), np.empty(power.size)
    for b in range(power.size):
        half = math.sin(frequencies[b] / 2)
        cosine, sine = 1 - 2 * half * half, math.sin(frequencies[b])
        log_gain[b] = 2 * math.log(2 * half)
        cosines[0, b], sines[0, b] = 1.0, 0.0
        for j in range(1, cosines.shape[0]):
            cosines[j, b] = cosines[j - 1, b] * cosine - sines[j - 1, b] * sine
            sines[j, b] = sines[j - 1, b] * cosine + cosines[j - 1, b] * sine
    return Spectrum(power, cosines, sines, log_gain, p, q)


@lru_cache(maxsize=32)
def _bin_edges(count: int, width: float) -> np.ndarray:
    """Bins of Fourier indices 0…count − 1, narrower near 0 and π, where real roots put peaks."""
    edges = [0]
    while edges[-1] < count:
        j = edges[-1]
        edges.append(j + max(1, int(min(width * count, 8 * width * j, 16 * width * (count - j)))))
    return np.array([*edges[:-1], count], dtype=np.int64)


@compiled
def _average(transform: np.ndarray, edges: np.ndarray, size: int, n: int) -> tuple[Array, Array]:
    """Each bin's share of the variance, and its centre of mass."""
    power, frequencies = np.empty(edges.size - 1), np.empty(edges.size - 1)
    for b in range(power.size):
        mass, moment = 1e-300, 1e-300 * max(edges[b], 0.25)
        for j in range(edges[b], edges[b + 1]):
            ordinate = transform[j].real ** 2 + transform[j].imag ** 2
            if j == 0 or 2 * j == size:
                ordinate /= 2
            mass += ordinate
            moment += ordinate * max(j, 0.25)  # the gain of (1 − L)^d is 0 or ∞ at frequency 0
        power[b], frequencies[b] = 2 * mass / (size * n), 2 * math.pi * moment / (mass * size)
    return power, frequencies


def binned(x: Array, p: int, q: int) -> Spectrum:
    """The binned periodogram of ``x``, padded with zeros to a length that transforms fast."""
    size = fft.next_fast_len(x.size, real=True)
    transform = fft.rfft(x, size)
    width = 1 / 40 if max(p, q) <= 1 else 1 / 200  # complex roots can put a peak anywhere
    return tabulate(*_average(transform, _bin_edges(transform.size, width), size, x.size), p, q)


@compiled
def _reciprocal(spectrum: Spectrum, c: Array, sign: float, real: Array, imaginary: Array) -> None:
    """1/(1 + sign · Σ cⱼexp(ijλ)) at each frequency."""
    for b in range(real.size):
        real[b], imaginary[b] = 1.0, 0.0
    for j in range(c.size):
        add_scaled(real, sign * c[j], spectrum.cosines[j + 1])
        add_scaled(imaginary, sign * c[j], spectrum.sines[j + 1])
    for b in range(real.size):
        scale = 1 / (real[b] ** 2 + imaginary[b] ** 2)
        real[b], imaginary[b] = real[b] * scale, -imaginary[b] * scale


@compiled
def evaluate(spectrum: Spectrum, theta: Array) -> Evaluation:
    """½ Σ power · exp(ℓ), for ℓ = log |φ(z)(1 − z)^d/θ(z)|² at z = exp(iλ), with derivatives."""
    p, q, k, size = spectrum.p, spectrum.q, theta.size, spectrum.power.size
    work = np.empty((k + 6, size))
    weight, scratch, inverse, slopes = work[0], work[1], work[2:6], work[6:]
    _reciprocal(spectrum, theta[:p], -1.0, inverse[0], inverse[1])
    _reciprocal(spectrum, theta[p : p + q], 1.0, inverse[2], inverse[3])
    value = 0.0
    for b in range(size):
        gain = (inverse[2, b] ** 2 + inverse[3, b] ** 2) / (inverse[0, b] ** 2 + inverse[1, b] ** 2)
        weight[b] = 0.5 * spectrum.power[b] * gain
    if k > p + q:
        for b in range(size):
            weight[b] *= math.exp(theta[p + q] * spectrum.log_gain[b])
            slopes[p + q, b] = spectrum.log_gain[b]
    for b in range(size):
        value += weight[b]
    for a in range(p + q):
        lag, row = (a + 1, 0) if a < p else (a - p + 1, 2)
        cosine, sine = spectrum.cosines[lag], spectrum.sines[lag]
        for b in range(size):
            slopes[a, b] = -2 * (cosine[b] * inverse[row, b] - sine[b] * inverse[row + 1, b])

    gradient, hessian, outer = np.empty(k), np.empty((k, k)), np.empty((k, k))
    for a in range(k):
        gradient[a] = dot(weight, slopes[a])
        for b in range(size):
            scratch[b] = weight[b] * slopes[a, b]
        for c in range(a, k):
            outer[a, c] = outer[c, a] = dot(scratch, slopes[c])
            second = 0.0
            if c < p or (a >= p and c < p + q):  # ∂²ℓ is ∓2 Re(z^(i+j)/polynomial²)
                lag, row = (a + c + 2, 0) if c < p else (a + c - 2 * p + 2, 2)
                cosine, sine = spectrum.cosines[lag], spectrum.sines[lag]
                for b in range(size):
                    re, im = inverse[row, b], inverse[row + 1, b]
                    second += weight[b] * (cosine[b] * (re * re - im * im) - 2 * sine[b] * re * im)
                second *= -2 if c < p else 2
            hessian[a, c] = hessian[c, a] = outer[a, c] + second
    return value, gradient, hessian, outer


@compiled
def minimise(
    spectrum: Spectrum, space: Space, starts: Array, caution: float, tolerance: float
) -> Minima:
    """Local minima of :func:`evaluate`, one for each start."""
    return descend(evaluate, spectrum, space, starts, caution, tolerance)
