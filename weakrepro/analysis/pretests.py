"""Quick tests that need no fitted model: for a season, for logarithms, for a unit root, and for market prices."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from weakrepro.calendars import is_daily_or_finer
from weakrepro.checks import Array
from weakrepro.exceptions import DataError
from weakrepro.memory.cycles import without_cycle
from weakrepro.models.estimators.estimate import TINY
from weakrepro.models.sample.boxcox import power_likelihood
from weakrepro.processes.differencing import Differencing

FEWEST_FOR_CYCLE = 50
ROUNDING = 1e-20
OF_WHITE_NOISE = -0.5  # the correlation of its consecutive changes

# Tuned: scripts/tuning/recognition.py.
MARKET_DRIFT = 0.25  # the largest mean return, in standard deviations
MARKET_CORRELATION = 0.3


def _dummies(n: int, period: int) -> Array:
    """A row for each season."""
    return (np.arange(n) % period == np.arange(period)[:, None]).astype(float)


def _within(values: Array, groups: np.ndarray) -> Array:
    """Less the mean of each group."""
    means = np.bincount(groups, values) / np.maximum(np.bincount(groups), 1)
    return values - means[groups]


def _slope(target: Array, regressor: Array, unit: float) -> float:
    """By least squares. It is 0 if the regressor's sum of squares is rounding error beside ``unit``."""
    squares = regressor @ regressor
    return float(target @ regressor / squares) if squares > ROUNDING * unit else 0.0


class SeasonTest(NamedTuple):
    """A test's p-value, and the share of the variance of the changes that the seasons explain."""

    pvalue: float
    share: float


def season_test(x: Array, period: int) -> SeasonTest:
    """The F test that the changes of ``x`` have the same mean in every season, given the change before.

    Without a season, the coefficient of that change is kept from falling below both its value with one and that
    of white noise. Near −1, it would imitate a season that alternates.
    """
    changes = np.diff(x) / (np.nanmax(x) - np.nanmin(x))
    is_complete = ~np.isnan(changes[1:] + changes[:-1])
    target = changes[1:][is_complete]
    lagged = changes[:-1][is_complete]
    freedom = target.size - period - 1
    if freedom < 1:
        return SeasonTest(1.0, 0.0)
    seasons = np.flatnonzero(is_complete) % period
    unit = float(lagged @ lagged)
    y = _within(target, seasons)
    z = _within(lagged, seasons)
    with_season = _slope(y, z, unit)
    full = float(np.sum((y - with_season * z) ** 2))
    y = target - target.mean()
    z = lagged - lagged.mean()
    slope = max(_slope(y, z, unit), min(with_season, OF_WHITE_NOISE))
    restricted = float(np.sum((y - slope * z) ** 2))
    explained = max(restricted - full, 0.0)
    ratio = explained / (period - 1) / max(full / freedom, ROUNDING)
    return SeasonTest(
        float(special.fdtrc(period - 1, freedom, ratio)), explained / max(restricted, ROUNDING)
    )


def seasonally_adjusted(x: Array, period: int) -> Array:
    """``x`` less the mean of each season, which is measured from a straight line through the series."""
    dummies = _dummies(x.size, period)
    design = np.vstack([dummies, np.linspace(-1, 1, x.size)])
    is_seen = ~np.isnan(x)
    return x - np.linalg.lstsq(design.T[is_seen], x[is_seen])[0][:period] @ dummies


def detrended(x: Array) -> Array:
    """``x`` less its least-squares line. Gaps stay gaps."""
    times = np.linspace(-1, 1, x.size)
    is_seen = ~np.isnan(x)
    return x - np.polyval(np.polyfit(times[is_seen], x[is_seen], 1), times)


def evidence_for_logs(x: Array, period: int | None) -> float:
    """Twice the log-likelihood ratio of logarithms to square roots, for a positive series."""
    seasons = None if period is None else _dummies(x.size, period)[1:]
    try:
        of_logs, of_roots = (
            power_likelihood(x, power, Differencing(1), seasons) for power in (0, 0.5)
        )
    except DataError:  # too few consecutive values
        return 0.0
    return 2 * (of_logs - of_roots)


def kpss(x: Array) -> float:
    """The statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992) for a stationary level, with 3√n/13 lags."""
    x = x[~np.isnan(x)]
    resid = (x - x.mean()) / max(np.ptp(x), TINY)
    lags = int(3 * np.sqrt(x.size) / 13)
    long_run = resid @ resid
    for lag in range(1, lags + 1):
        long_run += 2 * (1 - lag / (lags + 1)) * (resid[lag:] @ resid[:-lag])
    return float(np.sum(resid.cumsum() ** 2) / max(x.size * long_run, TINY))


def looks_like_prices(values: pd.Series) -> bool:
    """Whether a series is positive, and wanders far compared with its steps."""
    return bool(values.min() > 0 and values.size > 2 and values.diff().var() < 0.1 * values.var())


def looks_like_a_market(values: pd.Series) -> bool:
    """Whether it is such prices, daily or finer, whose returns have little drift or correlation, and no season."""
    values = values.dropna()
    if not (is_daily_or_finer(values.index) and looks_like_prices(values)):
        return False
    returns = np.log(values).diff().dropna()
    if (
        abs(returns.mean()) > MARKET_DRIFT * returns.std()
        or abs(returns.autocorr()) > MARKET_CORRELATION
    ):
        return False
    return (
        values.size < FEWEST_FOR_CYCLE
        or without_cycle(np.log(values.to_numpy()), values.index)[0] is None
    )
