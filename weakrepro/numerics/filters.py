"""Short linear filters with zero starting values, and lagged sums of products."""

import math

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import borrowing, compiled, helper, recursion
from weakrepro.numerics.jit.lanes import LANES, Lanes, repeat, total
from weakrepro.numerics.jit.pointers import Vector, bare, lanes

_TAYLOR = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
NEAR = 4  # lags that a recursion keeps in registers
NO_TERMS = np.empty(0)  # an AR or MA part of order 0


@borrowing
def dot(a: Array, b: Array) -> float:
    """Σ aₜbₜ over the length of ``a``. Unlike BLAS, the sum does not depend on a thread count."""
    found = 0.0
    for t in range(a.size):
        found += a[t] * b[t]
    return found


@borrowing
def vector_exp(x: float) -> float:
    """exp(x) to 1e-13 for |x| < 100, in a form that vectorises: a Taylor series, squared 8 times."""
    y = x / 256
    series = 0 * y
    for coefficient in _TAYLOR:
        series = series * y + coefficient
    for _ in range(8):
        series *= series
    return series


@borrowing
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


@borrowing
def running_sum(x: Array) -> None:
    """Replace x by its cumulative sums. NumPy's are several times slower."""
    so_far = 0.0
    for t in range(x.size):
        so_far += x[t]
        x[t] = so_far


@borrowing
def lagged_dot(a: Array, i: int, b: Array, j: int) -> float:
    """Σₜ aₜ₋ᵢ bₜ₋ⱼ over the sample, with zeros before it."""
    first = max(i, j)
    if first >= a.size:
        return 0.0
    return dot(a[first - i : a.size - i], b[first - j :])


@helper
def lane_dot(a: Vector, b: Vector, size: int) -> Lanes:
    """Σ aₜbₜ for eight pairs of series at once."""
    s0 = s1 = s2 = s3 = repeat(0.0)
    t = 0
    while t + 4 <= size:
        s0 += a[t] * b[t]
        s1 += a[t + 1] * b[t + 1]
        s2 += a[t + 2] * b[t + 2]
        s3 += a[t + 3] * b[t + 3]
        t += 4
    while t < size:
        s0 += a[t] * b[t]
        t += 1
    return s0 + s1 + (s2 + s3)


@helper
def correlate(a: Vector, b: Vector, n: int, lags: int, out: Vector) -> None:
    """outₕ = Σₜ aₜ bₜ₋ₕ for h below ``lags``, rounded up to fours.

    ``a`` is zero from n to the end of its last lanes, and ``b`` is zero before its start.
    """
    for lag in range(0, lags, 4):
        s0 = s1 = s2 = s3 = repeat(0.0)
        for t in range(0, n, LANES):
            now = lanes(a + t)[0]
            earlier = b + (t - lag)
            s0 += now * lanes(earlier)[0]
            s1 += now * lanes(earlier + -1)[0]
            s2 += now * lanes(earlier + -2)[0]
            s3 += now * lanes(earlier + -3)[0]
        out[lag] = total(s0)
        out[lag + 1] = total(s1)
        out[lag + 2] = total(s2)
        out[lag + 3] = total(s3)


@helper
def multiply(ar: Vector, p: int, x: Vector, out: Vector, n: int) -> None:
    """out = (1 − Σ arⱼLʲ) x, for n rounded up to a multiple of eight. ``x`` is zero before its start."""
    for t in range(0, n, LANES):
        value = lanes(x + t)[0]
        for j in range(p):
            value -= ar[j] * lanes(x + (t - 1 - j))[0]
        lanes(out + t)[0] = value


@recursion
def divide_two(
    ma: Vector, q: int, n: int, x: Vector, u: Vector, y: Vector, v: Vector, step: int
) -> None:
    """u = x/(1 + Σ maⱼLʲ), and v likewise from y: backwards if ``step`` is −1.

    Two recursions take no longer than one. An output may be its input, and is zero before its start.
    ``ma`` is padded with zeros to NEAR entries.
    """
    b1 = ma[0]
    b2 = ma[1]
    b3 = ma[2]
    b4 = ma[3]
    u1 = u2 = u3 = u4 = v1 = v2 = v3 = v4 = 0.0
    for t in range(n):
        s = t * step
        u0 = x[t]
        v0 = y[s]
        j = q
        while j > NEAR:
            u0 -= ma[j - 1] * u[t - j]
            v0 -= ma[j - 1] * v[s - j * step]
            j -= 1
        u0 = u0 - b4 * u4 - b3 * u3 - b2 * u2 - b1 * u1
        v0 = v0 - b4 * v4 - b3 * v3 - b2 * v2 - b1 * v1
        u4 = u3
        u3 = u2
        u2 = u1
        u1 = u0
        v4 = v3
        v3 = v2
        v2 = v1
        v1 = v0
        u[t] = u1
        v[s] = v1


@borrowing
def _arma_filter(ar: Array, ma: Array, x: Array, out: Array) -> None:
    source = bare(x)
    target = bare(out)
    n = out.size
    for t in range(n):
        target[t] = source[t]
    for j in range(ma.size):
        factor = ma[j]
        for t in range(j + 1, n):
            target[t] += factor * source[t - j - 1]
    first = ar[0] if ar.size else 0.0
    last = 0.0
    if ar.size == 1:  # two values a turn halve the chain of dependent multiplications
        square = first * first
        for t in range(0, n - 1, 2):
            now = target[t]
            target[t] = now + first * last
            last = (target[t + 1] + first * now) + square * last
            target[t + 1] = last
        if n % 2:
            target[n - 1] += first * last
    elif ar.size:
        for t in range(n):
            value = target[t]
            for j in range(1, ar.size if ar.size < t else t):
                value += ar[j] * target[t - j - 1]
            last = value + first * last
            target[t] = last


def arma_filter(ar: Array, ma: Array, x: Array) -> Array:
    """θ(L)/φ(L) applied to ``x``, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ."""
    out = np.empty(x.size)
    ar, ma, x = (np.ascontiguousarray(each, dtype=float) for each in (ar, ma, x))
    _arma_filter(ar, ma, x, out)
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
