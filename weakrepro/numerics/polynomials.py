"""Lag polynomials 1 − Σ cᵢLⁱ: roots, and the partial autocorrelations that map them to a box."""

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.jit import compiled


def inverse_roots(c: Array) -> np.ndarray:
    """The reciprocals of the roots. The polynomial is stable if all lie inside the unit circle."""
    return c if c.size <= 1 else np.roots(np.concatenate([[1.0], -c]))


def radius(c: Array) -> float:
    """The largest modulus of an inverse root."""
    return float(max(map(abs, inverse_roots(c)), default=0.0))


@compiled
def from_partial(partial: Array) -> tuple[Array, Array]:
    """The coefficients with these partial autocorrelations (Durbin–Levinson), and the Jacobian."""
    order = partial.size
    c = np.zeros(order)
    jacobian = np.zeros((order, order))
    for k in range(order):
        r = partial[k]
        for i in range((k + 1) // 2):
            j = k - 1 - i
            for column in range(k):
                left = jacobian[i, column]
                right = jacobian[j, column]
                jacobian[i, column] = left - r * right
                jacobian[j, column] = right - r * left
            jacobian[i, k] = -c[j]
            jacobian[j, k] = -c[i]
            c[i], c[j] = c[i] - r * c[j], c[j] - r * c[i]
        c[k] = r
        jacobian[k, k] = 1.0
    return c, jacobian


@compiled
def to_partial(c: Array, sign: float) -> Array:
    """The partial autocorrelations of sign · c: all inside (−1, 1) if and only if it is stable."""
    out = np.empty(c.size)
    for i in range(c.size):
        out[i] = sign * c[i]
    for k in range(c.size - 1, 0, -1):
        r = out[k]
        for i in range((k + 1) // 2):
            left = out[i]
            right = out[k - 1 - i]
            out[i] = (left + r * right) / (1 - r * r)
            out[k - 1 - i] = (right + r * left) / (1 - r * r)
    return out
