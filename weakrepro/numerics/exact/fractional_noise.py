"""Fractional noise u = (1 − L)^−d ε in eight lanes: its prediction errors, and its link to an AR part.

The Durbin–Levinson coefficients are explicit (Hosking 1981), and factor as αⱼ(d) cₜ₋ⱼ/cₜ with
cₜ = Γ(t − d + 1)/t!. So the prediction errors are (1 − L)^d (c·u)/c: one fractional filter, which is a
mixture of exponentials as in :mod:`~weakrepro.numerics.fractional`.

For w = u/φ(L), the link c(h) = Cov(uₜ₊ₕ, wₜ) obeys c(h) = γᵤ(h) + Σ φᵢ c(h + i). That recursion is stable
backwards, and starts from

    c(h) = (sin πd / π) ∫₀^∞ exp(−s(h + d)) (1 − e⁻ˢ)^−2d / φ(e⁻ˢ) ds.

The trapezoid rule in log s converges at the same rate wherever the roots of φ are.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.filters import vector_exp
from weakrepro.numerics.jit.decorators import helper, inlined
from weakrepro.numerics.jit.lanes import LANES, Lanes, repeat, sqrt
from weakrepro.numerics.jit.pointers import Matrix, Vector, bare

CHUNK = 128  # dates that are worked on at a time, so that they stay in the processor's cache
STEP = 0.32  # the trapezoid rule's error is about exp(−π²/step)
_FASTEST = 22.0  # the mixture serves from lag 2 on
_MATCHED_LAG = 16
_LINK_NODES = 128  # down to s = 1e-18

# The rows of the table that these functions share.
WEIGHTS = 0  # of the filter's exponentials
_LINK_WEIGHTS = 1
_GAMMA = 2  # γᵤ, from the chunk's first lag on
LINKS = 3  # c, likewise
SCALES = 4  # cₜ
FACTORS = 5  # one over cₜ times the prediction error's deviation
CARRIED = 6
ROWS = 7
# The entries of the row CARRIED.
_SINE = 0
_TAIL = 1
_SCALE = 2
_SQUARED_FACTOR = 3
DETERMINANT = 4  # the product of the prediction errors' variances


class Nodes(NamedTuple):
    """Exponentials e⁻ˢʲ, whose weights are exp(base + d · slope). None of this depends on d."""

    filter: Array  # rows e⁻ˢ, base, slope, and e⁻ˢʲ at the matched lag. The last has s = 0
    link: Array  # rows e⁻ˢ, base, slope, and e⁻ˢʲ over a chunk


def link_nodes() -> Array:
    """The quadrature nodes for the integral of c(h), as the rows of ``Nodes.link``. They serve from lag CHUNK on."""
    s = 0.4 * np.exp(-STEP * np.arange(_LINK_NODES))
    return np.array(
        [np.exp(-s), np.log(STEP * s), -s - 2 * np.log(-np.expm1(-s)), np.exp(-s * CHUNK)]
    )


@lru_cache(maxsize=32)
def nodes(span: int) -> Nodes:
    """The quadrature nodes for a series with lags up to ``span``."""
    x = np.arange(math.log(_FASTEST * span), -4.0, -STEP)
    s = np.exp(x - np.exp(-x)) / span
    x = x[s * span > 1e-14]
    s = s[: x.size]
    base = np.log(s * STEP * (1 + np.exp(-x))) - 2 * s
    rows = [np.exp(-s), base, np.log(np.expm1(s)), np.exp(-s * (_MATCHED_LAG - 2))]
    return Nodes(np.column_stack([rows, [1.0, 0.0, 0.0, 1.0]]), link_nodes())


@inlined
def prepare(grid: Nodes, ar: Vector, p: int, d: Vector, table: Matrix) -> None:
    """Compute the quadrature weights and the first variance, for the eight values of d in ``d[0]``."""
    carried = table[CARRIED]
    for lane in range(LANES):
        own = bare(d)[lane]
        bare(carried + _SINE)[lane] = math.sin(math.pi * own) / math.pi
        bare(carried + _TAIL)[lane] = -1 / math.expm1(STEP * (2 * own - 1))
        variance = math.exp(math.lgamma(1 - 2 * own) - 2 * math.lgamma(1 - own))
        bare(table[_GAMMA] + CHUNK)[lane] = variance
    carried[_SCALE] = 1.0
    carried[_SQUARED_FACTOR] = 1.0 / table[_GAMMA, CHUNK]
    carried[DETERMINANT] = 1.0

    # The slowest exponentials are constant to rounding error, and one lag gives their total weight.
    rest = repeat(1.0)
    for lag in range(_MATCHED_LAG):
        rest *= (lag - d[0]) * (1 / (lag + 1))
    last = grid.filter.shape[1] - 1
    rows = bare(grid.filter)
    for k in range(last):
        weight = carried[_SINE] * vector_exp(rows[1, k] + d[0] * rows[2, k])
        table[WEIGHTS, k] = 0.0 - weight
        rest += weight * rows[3, k]
    table[WEIGHTS, last] = rest

    rows = bare(grid.link)
    for k in range(_LINK_NODES if p else 0):
        polynomial = repeat(0.0)
        for i in range(p - 1, -1, -1):
            polynomial = (polynomial + ar[i]) * rows[0, k]
        weight = vector_exp(rows[1, k] + d[0] * rows[2, k])
        table[_LINK_WEIGHTS, k] = carried[_SINE] * weight / (1.0 - polynomial)
    table[_LINK_WEIGHTS, _LINK_NODES - 1] *= carried[_TAIL]  # the rest is a geometric series


@inlined
def next_chunk(
    grid: Nodes, ar: Vector, p: int, d: Lanes, start: int, size: int, table: Matrix
) -> None:
    """Compute cₜ and the prediction variances for ``size`` dates from ``start``, and c(h) from that lag on."""
    carried = table[CARRIED]
    scale = carried[_SCALE]
    squared = carried[_SQUARED_FACTOR]
    inverse = repeat(1.0)
    for t in range(size):
        table[SCALES, t] = scale
        table[FACTORS, t] = sqrt(squared)
        inverse *= squared * scale * scale
        later = start + t + 1.0
        scale *= 1.0 - d * (1 / later)
        squared *= later / (later - 2.0 * d)
    carried[_SCALE] = scale
    carried[_SQUARED_FACTOR] = squared
    carried[DETERMINANT] /= inverse
    if not p:
        return

    links = table[LINKS]
    gamma = table[_GAMMA]
    gamma[0] = gamma[CHUNK]
    for h in range(CHUNK):
        gamma[h + 1] = gamma[h] * ((start + h + d) / (start + h + 1.0 - d))
    for i in range(p):
        links[CHUNK + i] = 0.0
    rows = bare(grid.link)
    for k in range(_LINK_NODES):
        term = table[_LINK_WEIGHTS, k] * rows[3, k]
        table[_LINK_WEIGHTS, k] = term
        for i in range(p):
            links[CHUNK + i] += term
            term *= rows[0, k]
    for h in range(CHUNK - 1, -1, -1):
        value = gamma[h]
        for i in range(p, 0, -1):
            value += ar[i - 1] * links[h + i]
        links[h] = value


@helper
def whiten(
    grid: Nodes, d: Lanes, table: Matrix, state: Vector, u: Vector, out: Vector, size: int
) -> None:
    """The standardised prediction errors of the next ``size`` values of u, rounded up to fours.

    ``state`` holds the two latest scaled values, and then a sum of older ones for each exponential.
    """
    rates = bare(grid.filter)[0]
    weights = table[WEIGHTS]
    sums = state + 2
    for t in range(0, size, 4):
        scales = table[SCALES] + t
        older = state[0]
        newer = state[1]
        z0 = scales[0] * u[t]
        z1 = scales[1] * u[t + 1]
        z2 = scales[2] * u[t + 2]
        z3 = scales[3] * u[t + 3]
        state[0] = z2
        state[1] = z3
        y0 = z0 - d * newer
        y1 = z1 - d * z0
        y2 = z2 - d * z1
        y3 = z3 - d * z2
        for k in range(grid.filter.shape[1]):
            rate = rates[k]
            weight = weights[k]
            running = sums[k] * rate + older
            y0 += weight * running
            running = running * rate + newer
            y1 += weight * running
            running = running * rate + z0
            y2 += weight * running
            running = running * rate + z1
            y3 += weight * running
            sums[k] = running
        factors = table[FACTORS] + t
        out[t] = y0 * factors[0]
        out[t + 1] = y1 * factors[1]
        out[t + 2] = y2 * factors[2]
        out[t + 3] = y3 * factors[3]
