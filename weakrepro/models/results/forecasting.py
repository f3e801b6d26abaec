"""Tables of future and missing values, from the user's arguments."""

import warnings
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Seed, as_choice, as_count, as_generator, as_number
from weakrepro.exceptions import RangeWarning
from weakrepro.models.dynamics.base import HasForecasts, require
from weakrepro.models.estimators import likelihood
from weakrepro.models.results import predictor
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.results.predictor import Forecast, Future, IntervalKind, PointKind
from weakrepro.models.sample.calendar import continued
from weakrepro.models.sample.sample import require_to_follow

MOST_DRAWS = 100_000_000


def _future_index(
    fit: FittedSeries, steps: int | None, regimes: ArrayLike | None, exog: ArrayLike | None
) -> pd.Index:
    """The labels of the dates to forecast."""
    if steps is None:
        steps = predictor.given_length(predictor.DEFAULT_STEPS, regimes, exog)
    steps = as_count(steps, "steps", 1, predictor.MAX_STEPS)
    require_to_follow(fit.sample, exog=exog, regimes=regimes)
    return continued(fit.sample.index, steps, fit.estimate.sample.index)


def forecast(
    fit: FittedSeries,
    steps: int | None,
    alpha: float,
    regimes: ArrayLike | None,
    exog: ArrayLike | None,
    interval: IntervalKind,
    point: PointKind,
) -> pd.DataFrame:
    """The table of :meth:`Results.forecast`."""
    require(fit.dynamics, HasForecasts, "forecast()", "fit a FARIMA")
    index = _future_index(fit, steps, regimes, exog)
    alpha = as_number(alpha, "alpha", 0, 1)
    as_choice(interval, "interval", get_args(IntervalKind))
    as_choice(point, "point", get_args(PointKind))
    found = predictor.predict(fit, index.size, alpha, regimes, exog, interval, point)
    if (below := np.flatnonzero(found.upper < 0)).size and np.nanmin(fit.sample.observed) >= 0:
        finding = f"the series was never negative, but the whole interval is below zero at step {below[0] + 1}."
        advice = "If it cannot be negative, forecast fewer steps, or give boxcox=0."
        warnings.warn(RangeWarning(finding, advice), stacklevel=3)
    table = pd.DataFrame(found._asdict(), index)
    if fit.sample.boxcox is not None:
        table.attrs["point"] = predictor.point_for(fit.sample.boxcox, point)
    return table


def paths(
    fit: FittedSeries,
    steps: int | None,
    count: int,
    rng: Seed,
    bootstrap: bool,
    regimes: ArrayLike | None,
    exog: ArrayLike | None,
) -> pd.DataFrame:
    """The table of :meth:`Results.simulate_future`."""
    index = _future_index(fit, steps, regimes, exog)
    shape = as_count(count, "paths", 1, MOST_DRAWS // index.size), index.size
    generator = as_generator(rng)
    if bootstrap:
        resid = fit.resid[fit.sample.is_counted]
        shocks = generator.choice(resid - resid.mean(), shape) / (resid.std() or 1.0)
    else:
        shocks = generator.standard_normal(shape)
    found = predictor.future_paths(fit, Future.of(fit, index.size, regimes, exog), shocks)
    return pd.DataFrame(found.T, index).rename_axis(columns="path")


def at_gaps(fit: FittedSeries, alpha: float) -> pd.DataFrame:
    """The table of :meth:`Results.missing_values`."""
    alpha = as_number(alpha, "alpha", 0, 1)
    levels = fit.sample.levels
    positions = fit.sample.gaps.positions
    mean = se = np.empty(0)
    if levels is not None and positions.size:
        exact = likelihood.likelihood_of(fit.errors, fit.dynamics)
        shifts, variances = exact.at_gaps(fit.theta)
        mean = levels.filled[positions] + fit.scale * shifts
        se = fit.scale * np.sqrt(fit.sigma2 * variances)
        if levels.regressors is not None:
            mean[np.isnan(levels.regressors.values[:, positions]).any(axis=0)] = np.nan
    found = Forecast.normal(mean, se, alpha).untransformed(fit.sample.boxcox)
    return pd.DataFrame(found._asdict(), fit.sample.index[positions])
