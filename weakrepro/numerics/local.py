"""The local Whittle contrast of Hurvich, Moulines and Soulier (2005), equation 2.9.

With frequencies x in units of the highest, A = x^−2d and B = Re (1 − exp(iλ))^−d in the same units,
the spectral density near 0 is proportional to

    (P0)  A                                  θ = (d)
    (P1)  (1 − s)A + s                       θ = (d, s)
    (P2)  (1 − s)²A + 2ρs(1 − s)B + s²       θ = (d, s, ρ)

In these coordinates the parameter set is a box, with the noise's share s in [0, 1] and its
correlation ρ with the signal in [−1, 1].
"""

import math
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.filters import vector_exp, vector_turn
from weakrepro.numerics.jit import borrowing, compiled, inlined
from weakrepro.numerics.newton import (
    GRADIENT,
    HESSIAN,
    THETA,
    Descent,
    Evaluation,
    Minima,
    advance,
    descend,
    evaluate_once,
)
from weakrepro.numerics.space import Space


class Band(NamedTuple):
    """The lowest ordinates of a periodogram."""

    ordinates: Array
    log_x: Array
    log_modulus: Array  # with angle, the logarithm of (1 − exp(iλ))/λₘ
    angle: Array


def make_band(ordinates: Array, frequencies: Array) -> Band:
    """Scale the ordinates and the frequencies."""
    log_x, log_modulus = (
        np.log(x / frequencies[-1]) for x in (frequencies, 2 * np.sin(frequencies / 2))
    )
    return Band(ordinates / ordinates.mean(), log_x, log_modulus, (frequencies - np.pi) / 2)


@inlined
def _evaluate_plain(band: Band, sheet: Array) -> float:
    """P0, in a loop that vectorises. With L = 2 log x, the value is mean(I exp(d(L − L̄)))."""
    d = sheet[THETA, 0]
    ordinates = band.ordinates
    log_x = band.log_x
    m = band.ordinates.size
    centre = total = first = second = spread = 0.0
    for j in range(m):
        centre += log_x[j] / m
    for j in range(m):
        L = 2 * (log_x[j] - centre)
        weight = ordinates[j] * vector_exp(d * L) / m
        total = total + weight
        first = first + weight * L
        second = second + weight * L * L
        spread += L * L / m
    sheet[GRADIENT, 0] = first
    sheet[HESSIAN, 0] = second
    sheet[HESSIAN + 1, 0] = total * spread
    return total


@compiled
def _signal(band: Band, d: float) -> Array:
    """A at each frequency. A loop of its own vectorises."""
    A = np.empty(band.log_x.size)
    for j in range(A.size):
        A[j] = vector_exp(-2 * d * band.log_x[j])
    return A


@compiled
def _cross_spectrum(band: Band, d: float, size: int) -> tuple[Array, Array]:
    """B and its conjugate function, at the first ``size`` frequencies."""
    real = np.empty(size)
    imaginary = np.empty(size)
    for j in range(size):
        modulus = vector_exp(-d * band.log_modulus[j])
        cosine, sine = vector_turn(d * band.angle[j])
        real[j] = modulus * cosine
        imaginary[j] = modulus * sine
    return real, imaginary


@inlined
def _evaluate_noisy(band: Band, sheet: Array) -> float:
    """P1 or P2."""
    theta = sheet[THETA]
    k = theta.size
    m = band.ordinates.size
    d = theta[0]
    s = theta[1]
    rho = theta[2] if k > 2 else 0.0
    a, a_s, c, c_s, curve = (
        (1 - s, -1.0, s, 1.0, 0.0) if k < 3 else ((1 - s) ** 2, 2 * s - 2, s * s, 2 * s, 2.0)
    )
    b_r = 2 * s * (1 - s)
    b_sr = 2 - 4 * s
    # Means of 1, ∂f/f, ∂f∂f′/f² and ∂²f/f: plain in sums[0], and weighted by I/f in sums[1].
    sums = np.zeros((2, 16))
    terms = np.ones(16)
    mean_log = 0.0
    signal = _signal(band, d)
    real, imaginary = _cross_spectrum(band, d, m if k > 2 else 0)
    B = B_d = B_dd = 0.0
    for j in range(m):
        L = -2 * band.log_x[j]
        A = signal[j]
        if k > 2:
            u = band.log_modulus[j]
            v = band.angle[j]
            B = real[j]
            other = imaginary[j]
            B_d = -u * B - v * other
            B_dd = (u * u - v * v) * B + 2 * u * v * other
        f = a * A + rho * b_r * B + c
        if not f > 0:
            return np.inf
        mean_log += math.log(f) / m
        r = 1 / f
        g0 = (a * A * L + rho * b_r * B_d) * r
        g1 = (a_s * A + rho * b_sr * B + c_s) * r
        g2 = b_r * B * r
        terms[1] = g0
        terms[2] = g1
        terms[3] = g2
        terms[4] = g0 * g0
        terms[5] = g0 * g1
        terms[6] = g1 * g1
        terms[7] = g0 * g2
        terms[8] = g1 * g2
        terms[9] = g2 * g2
        terms[10] = (a * A * L * L + rho * b_r * B_dd) * r
        terms[11] = (a_s * A * L + rho * b_sr * B_d) * r
        terms[12] = (curve * (A + 1) - 4 * rho * B) * r
        terms[13] = b_r * B_d * r
        terms[14] = b_sr * B * r
        terms[15] = 0.0
        ratio = band.ordinates[j] * r
        for i in range(16):
            sums[0, i] += terms[i]
            sums[1, i] += ratio * terms[i]
    plain = sums[0] / m
    tilted = sums[1] / sums[1, 0]
    value = sums[1, 0] / m * math.exp(mean_log)
    gradient = sheet[GRADIENT]
    hessian = sheet[HESSIAN:]
    fisher = sheet[HESSIAN + k :]
    for i in range(k):
        gradient[i] = value * (plain[1 + i] - tilted[1 + i])
        for j in range(i + 1):
            at = 4 + i * (i + 1) // 2 + j
            curvature = (
                2 * tilted[at]
                - tilted[at + 6]
                - tilted[1 + i] * tilted[1 + j]
                + plain[at + 6]
                - plain[at]
            )
            hessian[i, j] = hessian[j, i] = value * curvature + gradient[i] * gradient[j] / value
            fisher[i, j] = fisher[j, i] = value * (plain[at] - plain[1 + i] * plain[1 + j])
    return value


@borrowing
def _plain_loop(band: Band, sheet: Array, descent: Descent) -> float:
    while True:
        value = _evaluate_plain(band, sheet)
        if not advance(descent, sheet, value):
            return value


@compiled
def _noisy_loop(band: Band, sheet: Array, descent: Descent) -> float:
    while True:
        value = _evaluate_noisy(band, sheet)
        if not advance(descent, sheet, value):
            return value


def evaluate(band: Band, theta: Array) -> Evaluation:
    """exp of the contrast, mean(I/f) · exp(mean log f), with its derivatives."""
    loop = _plain_loop if theta.size == 1 else _noisy_loop
    return evaluate_once(loop, band, theta)


def minimise(band: Band, space: Space, starts: Array, caution: float, tolerance: float) -> Minima:
    """Local minima of :func:`evaluate`, one for each start."""
    loop = _plain_loop if space.offset.size == 1 else _noisy_loop
    return descend(loop, band, space, starts, caution, tolerance)
