"""Short linear filters with zero starting values, and lagged sums of products."""

import math

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit import compiled

_TAYLOR = tuple(1 / math.factorial(power) for power in range(13, -1, -1))


@compiled
def dot(a: Array, b: Array) -> float:
    """Σ aₜbₜ over the length of ``a``. Unlike BLAS, the sum does not depend on a thread count."""
    total = 0.0
    for t in range(a.size):
        total += a[t] * b[t]
    return total


@compiled
def vector_exp(x: float) -> float:
    """exp(x) to 1e-13 for |x| < 100, in a form that vectorises: a Taylor series, squared 8 times."""
    y = x / 256
    total = 0.0
    for coefficient in _TAYLOR:
        total = total * y + coefficient
    for _ in range(8):
        total *= total
    return total


@compiled
def vector_turn(x: float) -> tuple[float, float]:
    """cos x and sin x to 1e-13 for |x| < 20, as :func:`vector_exp` would give exp(ix)."""
    y = x / 64
    cosine = 0.0
    sine = 0.0
    for coefficient in _TAYLOR:
        cosine, sine = coefficient - sine * y, cosine * y
    for _ in range(6):
        cosine, sine = cosine * cosine - sine * sine, 2 * cosine * sine
    return cosine, sine


@compiled
def running_sum(x: Array) -> None:
    """Replace x by its cumulative sums. NumPy's are several times slower."""
    total = 0.0
    for t in range(x.size):
        total += x[t]
        x[t] = total


@compiled
def lagged_dot(a: Array, i: int, b: Array, j: int) -> float:
    """Σₜ aₜ₋ᵢ bₜ₋ⱼ over the sample, with zeros before it."""
    first = max(i, j)
    if first >= a.size:
        return 0.0
    return dot(a[first - i : a.size - i], b[first - j :])


@compiled
def add_scaled(out: Array, factor: float, x: Array) -> None:
    """outₜ += factor · xₜ over the length of ``out``."""
    for t in range(out.size):
        out[t] += factor * x[t]


@compiled
def multiply(coefficients: Array, sign: float, x: Array, out: Array) -> None:
    """out = (1 + sign · Σ cⱼLʲ) x. ``out`` must not be ``x``."""
    for t in range(out.size):
        out[t] = x[t]
    for j in range(coefficients.size):
        add_scaled(out[j + 1 :], sign * coefficients[j], x)


@compiled
def divide(coefficients: Array, sign: float, x: Array, out: Array, backward: bool) -> None:
    """out = x / (1 + sign · Σ cⱼLʲ), with L⁻¹ for L if ``backward``. ``out`` may be ``x``."""
    n = out.size
    order = coefficients.size
    t, step = (n - 1, -1) if backward else (0, 1)
    first = -sign * coefficients[0] if order else 0.0
    last = 0.0
    if order <= 1:
        # Two values a turn halve the chain of dependent multiplications.
        square = first * first
        for _ in range(n // 2):
            now = x[t]
            ahead = x[t + step]
            out[t] = now + first * last
            last = (ahead + first * now) + square * last
            out[t + step] = last
            t += 2 * step
        if n % 2:
            out[t] = x[t] + first * last
        return
    for done in range(n):
        value = x[t]
        for j in range(1, min(order, done)):
            value -= sign * coefficients[j] * out[t - (j + 1) * step]
        last = value + first * last
        out[t] = last
        t += step


def arma_filter(ar: Array, ma: Array, x: Array) -> Array:
    """θ(L)/φ(L) applied to ``x``, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ."""
    out = np.empty(x.size)
    multiply(ma, 1.0, x, out)
    divide(ar, -1.0, out, out, backward=False)
    return out


def impulse(size: int) -> Array:
    """1, 0, 0, …: a filter applied to it returns its own coefficients."""
    return np.eye(1, size)[0]


@compiled
def garch_path(omega: float, alpha: float, beta: float, eta: Array) -> Array:
    """εₜ = σₜηₜ with σₜ² = ω + αεₜ₋₁² + βσₜ₋₁², started at the unconditional variance."""
    out = np.empty(eta.size)
    variance = omega / (1 - alpha - beta)
    for t in range(eta.size):
        out[t] = np.sqrt(variance) * eta[t]
        variance = omega + (alpha * eta[t] ** 2 + beta) * variance
    return out
