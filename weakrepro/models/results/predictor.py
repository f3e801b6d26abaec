"""Best linear forecasts of a series' levels, with their intervals."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import Array
from weakrepro.models.dynamics.base import HasForecasts, HasRecursion, require
from weakrepro.models.estimators import likelihood
from weakrepro.models.estimators.estimate import TINY
from weakrepro.models.estimators.regression import coefficient_errors
from weakrepro.models.results import adaptive
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.sample.boxcox import BoxCox, smeared_moments
from weakrepro.models.sample.covariates import Regressors
from weakrepro.models.sample.sample import regimes_for, regressors_for
from weakrepro.numerics.filters import impulse

IntervalKind = Literal["normal", "adaptive", "widening", "small-sample"]
PointKind = Literal["median", "mean"]

DEFAULT_STEPS = 10
MAX_STEPS = 10_000
SAME_ERROR = 1e-9  # a smaller relative fall in a standard error is rounding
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

    @classmethod
    def of_filter(
        cls,
        mean: Array,
        resid: Array,
        weights: Array,
        sigma: float,
        alpha: float,
        interval: IntervalKind,
    ) -> "Forecast":
        """With the intervals of a filter whose impulse response is ``weights``, and whose parameters are known."""
        se = sigma * np.sqrt(np.cumsum(weights**2))
        found = cls.normal(mean, se, alpha)
        if interval == "normal":
            return found
        found = found.adapted(resid, weights, sigma, alpha)
        return found if interval == "adaptive" else found.never_narrowing(se)

    def adapted(self, resid: Array, weights: Array, sigma: float, alpha: float) -> "Forecast":
        """With adaptive intervals instead. Each holds its forecast."""
        se, below, above = adaptive.adaptive(resid, weights, self.se, sigma, alpha)
        lower = self.mean + np.minimum(below, 0)
        upper = self.mean + np.maximum(above, 0)
        return Forecast(mean=self.mean, se=se, lower=lower, upper=upper)

    def towards(self, other: "Forecast", weight: float) -> "Forecast":
        """The weighted mean of the two, with ``weight`` on ``other``."""
        return Forecast(
            *(own + weight * (theirs - own) for own, theirs in zip(self, other, strict=True))
        )

    def floored(self, series: Array) -> "Forecast":
        """With intervals that stop at zero, where neither ``series`` nor the forecast is negative."""
        if np.fmin.reduce(series) < -ROUNDING * np.fmax.reduce(np.abs(series)):
            return self
        return self._replace(lower=np.where(self.mean >= 0, np.maximum(self.lower, 0), self.lower))

    def never_narrowing(self, model_se: Array) -> "Forecast":
        """With each interval as long as those before it, wherever the model's own error has not fallen."""
        length = self.upper - self.lower
        is_rising = model_se >= (1 - SAME_ERROR) * np.maximum.accumulate(model_se)
        lacking = np.where(is_rising, np.maximum.accumulate(length) - length, 0.0)
        return self._replace(lower=self.lower - lacking / 2, upper=self.upper + lacking / 2)

    def joined(self, other: "Forecast") -> "Forecast":
        """With the larger error of the two, and intervals that hold both of theirs."""
        lower = np.minimum(self.lower, other.lower)
        upper = np.maximum(self.upper, other.upper)
        return Forecast(mean=self.mean, se=np.maximum(self.se, other.se), lower=lower, upper=upper)

    def widened(self, factor: Array, freedom: int, alpha: float) -> "Forecast":
        """With errors ``factor`` times as large, and with Student's quantile for the normal one."""
        stretch = factor * special.stdtrit(freedom, alpha / 2) / special.ndtri(alpha / 2)
        lower, upper = (self.mean + stretch * (end - self.mean) for end in (self.lower, self.upper))
        return Forecast(mean=self.mean, se=factor * self.se, lower=lower, upper=upper)

    def untransformed(
        self,
        boxcox: BoxCox | None,
        point: PointKind = "median",
        moments: tuple[Array, Array] | None = None,
    ) -> "Forecast":
        """In the data's units. Undoing the transformation keeps the median and the interval's ends.

        Without ``moments``, the mean and the standard error are those of normal errors.
        """
        if boxcox is None:
            return self
        average, se = moments or boxcox.moments(self.mean, self.se)
        return Forecast(
            mean=average if point_for(boxcox, point) == "mean" else boxcox.invert(self.mean),
            se=se,
            lower=boxcox.invert(self.lower),
            upper=boxcox.invert(self.upper),
        )


def point_for(boxcox: BoxCox, point: PointKind) -> PointKind:
    """The forecast of a variance is always a mean."""
    return "mean" if boxcox.offset else point


def given_length(default: int, *futures: ArrayLike | None) -> int:
    """The length of the first of ``futures`` that was given."""
    for future in futures:
        if future is not None:
            return len(np.atleast_1d(np.asarray(future, dtype=object)))
    return default


class Future(NamedTuple):
    """The dates to forecast: how many, their regressors, and their regimes as numbers."""

    steps: int
    regressors: Regressors | None
    codes: np.ndarray | None

    @classmethod
    def of(
        cls, fit: FittedSeries, steps: int, regimes: ArrayLike | None, exog: ArrayLike | None
    ) -> "Future":
        """From the user's arguments."""
        ahead = range(fit.sample.length, fit.sample.length + steps)
        need = "forecasts need exog, the future values of"
        regressors = regressors_for(fit.sample, exog, ahead, need)
        path = regimes_for(fit.sample, regimes, steps, "forecasts need the future regimes")
        return cls(steps, regressors, None if path is None else path.codes)


def _regression_part(fit: FittedSeries, future: Future, mean: float, coefficients: Array) -> Array:
    """μ + β′z at the future dates, with z differenced as the series is."""
    if future.regressors is None:
        return np.full(future.steps, mean)
    values = future.regressors.values
    if (levels := fit.sample.levels) is not None:
        values = levels.differencing.apply(np.hstack([levels.filled_regressors, values]))
    return mean + coefficients @ values[:, -future.steps :]


def _without_noise(fit: FittedSeries, future: Future) -> Array:
    """The part of the future levels that the mean, the regressors and the last observed levels determine."""
    path = _regression_part(fit, future, fit.mean, fit.coefficients)
    levels = fit.sample.levels
    return path if levels is None else levels.differencing.undo(path, levels.filled)


def _response(fit: FittedSeries, steps: int, codes: np.ndarray | None) -> Array:
    """The impulse response of the levels."""
    dynamics = require(fit.dynamics, HasRecursion, "this forecast", 'use interval="normal"')
    return fit.sample.differencing.undo(dynamics.drive(fit.theta, impulse(steps), codes))


def _of_errors(fit: FittedSeries, steps: int, codes: np.ndarray | None) -> tuple[Array, Array]:
    """The part of the future levels that the dynamics predict, and the forecast error variances over σ²."""
    dynamics = require(fit.dynamics, HasForecasts, "forecast()", "fit a FARIMA")
    if fit.recursion is not None:
        return fit.recursion.predict(steps)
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


def _estimation_variance(fit: FittedSeries, future: Future) -> Array:
    """What the errors in the estimates of μ and β add to the variance of each forecast.

    A forecast is linear in both. Raising them raises the regression's part, and lowers the errors that
    the dynamics carry forward.
    """
    sample = fit.sample
    path, _ = _of_errors(fit, future.steps, future.codes)
    variance = np.zeros(future.steps)
    for mean, coefficients in coefficient_errors(fit.estimate, fit.dynamics):
        rise: Array | float = mean
        if sample.regressors is not None:
            rise = mean + coefficients @ sample.regressors.values
        lowered = replace(fit, sample=replace(sample, x=sample.x - rise / sample.scale))
        moved, _ = _of_errors(lowered, future.steps, future.codes)
        direct = sample.differencing.undo(_regression_part(fit, future, mean, coefficients))
        variance += (direct + fit.scale * (moved - path)) ** 2
    return variance


def _with_estimation_error(
    found: Forecast, normal_se: Array, fit: FittedSeries, future: Future, alpha: float
) -> Forecast:
    """Intervals as in a linear regression: an unbiased σ², Student's law, and the errors in μ and β."""
    estimate = fit.estimate
    count = estimate.sample.count
    estimated = estimate.sandwich.basis.shape[1] + (not estimate.sample.mean_is_known)
    freedom = max(count - estimated, 1)
    excess = _estimation_variance(fit, future) / np.maximum(normal_se**2, TINY)
    return found.widened(np.sqrt(count / freedom * (1 + excess)), freedom, alpha)


def _mean_and_se(fit: FittedSeries, future: Future) -> tuple[Array, Array]:
    """The forecasts and their standard errors, before any Box–Cox transformation is undone."""
    path, variances = _of_errors(fit, future.steps, future.codes)
    mean = _without_noise(fit, future) + fit.scale * path
    return mean, fit.scale * np.sqrt(fit.sigma2 * variances)


def predict(
    fit: FittedSeries,
    steps: int,
    alpha: float,
    regimes: ArrayLike | None,
    exog: ArrayLike | None,
    interval: IntervalKind,
    point: PointKind = "median",
) -> Forecast:
    """Forecasts of the next ``steps`` values, in the data's units."""
    future = Future.of(fit, steps, regimes, exog)
    mean, se = _mean_and_se(fit, future)
    found = normal = Forecast.normal(mean, se, alpha)
    if interval != "normal":
        resid = fit.scale * fit.resid[fit.sample.is_counted]
        sigma = fit.scale * np.sqrt(fit.sigma2)
        found = found.adapted(resid, _response(fit, steps, future.codes), sigma, alpha)
        if fit.recursion is not None:  # after a last run of gaps, the volatility is out of date
            found = normal.towards(
                found, adaptive.DECAY ** int(fit.sample.is_counted[::-1].argmax())
            )
        if interval == "small-sample":
            found = _with_estimation_error(found.joined(normal), se, fit, future, alpha)
        if interval != "adaptive":
            found = found.never_narrowing(se)
        if fit.sample.boxcox is None:
            found = found.floored(fit.sample.series)
    boxcox = fit.sample.boxcox
    moments = None
    if fit.dynamics.has_added_noise and boxcox is not None and boxcox.power == 0:
        moments = smeared_moments(mean, se, fit.scale * fit.resid[fit.sample.is_counted])
    return found.untransformed(boxcox, point, moments)


def future_paths(fit: FittedSeries, future: Future, shocks: Array) -> Array:
    """A path in the data's units for each row of ``shocks``, which have variance 1."""
    dynamics = require(fit.dynamics, HasRecursion, "simulate_future()", "fit a FARIMA")
    mean, se = _mean_and_se(fit, future)
    undo = fit.sample.differencing.undo
    errors = np.array([undo(dynamics.drive(fit.theta, row, future.codes)) for row in shocks])
    if (
        future.codes is None
    ):  # the ratio exceeds σ by what a finite past or a gap adds to the errors
        errors *= se / np.sqrt(np.cumsum(_response(fit, future.steps, None) ** 2))
    else:
        errors *= fit.scale * np.sqrt(fit.sigma2)
    return fit.sample.untransformed(mean + errors)
