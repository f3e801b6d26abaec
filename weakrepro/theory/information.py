"""The information matrices of an ARMA model at any θ, when the data come from another.

Equation numbers are those of Boubacar Maïnassara, Carbon and Francq (2011). φ₀ and ψ₀ are the true
AR and MA polynomials, and φ and ψ those at θ.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from weakrepro.checks import Array, as_count, as_number, as_vector
from weakrepro.exceptions import InputError
from weakrepro.numerics.filters import arma_filter
from weakrepro.numerics.polynomials import radius
from weakrepro.processes.process import Process, require_no_seasons


class InformationMatrices(NamedTuple):
    """Moments of the residual εₜ(θ) and its derivatives, for θ = (ar, ma).

    Attributes
    ----------
    J, J_star, I : array
        E ∂ε∂ε′, that plus E ε∂²ε, and the long-run covariance of ε∂ε.
    D, variance : array, float
        E ε∂ε, which is 0 at the true parameter, and E ε².
    truncation : int or None
        The last lag in the sums.
    """

    J: Array  # E ∂ε∂ε′
    J_star: Array  # J + E ε∂²ε
    I: Array  # the long-run covariance of ε∂ε
    D: Array  # E ε∂ε, which is 0 at the true parameter
    variance: float  # E ε²
    truncation: int | None = None  # the last lag M in the sums


def _point(process: Process, ar: ArrayLike | None, ma: ArrayLike | None) -> tuple[Array, Array]:
    require_no_seasons(process)
    process.require_stationary()
    if process.d:
        raise InputError(
            "these matrices are for ARMA processes; with d ≠ 0 use asymptotic_covariance"
        )
    ar = as_vector(process.ar if ar is None else ar, "ar")
    ma = as_vector(process.ma if ma is None else ma, "ma")
    if radius(-ma) >= 1:
        raise InputError("ma is not invertible: a root is on or inside the unit circle")
    return ar, ma


def sequences(process: Process, ar: Array, ma: Array, size: int) -> Array:
    """The rows c, cᵃ, cᵇ, cᵃᵇ and cᵇᵇ of Section 3.1.1, up to lag ``size`` − 1."""
    none = np.empty(0)
    a = arma_filter(-ma, none, process.impulse_response(size))  # ψ₀/(ψφ₀)
    c = arma_filter(none, -ar, a)
    b = arma_filter(-ma, none, c)
    return np.array([c, a, b, arma_filter(-ma, none, a), 2 * arma_filter(-ma, none, b)])


def _truncation(process: Process, ar: Array, ma: Array, tolerance: float) -> int:
    """The least M at which 4Γ̄S³ × tail is within tolerance, for S the largest ℓ¹ norm."""
    gamma = max(np.abs(process.noise.gamma(16)).max() / process.noise.variance**2, 1.0)
    for size in (128 * 4**step for step in range(9)):
        tails = (
            np.abs(sequences(process, ar, ma, size))[:, ::-1].cumsum(axis=1)[:, ::-1].max(axis=0)
        )
        enough = 4 * gamma * tails[0] ** 3 * tails <= tolerance
        if enough[size // 2] and size > 4 * (len(process.ar) + len(process.ma) + ar.size + ma.size):
            return int(enough.argmax())
    raise InputError("a root is too near the unit circle for this tolerance")


def information_matrices(
    process: Process,
    ar: ArrayLike | None = None,
    ma: ArrayLike | None = None,
    tolerance: float = 1e-10,
    truncation: int | None = None,
) -> InformationMatrices:
    """J, J* and I (Propositions 3.1 and 3.2) at the point (``ar``, ``ma``).

    Parameters
    ----------
    process : Process
        The truth. Its noise supplies Γ.
    ar : sequence of float, optional
        The AR part of the point, of any order. The default is the truth.
    ma : sequence of float, optional
        Its MA part, likewise.
    tolerance : float
        Bounds the truncation error of each entry, for unit noise variance.
    truncation : int, optional
        The last lag M to keep, in place of the one that ``tolerance`` gives.

    Returns
    -------
    InformationMatrices
        The exact matrices.

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.theory.information_matrices(wr.Process(ma=[0.5]), [-0.4], [-0.5]).J.round(2).tolist()
    [[2.33, 4.33], [4.33, 11.25]]
    """
    ar, ma = _point(process, ar, ma)
    if truncation is None:
        truncation = _truncation(process, ar, ma, as_number(tolerance, "tolerance", 0))
    p = ar.size
    q = ma.size
    sigma2 = process.noise.variance
    truncation = as_count(truncation, "truncation")
    kept = sequences(process, ar, ma, truncation + 1)
    size = truncation + 1 + 2 * (p + q)

    def lagged(row: int, lag: int) -> Array:
        return np.concatenate([np.zeros(lag), kept[row], np.zeros(2 * (p + q) - lag)])

    c = lagged(0, 0)
    terms = [(1, i + 1) for i in range(p)] + [(2, j + 1) for j in range(q)]
    slopes = -np.array([lagged(*term) for term in terms]).reshape(-1, size)
    J = sigma2 * slopes @ slopes.T
    second = [[c @ lagged(u + v, i + j) if u + v > 2 else 0.0 for v, j in terms] for u, i in terms]
    # The fourfold sum is w′Γw, where w(m) adds the weights of all products εₛεₜ with |s − t| = m.
    cross = fft.irfft(fft.rfft(slopes, 2 * size) * fft.rfft(c, 2 * size).conj(), 2 * size)
    w = cross[:, :size].copy()
    w[:, 1:] += cross[:, :size:-1]
    I = w @ (process.noise.gamma(size) @ w.T)
    J_star = J + sigma2 * np.array(second).reshape(J.shape)
    return InformationMatrices(
        J, J_star, (I + I.T) / 2, sigma2 * slopes @ c, sigma2 * float(c @ c), truncation
    )


def truncation_bound(
    process: Process,
    ar: ArrayLike | None = None,
    ma: ArrayLike | None = None,
    tolerance: float = 1e-10,
) -> int:
    """An M that makes each entry of I right to ``tolerance``, from the roots alone.

    This is what the proof of Proposition 3.3 gives, which is four times the M in its statement.

    Parameters
    ----------
    process : Process
        The truth, with its noise.
    ar : sequence of float, optional
        The AR part of the point, of any order. The default is the truth.
    ma : sequence of float, optional
        Its MA part, likewise.
    tolerance : float
        The largest error allowed, for unit noise variance.

    Returns
    -------
    int
        The last lag to keep.

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.theory.truncation_bound(wr.Process(ma=[0.5]), tolerance=1e-4)
    65
    """
    ar, ma = _point(process, ar, ma)
    p = max(ar.size, len(process.ar))
    q = max(ma.size, len(process.ma))
    rho = max(radius(np.array(process.ar)), radius(-ma), 1e-3)
    k = max(p + 2 * q - 1, 1)
    largest = (1 + np.abs(process.ma).sum()) * np.abs(ar).max(initial=1.0)
    log_k0 = (
        math.log((p + q + 1) * largest / math.sqrt(rho)) + k * math.log(-2 * k / math.log(rho)) - k
    )
    log_scale = math.log(4 * np.abs(process.noise.gamma(16)).max()) + 4 * (
        log_k0 - math.log(1 - math.sqrt(rho))
    )
    return max(
        math.ceil(2 * (math.log(as_number(tolerance, "tolerance", 0)) - log_scale) / math.log(rho)),
        p + q,
    )
