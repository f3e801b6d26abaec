"""The asymptotic covariance of the estimators of a FARIMA process, at its true parameters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from weakrepro.checks import Array
from weakrepro.exceptions import InputError
from weakrepro.numerics.filters import arma_filter
from weakrepro.numerics.polynomials import radius
from weakrepro.processes.noise import forgetting_time
from weakrepro.processes.process import Process, require_no_seasons


class AsymptoticCovariance(NamedTuple):
    """The limit of n · Var(θ̂), and its parts. Least squares and Whittle share it.

    Attributes
    ----------
    J, I : array
        E ∂ε∂ε′, and the long-run covariance of ε∂ε.
    omega, omega_iid : array
        J⁻¹IJ⁻¹, and the limit σ²J⁻¹ for independent noise.
    """

    J: Array  # E ∂ε∂ε′
    I: Array  # the long-run covariance of ε∂ε
    omega: Array  # J⁻¹IJ⁻¹
    omega_iid: Array  # σ²J⁻¹, the limit for independent noise

    @classmethod
    def of(cls, J: Array, I: Array, sigma2: float) -> AsymptoticCovariance:
        """Complete the sandwich.

        Parameters
        ----------
        J : array
            E ∂ε∂ε′.
        I : array
            The long-run covariance of ε∂ε.
        sigma2 : float
            The noise variance.

        Returns
        -------
        AsymptoticCovariance
            With both limits.

        Examples
        --------
        >>> import numpy as np
        >>> import weakrepro as wr
        >>> wr.theory.AsymptoticCovariance.of(np.eye(1), 3 * np.eye(1), 1.0).omega.tolist()
        [[3.0]]
        """
        bread = np.linalg.inv(J)
        return cls(J, I, bread @ I @ bread, sigma2 * bread)


def derivative_weights(process: Process, fractional: bool, size: int) -> Array:
    """λᵢ in ∂εₜ/∂θ = −Σᵢ λᵢεₜ₋ᵢ, a column for each lag below ``size``."""
    ar = np.array(process.ar)
    ma = np.array(process.ma)
    none = np.empty(0)
    rows = [
        arma_filter(c, none, np.eye(1, size, i + 1)[0]) for c in (ar, -ma) for i in range(c.size)
    ]
    if fractional:
        rows.append(np.concatenate([[0.0], 1 / np.arange(1, size)]))
    return np.array(rows).reshape(-1, size)


def _weights_and_information(process: Process, fractional: bool) -> tuple[Array, Array, float]:
    """The weights λ, J, and the sum of the squared weights of d beyond the last lag."""
    require_no_seasons(process)
    process.require_stationary()
    rate = max(radius(np.array(process.ar)), radius(-np.array(process.ma)))
    if rate >= 1:
        raise InputError(
            "the process is not invertible: an MA root is on or inside the unit circle"
        )
    size = 2 * forgetting_time(rate) + len(process.ar) + len(process.ma) + 20_000 * fractional
    weights = derivative_weights(process, fractional, size)
    J = process.noise.variance * weights @ weights.T
    rest = 0.0
    if fractional:  # only the weights 1/i of d outlast the sum
        rest = special.polygamma(1, size)
        J[-1, -1] += process.noise.variance * rest
    if J.size and np.linalg.cond(J) > 1e12:
        raise InputError("the model is not identified at this process: AR and MA roots cancel")
    return weights, J, rest


def expected_information(process: Process, fractional: bool) -> Array:
    """J alone, which needs no fourth moments."""
    return _weights_and_information(process, fractional)[1]


def asymptotic_covariance(process: Process, fractional: bool | None = None) -> AsymptoticCovariance:
    """Ω of Theorem 2 in Boubacar Maïnassara, Esstafa and Saussereau (2019), for θ = (ar, ma, d).

    Parameters
    ----------
    process : Process
        The truth, with its noise.
    fractional : bool, optional
        Whether d is estimated. By default it is if the process has d ≠ 0.

    Returns
    -------
    AsymptoticCovariance
        Ω, with J and I.

    Examples
    --------
    >>> import weakrepro as wr
    >>> process = wr.Process(ar=[0.5], noise=wr.noise.Product(1))
    >>> wr.theory.asymptotic_covariance(process).omega.round(3).tolist()
    [[1.875]]
    """
    fractional = bool(process.d) if fractional is None else fractional
    weights, J, rest = _weights_and_information(process, fractional)
    sigma2 = process.noise.variance
    I = weights @ (process.noise.gamma(weights.shape[1]) @ weights.T)
    if fractional:  # Γ(i, i) = σ⁴ that far out
        I[-1, -1] += sigma2**2 * rest
    return AsymptoticCovariance.of(J, I, sigma2)
