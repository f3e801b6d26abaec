"""ARMA and FARIMA models.

With d above ½, the sample mean is far from the series' starting level, and the first residual would dominate the fit.
So if the bounds allow such a d, least squares fits again with an estimated mean where it finds d above ½ or an AR
root next to the unit circle.
"""

from __future__ import annotations

from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Default, Missing, as_count, as_order, as_range, skips_gaps
from weakrepro.exceptions import InputError, UnsupportedError
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.base import Model
from weakrepro.models.dynamics.diagnostics import is_near_unit
from weakrepro.models.dynamics.linear import (
    NO_SEASON,
    Bounds,
    LinearDynamics,
    Season,
)
from weakrepro.models.dynamics.seasonal import linear_dynamics
from weakrepro.models.estimators import likelihood
from weakrepro.models.estimators.estimate import Estimate, ThetaLike, as_theta
from weakrepro.models.estimators.methods import METHODS, estimators, record_of
from weakrepro.models.estimators.regression import run_estimator
from weakrepro.models.results.fitted_series import profile_log_likelihood
from weakrepro.models.sample.boxcox import Power
from weakrepro.models.sample.deterministic import Deterministic, Waves
from weakrepro.models.sample.sample import Mean, Sample
from weakrepro.numerics.fractional import HIGHEST_D, LOWEST_D
from weakrepro.numerics.polynomials import radius
from weakrepro.processes.differencing import Differencing, as_period

Seasonal = tuple[int, int, int] | None

USUAL_MEAN = cast(Mean, Default("sample"))  # or none, if the model takes differences
MAX_SEASONAL_ORDER = 4
MOST_FROM_MEAN = 25.0  # noise variances that the sample mean may add to the sum of squares

_GIVE_A_PERIOD = "seasonal=(P, Q, period), such as (0, 1, 12) or (0, 0, 12)"


def as_season(seasonal: Any, has_d: Any) -> Season:
    """The seasonal part of a model, from the user's arguments ``seasonal`` and ``seasonal_d``."""
    if not isinstance(has_d, bool | np.bool_):
        raise InputError(
            f'seasonal_d must be True or False; got {has_d!r}. To hold it, use fit(fixed={{"d.S": …}})'
        )
    if seasonal is None:
        if has_d:
            raise InputError(f"seasonal_d needs a period: give {_GIVE_A_PERIOD}")
        return NO_SEASON
    if isinstance(seasonal, str) or np.ndim(seasonal) != 1 or len(seasonal) != 3:
        raise InputError(
            f"give {_GIVE_A_PERIOD}, and any differences as seasonal_differences; got {seasonal!r}"
        )
    p, q, period = seasonal
    return Season(
        p=as_count(p, "the seasonal AR order", 0, MAX_SEASONAL_ORDER),
        q=as_count(q, "the seasonal MA order", 0, MAX_SEASONAL_ORDER),
        period=as_period(period),
        has_d=bool(has_d),
    )


class FarimaFamily(Model):
    """What ARMA and FARIMA share: every method, and the exact likelihood."""

    dynamics: LinearDynamics
    methods = estimators(*METHODS)

    def _set_up(
        self,
        y: ArrayLike,
        order: tuple[int, int],
        d_bounds: Bounds | None,
        season: Season,
        differences: tuple[int, int],
        mean: Mean,
        exog: ArrayLike | None,
        missing: Missing,
        deterministic: Deterministic,
        boxcox: Power,
    ) -> None:
        period = None if season is NO_SEASON else season.period
        differencing = Differencing.of(*differences, period, _GIVE_A_PERIOD)
        if isinstance(mean, Default):
            mean = 0.0 if differencing.degree else "sample"
        super().__init__(
            y,
            mean,
            exog,
            dynamics=linear_dynamics(*as_order(order), d_bounds, season),
            differencing=differencing,
            skips_gaps=skips_gaps(missing),
            deterministic=deterministic,
            boxcox=boxcox,
        )

    def _estimate(self, method: str, restriction: Restriction, options: dict[str, Any]) -> Estimate:
        """Replace the sample mean by the GLS mean if the method does, and where d turns out above ½.

        Above ½ the sample mean is far from the level at the start, so the first residual would dominate the fit.
        """
        estimator = self.methods[method]
        record = record_of(method)

        def on(sample: Sample) -> Estimate:
            if record.is_exact:
                return estimator(sample, self.dynamics, restriction, **options)
            return run_estimator(sample, self.dynamics, estimator, restriction, options)

        if self.sample.mean_is_known or self.sample.is_regression:
            return on(self.sample)
        if record.estimates_mean:
            return on(self.sample.with_estimated_mean())
        first = on(self.sample)
        if not record.is_least_squares or not self._may_wander(first):
            return first
        second = on(self.sample.with_estimated_mean())
        is_above = max(self.dynamics.split(each.theta).d for each in (first, second)) > 0.5
        is_mean_poor = first.sigma2 > second.sigma2 * (1 + MOST_FROM_MEAN / self.nobs)
        return second if is_above or is_mean_poor else first

    def _may_wander(self, estimate: Estimate) -> bool:
        """Whether d is above ½, or may be so while an AR root near 1 imitates it."""
        if self.dynamics.d_bounds is None or self.dynamics.d_bounds[1] <= 0.5:
            return False
        ar, _, d = self.dynamics.split(estimate.theta)
        return d > 0.5 or is_near_unit("AR", radius(ar), self.nobs)

    def loglike(self, params: ThetaLike) -> float:
        """The exact Gaussian log-likelihood at any parameters, with σ² at its best value.

        Parameters
        ----------
        params : sequence or mapping
            A value for each parameter, in order or by name. Those that a mapping leaves out are 0.

        Returns
        -------
        float
            The log-likelihood.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(1000, rng=0)
        >>> round(wr.ARMA(y, (1, 0)).loglike({"ar.L1": 0.5}))
        -1405
        """
        if self.sample.is_regression:
            raise UnsupportedError(
                "loglike is for a model without regressors or an estimated mean; see res.llf"
            )
        theta = as_theta(params, self.names)
        self.dynamics.process(theta).require_stationary()
        if any(radius(-factor.ma) > 1 for factor in self.dynamics.factors(theta)):
            raise InputError(
                "the MA polynomial is not invertible; reflect its roots in the unit circle"
            )
        variance = likelihood.objective(self.sample, self.dynamics, theta)
        return profile_log_likelihood(self.sample, variance)


LinearModel = FarimaFamily  # its name in version 0.1.0


class ARMA(FarimaFamily):
    """φ(L)(Xₜ − μ) = θ(L)εₜ, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ.

    The noise ε need only be uncorrelated.

    Parameters
    ----------
    y : array or pandas.Series
        One column, oldest first.
    order : (int, int)
        (p, q), each at most 30.
    mean : "sample", "estimate" or float
        μ: the sample mean, its generalised least-squares estimate, or a known number.
    exog : array or pandas.DataFrame, optional
        Exogenous regressors zₜ, without a constant. Then μ becomes μ + zₜ′β, and μ is estimated
        unless it is known.
    seasonal : (int, int, int), optional
        (P, Q, s): φ and θ are multiplied by polynomials in Lˢ of the orders P and Q, each at most 4.
        The period s is at most 366.
    differences : int
        How often (1 − L) is applied to the series and its regressors, at most twice. With any
        differences, μ is their mean, and is 0 unless ``mean`` is given.
    seasonal_differences : int
        How often (1 − Lˢ) is applied.
    missing : {"refuse", "skip"}
        With "skip", NaN marks a gap, which keeps its place in time. A gap makes "sample" "estimate".
    trend : bool
        Whether to add a linear trend. The parameter "trend" is its slope per step.
    waves : mapping, optional
        ``{period: harmonics}`` adds sine and cosine regressors, named like "cos1[365.25]". A period
        need not be whole. The trend and the waves continue by themselves in forecasts.
    boxcox : float or "auto", optional
        The power λ of a Box–Cox transformation of a positive series; 0 takes logarithms. "auto" takes
        the most likely λ from 0 to 1. The model is for the transformed series. Forecasts, fitted
        values and paths are in the units of ``y``.

    Examples
    --------
    >>> import weakrepro as wr
    >>> y = wr.Process(ar=[0.5], ma=[0.3]).simulate(2000, rng=0)
    >>> wr.ARMA(y, (1, 1)).fit().params.round(2).to_dict()
    {'ar.L1': 0.49, 'ma.L1': 0.3}
    """

    def __init__(
        self,
        y: ArrayLike,
        order: tuple[int, int] = (1, 1),
        *,
        mean: Mean = USUAL_MEAN,
        exog: ArrayLike | None = None,
        seasonal: Seasonal = None,
        differences: int = 0,
        seasonal_differences: int = 0,
        missing: Missing = "refuse",
        trend: bool = False,
        waves: Waves = None,
        boxcox: Power = None,
    ) -> None:
        season = as_season(seasonal, has_d=False)
        counts = differences, seasonal_differences
        terms = Deterministic.of(trend, waves)
        self._set_up(y, order, None, season, counts, mean, exog, missing, terms, boxcox)


class FARIMA(FarimaFamily):
    """φ(L)(1 − L)^d (Xₜ − μ) = θ(L)εₜ, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ.

    The noise ε need only be uncorrelated.

    Parameters
    ----------
    y : array or pandas.Series
        One column, oldest first.
    order : (int, int)
        (p, q), each at most 30.
    d_bounds : (float, float)
        The range searched for d, within [−1, 2.5]. The process is stationary for d < 0.5.
    mean : "sample", "estimate" or float
        μ: the sample mean, its generalised least-squares estimate, or a known number. If least
        squares finds d above 0.5, "sample" becomes "estimate".
    exog : array or pandas.DataFrame, optional
        Exogenous regressors zₜ, without a constant. Then μ becomes μ + zₜ′β, and μ is estimated
        unless it is known.
    seasonal : (int, int, int), optional
        (P, Q, s): φ and θ are multiplied by polynomials in Lˢ of the orders P and Q, each at most 4.
        The period s is at most 366.
    seasonal_d : bool
        Whether there is a factor (1 − Lˢ)^D as well. D is named "d.S", and lies within (−0.5, 0.5).
    differences : int
        How often (1 − L) is applied to the series and its regressors, at most twice. With any
        differences, μ is their mean, and is 0 unless ``mean`` is given.
    seasonal_differences : int
        How often (1 − Lˢ) is applied.
    missing : {"refuse", "skip"}
        With "skip", NaN marks a gap, which keeps its place in time. A gap makes "sample" "estimate".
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
    Boubacar Maïnassara, Y., Esstafa, Y. and Saussereau, B. (2019). Estimating FARIMA models with
    uncorrelated but non-independent error terms. hal-02316503v1.

    Examples
    --------
    >>> import weakrepro as wr
    >>> y = wr.Process(d=0.3).simulate(2000, rng=0)
    >>> wr.FARIMA(y, (0, 0)).fit().params.round(2).to_dict()
    {'d': 0.3}
    """

    def __init__(
        self,
        y: ArrayLike,
        order: tuple[int, int] = (1, 1),
        d_bounds: tuple[float, float] = (-0.5, 0.5),
        mean: Mean = USUAL_MEAN,
        *,
        exog: ArrayLike | None = None,
        seasonal: Seasonal = None,
        seasonal_d: bool = False,
        differences: int = 0,
        seasonal_differences: int = 0,
        missing: Missing = "refuse",
        trend: bool = False,
        waves: Waves = None,
        boxcox: Power = None,
    ) -> None:
        low, high = as_range(d_bounds, "d_bounds", -1, HIGHEST_D)
        season = as_season(seasonal, seasonal_d)
        counts = differences, seasonal_differences
        terms = Deterministic.of(trend, waves)
        bounds = max(low, LOWEST_D), high
        self._set_up(y, order, bounds, season, counts, mean, exog, missing, terms, boxcox)
