"""Lag polynomials 1 − Σ cᵢLⁱ: roots, and the partial autocorrelations that map them to a box."""

import math

import numpy as np
from scipy.linalg import lapack

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import helper
from weakrepro.numerics.jit.pointers import Matrix, Vector


def inverse_roots(c: Array) -> np.ndarray:
    """The reciprocals of the roots. The polynomial is stable if all lie inside the unit circle."""
    if c.size <= 1:
        return c
    companion = np.eye(c.size, k=-1)
    companion[0] = c
    real, imaginary, *_ = lapack.dgeev(companion, compute_vl=False, compute_vr=False)
    return real + 1j * imaginary if imaginary.any() else real


def radius(c: Array) -> float:
    """The largest modulus of an inverse root."""
    return float(max(map(abs, inverse_roots(c)), default=0.0))


def clearance(c: Array) -> float:
    """About the least modulus of the polynomial on the unit circle, and at most 1."""
    roots = inverse_roots(c).tolist()
    nearest = (root / abs(root) for root in roots if root)
    return min([1.0, *(abs(math.prod(z - root for root in roots)) for z in nearest)])


@helper
def expand(
    partial: Vector, order: int, sign: float, c: Vector, jacobian: Matrix, first: int
) -> None:
    """Write sign times the coefficients with these partial autocorrelations (Durbin–Levinson).

    Their Jacobian goes to the columns of ``jacobian`` from ``first`` on.
    """
    for k in range(order):
        r = partial[k]
        for i in range((k + 1) // 2):
            j = k - 1 - i
            for column in range(first, first + k):
                left = jacobian[i, column]
                right = jacobian[j, column]
                jacobian[i, column] = left - r * right
                jacobian[j, column] = right - r * left
            jacobian[i, first + k] = -c[j]
            jacobian[j, first + k] = -c[i]
            c[i], c[j] = c[i] - r * c[j], c[j] - r * c[i]
        c[k] = sign * r
        jacobian[k, first + k] = sign


@helper
def reflect(c: Vector, order: int, r: float) -> None:
    """One step of the Durbin–Levinson recursion, in place: c minus r times c reversed."""
    for i in range((order + 1) // 2):
        j = order - 1 - i
        c[i], c[j] = c[i] - r * c[j], c[j] - r * c[i]


def to_partial(c: Array, sign: float) -> Array:
    """The partial autocorrelations of sign · c: all inside (−1, 1) if and only if it is stable."""
    out = sign * np.asarray(c, dtype=float)
    with np.errstate(all="ignore"):
        for k in range(len(out) - 1, 0, -1):
            out[:k] = (out[:k] + out[k] * out[k - 1 :: -1]) / (1 - out[k] ** 2)
    return out
