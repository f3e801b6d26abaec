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
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.filters import vector_exp, vector_turn
from weakrepro.numerics.jit.decorators import borrowing, compiled, inlined
from weakrepro.numerics.optimiser.newton import (
    GRADIENT,
    HESSIAN,
    NO_VALUE_YET,
    THETA,
    Evaluation,
    Objective,
    Optimiser,
    advance,
)
from weakrepro.numerics.optimiser.space import Space, make_space

TOLERANCE = 1e-13


class Band(NamedTuple):
    """The periodogram at the lowest m Fourier frequencies, with functions of those frequencies."""

    ordinates: Array
    log_x: Array
    log_modulus: Array  # with angle, the logarithm of (1 − exp(iλ))/λₘ
    angle: Array


def make_band(ordinates: Array, frequencies: Array) -> Band:
    """Divide the periodogram by its mean, and the frequencies by the highest."""
    log_x, log_modulus = (
        np.log(x / frequencies[-1]) for x in (frequencies, 2 * np.sin(frequencies / 2))
    )
    return Band(ordinates / ordinates.mean(), log_x, log_modulus, (frequencies - np.pi) / 2)


@inlined
def _evaluate_plain(band: Band, workspace: Array) -> float:
    """The contrast without noise (P0). With L = 2 log x, its exponential is mean(I exp(d(L − L̄)))."""
    d = workspace[THETA, 0]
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
    workspace[GRADIENT, 0] = first
    workspace[HESSIAN, 0] = second
    workspace[HESSIAN + 1, 0] = total * spread
    return total


@compiled
def _signal(band: Band, d: float) -> Array:
    """The signal's density A = x^−2d at each frequency, in a loop of its own so that it vectorises."""
    A = np.empty(band.log_x.size)
    for j in range(A.size):
        A[j] = vector_exp(-2 * d * band.log_x[j])
    return A


@compiled
def _cross_spectrum(band: Band, d: float, size: int) -> tuple[Array, Array]:
    """The real part B of (1 − exp(iλ))^−d, and its imaginary part up to sign, at ``size`` frequencies."""
    real = np.empty(size)
    imaginary = np.empty(size)
    for j in range(size):
        modulus = vector_exp(-d * band.log_modulus[j])
        cosine, sine = vector_turn(d * band.angle[j])
        real[j] = modulus * cosine
        imaginary[j] = modulus * sine
    return real, imaginary


@inlined
def _evaluate_noisy(band: Band, workspace: Array) -> float:
    """The contrast with added noise (P1), or with noise that is correlated with the signal (P2)."""
    theta = workspace[THETA]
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
    weighted = sums[1] / sums[1, 0]
    value = sums[1, 0] / m * math.exp(mean_log)
    gradient = workspace[GRADIENT]
    hessian = workspace[HESSIAN:]
    fisher = workspace[HESSIAN + k :]
    for i in range(k):
        gradient[i] = value * (plain[1 + i] - weighted[1 + i])
        for j in range(i + 1):
            at = 4 + i * (i + 1) // 2 + j
            curvature = (
                2 * weighted[at]
                - weighted[at + 6]
                - weighted[1 + i] * weighted[1 + j]
                + plain[at + 6]
                - plain[at]
            )
            hessian[i, j] = hessian[j, i] = value * curvature + gradient[i] * gradient[j] / value
            fisher[i, j] = fisher[j, i] = value * (plain[at] - plain[1 + i] * plain[1 + j])
    return value


@borrowing
def _plain_loop(band: Band, workspace: Array, optimiser: Optimiser) -> float:
    value = NO_VALUE_YET
    while advance(optimiser, workspace, value):
        value = _evaluate_plain(band, workspace)
    return value


@compiled
def _noisy_loop(band: Band, workspace: Array, optimiser: Optimiser) -> float:
    value = NO_VALUE_YET
    while advance(optimiser, workspace, value):
        value = _evaluate_noisy(band, workspace)
    return value


def evaluate(band: Band, theta: Array) -> Evaluation:
    """exp of the contrast, mean(I/f) · exp(mean log f), with its derivatives."""
    loop = _plain_loop if theta.size == 1 else _noisy_loop
    return Objective(loop, band).evaluate(theta)


class Minimum(NamedTuple):
    """θ at the minimum of a local Whittle contrast, and 2m times the contrast there."""

    theta: Array
    deviance: float


@lru_cache(maxsize=16)
def _box_and_starts(k: int, low: float, high: float) -> tuple[Space, Array]:
    """The contrast is convex in d alone. It is flat in the noise's share, which needs several starting points."""
    bounds = np.array([[low, 0, -1], [high, 1 - 1e-9, 1]])[:, :k].copy()
    space = make_space(bounds, [], np.empty((0, k)), np.empty(0))
    if k == 1:
        return space, np.array([[(low + high) / 2]])
    shares = [(0.3, 0.3), (0.6, 0.8), (0.95, 0.99), (0.1, 0.02)]  # of d's range, and of the noise
    correlations = (-0.9, 0.0, 0.9) if k == 3 else (0.0,)
    rows = [[low + (high - low) * d, s, rho] for (d, s), rho in product(shares, correlations)]
    return space, np.array(rows)[:, :k].copy()


def minimise(band: Band, k: int, bounds: tuple[float, float]) -> Minimum:
    """The best of the first k of (d, s, ρ), with d within ``bounds``, which may be equal."""
    space, starts = _box_and_starts(k, *bounds)
    loop = _plain_loop if k == 1 else _noisy_loop
    found = Objective(loop, band).minimise(space, starts, 0.0 if k == 1 else 0.1, TOLERANCE)
    best = found.values.argmin()
    return Minimum(found.points[best], float(2 * band.ordinates.size * np.log(found.values[best])))
