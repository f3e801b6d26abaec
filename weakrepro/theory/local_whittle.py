"""Limits of the local Whittle estimators (Hurvich, Moulines and Soulier 2005, Section 4)."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from weakrepro.checks import Array, as_choice

NoiseModel = Literal["plain", "noise", "correlated-noise"]  # the paper's P0, P1 and P2

_POWERS = {"plain": (), "noise": (2,), "correlated-noise": (1, 2)}


def local_whittle_information(d: float, model: NoiseModel) -> Array:
    """Γ* of Proposition 4.1 in Hurvich, Moulines and Soulier (2005).

    It is the covariance of −2 log U and the powers U^d and U^2d of a uniform U.

    Parameters
    ----------
    d : float
        The memory parameter.
    model : {"plain", "noise", "correlated-noise"}
        As for :func:`local_whittle`.

    Returns
    -------
    array
        A square matrix of size 1, 2 or 3.

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.theory.local_whittle_information(0.4, "noise").round(2).tolist()
    [[4.0, -0.49], [-0.49, 0.08]]
    """
    a = d * np.array(_POWERS[as_choice(model, "model", _POWERS)])
    cross = -2 * a / (1 + a) ** 2
    powers = np.outer(a / (1 + a), a / (1 + a)) / (1 + a[:, None] + a)
    return np.block([[np.array([[4.0]]), cross[None]], [cross[:, None], powers]])


def local_whittle_variance(d: float, model: NoiseModel) -> float:
    """The limit of m · Var(d̂): the corner of Γ*⁻¹ in Hurvich et al. (2005), Theorem 4.3.

    Parameters
    ----------
    d : float
        The memory parameter.
    model : {"plain", "noise", "correlated-noise"}
        As for :func:`local_whittle`.

    Returns
    -------
    float
        The limit.

    Examples
    --------
    >>> import weakrepro as wr
    >>> round(wr.theory.local_whittle_variance(0.4, "noise"), 3)
    1.266
    """
    powers = _POWERS[as_choice(model, "model", _POWERS)]
    return math.prod((1 + 1 / (power * d)) ** 2 for power in powers) / 4
