"""Best linear forecasts of a series' levels, with their intervals."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.models.dynamics.base import HasForecasts, HasRecursion, require
from weakrepro.models.estimators import likelihood
from weakrepro.models.results import adaptive
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.sample.covariates import Regressors
from weakrepro.models.sample.sample import regimes_for, regressors_for
from weakrepro.numerics.filters import impulse

IntervalKind = Literal["normal", "adaptive"]

DEFAULT_STEPS = 10
MAX_STEPS = 10_000
ROUNDING = 1e-12  # centring and scaling can turn an exact zero into this share of the largest value


class Forecast(NamedTuple):
    """The columns of a table of forecasts."""

    mean: Array
    se: Array
    lower: Array
    upper: Array

    @classmethod
    def normal(cls, mean: Array, se: Array, alpha: float) -> "Forecast":
        """With the intervals for normal noise of constant variance."""
        spread = adaptive.normal(se, alpha)
        return cls(mean=mean, se=se, lower=mean + spread.below, upper=mean + spread.above)

    def adapted(
        self, series: Array, resid: Array, weights: Array, sigma: float, alpha: float
    ) -> "Forecast":
        """With adaptive intervals instead. Each holds its forecast, and stops at zero if that and ``series`` do."""
        se, below, above = adaptive.adaptive(resid, weights, self.se, sigma, alpha)
        lower = self.mean + np.minimum(below, 0)
        upper = self.mean + np.maximum(above, 0)
        if np.nanmin(series) >= -ROUNDING * np.nanmax(np.abs(series)):
            lower = np.where(self.mean >= 0, np.maximum(lower, 0), lower)
        return Forecast(mean=self.mean, se=se, lower=lower, upper=upper)


def given_length(default: int, *futures: ArrayLike | None) -> int:
    """The length of the first of ``futures`` that was given."""
    for future in futures:
        if future is not None:
            return len(np.atleast_1d(np.asarray(future, dtype=object)))
    return default


def _without_noise(fit: FittedSeries, steps: int, regressors: Regressors | None) -> Array:
    """The part of the future levels that the mean, the regressors and the last observed levels determine."""
    levels = fit.sample.levels
    path = np.full(steps, fit.mean)
    if levels is None:
        return path if regressors is None else path + fit.coefficients @ regressors.values
    if regressors is not None:
        whole = np.hstack([levels.filled_regressors, regressors.values])
        path += fit.coefficients @ levels.differencing.apply(whole)[:, -steps:]
    return levels.differencing.undo(path, levels.filled)


def _response(fit: FittedSeries, steps: int, codes: np.ndarray | None) -> Array:
    """The impulse response of the levels."""
    dynamics = require(fit.dynamics, HasRecursion, "this forecast", 'use interval="normal"')
    return fit.sample.differencing.undo(dynamics.drive(fit.theta, impulse(steps), codes))


def _of_errors(fit: FittedSeries, steps: int, codes: np.ndarray | None) -> tuple[Array, Array]:
    """The part of the future levels that the dynamics predict, and the forecast error variances over σ²."""
    dynamics = require(fit.dynamics, HasForecasts, "forecast()", "fit a FARIMA")
    if fit.is_exact:
        exact = likelihood.likelihood_of(fit.errors, dynamics, forecasts=True)
        is_needed = fit.sample.has_gaps or not fit.sample.differencing.degree
        if is_needed or exact.is_affordable:  # on a series too long, the recursion is as good
            return exact.predict(fit.theta, steps)
    path, variances = dynamics.predict(fit.errors, fit, steps, codes)
    differencing = fit.sample.differencing
    if not differencing.degree:
        return path, variances
    return differencing.undo(path), np.cumsum(_response(fit, steps, codes) ** 2)


def predict(
    fit: FittedSeries,
    steps: int,
    alpha: float,
    regimes: ArrayLike | None,
    exog: ArrayLike | None,
    interval: IntervalKind,
) -> Forecast:
    """Forecasts of the next ``steps`` levels."""
    ahead = range(fit.sample.length, fit.sample.length + steps)
    regressors = regressors_for(
        fit.sample, exog, ahead, "forecasts need exog, the future values of"
    )
    future = regimes_for(fit.sample, regimes, steps, "forecasts need the future regimes")
    codes = None if future is None else future.codes
    path, variances = _of_errors(fit, steps, codes)
    mean = _without_noise(fit, steps, regressors) + fit.scale * path
    se = fit.scale * np.sqrt(fit.sigma2 * variances)
    found = Forecast.normal(mean, se, alpha)
    if interval == "normal":
        return found
    resid = fit.scale * fit.resid[fit.sample.is_counted]
    sigma = fit.scale * np.sqrt(fit.sigma2)
    return found.adapted(fit.sample.series, resid, _response(fit, steps, codes), sigma, alpha)
