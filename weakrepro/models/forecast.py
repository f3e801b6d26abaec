"""Forecast tables, on an index that continues that of the data."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import as_count, as_number
from weakrepro.models import likelihood
from weakrepro.models.calendar import continued
from weakrepro.models.dynamics import HasForecasts, require
from weakrepro.models.fit import Fit
from weakrepro.models.sample import regimes_for, regressors_for

DEFAULT_STEPS = 10
MAX_STEPS = 10_000


def given_length(default: int, *futures: ArrayLike | None) -> int:
    """The length of the first of ``futures`` that was given."""
    for future in futures:
        if future is not None:
            return len(np.atleast_1d(np.asarray(future, dtype=object)))
    return default


def forecast(
    fit: Fit, steps: int | None, alpha: float, regimes: ArrayLike | None, exog: ArrayLike | None
) -> pd.DataFrame:
    """The table behind :meth:`Results.forecast`."""
    dynamics = require(fit.dynamics, HasForecasts, "forecast()", "fit a FARIMA")
    if steps is None:
        steps = given_length(DEFAULT_STEPS, regimes, exog)
    steps = as_count(steps, "steps", 1, MAX_STEPS)
    z = -special.ndtri(as_number(alpha, "alpha", 0, 1) / 2)
    regressors = regressors_for(
        fit.sample, exog, steps, "forecasts need exog, the future values of"
    )
    future = regimes_for(fit.sample, regimes, steps, "forecasts need the future regimes")

    level = np.full(steps, fit.mean)
    if regressors is not None:
        level += fit.coefficients @ regressors.values
    if fit.estimate.is_exact:
        path, variances = likelihood.predict(fit.errors.x, dynamics, fit.theta, steps)
    else:
        codes = None if future is None else future.codes
        path, variances = dynamics.predict(fit.errors, fit, steps, codes)
    mean = level + fit.scale * path
    se = fit.scale * np.sqrt(fit.sigma2 * variances)
    columns = {"mean": mean, "se": se, "lower": mean - z * se, "upper": mean + z * se}
    return pd.DataFrame(columns, continued(fit.sample.index, steps, fit.estimate.sample.index))
