"""A long-memory signal under white noise: the model for volatility."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Missing, as_order, skips_gaps
from weakrepro.exceptions import InputError, UnsupportedError
from weakrepro.models.base import Model
from weakrepro.models.dynamics.signal import SignalDynamics
from weakrepro.models.estimators.methods import estimators
from weakrepro.models.sample.boxcox import OF_VARIANCES, Power


class SignalPlusNoise(Model):
    """Xₜ = μ + sₜ + uₜ, where the signal follows φ(L)(1 − L)^d sₜ = θ(L)zₜ and uₜ is white noise.

    Log squared returns have this form under stochastic volatility and under FIEGARCH, and the signal is then the
    log variance. d lies between 0 and 1. The parameter "noise" is sd(u)/sd(z), and "rho" is the correlation of uₜ
    with zₜ₊₁. ``sigma2`` and the residuals are those of the one-step prediction errors of X.
    Report ``conf_set("d")``: the likelihood has several maxima, so standard errors mislead.

    Parameters
    ----------
    y : array or pandas.Series
        One column, oldest first, such as :func:`log_squares` of returns.
    order : (int, int)
        The signal's (p, q).
    correlated : bool
        Whether to estimate "rho". Without it, d is far too low where returns drive volatility.
    mean : "sample" or float
        The sample mean, or a known number.
    boxcox : float or "auto", optional
        The power λ of a Box–Cox transformation, as in :class:`ARMA`. Give 0 for a realised variance.
    variances : bool
        Whether ``y`` holds squared returns, or another measure of variance that may be 0. The model is then for its
        logarithm, with Fuller's offset, and the forecasts are variances in the units of ``y``.
    missing : {"refuse", "skip"}
        With "skip", NaN marks a gap, which keeps its place in time. The method is then "rebuilt".

    References
    ----------
    Breidt, F. J., Crato, N. and de Lima, P. (1998). The detection and estimation of long memory in stochastic
    volatility. Journal of Econometrics 83, 325–348.

    Hurvich, C. M., Moulines, E. and Soulier, P. (2005). Estimating long memory in volatility.
    Econometrica 73, 1283–1328.

    Examples
    --------
    >>> import weakrepro as wr
    >>> x = wr.LMSV(d=0.4).simulate_log_squares(8000, rng=0)
    >>> res = wr.SignalPlusNoise(x).fit()
    >>> [(round(low, 2), round(high, 2)) for low, high in res.conf_set("d")]
    [(0.21, 0.74)]
    """

    dynamics: SignalDynamics
    methods = estimators("whittle", "rebuilt")

    def __init__(
        self,
        y: ArrayLike,
        order: tuple[int, int] = (1, 0),
        correlated: bool = True,
        *,
        mean: Literal["sample"] | float = "sample",
        boxcox: Power = None,
        variances: bool = False,
        missing: Missing = "refuse",
    ) -> None:
        if not isinstance(correlated, bool | np.bool_):
            raise InputError(
                f'correlated must be True or False; got {correlated!r}. To hold it, use fit(fixed={{"rho": …}})'
            )
        if mean == "estimate":
            raise UnsupportedError('a signal in noise takes mean="sample" or a known number')
        if variances and boxcox is not None:
            raise InputError("variances=True takes logarithms itself; leave out boxcox")
        if variances:
            boxcox = OF_VARIANCES
        dynamics = SignalDynamics(*as_order(order), bool(correlated))
        super().__init__(y, mean, dynamics=dynamics, skips_gaps=skips_gaps(missing), boxcox=boxcox)
