"""Whittle's contrast for a FARIMA model, on the whole periodogram or on a binned one.

With ℓ = log |φ(z)(1 − z)^d/θ(z)|² at z = exp(iλ), the variance of the residuals is Σ power · exp(ℓ).
The contrast of Ben Hariz, Brouste, Esstafa and Soltane (2024), equation 2.4, with σ² profiled out,
divides that by exp(ℓ̄), where ℓ̄ is the mean of ℓ over the Fourier frequencies.

On about a hundred bins, the same sum stands in for any of our objectives at a cost that does not
grow with n, which makes a search from many starts cheap.
"""

import math
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.filters import dot, vector_exp
from weakrepro.numerics.first_order import mean_log_gain, residual_variance, weighted_sums
from weakrepro.numerics.jit import compiled
from weakrepro.numerics.newton import Evaluation, Minima, descend
from weakrepro.numerics.space import Space
from weakrepro.numerics.spectrum import Spectrum, fourier_grid

_CHUNK = 256


class Contrast(NamedTuple):
    """An objective at some θ, with all that inference needs of it."""

    evaluation: Evaluation
    fisher: Array  # half the covariance of ∂ℓ over the frequencies
    sigma2: float


@compiled
def _polynomial_terms(
    c: Array, sign: float, cosine: Array, sine: Array, gain: Array, rows: Array, work: Array
) -> None:
    """For P = 1 + sign · Σ cⱼzʲ: |P|² into ``gain``; −2Re(zʲ/P), then 2 sign Re(zʲ/P²), into ``rows``.

    Those are the first derivatives of ℓ for j = 1…order, and the second for j = 2…2·order.
    """
    order = c.size
    size = cosine.size
    real = work[0]
    imaginary = work[1]
    re = work[2]
    im = work[3]
    for b in range(size):  # Horner's rule
        real[b] = sign * c[order - 1] if order else 1.0
        imaginary[b] = 0.0
    for j in range(order - 1, -1, -1):
        add = sign * c[j - 1] if j else 1.0
        for b in range(size):
            u = real[b]
            v = imaginary[b]
            real[b] = add + u * cosine[b] - v * sine[b]
            imaginary[b] = u * sine[b] + v * cosine[b]
    for b in range(size):
        gain[b] = real[b] ** 2 + imaginary[b] ** 2
        scale = 1 / gain[b]
        u = real[b] * scale
        v = -imaginary[b] * scale
        u, v = u * cosine[b] - v * sine[b], u * sine[b] + v * cosine[b]
        real[b] = u
        imaginary[b] = v
        re[b] = u * u - v * v
        im[b] = 2 * u * v
    for row in range(3 * order - 1):
        x, y, factor = (real, imaginary, -2.0) if row < order else (re, im, 2 * sign)
        out = rows[row]
        for b in range(size):
            u = x[b]
            v = y[b]
            out[b] = factor * u
            x[b] = u * cosine[b] - v * sine[b]
            y[b] = u * sine[b] + v * cosine[b]


@compiled
def _slope_row(index: int, p: int, q: int) -> int:
    """The row of the terms that holds ∂ℓ/∂θ[index]."""
    if index < p:
        return index
    if index < p + q:
        return index + 2 * p
    return 3 * (p + q)


@compiled
def _accumulate(weight: Array, terms: Array, p: int, q: int, sums: Array, scratch: Array) -> None:
    """Add Σ weight · (∂ℓ∂ℓ′, ∂²ℓ) to the upper triangles of ``sums``, and Σ weight · ∂ℓ below them."""
    k = sums.shape[2]
    for a in range(k):
        slope = terms[_slope_row(a, p, q)]
        total = 0.0
        for b in range(weight.size):
            scratch[b] = weight[b] * slope[b]
            total += scratch[b]
        sums[0, k, a] += total
        for c in range(a, k):
            sums[0, a, c] += dot(scratch[: weight.size], terms[_slope_row(c, p, q)])
            if c < p or (a >= p and c < p + q):
                sums[1, a, c] += dot(weight, terms[p + a + c if c < p else p + q + a + c])


@compiled
def _sums(spectrum: Spectrum, theta: Array, slopes: Array) -> tuple[float, float, Array]:
    """Σ power · exp(ℓ), ℓ̄, and the sums of :func:`_accumulate` under each of the two weights.

    ∂ℓ/∂θ at each frequency is also written to ``slopes``, unless that is empty.
    """
    power, share, circle, p, q = spectrum
    k = theta.size
    top = 3 * (p + q)
    d = theta[p + q] if k > p + q else 0.0
    sums = np.zeros((4, k + 1, k))
    terms = np.empty((top + 7, min(_CHUNK, power.size)))
    variance = 0.0
    mean_log = 0.0
    for start in range(0, power.size, _CHUNK):
        cosine = circle[0][start : start + _CHUNK]
        sine = circle[1][start:]
        log_gain = circle[2][start:]
        size = cosine.size
        own = power[start:]
        weight = terms[top + 1][:size]
        other = terms[top + 2]
        work = terms[top + 3 :]
        last = terms[top]
        _polynomial_terms(theta[:p], -1.0, cosine, sine, weight, terms, work)
        _polynomial_terms(theta[p : p + q], 1.0, cosine, sine, other, terms[3 * p :], work)
        for b in range(size):
            last[b] = log_gain[b]
            other[b] = weight[b] / other[b]
            weight[b] = own[b] * other[b] * vector_exp(d * log_gain[b])
            variance += weight[b]
        _accumulate(weight, terms, p, q, sums, work[0])
        if share.size:
            part = share[start : start + size]
            _accumulate(part, terms, p, q, sums[2:], work[0])
            mean_log += d * dot(part, log_gain)
            for b in range(
                0, size, 8
            ):  # one logarithm for eight gains; only the last share differs
                product = 1.0
                for gain in other[b : min(b + 8, size)]:
                    product *= gain
                mean_log += share[0] * math.log(product)
            mean_log += (part[size - 1] - share[0]) * math.log(other[size - 1])
        for a in range(slopes.shape[0]):
            source = terms[_slope_row(a, p, q)]
            target = slopes[a][start:]
            for b in range(size):
                target[b] = source[b]
    return variance, mean_log, sums


@compiled
def _first_order_sums(spectrum: Spectrum, theta: Array) -> tuple[float, float, Array]:
    """:func:`_sums` over the Fourier frequencies, by the fused pass."""
    power, share, circle, p, q = spectrum
    k = theta.size
    n = round(2 / share[0]) + 1
    variance = 0.0
    sums = np.empty((4, k + 1, k))
    for layer in (2, 0):
        value, first, both, outer = weighted_sums(
            share if layer else power, circle, p, q, theta, layer == 0
        )
        variance = 2 * value
        for a in range(k):
            sums[layer, k, a] = 2 * first[a]
            for c in range(k):
                sums[layer, a, c] = 2 * outer[a, c]
                sums[layer + 1, a, c] = 2 * (both[a, c] - outer[a, c])
    return variance, mean_log_gain(n, p, q, theta), sums


@compiled
def contrast(spectrum: Spectrum, theta: Array) -> Contrast:
    """½ Σ power · exp(ℓ − ℓ̄), with its derivatives."""
    k = theta.size
    if max(spectrum.p, spectrum.q) <= 1 and spectrum.share.size:
        variance, mean_log, sums = _first_order_sums(spectrum, theta)
    else:
        variance, mean_log, sums = _sums(spectrum, theta, np.empty((0, 0)))
    scale = 0.5 * math.exp(-mean_log)
    first = sums[0, k]
    mean = sums[2, k]
    gradient = np.empty(k)
    matrices = np.empty((3, k, k))
    for a in range(k):
        gradient[a] = scale * (first[a] - variance * mean[a])
        for c in range(a, k):
            outer = (
                sums[0, a, c]
                - first[a] * mean[c]
                - mean[a] * first[c]
                + variance * mean[a] * mean[c]
            )
            second = sums[1, a, c] - variance * sums[3, a, c]
            matrices[0, a, c] = matrices[0, c, a] = scale * (outer + second)
            matrices[1, a, c] = matrices[1, c, a] = scale * outer
            matrices[2, a, c] = matrices[2, c, a] = 0.5 * (sums[2, a, c] - mean[a] * mean[c])
    return Contrast((scale * variance, gradient, matrices[0], matrices[1]), matrices[2], variance)


@compiled
def evaluate(spectrum: Spectrum, theta: Array) -> Evaluation:
    """The objective of :func:`contrast` alone."""
    return contrast(spectrum, theta).evaluation


@compiled
def _minimise(
    spectrum: Spectrum, space: Space, starts: Array, caution: float, tolerance: float
) -> Minima:
    return descend(evaluate, spectrum, space, starts, caution, tolerance)


@compiled
def _minimise_first_order(
    spectrum: Spectrum, space: Space, starts: Array, caution: float, tolerance: float
) -> Minima:
    return descend(residual_variance, spectrum, space, starts, caution, tolerance)


def minimise(
    spectrum: Spectrum, space: Space, starts: Array, caution: float, tolerance: float
) -> Minima:
    """Local minima of :func:`evaluate`, one for each start."""
    is_simple = max(spectrum.p, spectrum.q) <= 1 and not spectrum.share.size
    return (_minimise_first_order if is_simple else _minimise)(
        spectrum, space, starts, caution, tolerance
    )


def log_slopes(n: int, p: int, q: int, theta: Array) -> Array:
    """∂ℓ/∂θ at the Fourier frequencies j = 1, …, ⌊n/2⌋, a row for each parameter."""
    share, circle = fourier_grid(n)
    slopes = np.empty((theta.size, share.size))
    _sums(Spectrum(share, np.empty(0), circle, p, q), theta, slopes)
    return slopes
