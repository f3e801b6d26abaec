"""Vector autoregressions of every order up to a limit, from one Gram matrix."""

import math

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import borrowing, compact, helper, inlined
from weakrepro.numerics.jit.pointers import Matrix, Vector, bare

_STRETCH = 1024  # values at a time, so that they stay in the processor's cache


@inlined
def _add_products(rows: Array, a: int, b: int, lag: int, start: int, stop: int, out: Array) -> None:
    """Add Σₜ Sᵢₜ S_b,ₜ₋ⱼ to out[i, j, b], for three i from ``a`` and four j from ``lag``.

    Twelve sums share seven loads. Those beyond ``out`` are computed and dropped.
    """
    last = rows.shape[0] - 1
    u = bare(rows)[a] + start
    v = bare(rows)[a + 1 if a < last else last] + start
    w = bare(rows)[a + 2 if a + 1 < last else last] + start
    earlier = bare(rows)[b] + (start - lag - 3)
    u0 = u1 = u2 = u3 = v0 = v1 = v2 = v3 = w0 = w1 = w2 = w3 = 0.0
    for t in range(stop - start):
        e0 = earlier[t + 3]
        e1 = earlier[t + 2]
        e2 = earlier[t + 1]
        e3 = earlier[t]
        x = u[t]
        y = v[t]
        z = w[t]
        u0 = u0 + x * e0
        u1 = u1 + x * e1
        u2 = u2 + x * e2
        u3 = u3 + x * e3
        v0 = v0 + y * e0
        v1 = v1 + y * e1
        v2 = v2 + y * e2
        v3 = v3 + y * e3
        w0 = w0 + z * e0
        w1 = w1 + z * e1
        w2 = w2 + z * e2
        w3 = w3 + z * e3
    sums = u0, u1, u2, u3, v0, v1, v2, v3, w0, w1, w2, w3
    for i in range(12):
        if a + i // 4 <= last and lag + i % 4 < out.shape[1]:
            out[a + i // 4, lag + i % 4, b] += sums[i]


@borrowing
def _cross_products(rows: Array, head: int, cross: Array) -> None:
    k, n = rows.shape
    for start in range(head, n, _STRETCH):
        stop = start + _STRETCH if start + _STRETCH < n else n
        for a in range(0, k, 3):
            for b in range(k):
                for lag in range(0, cross.shape[1], 4):
                    _add_products(rows, a, b, lag, start, stop, cross)


@compact
def _complete(series: Array, head: int, cross: Array, out: Array) -> None:
    k, n = series.shape
    rows = bare(series)
    gram = bare(out)
    for row in range(len(out)):
        for column in range(row, len(out)):
            lag = column // k
            b = column - lag * k
            if row < k:
                total = bare(cross)[row, column]
                for t in range(lag, head):
                    total += rows[row, t] * rows[b, t - lag]
            else:  # lagging both factors once more drops one product from the end of the sum
                total = gram[row - k, column - k] - rows[row % k, n - row // k] * rows[b, n - lag]
            gram[row, column] = gram[column, row] = total


def lagged_gram(rows: Array, lags: int) -> Array:
    """Σₜ ZₜZₜ′ for Zₜ = (Sₜ′, Sₜ₋₁′, …, Sₜ₋ₗₐ₉ₛ′)′, where Sₜ is column t of ``rows``, or 0 if t < 0."""
    k, n = rows.shape
    head = min(lags + 3, n)
    cross = np.zeros((k, lags + 1, k))
    gram = np.empty((k * (lags + 1), k * (lags + 1)))
    _cross_products(rows, head, cross)
    _complete(rows, head, cross, gram)
    return gram


@helper
def _dot(a: Vector, b: Vector, size: int) -> float:
    total = 0.0
    for i in range(size):
        total += a[i] * b[i]
    return total


@helper
def _factor(matrix: Matrix, size: int, count: int) -> float:
    """Turn the first ``count`` columns into Cholesky's factor, in place, and sum their log pivots.

    A small ridge keeps collinear columns finite.
    """
    total = 0.0
    for j in range(count):
        left = matrix[j, j] - _dot(matrix[j], matrix[j], j)
        pivot = (left if left > 0 else 0.0) + 1e-13 * matrix[j, j] + 1e-300
        matrix[j, j] = math.sqrt(pivot)
        total = total + math.log(pivot)
        for i in range(j + 1, size):
            matrix[i, j] = (matrix[i, j] - _dot(matrix[j], matrix[i], j)) / matrix[j, j]
    return total


@compact
def _fit_var(gram: Array, k: int, penalty: float, buffer: Array, blocks: Array) -> int:
    """The VAR's order. ``blocks`` receives its residual covariance Σ at each order, and then Φ(1)."""
    size = len(gram) - k
    moments = bare(gram)
    factor = bare(buffer)
    sigma = bare(blocks)
    at_one = sigma + (size + k)
    scratch = at_one + k
    for i in range(size + k):
        for j in range(i + 1):
            factor[i, j] = moments[i + k if i < size else i - size, j + k if j < size else j - size]
    _factor(factor, size + k, size)
    best = np.inf
    order = 0
    for r in range(size // k + 1):
        for a in range(k):
            for b in range(k):
                explained = _dot(factor[size + a], factor[size + b], k * r)
                sigma[k * r + a, b] = scratch[a, b] = moments[a, b] - explained
        criterion = _factor(scratch, k, k) + penalty * r
        if criterion < best or penalty == -np.inf:
            best = criterion
            order = r
    for a in range(k):  # back-substitution gives the coefficients of equation a
        slopes = factor[size + a]
        at_one[a, a] = 1.0
        for i in range(k * order - 1, -1, -1):
            slopes[i] /= factor[i, i]
            at_one[a, i % k] -= slopes[i]
            for j in range(i):
                slopes[j] -= slopes[i] * factor[i, j]
    return order


def fit_var(moments: Array, k: int, penalty: float) -> tuple[Array, Array, int]:
    """Φ(1), Σ and the order that minimises log det Σ + ``penalty`` · order; at −∞, the highest.

    ``moments`` is the mean of ZₜZₜ′. With the present placed last, each block of k columns in
    the last rows of its Cholesky factor is what one more lag explains.
    """
    blocks = np.zeros((len(moments) + 2 * k, k))
    order = _fit_var(moments, k, penalty, np.empty(moments.shape), blocks)
    return blocks[-2 * k : -k], blocks[k * order : k * (order + 1)], order
