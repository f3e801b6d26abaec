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
from weakrepro.numerics.jit import compiled
from weakrepro.numerics.simd import HEIGHT, LANES, WIDTH, follow_row, multiply_rows

BLOCK = WIDTH
STRETCH = 16 * BLOCK  # values filtered at a time
KEPT_UP_TO = 1 << 17  # the longest series whose state is kept
LOWEST_D = -0.9999
HIGHEST_D = 2.5
_STEP = 0.32  # the trapezoid rule's error is about exp(−π²/step)


class FilterState(NamedTuple):
    """All that (1 − L)^d needs to know of a series, for every d."""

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
    """Nodes for lags up to ``span``, fastest first.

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


@compiled
def _extend(x: Array, powers: Array, blocks: Array) -> None:
    """Fill ``blocks`` below its first row, which summarises all that came before ``x``."""
    last = np.zeros(BLOCK)
    for b in range(blocks.shape[0] - 1):
        piece = x[b * BLOCK :]
        if piece.size < BLOCK:
            for i in range(BLOCK):
                last[i] = piece[i] if i < piece.size else 0.0
            piece = last
        follow_row(piece, powers, blocks, b)


def summarise(x: Array) -> FilterState:
    """Prepare the contiguous ``x`` for :func:`difference_rows`."""
    powers, decay, log_base, log_width = _nodes(1 << max(x.size - 1, 63).bit_length())
    count = padded(x.size) // BLOCK if x.size <= KEPT_UP_TO else 0
    blocks = np.empty((count + 1, 2 * BLOCK + powers.shape[1]))
    blocks[0] = 0.0
    _extend(x, powers, blocks)
    return FilterState(x, blocks[1:], powers, decay, log_base, log_width)


@compiled
def filter_weights(state: FilterState, d: float) -> Array:
    """The matrices that turn a row of the state into a block of output, and of ∂/∂d and ∂²/∂d²."""
    weights = np.zeros((3, state.blocks.shape[1], BLOCK))
    value = 1.0
    slope = 0.0
    curve = 0.0
    for lag in range(2 * BLOCK):
        for i in range(max(0, lag - BLOCK), BLOCK):
            weights[0, BLOCK + i - lag, i] = value
            weights[1, BLOCK + i - lag, i] = slope
            weights[2, BLOCK + i - lag, i] = curve
        curve = (curve * (lag - d) - 2 * slope) / (lag + 1)
        slope = (slope * (lag - d) - value) / (lag + 1)
        value = value * (lag - d) / (lag + 1)
    sine = math.sin(math.pi * d) / math.pi
    cosine = math.cos(math.pi * d)
    for node in range(state.log_base.size):
        base = state.log_base[node]
        size = -math.exp(state.log_width[node] + d * base)
        value = size * sine
        slope = size * (cosine + base * sine)
        curve = size * (2 * base * cosine + (base * base - math.pi**2) * sine)
        k = min(node, state.decay.shape[0] - 1)
        for i in range(BLOCK):
            weights[0, 2 * BLOCK + k, i] += value * state.decay[k, i]
            weights[1, 2 * BLOCK + k, i] += slope * state.decay[k, i]
            weights[2, 2 * BLOCK + k, i] += curve * state.decay[k, i]
    return weights


@compiled
def new_window(state: FilterState) -> Array:
    """The room that :func:`filter_stretch` needs for one pass over the series."""
    return np.zeros((0 if state.blocks.size else STRETCH // BLOCK + 1, state.blocks.shape[1]))


@compiled
def filter_stretch(
    state: FilterState, weights: Array, window: Array, start: int, out: Array, place: int
) -> None:
    """Write the stretch from ``start``, under ``weights[m]``, to row m of ``out`` from ``place`` on.

    Stretches must be taken in order, with the same ``window``.
    """
    blocks = state.blocks[start // BLOCK :]
    if window.size:
        for k in range(window.shape[1]):
            window[0, k] = window[-1, k]
        _extend(state.x[start:], state.powers, window)
        blocks = window[1:]
    count = (min(STRETCH, state.x.size - start) + BLOCK - 1) // BLOCK
    for first in range(0, count, HEIGHT):
        for m in range(out.shape[0]):
            multiply_rows(blocks, weights[m], out[m][place:], first)


@compiled
def difference_rows(state: FilterState, d: float, out: Array) -> None:
    """Fill row m of ``out`` with the m-th derivative in d of (1 − L)^d x, for m ≤ 2.

    The rows have the length that :func:`padded` gives.
    """
    weights = filter_weights(state, d)
    window = new_window(state)
    for start in range(0, state.x.size, STRETCH):
        filter_stretch(state, weights, window, start, out, start)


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
