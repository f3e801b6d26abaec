"""The best linear predictors of the first p values of an autoregression w, at eight θs at once.

Row k of a table of predictors has the k coefficients that predict a value from the k before it,
newest first, and then the variance of the error.
"""

from weakrepro.numerics.jit.decorators import inlined
from weakrepro.numerics.jit.pointers import Matrix, Vector


@inlined
def under_white_noise(ar: Vector, p: int, table: Matrix) -> None:
    """The predictors under white noise, by the Durbin–Levinson recursion run backwards."""
    for j in range(p):
        table[p, j] = ar[j]
    table[p, p] = 1.0
    for k in range(p, 0, -1):
        partial = table[k, k - 1]
        gain = 1.0 / ((1.0 - partial) * (1.0 + partial))
        for j in range(k - 1):
            table[k - 1, j] = (table[k, j] + partial * table[k, k - 2 - j]) * gain
        table[k - 1, k - 1] = table[k, k] * gain


@inlined
def under_coloured_noise(links: Vector, p: int, table: Matrix, gamma: Vector) -> None:
    """Turn the white-noise predictors into those for another noise u, from ``links`` = Cov(uₜ₊ₕ, wₜ), h ≤ p.

    The links are φ(L) applied to the autocovariances of w. The backward recursion undoes φ(L), and the
    forward Durbin–Levinson recursion then gives the predictors.
    """
    for h in range(p + 1):
        gamma[h] = links[h]
    for k in range(p, 0, -1):
        partial = table[k, k - 1]
        gain = 1.0 / ((1.0 - partial) * (1.0 + partial))
        gamma[0] = (gamma[0] + partial * gamma[k]) * gain
        for h in range(1, k // 2 + 1):
            left = gamma[h]
            right = gamma[k - h]
            gamma[h] = (left + partial * right) * gain
            gamma[k - h] = (right + partial * left) * gain
    for k in range(1, p):
        for j in range(k):
            gamma[k] += table[k, j] * gamma[k - 1 - j]

    table[0, 0] = gamma[0]
    for k in range(1, p):
        partial = gamma[k]
        for j in range(k - 1):
            partial -= table[k - 1, j] * gamma[k - 1 - j]
        partial /= table[k - 1, k - 1]
        for j in range(k - 1):
            table[k, j] = table[k - 1, j] - partial * table[k - 1, k - 2 - j]
        table[k, k - 1] = partial
        table[k, k] = table[k - 1, k - 1] * (1.0 - partial) * (1.0 + partial)
