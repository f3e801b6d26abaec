"""Forecasts of a series' levels, and estimates of its missing values."""

from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_choice, as_count, as_number
from weakrepro.models import adaptive, likelihood, swept_likelihood
from weakrepro.models.calendar import continued
from weakrepro.models.covariates import Regressors
from weakrepro.models.dynamics import HasForecasts, HasRecursion, require
from weakrepro.models.fit import Fit
from weakrepro.models.sample import regimes_for, regressors_for
from weakrepro.numerics.filters import impulse

IntervalKind = Literal["normal", "adaptive"]

DEFAULT_STEPS = 10
MAX_STEPS = 10_000


class Forecast(NamedTuple):
    """The columns of a table of forecasts."""

    mean: Array
    se: Array
    lower: Array
    upper: Array

    @classmethod
    def around(cls, mean: Array, spread: adaptive.Spread) -> "Forecast":
        """With the intervals of ``spread``."""
        return cls(mean=mean, se=spread.se, lower=mean + spread.below, upper=mean + spread.above)

    def within_sign_of(self, series: Array) -> "Forecast":
        """With no end below zero, if ``series`` has never been there."""
        if np.nanmin(series) < 0:
            return self
        return self._replace(lower=np.maximum(self.lower, 0.0), upper=np.maximum(self.upper, 0.0))


def given_length(default: int, *futures: ArrayLike | None) -> int:
    """The length of the first of ``futures`` that was given."""
    for future in futures:
        if future is not None:
            return len(np.atleast_1d(np.asarray(future, dtype=object)))
    return default


def _without_noise(fit: Fit, steps: int, regressors: Regressors | None) -> Array:
    """The future levels, if their differences held only the mean and the regressors."""
    levels = fit.sample.levels
    path = np.full(steps, fit.mean)
    if levels is None:
        return path if regressors is None else path + fit.coefficients @ regressors.values
    if regressors is not None:
        whole = np.hstack([levels.filled_regressors, regressors.values])
        path += fit.coefficients @ levels.differencing.apply(whole)[:, -steps:]
    return levels.differencing.undo(path, levels.filled)


def _response(fit: Fit, steps: int, codes: np.ndarray | None) -> Array:
    """That of the levels to a shock of 1."""
    dynamics = require(fit.dynamics, HasRecursion, "this forecast", 'use interval="normal"')
    return fit.sample.differencing.undo(dynamics.drive(fit.theta, impulse(steps), codes))


def _of_errors(fit: Fit, steps: int, codes: np.ndarray | None) -> tuple[Array, Array]:
    """What the dynamics add to the future levels, and the variances over σ²."""
    dynamics = require(fit.dynamics, HasForecasts, "forecast()", "fit a FARIMA")
    if fit.is_exact and likelihood.can_predict(fit.errors, dynamics):
        return likelihood.predict(fit.errors, dynamics, fit.theta, steps)
    path, variances = dynamics.predict(fit.errors, fit, steps, codes)
    differencing = fit.sample.differencing
    if not differencing.degree:
        return path, variances
    return differencing.undo(path), np.cumsum(_response(fit, steps, codes) ** 2)


def predict(
    fit: Fit,
    steps: int,
    alpha: float,
    regimes: ArrayLike | None,
    exog: ArrayLike | None,
    interval: IntervalKind,
) -> Forecast:
    """The next ``steps`` levels."""
    regressors = regressors_for(
        fit.sample, exog, steps, "forecasts need exog, the future values of"
    )
    future = regimes_for(fit.sample, regimes, steps, "forecasts need the future regimes")
    codes = None if future is None else future.codes
    path, variances = _of_errors(fit, steps, codes)
    mean = _without_noise(fit, steps, regressors) + fit.scale * path
    se = fit.scale * np.sqrt(fit.sigma2 * variances)
    if interval == "normal":
        return Forecast.around(mean, adaptive.normal(se, alpha))
    resid = fit.scale * fit.resid[fit.sample.is_counted]
    sigma = fit.scale * np.sqrt(fit.sigma2)
    spread = adaptive.adaptive(resid, _response(fit, steps, codes), se, sigma, alpha)
    return Forecast.around(mean, spread).within_sign_of(fit.sample.series)


def forecast(
    fit: Fit,
    steps: int | None,
    alpha: float,
    regimes: ArrayLike | None,
    exog: ArrayLike | None,
    interval: IntervalKind = "normal",
) -> pd.DataFrame:
    """The table behind :meth:`Results.forecast`."""
    require(fit.dynamics, HasForecasts, "forecast()", "fit a FARIMA")
    if steps is None:
        steps = given_length(DEFAULT_STEPS, regimes, exog)
    steps = as_count(steps, "steps", 1, MAX_STEPS)
    alpha = as_number(alpha, "alpha", 0, 1)
    as_choice(interval, "interval", get_args(IntervalKind))
    found = predict(fit, steps, alpha, regimes, exog, interval)
    index = continued(fit.sample.index, steps, fit.estimate.sample.index)
    return pd.DataFrame(found._asdict(), index)


def missing_values(fit: Fit, alpha: float) -> pd.DataFrame:
    """The table behind :meth:`Results.missing_values`."""
    alpha = as_number(alpha, "alpha", 0, 1)
    levels = fit.sample.levels
    positions = fit.sample.gaps.positions
    mean = se = np.empty(0)
    if levels is not None and positions.size:
        dynamics = likelihood.linear(fit.dynamics)
        shifts, variances = swept_likelihood.at_gaps(fit.errors, dynamics, fit.theta)
        mean = levels.filled[positions] + fit.scale * shifts
        se = fit.scale * np.sqrt(fit.sigma2 * variances)
        if levels.regressors is not None:
            mean[np.isnan(levels.regressors.values[:, positions]).any(axis=0)] = np.nan
    found = Forecast.around(mean, adaptive.normal(se, alpha))
    return pd.DataFrame(found._asdict(), fit.sample.index[positions])
