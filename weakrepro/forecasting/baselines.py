"""The simple forecasts that a model must beat: the mean, a random walk, and Corsi's (2009) HAR, also in logarithms."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from weakrepro.checks import Array
from weakrepro.forecasting.one_pass import Extremes
from weakrepro.models.results.adaptive import MOST_ORIGINS
from weakrepro.models.results.predictor import Forecast, IntervalKind
from weakrepro.models.sample.boxcox import BoxCox, smeared_moments
from weakrepro.numerics.filters import NO_TERMS, arma_filter, impulse

HAR_SPANS = (1, 5, 22)  # a day, a week and a month of trading
LEAST_FOR_HAR = 50


class Autoregression(NamedTuple):
    """yₜ = intercept + Σ arᵢyₜ₋ᵢ + εₜ. Without an intercept, the mean of the past stands for it.

    With a ``logarithm`` the equation is for that of a variance, and the forecasts are of the variance itself.
    """

    intercept: float | None
    ar: Array
    logarithm: BoxCox | None = None

    def predict(self, past: Array, steps: int, alpha: float, interval: IntervalKind) -> Forecast:
        """The next ``steps`` values."""
        return AutoregressionPass(self, past).predict(past.size, steps, alpha, interval)


class AutoregressionPass:
    """An autoregression along ``values``, which it filters once for all origins."""

    def __init__(self, model: Autoregression, values: Array) -> None:
        self._model = model
        if model.logarithm is not None:
            values = model.logarithm.apply(values)
        p = model.ar.size
        self._filled = _carried_forward(values)
        self._extremes = Extremes(values)
        is_seen = ~np.isnan(values)
        filtered = arma_filter(NO_TERMS, -model.ar, self._filled)[p:][is_seen[p:]]
        self._centre = filtered[0] if model.intercept is None else model.intercept
        self._errors = filtered - self._centre
        self._counts = np.cumsum(is_seen) - is_seen[:p].sum()  # of the errors up to each date
        self._sums = np.cumsum(self._errors)
        self._squares = np.cumsum(self._errors**2)

    def predict(self, origin: int, steps: int, alpha: float, interval: IntervalKind) -> Forecast:
        """The ``steps`` values that follow the first ``origin``."""
        intercept, ar, logarithm = self._model
        count = self._counts[origin - 1]
        shift = self._sums[count - 1] / count if intercept is None else 0.0
        sigma = math.sqrt(max(self._squares[count - 1] / count - shift**2, 0.0))
        start = arma_filter(NO_TERMS, -ar, self._filled[origin - ar.size : origin])
        drive = np.append(start, np.full(steps, self._centre + shift))
        mean = arma_filter(ar, NO_TERMS, drive)[ar.size :]
        weights = arma_filter(ar, NO_TERMS, impulse(steps))
        errors = self._errors[:count]
        recent = errors[-(MOST_ORIGINS + steps) :] - shift
        found = Forecast.of_filter(mean, recent, weights, sigma, alpha, interval)
        if logarithm is not None:
            moments = smeared_moments(mean, sigma * np.sqrt(np.cumsum(weights**2)), errors - shift)
            return found.untransformed(logarithm, "mean", moments)
        return found if interval == "normal" else found.floored(self._extremes.before(origin))


def _carried_forward(past: Array) -> Array:
    """With the latest value at each gap."""
    return pd.Series(past).ffill().bfill().to_numpy() if np.isnan(past).any() else past


def _mean(past: Array) -> Autoregression:
    return Autoregression(intercept=None, ar=NO_TERMS)


def _walk(period: int, past: Array) -> Autoregression:
    return Autoregression(intercept=0.0, ar=np.eye(1, period, period - 1)[0])


def _har(past: Array) -> Autoregression:
    """Least squares on the means of the last 1, 5 and 22 values."""
    longest = HAR_SPANS[-1]
    centre = float(np.nanmean(past))
    x = _carried_forward(past) - centre
    means = np.array([(np.arange(longest) < span) / span for span in HAR_SPANS])
    is_known = ~np.isnan(past[longest:])
    regressors = np.array([np.convolve(x[:-1], weights, "valid") for weights in means]).T[is_known]
    targets = x[longest:][is_known]
    slopes = np.linalg.lstsq(regressors - regressors.mean(axis=0), targets)[0]
    intercept = np.mean(targets - regressors @ slopes) + centre * (1 - slopes.sum())
    return Autoregression(intercept=float(intercept), ar=slopes @ means)


def _log_har(past: Array) -> Autoregression:
    logarithm = BoxCox.for_variances(past)
    return _har(logarithm.apply(past))._replace(logarithm=logarithm)


def baselines_for(
    start: int, period: int | None, is_variance: bool = False
) -> dict[str, Callable[[Array], Autoregression]]:
    """Those that ``start`` values can fit, by name."""
    found: dict[str, Callable[[Array], Autoregression]] = {
        "mean": _mean,
        "random walk": partial(_walk, 1),
    }
    if period is not None and start > period:
        found["seasonal walk"] = partial(_walk, period)
    if start >= LEAST_FOR_HAR:
        found["HAR"] = _har
        if is_variance:
            found["log HAR"] = _log_har
    return found
