"""Lag polynomials 1 − Σ cᵢLⁱ: roots, and the partial autocorrelations that map them to a box."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.linalg import lapack

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import helper
from weakrepro.numerics.jit.pointers import Matrix, Vector


@lru_cache(maxsize=16)
def _roots(c: tuple[float, ...]) -> tuple[complex, ...]:
    companion = np.eye(len(c), k=-1)
    companion[0] = c
    real, imaginary, *_ = lapack.dgeev(companion, compute_vl=False, compute_vr=False)
    imaginary = imaginary.tolist()
    return tuple(map(complex, real.tolist(), imaginary) if any(imaginary) else real.tolist())


def inverse_roots(c: Array) -> tuple[complex, ...]:
    """The reciprocals of the roots, as floats if all are real. A stable polynomial has all inside the unit circle."""
    coefficients = tuple(c.tolist())
    return coefficients if c.size <= 1 else _roots(coefficients)


def radius(c: Array) -> float:
    """The largest modulus of an inverse root."""
    return float(max(map(abs, inverse_roots(c)), default=0.0))


def clearance(c: Array) -> float:
    """About the least modulus of the polynomial on the unit circle, and at most 1."""
    roots = inverse_roots(c)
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


def partials(c: list[Any]) -> list[Any]:
    """The partial autocorrelations of the coefficients ``c``, each a float or an array of them."""
    c = list(c)
    for k in range(len(c) - 1, 0, -1):
        last = c[k]
        rest = 1 - last * last
        rest += 1e-300 * (rest == 0)  # on the unit circle
        c[:k] = [(c[i] + last * c[k - 1 - i]) / rest for i in range(k)]
    return c


def to_partial(c: Array, sign: float) -> Array:
    """The partial autocorrelations of sign · c: all inside (−1, 1) if and only if it is stable."""
    c = sign * np.asarray(c, dtype=float)
    with np.errstate(all="ignore"):
        return np.array(partials(list(c))).reshape(c.shape)
