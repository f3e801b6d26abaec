"""ARMA models whose coefficients change with an observed regime."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import as_number, as_order
from weakrepro.exceptions import DataError, InputError
from weakrepro.models.base import Model
from weakrepro.models.dynamics.regime import RegimeDynamics
from weakrepro.models.sample.boxcox import Power
from weakrepro.models.sample.covariates import Regimes
from weakrepro.models.sample.deterministic import Deterministic, Waves
from weakrepro.models.sample.sample import Mean, require_same_index

MAX_PARAMETERS = 200


class RegimeARMA(Model):
    """Xₜ − μ = Σ arᵢ(Δₜ)(Xₜ₋ᵢ − μ) + εₜ + Σ maⱼ(Δₜ)εₜ₋ⱼ, with observed regimes Δ.

    The noise need only be uncorrelated. A regime may be explosive on its own.

    Parameters
    ----------
    y : array or pandas.Series
        One column without gaps, oldest first.
    regimes : sequence
        Any label for each value of ``y``. Parameters are named like "ar.L1[calm]".
    order : (int, int)
        (p, q), each at most 30.
    mean : "sample", "estimate" or float
        μ: the sample mean, its generalised least-squares estimate, or a known number.
    exog : array or pandas.DataFrame, optional
        Exogenous regressors zₜ, without a constant. Then μ becomes μ + zₜ′β, and μ is estimated
        unless it is known.
    ma_bound : float, optional
        The largest size allowed for an MA coefficient. Where an MA recursion is explosive, the sum
        of squares can fall without end. With one MA lag, a bound below 1 rules that out.
    trend : bool
        Whether to add a linear trend. The parameter "trend" is its slope per step.
    waves : mapping, optional
        ``{period: harmonics}`` adds sine and cosine regressors, named like "cos1[365.25]". A period
        need not be whole. The trend and the waves continue by themselves in forecasts.
    boxcox : float or "auto", optional
        The power λ of a Box–Cox transformation of a positive series; 0 takes logarithms. "auto" takes
        the most likely λ from 0 to 1. The model is for the transformed series. Forecasts, fitted
        values and paths are in the units of ``y``.

    References
    ----------
    Boubacar Maïnassara, Y. and Rabehasaina, L. (2020). Estimation of weak ARMA models with regime
    changes. Statistical Inference for Stochastic Processes 23(1), 1–52.

    Examples
    --------
    >>> import weakrepro as wr
    >>> chain = wr.MarkovChain(["calm", "storm"], [[0.9, 0.1], [0.3, 0.7]])
    >>> y, regimes = wr.RegimeProcess(chain, ar={"calm": [0.6]}).simulate(2000, rng=0)
    >>> wr.RegimeARMA(y, regimes, (1, 0)).fit().params.round(2).to_dict()
    {'ar.L1[calm]': 0.59, 'ar.L1[storm]': -0.01}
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
        trend: bool = False,
        waves: Waves = None,
        boxcox: Power = None,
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
        terms = Deterministic.of(trend, waves)
        super().__init__(
            y, mean, exog, dynamics=dynamics, regimes=path, deterministic=terms, boxcox=boxcox
        )
