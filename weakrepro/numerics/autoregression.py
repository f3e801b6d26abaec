"""Vector autoregressions of every order up to a limit, from one Gram matrix."""

import math

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.filters import dot
from weakrepro.numerics.jit import compiled

_STRETCH = 1024  # values at a time, so that they stay in the processor's cache


@compiled
def _add_products(rows: Array, a: int, b: int, lag: int, start: int, stop: int, out: Array) -> None:
    """Add Σₜ Sᵢₜ S_b,ₜ₋ⱼ to out[i, j, b], for three i from ``a`` and four j from ``lag``.

    Twelve sums share seven loads. Those beyond ``out`` are computed and dropped.
    """
    last = rows.shape[0] - 1
    u = rows[a][start:stop]
    v = rows[min(a + 1, last)][start:]
    w = rows[min(a + 2, last)][start:]
    earlier = rows[b][start - lag - 3 :]
    u0 = u1 = u2 = u3 = v0 = v1 = v2 = v3 = w0 = w1 = w2 = w3 = 0.0
    for t in range(u.size):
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


@compiled
def lagged_gram(rows: Array, lags: int) -> Array:
    """Σₜ ZₜZₜ′ for Zₜ = (Sₜ′, Sₜ₋₁′, …, Sₜ₋ₗₐ₉ₛ′)′, where Sₜ is column t of ``rows``, or 0 if t < 0."""
    k, n = rows.shape
    cross = np.zeros((k, lags + 1, k))
    head = min(lags + 3, n)
    for start in range(head, n, _STRETCH):
        for a in range(0, k, 3):
            for b in range(k):
                for lag in range(0, lags + 1, 4):
                    _add_products(rows, a, b, lag, start, start + _STRETCH, cross)
    gram = np.empty((k * (lags + 1), k * (lags + 1)))
    for row in range(gram.shape[0]):
        for column in range(row, gram.shape[0]):
            lag = column // k
            b = column % k
            if row < k:
                total = cross[row, lag, b]
                for t in range(lag, head):
                    total += rows[row, t] * rows[b, t - lag]
            else:  # lagging both factors once more drops one product from the end of the sum
                total = gram[row - k, column - k] - rows[row % k, n - row // k] * rows[b, n - lag]
            gram[row, column] = gram[column, row] = total
    return gram


@compiled
def _factor(matrix: Array, count: int) -> float:
    """Turn the first ``count`` columns into Cholesky's factor, in place, and sum their log pivots.

    A small ridge keeps collinear columns finite.
    """
    total = 0.0
    for j in range(count):
        known = matrix[j][:j]
        ridge = 1e-13 * matrix[j, j] + 1e-300
        pivot = max(matrix[j, j] - dot(known, known), 0.0) + ridge
        matrix[j, j] = math.sqrt(pivot)
        total = total + math.log(pivot)
        for i in range(j + 1, matrix.shape[0]):
            matrix[i, j] = (matrix[i, j] - dot(known, matrix[i])) / matrix[j, j]
    return total


@compiled
def fit_var(moments: Array, k: int, penalty: float) -> tuple[Array, Array, int]:
    """Φ(1), Σ and the order that minimises log det Σ + ``penalty`` · order; at −∞, the highest.

    ``moments`` is the mean of ZₜZₜ′. With the present placed last, each block of k columns in
    the last rows of its Cholesky factor is what one more lag explains.
    """
    size = moments.shape[0] - k
    factor = np.empty(moments.shape)
    scratch = np.empty((k, k))
    for i in range(size + k):
        for j in range(i + 1):
            factor[i, j] = moments[i + k if i < size else i - size, j + k if j < size else j - size]
    _factor(factor, size)
    best = np.inf
    order = 0
    sigma = np.empty((size // k + 1, k, k))
    for r in range(sigma.shape[0]):
        for a in range(k):
            for b in range(k):
                explained = dot(factor[size + a][: k * r], factor[size + b])
                sigma[r, a, b] = scratch[a, b] = moments[a, b] - explained
        criterion = _factor(scratch, k) + penalty * r
        if criterion < best or penalty == -np.inf:
            best = criterion
            order = r
    at_one = np.zeros((k, k))
    for a in range(k):  # back-substitution gives the coefficients of equation a
        slopes = factor[size + a]
        at_one[a, a] = 1.0
        for i in range(k * order - 1, -1, -1):
            slopes[i] /= factor[i, i]
            at_one[a, i % k] -= slopes[i]
            for j in range(i):
                slopes[j] -= slopes[i] * factor[i, j]
    return at_one, sigma[order], order
