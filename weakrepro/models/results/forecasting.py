"""Using a fit on new data, and forecasting from it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Self, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Seed, as_choice, as_count, as_generator, as_number
from weakrepro.models.dynamics.base import HasForecasts, require
from weakrepro.models.dynamics.linear import require_calendar
from weakrepro.models.estimators import likelihood
from weakrepro.models.results.estimates import Estimates
from weakrepro.models.results.predictor import (
    DEFAULT_STEPS,
    MAX_STEPS,
    Forecast,
    Future,
    IntervalKind,
    PointKind,
    future_paths,
    given_length,
    predict,
)
from weakrepro.models.results.specification import Kind, specify
from weakrepro.models.sample import sample
from weakrepro.models.sample.calendar import continued

MOST_DRAWS = 100_000_000


class Forecasting(Estimates[Kind]):
    """The part of :class:`Results` that concerns new, future and missing values."""

    def _on(self, data: sample.Sample) -> Self:
        require_calendar(data, self.model.dynamics)
        model: Any = specify(type(self.model), data, self.model.dynamics)
        return replace(self, model=model)

    def apply(
        self, y: ArrayLike, exog: ArrayLike | None = None, regimes: ArrayLike | None = None
    ) -> Self:
        """Use this fit on other data, without fitting again.

        The estimates, the mean, σ² and the covariance stay as they are. Residuals, fitted values,
        forecasts and ``llf`` are those of the new data. A trend and waves go by the index of ``y``;
        without one, ``y`` starts at the same time as the present data.

        Parameters
        ----------
        y : array, pandas.Series or float
            One or more values, oldest first. Nothing is known before the first.
        exog : array or pandas.DataFrame, optional
            The regressors at those dates, if the model has any.
        regimes : sequence, optional
            The regime of each of those dates, if the model has regimes.

        Returns
        -------
        Results
            A new result. ``res.model.fit()`` on it fits the new data afresh.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.apply([1.0, 2.0]).forecast(2)["mean"].round(2).to_dict()
        {2: 0.96, 3: 0.44}
        """
        return self._on(sample.replaced(self.model.sample, y, exog, regimes))

    def append(
        self, y: ArrayLike, exog: ArrayLike | None = None, regimes: ArrayLike | None = None
    ) -> Self:
        """Use this fit on its data followed by new values, as :meth:`apply` does.

        Parameters
        ----------
        y : array, pandas.Series or float
            One or more values. A Series must come after the data; anything else continues their
            index.
        exog : array or pandas.DataFrame, optional
            The regressors at those dates, if the model has any.
        regimes : sequence, optional
            The regime of each of those dates, if the model has regimes.

        Returns
        -------
        Results
            A new result, on the longer series.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.append(1.5).nobs
        1001
        """
        return self._on(sample.extended(self.model.sample, y, exog, regimes))

    def forecast(
        self,
        steps: int | None = None,
        alpha: float = 0.05,
        regimes: ArrayLike | None = None,
        exog: ArrayLike | None = None,
        *,
        interval: IntervalKind = "normal",
        point: PointKind = "median",
    ) -> pd.DataFrame:
        """Best linear forecasts of the series itself, also if the model takes differences.

        Unless ``interval`` is "small-sample", the errors treat the parameters as known.

        Parameters
        ----------
        steps : int, optional
            The default is 10, or the length of ``regimes`` or ``exog``.
        alpha : float
            One less the level: 0.05 gives 95%.
        regimes : sequence, optional
            For a regime model, the regime of each future date.
        exog : array or pandas.DataFrame, optional
            For a model with ``exog``, its future values. Any dates must follow the data's.
            A trend and waves continue by themselves.
        interval : {"normal", "adaptive", "small-sample"}
            "normal" treats the noise as normal with constant variance. "adaptive" follows the
            current volatility and the shape of the past errors at each horizon. It stops at zero
            if the series has never been negative, and the forecast is not. "small-sample" holds both,
            and is widened for the errors in the estimates of σ², the mean or drift, and the regressors.
        point : {"median", "mean"}
            With ``boxcox``, what the column "mean" holds. The median is the forecast transformed back.
            The mean is higher, and takes the errors as normal. Without ``boxcox`` the two are the same.

        Returns
        -------
        pandas.DataFrame
            "mean", "se", "lower" and "upper", on an index that continues that of the data.
            With ``boxcox``, ``attrs["point"]`` says whether the forecast is the median or the mean.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.forecast(2).round(2)
              mean    se  lower  upper
        1000  0.53  0.99  -1.40   2.46
        1001  0.22  1.11  -1.95   2.38
        """
        fit = self._fit
        require(fit.dynamics, HasForecasts, "forecast()", "fit a FARIMA")
        index = self._future_index(steps, regimes, exog)
        alpha = as_number(alpha, "alpha", 0, 1)
        as_choice(interval, "interval", get_args(IntervalKind))
        as_choice(point, "point", get_args(PointKind))
        found = predict(fit, index.size, alpha, regimes, exog, interval, point)
        table = pd.DataFrame(found._asdict(), index)
        if fit.sample.boxcox is not None:
            table.attrs["point"] = point
        return table

    def _future_index(
        self, steps: int | None, regimes: ArrayLike | None, exog: ArrayLike | None
    ) -> pd.Index:
        """The labels of the dates to forecast, from the user's arguments."""
        if steps is None:
            steps = given_length(DEFAULT_STEPS, regimes, exog)
        steps = as_count(steps, "steps", 1, MAX_STEPS)
        sample.require_to_follow(self.model.sample, exog=exog, regimes=regimes)
        return continued(self.model.index, steps, self.estimate.sample.index)

    def simulate_future(
        self,
        steps: int | None = None,
        paths: int = 1000,
        rng: Seed = None,
        *,
        bootstrap: bool = False,
        regimes: ArrayLike | None = None,
        exog: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """Draw paths that continue the data, as for the law of a sum or of a maximum over the next dates.

        At each date the paths have the law behind :meth:`forecast`. They treat the parameters as known,
        and the future shocks as independent.

        Parameters
        ----------
        steps : int, optional
            The default is 10, or the length of ``regimes`` or ``exog``.
        paths : int
            How many paths to draw.
        rng : int or numpy.random.Generator, optional
            The same seed gives the same draws.
        bootstrap : bool
            Whether to draw the shocks from the residuals. Otherwise they are normal.
        regimes : sequence, optional
            For a regime model, the regime of each future date.
        exog : array or pandas.DataFrame, optional
            For a model with ``exog``, its future values.

        Returns
        -------
        pandas.DataFrame
            A row for each future date and a column for each path, in the units of the data.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.simulate_future(12, paths=500, rng=0).shape
        (12, 500)
        """
        fit = self._fit
        index = self._future_index(steps, regimes, exog)
        shape = as_count(paths, "paths", 1, MOST_DRAWS // index.size), index.size
        generator = as_generator(rng)
        if bootstrap:
            resid = fit.resid[fit.sample.is_counted]
            shocks = generator.choice(resid - resid.mean(), shape) / (resid.std() or 1.0)
        else:
            shocks = generator.standard_normal(shape)
        found = future_paths(fit, Future.of(fit, index.size, regimes, exog), shocks)
        return pd.DataFrame(found.T, index).rename_axis(columns="path")

    def missing_values(self, alpha: float = 0.05) -> pd.DataFrame:
        """Estimate the series at its gaps, from all the values before and after them.

        The errors treat the parameters as known, and the intervals treat the noise as normal.

        Parameters
        ----------
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        pandas.DataFrame
            "mean", "se", "lower" and "upper", with a row for each gap. The estimate is NaN where a
            regressor is missing too.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(1000, rng=0)
        >>> y[10] = float("nan")
        >>> wr.ARMA(y, (1, 0), missing="skip").fit().missing_values()["se"].round(2).to_dict()
        {10: 0.88}
        """
        fit = self._fit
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
