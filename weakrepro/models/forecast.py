"""Forecast tables, on an index that continues that of the data."""

import warnings
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import as_count, as_number
from weakrepro.models.estimate import Estimate
from weakrepro.models.regression import as_regressors

if TYPE_CHECKING:
    from weakrepro.models.base import Model

MAX_STEPS = 10_000


def _frequency(dates: pd.DatetimeIndex) -> object:
    """The calendar of the latest dates. Weekdays with holidays count as business days."""
    recent = dates[-250:]
    with warnings.catch_warnings(action="ignore"):  # of a coming change of type; either serves
        if frequency := dates.freq or recent.inferred_freq:
            return frequency
    gap = pd.Series(recent).diff().median()
    if gap == pd.Timedelta(days=1) and recent.day_of_week.max() < 5:
        return "B"
    months = gap / pd.Timedelta(days=30.44)
    return (
        pd.DateOffset(months=round(months))
        if months > 0.9 and abs(months - round(months)) < 0.1
        else gap
    )


def continued(index: pd.Index, steps: int) -> pd.Index:
    """The next ``steps`` labels. An index with no order to continue gives positions."""
    if index.is_monotonic_increasing and index.is_unique:
        if isinstance(index, pd.DatetimeIndex):
            step = pd.tseries.frequencies.to_offset(_frequency(index))
            return pd.DatetimeIndex(
                [index[-1] + (i + 1) * step for i in range(steps)], name=index.name
            )
        if isinstance(index, pd.PeriodIndex):
            return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
        if index.dtype.kind in "iuf":
            gap = np.diff(index[-250:]).min()
            return pd.Index(index[-1] + gap * np.arange(1, steps + 1), name=index.name)
    return pd.RangeIndex(index.size, index.size + steps)


def forecast(
    model: "Model",
    estimate: Estimate,
    steps: int | None,
    alpha: float,
    regimes: ArrayLike | None,
    exog: ArrayLike | None,
) -> pd.DataFrame:
    """The table behind :meth:`Results.forecast`."""
    if steps is None:
        steps = next(
            (len(np.atleast_1d(future)) for future in (regimes, exog) if future is not None), 10
        )
    steps, z = (
        as_count(steps, "steps", 1, MAX_STEPS),
        -special.ndtri(as_number(alpha, "alpha", 0, 1) / 2),
    )
    names, level = (
        model.names[len(model.dynamic_names) :],
        np.full(steps, (estimate.regression or model).mean),
    )
    if bool(names) != (exog is not None):
        raise ValueError(
            f"forecasts need exog, the future values of {', '.join(names)}"
            if names
            else "the model has no regressors"
        )
    if estimate.regression and exog is not None:
        level += estimate.regression.coefficients @ as_regressors(exog, steps, names)[1]
    dynamics, inner = estimate.dynamics(model)
    path, variances = dynamics.predict(inner, steps, regimes)
    mean, se = level + model.scale * path, model.scale * np.sqrt(estimate.sigma2 * variances)
    columns = {"mean": mean, "se": se, "lower": mean - z * se, "upper": mean + z * se}
    return pd.DataFrame(columns, index=continued(model.index, steps))
