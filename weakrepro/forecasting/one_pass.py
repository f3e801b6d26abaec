"""Forecasts from many origins, after one pass of a filter over the series.

A residual depends only on the values up to its date. So the residuals of the whole stretch serve every origin in it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakrepro.checks import Array
from weakrepro.models.estimators.likelihood import linear
from weakrepro.models.results.adaptive import MOST_ORIGINS
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.results.predictor import Forecast, IntervalKind, PointKind
from weakrepro.numerics.filters import impulse


class Extremes:
    """The least and the greatest of the values so far."""

    def __init__(self, values: Array) -> None:
        self._rows = np.array([np.fmin.accumulate(values), np.fmax.accumulate(values)])

    def before(self, origin: int) -> Array:
        return self._rows[:, origin - 1]


def is_enough_for(fit: FittedSeries, values: Array, interval: IntervalKind) -> bool:
    """Whether one pass gives the forecasts of ``fit`` along ``values``."""
    is_filter = fit.dynamics.is_linear_filter and not fit.is_exact and fit.sample.regressors is None
    return is_filter and interval != "small-sample" and not np.isnan(values).any()


@dataclass(frozen=True, eq=False)
class OnePass:
    """``fit`` along ``values``, which begin where its own series does, for up to ``steps`` ahead."""

    fit: FittedSeries
    values: Array
    steps: int

    @cached_property
    def _levels(self) -> Array:
        boxcox = self.fit.sample.boxcox
        return self.values if boxcox is None else boxcox.apply(self.values)

    @cached_property
    def _extremes(self) -> Extremes:
        return Extremes(self._levels)

    @cached_property
    def _resid(self) -> Array:
        """In the data's units."""
        sample = self.fit.sample
        errors = sample.with_errors(sample.differencing.apply(self._levels) - self.fit.mean)
        return self.fit.dynamics.residuals(errors, self.fit.theta)

    @cached_property
    def _latest_first(self) -> Array:
        return self._resid[::-1].copy()

    @cached_property
    def _weights(self) -> Array:
        """The impulse response of the differences."""
        size = self.values.size + self.steps
        return linear(self.fit.dynamics).drive(self.fit.theta, impulse(size), None)

    def predict(
        self, origin: int, steps: int, alpha: float, interval: IntervalKind, point: PointKind
    ) -> Forecast:
        """The ``steps`` values that follow the first ``origin``."""
        sample = self.fit.sample
        known = origin - sample.differencing.degree
        path = np.correlate(self._weights[1 : known + steps], self._latest_first[-known:])
        mean = sample.differencing.undo(self.fit.mean + path, self._levels[:origin])
        response = sample.differencing.undo(self._weights[:steps])
        sigma = float(np.sqrt(self.fit.noise_variance))
        recent = self._resid[:known][-(MOST_ORIGINS + steps) :]
        found = Forecast.of_filter(mean, recent, response, sigma, alpha, interval)
        if interval != "normal" and sample.boxcox is None:
            found = found.floored(self._extremes.before(origin))
        return found.untransformed(sample.boxcox, point)
