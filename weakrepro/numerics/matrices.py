"""LAPACK on small matrices, for which NumPy's wrappers cost several times the arithmetic."""

from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from weakrepro.checks import Array

_identity = lru_cache(maxsize=32)(np.eye)


def inverse(matrix: Array) -> Array:
    """As ``numpy.linalg.inv``."""
    if not matrix.size:
        return matrix.copy()
    *_, solution, failed = lapack.dgesv(matrix, _identity(len(matrix)))
    if failed:
        raise np.linalg.LinAlgError("the matrix is singular")
    return solution


def least_squares(rows: Array, y: Array) -> Array:
    """The coefficients of ``y`` on the ``rows``."""
    if len(rows) == 1 and (size := rows[0] @ rows[0]) > 0:
        return rows @ y / size
    return np.linalg.lstsq(rows.T, y)[0]


def least_eigenvalue(matrix: Array) -> float:
    """Of a symmetric matrix."""
    values, _, failed = lapack.dsyev(matrix, compute_v=False)
    if failed:
        raise np.linalg.LinAlgError("the eigenvalues did not converge")
    return float(values[0])


def last_regressor_sums(root: Array) -> tuple[float, float, float]:
    """z′z, z′y and the residual sum of squares, from R in the QR decomposition of (other regressors, z, y)."""
    pivot, product = root[-2, -2:]
    return pivot**2, pivot * product, root[-1, -1] ** 2


def is_singular(matrix: Array, least: float) -> bool:
    """Whether a symmetric matrix, scaled to a correlation matrix, has an eigenvalue below ``least``."""
    lowered = matrix.copy()
    for i, entry in enumerate(matrix.diagonal().tolist()):
        lowered[i, i] = entry * (1 - least)
    return bool(matrix.size) and lapack.dpotrf(lowered, clean=False)[1] > 0
