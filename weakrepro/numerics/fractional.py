"""The fractional difference (1 − L)^d and its derivatives in d, in O(n log n) without an FFT.

For j > d > −1 the binomial coefficients of (1 − L)^d are a mixture of exponentials,

    αⱼ(d) = −(sin πd / π) ∫₀^∞ exp(−sj) (eˢ − 1)^d ds.

The trapezoid rule in x, where s = exp(x − e⁻ˣ)/n, needs O(log n) nodes, and they do not depend on
d. So the series is summarised once, block by block: the block itself, the one before it, and an
exponentially weighted sum of all older values for each node. For any d the filter is then one
matrix product with that state. It is about six times the size of the series, so for a long series
it is not kept, but made again in the processor's cache, a stretch at a time.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import compact, helper, inlined
from weakrepro.numerics.jit.lanes import LANES
from weakrepro.numerics.jit.pointers import (
    Matrix,
    Vector,
    aligned_zeros,
    bare,
    columns_from,
    lanes,
    matrix_of,
)
from weakrepro.numerics.jit.simd import HEIGHT, WIDTH, follow_row, multiply_rows

BLOCK = WIDTH
STRETCH = 16 * BLOCK  # values filtered at a time
KEPT_UP_TO = 1 << 17  # the longest series whose state is kept
LOWEST_D = -0.9999
HIGHEST_D = 2.5
_STEP = 0.32  # the trapezoid rule's error is about exp(−π²/step)


class FilterState(NamedTuple):
    """A series and its exponentially weighted sums, from which (1 − L)^d x is one matrix product for any d."""

    x: Array
    blocks: Array  # if kept, a row for each block: the block before, the block, the weighted sums
    powers: Array  # exp(−s·lag), a column for each node, at lags 0, …, 2·BLOCK
    decay: Array  # exp(−s·lag), a row for each node, at lags BLOCK + 1, …, 2·BLOCK
    log_base: Array  # log(eˢ − 1) at each node
    log_width: Array  # the logarithm of each node's trapezoid weight


NO_STATE = FilterState(
    x=np.empty(0),
    blocks=np.empty((0, 0)),
    powers=np.empty((0, 0)),
    decay=np.empty((0, 0)),
    log_base=np.empty(0),
    log_width=np.empty(0),
)


@lru_cache(maxsize=32)
def _nodes(span: int) -> tuple[Array, Array, Array, Array]:
    """The quadrature nodes s for lags up to ``span``, from the largest down.

    Nodes with s·span below rounding error act alike, so they share the last weighted sum.
    """
    x = np.arange(math.log(2.5 * span), -13.0, -_STEP)
    log_s = x - np.exp(-x) - math.log(span)
    s = np.exp(np.maximum(log_s, -100.0))
    distinct = s[: LANES * (np.count_nonzero(s * span > 1e-14) // LANES + 1)]
    powers = np.exp(-np.outer(np.arange(2 * BLOCK + 1), distinct))
    log_width = log_s + np.log(_STEP * (1 + np.exp(-x)))
    decay = np.ascontiguousarray(powers[BLOCK + 1 :].T)
    return powers, decay, log_s + np.log(np.expm1(s) / s), log_width


@helper
def _extend(x: Vector, n: int, powers: Matrix, blocks: Matrix, count: int, width: int) -> None:
    """Add ``count`` rows to ``blocks`` for the values ``x``. The first row summarises all that came before x."""
    for b in range(count):
        block = blocks[b + 1] + BLOCK
        left = n - b * BLOCK
        if left >= BLOCK:
            for group in range(BLOCK // LANES):
                lanes(block)[group] = lanes(x + b * BLOCK)[group]
        else:
            for i in range(BLOCK):
                block[i] = x[b * BLOCK + i] if i < left else 0.0
        follow_row(powers, blocks + b, width)


@compact
def _fill(x: Array, powers: Array, blocks: Array) -> None:
    _extend(bare(x), x.size, bare(powers), bare(blocks), len(blocks) - 1, powers.shape[1])


def summarise(x: Array) -> FilterState:
    """Prepare the contiguous ``x`` for :func:`difference_rows`."""
    powers, decay, log_base, log_width = _nodes(1 << max(x.size - 1, 63).bit_length())
    count = padded(x.size) // BLOCK if x.size <= KEPT_UP_TO else 0
    blocks = np.empty((count + 1, 2 * BLOCK + powers.shape[1]))
    blocks[0] = 0.0
    _fill(x, powers, blocks)
    return FilterState(x, blocks[1:], powers, decay, log_base, log_width)


def new_buffer(state: FilterState) -> Array:
    """Scratch memory for :func:`filter_stretch`: three matrices of weights, and a window of blocks."""
    return aligned_zeros((3 * BLOCK + STRETCH // BLOCK + 1) * state.blocks.shape[1])


@inlined
def start_pass(state: FilterState, d: float, buffer: Array) -> None:
    """Write the matrices that turn a row of the state into a block of output, of ∂/∂d and of ∂²/∂d²."""
    width = state.blocks.shape[1]
    layer = width * BLOCK
    weights = bare(buffer)
    for group in range((3 * layer + width * (STRETCH // BLOCK + 1)) // LANES):
        lanes(buffer)[group] = 0.0
    value = 1.0
    slope = 0.0
    curve = 0.0
    for lag in range(2 * BLOCK):
        for i in range(lag - BLOCK if lag > BLOCK else 0, BLOCK):
            at = (BLOCK + i - lag) * BLOCK + i
            weights[at] = value
            weights[layer + at] = slope
            weights[2 * layer + at] = curve
        curve = (curve * (lag - d) - 2 * slope) / (lag + 1)
        slope = (slope * (lag - d) - value) / (lag + 1)
        value = value * (lag - d) / (lag + 1)
    sine = math.sin(math.pi * d) / math.pi
    cosine = math.cos(math.pi * d)
    for node in range(state.log_base.size):
        base = bare(state.log_base)[node]
        size = -math.exp(bare(state.log_width)[node] + d * base)
        value = size * sine
        slope = size * (cosine + base * sine)
        curve = size * (2 * base * cosine + (base * base - math.pi**2) * sine)
        k = node if node < len(state.decay) else len(state.decay) - 1
        row = weights + (2 * BLOCK + k) * BLOCK
        for group in range(BLOCK // LANES):
            decay = lanes(state.decay)[k, group]
            lanes(row)[group] += value * decay
            lanes(row + layer)[group] += slope * decay
            lanes(row + 2 * layer)[group] += curve * decay


@inlined
def filter_stretch(state: FilterState, buffer: Array, start: int, out: Matrix, orders: int) -> None:
    """Write the stretch from ``start``, and its derivatives in d, to ``orders`` rows of ``out``.

    Stretches must be taken in order, after :func:`start_pass`.
    """
    width = state.blocks.shape[1]
    left = state.x.size - start
    blocks = bare(state.blocks) + start // BLOCK
    if not state.blocks.size:
        window = matrix_of(bare(buffer) + 3 * BLOCK * width, width)
        for k in range(width):
            window[0, k] = window[STRETCH // BLOCK, k]
        nodes = width - 2 * BLOCK
        _extend(bare(state.x) + start, left, bare(state.powers), window, STRETCH // BLOCK, nodes)
        blocks = window + 1
    for first in range(0, left if left < STRETCH else STRETCH, HEIGHT * BLOCK):
        for m in range(orders):
            weights = bare(buffer) + m * width * BLOCK
            multiply_rows(blocks + first // BLOCK, weights, out[m] + first, width)


@inlined
def filter_rows(state: FilterState, d: float, buffer: Array, out: Matrix, orders: int) -> None:
    """Fill row m of ``out`` with the m-th derivative in d of (1 − L)^d x, for m below ``orders``."""
    start_pass(state, d, buffer)
    for start in range(0, state.x.size, STRETCH):
        filter_stretch(state, buffer, start, columns_from(out, start), orders)


@compact
def _fill_rows(state: FilterState, d: float, buffer: Array, out: Array) -> None:
    filter_rows(state, d, buffer, bare(out), len(out))


def difference_rows(state: FilterState, d: float, out: Array) -> None:
    """Write (1 − L)^d x and up to two derivatives in d to the rows of ``out``, of length ``padded(n)``."""
    _fill_rows(state, float(d), new_buffer(state), out)


def padded(n: int) -> int:
    """``n`` rounded up to whole groups of blocks."""
    return n + -n % (HEIGHT * BLOCK)


def difference(x: Array, d: float) -> Array:
    """(1 − L)^d x for any real d, with zeros before the sample."""
    whole = round(d)
    for _ in range(abs(whole)):
        x = np.diff(x, prepend=0.0) if whole > 0 else np.cumsum(x)
    if d == whole:
        return x.copy()
    out = np.empty((1, padded(x.size)))
    difference_rows(summarise(np.ascontiguousarray(x)), float(d - whole), out)
    return out[0, : x.size]


def coefficients(d: float, size: int) -> Array:
    """α₀, …, α_{size−1} in (1 − L)^d = Σ αⱼLʲ."""
    j = np.arange(1.0, size)
    return np.concatenate([[1.0], np.cumprod((j - 1 - d) / j)])
