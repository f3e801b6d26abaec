"""The simple forecasts that a model must beat: the mean, a random walk, and Corsi's (2009) HAR, also in logarithms."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from weakrepro.checks import Array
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
        if self.logarithm is not None:
            past = self.logarithm.apply(past)
        intercept = float(np.nanmean(past)) if self.intercept is None else self.intercept
        p = self.ar.size
        filled = _carried_forward(past)
        resid = (arma_filter(NO_TERMS, -self.ar, filled) - intercept)[p:][~np.isnan(past[p:])]
        start = arma_filter(NO_TERMS, -self.ar, filled[filled.size - p :])
        mean = arma_filter(self.ar, NO_TERMS, np.append(start, np.full(steps, intercept)))[p:]
        weights = arma_filter(self.ar, NO_TERMS, impulse(steps))
        sigma = float(np.sqrt(np.mean(resid**2)))
        se = sigma * np.sqrt(np.cumsum(weights**2))
        found = Forecast.normal(mean, se, alpha)
        if interval != "normal":
            found = found.adapted(resid, weights, sigma, alpha)
            if interval != "adaptive":
                found = found.never_narrowing(se)
        if self.logarithm is not None:
            return found.untransformed(self.logarithm, "mean", smeared_moments(mean, se, resid))
        return found if interval == "normal" else found.floored(past)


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
