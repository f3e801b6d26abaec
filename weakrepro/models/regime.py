"""ARMA models whose coefficients change with an observed regime."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import as_number, as_order
from weakrepro.exceptions import DataError, InputError
from weakrepro.models.base import Model
from weakrepro.models.covariates import Regimes
from weakrepro.models.regime_dynamics import RegimeDynamics
from weakrepro.models.sample import Mean, require_same_index

MAX_PARAMETERS = 200


class RegimeARMA(Model):
    """Xₜ − μ = Σ arᵢ(Δₜ)(Xₜ₋ᵢ − μ) + εₜ + Σ maⱼ(Δₜ)εₜ₋ⱼ, with observed regimes Δ.

    The noise need only be uncorrelated. A regime may be explosive on its own.

    References
    ----------
    Boubacar Maïnassara, Y. and Rabehasaina, L. (2020). Estimation of weak ARMA models with regime
    changes. Statistical Inference for Stochastic Processes 23(1), 1–52.
    """

    dynamics: RegimeDynamics

    def __init__(
        self,
        y: ArrayLike,
        regimes: ArrayLike,
        order: tuple[int, int] = (1, 1),
        *,
        mean: Mean = "sample",
        exog: ArrayLike | None = None,
        ma_bound: float | None = None,
    ) -> None:
        p, q = as_order(order)
        bound = np.inf if ma_bound is None else as_number(ma_bound, "ma_bound", above=0)
        path = Regimes.of(regimes)
        count = len(path.labels)
        if count * (p + q) > MAX_PARAMETERS:
            raise DataError(
                f"regimes has {count:,} different labels, and the limit is {MAX_PARAMETERS} parameters"
            )
        if count == 1 and ma_bound is not None:
            raise InputError("with one regime the fit is always invertible; leave out ma_bound")
        require_same_index(y, regimes, "regimes")
        dynamics = RegimeDynamics(p, q, labels=tuple(map(str, path.labels)), ma_bound=bound)
        super().__init__(y, mean, exog, dynamics=dynamics, regimes=path)
