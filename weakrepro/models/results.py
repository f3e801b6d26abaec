"""The result of fitting any model by any method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, Seed, as_number
from weakrepro.citations import cite
from weakrepro.exceptions import EstimationError, InputError
from weakrepro.inference import portmanteau
from weakrepro.inference.profile import Profile
from weakrepro.models import implied, sample, saving
from weakrepro.models.fit import Fit
from weakrepro.models.forecast import IntervalKind, forecast, missing_values
from weakrepro.models.linear_dynamics import require_calendar
from weakrepro.models.mean import mean_interval
from weakrepro.models.parameters import ParameterInference
from weakrepro.models.profiles import memory_index
from weakrepro.models.specification import Kind, specify
from weakrepro.models.summary import FitRecord, summarise
from weakrepro.processes.noise import Noise
from weakrepro.tables import Table


class Results(ParameterInference[Kind]):
    """Estimates, and inference under one covariance estimator. A model's ``fit`` returns it.

    A fixed parameter appears in ``params``, with NaN for its standard error, p-value and interval.

    Attributes
    ----------
    params, bse, tvalues, pvalues : pandas.Series
        The estimates, and their inference.
    model : ARMA, FARIMA, RegimeARMA or SpectralModel
        The model, on the data that this result is about.
    cov_type, cov_options : str, mapping
        The covariance estimator, and the options that it was given.
    warnings : tuple
        The warnings that the fit gave.

    Examples
    --------
    >>> import weakrepro as wr
    >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
    >>> res
    <Results of ARMA(1, 0): method='ls', cov='spectral'>
    """

    @cached_property
    def _fit(self) -> Fit:
        return Fit(self.model.sample, self.model.dynamics, self.estimate)

    @property
    def resid(self) -> pd.Series:
        """The residuals, on the index of the data. Those of "exact" are scaled to one variance.

        They are NaN at a gap, and at the first values, which any differences use up.
        """
        resid = self.model.sample.on_all_dates(self._fit.scale * self._fit.resid)
        return pd.Series(resid, self.model.index, name="resid")

    @property
    def fittedvalues(self) -> pd.Series:
        """Each value's prediction from those before it.

        It is the series less ``resid``, except at the start of an "exact" fit, whose prediction
        errors are larger there than its residuals.
        """
        return pd.Series(self._fit.predictions(), self.model.index, name="fitted")

    @property
    def sigma2(self) -> float:
        """The noise variance, with no correction for degrees of freedom."""
        return self._fit.scale**2 * self._fit.sigma2

    @property
    def mean(self) -> float:
        """The mean that was removed. With regressors, the intercept. With differences, theirs."""
        return self._fit.mean

    @property
    def mean_se(self) -> float:
        """The standard error of ``mean``, which allows for long memory. It treats d as known."""
        return self._fit.mean_se

    def mean_conf_int(self, alpha: float = 0.05) -> tuple[float, float]:
        """An interval for the mean that allows for the uncertainty in d and the other parameters.

        With regressors, it is for the intercept. It assumes that the series is stationary.

        Parameters
        ----------
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        (float, float)
            The lower and upper ends. Where d may be near ½, they are far apart.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> [round(end, 2) for end in res.mean_conf_int()]
        [-0.23, 0.02]
        """
        alpha = as_number(alpha, "alpha", 0, 1)
        if self.estimate.sample.mean_is_known:
            raise InputError(
                'the mean was given or left out, so it has no interval; fit with mean="sample"'
            )
        return mean_interval(self._valleys, self.covariance, self.mean, alpha)

    @property
    def nobs(self) -> int:
        """The length of the series, less its gaps and the values that differences use up."""
        return self.model.nobs

    @property
    def method(self) -> str:
        """The name of the estimator."""
        return self.estimate.method

    @property
    def converged(self) -> bool:
        """Whether the optimiser reached a minimum."""
        return self.estimate.converged

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood: exact for "exact", and otherwise the method's approximation."""
        return self._fit.log_likelihood()

    @property
    def n_params(self) -> int:
        """The number of estimated parameters, with σ² and any estimated mean."""
        count = self.estimate.sandwich.basis.shape[1] + 1
        return count if self.model.sample.mean_is_known else count + 1

    @property
    def aic(self) -> float:
        """−2 llf + 2 n_params."""
        return -2 * self.llf + 2 * self.n_params

    @property
    def bic(self) -> float:
        """−2 llf + n_params · log n."""
        return -2 * self.llf + self.n_params * float(np.log(self.nobs))

    @property
    def modes(self) -> pd.DataFrame:
        """The other local minima that competed with this one, best first.

        ``distance`` is n times the log of the ratio of the objectives: a likelihood-ratio scale.
        """
        return self._fit.rivals(self.model.names)

    def _on(self, data: sample.Sample) -> Self:
        require_calendar(data, self.model.dynamics)
        model: Any = specify(type(self.model), data, self.model.dynamics)
        return replace(self, model=model)

    def apply(
        self, y: ArrayLike, exog: ArrayLike | None = None, regimes: ArrayLike | None = None
    ) -> Self:
        """Use this fit on other data, without fitting again.

        The estimates, the mean, σ² and the covariance stay as they are. Residuals, fitted values,
        forecasts and ``llf`` are those of the new data.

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
    ) -> pd.DataFrame:
        """Best linear forecasts of the series itself, also if the model takes differences.

        The errors treat the parameters as known.

        Parameters
        ----------
        steps : int, optional
            The default is 10, or the length of ``regimes`` or ``exog``.
        alpha : float
            One less the level: 0.05 gives 95%.
        regimes : sequence, optional
            For a regime model, the regime of each future date.
        exog : array or pandas.DataFrame, optional
            For a model with regressors, their future values.
        interval : {"normal", "adaptive"}
            "normal" treats the noise as normal with constant variance. "adaptive" follows the
            current volatility and the shape of the past errors at each horizon. It stops at zero
            if the series has never been negative.

        Returns
        -------
        pandas.DataFrame
            "mean", "se", "lower" and "upper", on an index that continues that of the data.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.forecast(2).round(2)
              mean    se  lower  upper
        1000  0.53  0.99  -1.40   2.46
        1001  0.22  1.11  -1.95   2.38
        """
        return forecast(self._fit, steps, alpha, regimes, exog, interval)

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
        return missing_values(self._fit, alpha)

    def impulse_response(
        self, steps: int | None = None, alpha: float = 0.05, regimes: ArrayLike | None = None
    ) -> pd.DataFrame:
        """How the series responds to a shock of 1, with an interval at each lag.

        The intervals come from this result's covariance by the delta method, one lag at a time.

        Parameters
        ----------
        steps : int, optional
            The number of lags, from lag 0. The default is 20, or the length of ``regimes``.
        alpha : float
            One less the level: 0.05 gives 95%.
        regimes : sequence, optional
            For a regime model, the regime at each lag. By default there is a response for each
            regime, held for all the lags.

        Returns
        -------
        pandas.DataFrame
            "response", "se", "lower" and "upper", by lag.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.impulse_response(3).round(2)
             response    se  lower  upper
        lag
        0        1.00  0.00   1.00   1.00
        1        0.51  0.03   0.45   0.56
        2        0.26  0.03   0.20   0.31
        """
        return implied.impulse_response(self._fit, self.covariance, steps, alpha, regimes)

    def spectrum(self, frequencies: ArrayLike | None = None) -> pd.Series:
        """The fitted spectral density, whose integral over (−π, π) is the variance.

        If the model takes differences, it is theirs.

        Parameters
        ----------
        frequencies : array, optional
            In radians a step, from 0 to π. The default is the Fourier frequencies of the fit's
            sample.

        Returns
        -------
        pandas.Series
            The density, by frequency.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.spectrum([0, 1, 3]).round(2).tolist()
        [0.63, 0.22, 0.07]
        """
        return implied.spectrum(self._fit, frequencies)

    def simulate(
        self,
        n: int | None = None,
        rng: Seed = None,
        *,
        noise: Noise | None = None,
        regimes: ArrayLike | None = None,
        exog: ArrayLike | None = None,
    ) -> Array:
        """Draw a new series from the fitted model. It does not continue the data.

        The path is stationary from its first value. With regimes, or if the model is not
        stationary, it starts from rest. With differences, it starts from the data's first values.

        Parameters
        ----------
        n : int, optional
            The default is the length of ``regimes`` or ``exog``, or else that of the data.
        rng : int or numpy.random.Generator, optional
            The same seed gives the same draws.
        noise : Noise, optional
            One of :mod:`weakrepro.noise`, which is rescaled to the fitted σ². The default is
            normal.
        regimes : sequence, optional
            The regime of each date. A path as long as the data takes theirs by default.
        exog : array or pandas.DataFrame, optional
            The regressors, with the same default.

        Returns
        -------
        array
            The series, in the units of the data.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.simulate(3, rng=1, noise=wr.noise.Garch(1, 0.1, 0.8)).round(2).tolist()
        [2.12, 1.77, 0.42]
        """
        return implied.simulate(self._fit, n, rng, noise, regimes, exog)

    def autocorrelations(self, lags: int = 20, alpha: float = 0.05) -> pd.DataFrame:
        """The residuals' autocorrelations, with bands that hold for weak white noise.

        The bands allow for the estimation. After :meth:`apply` or :meth:`append` they treat the
        parameters as known.

        Parameters
        ----------
        lags : int
            The last lag.
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        pandas.DataFrame
            By lag: "acf", "se", and the half-widths "band" and "band_iid". The last is the usual
            z/√n.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.autocorrelations(2).round(3)
               acf     se   band  band_iid
        lag
        1   -0.008  0.016  0.032     0.062
        2   -0.012  0.027  0.054     0.062
        """
        fit = self._fit
        return portmanteau.autocorrelations(fit.resid, fit.residual_slopes(), lags, alpha)

    def portmanteau(self, lags: int | Sequence[int] = 12) -> pd.DataFrame:
        """Test that the first m autocorrelations of the residuals are 0.

        After :meth:`apply` or :meth:`append` the tests treat the parameters as known.

        Parameters
        ----------
        lags : int or sequence of int
            Each m to test, or the last of m = 1, 2, ….

        Returns
        -------
        pandas.DataFrame
            A row for each m. "statistic" is Ljung–Box. "pvalue" refers it to a weighted χ², which
            holds under weak noise, and "pvalue_standard" to χ²(m − k). "statistic_sn" and
            "pvalue_sn" are the self-normalised test, for m up to 20.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.portmanteau([5, 10])["pvalue"].round(2).to_dict()
        {5: 0.21, 10: 0.28}
        """
        return portmanteau.portmanteau(self._fit.resid, self._fit.residual_slopes(), lags)

    def plot_diagnostics(self) -> Any:
        """Draw the residuals, their autocorrelations, their quantiles and the portmanteau tests.

        Returns
        -------
        matplotlib.figure.Figure
            A new pyplot figure of four panels.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.plot_diagnostics().savefig("diagnostics.png")
        """
        from weakrepro.reporting.fit_plots import plot_diagnostics  # a shortcut into a later layer

        return plot_diagnostics(self)

    def plot_profile(self, name: str | None = None, alpha: float = 0.05, ax: Any = None) -> Any:
        """Draw a parameter's profile deviance, with its confidence set and Wald's interval.

        Parameters
        ----------
        name : str, optional
            The parameter. The default is d.
        alpha : float
            One less the level: 0.05 gives 95%.
        ax : matplotlib.axes.Axes, optional
            The default is those of a new pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5], d=0.2).simulate(250, rng=0)
        >>> wr.FARIMA(y, (1, 0)).fit().plot_profile("d").figure.savefig("profile.png")
        """
        from weakrepro.reporting.fit_plots import plot_profile  # a shortcut into a later layer

        name = name or "d"
        profile = self.profile(name, alpha)
        return plot_profile(profile, self.tidy(alpha, "wald").loc[name], alpha, ax)

    def _memory_profile(self, alpha: float = 0.05) -> Profile | None:
        """That of d, if a FARIMA estimated it and does not fit without error."""
        if memory_index(self.estimate, self.model.dynamics) is None:
            return None
        try:
            return self.profile("d", alpha)
        except EstimationError:
            return None

    def _record(self, alpha: float = 0.05) -> FitRecord:
        names = self.model.names
        return FitRecord(
            title=self.model.title,
            estimator=self.estimate.description,
            equations=self._fit.equations(),
            alpha=alpha,
            table=self.tidy(alpha, "wald"),
            is_free=self.estimate.is_free,
            covariance=self.covariance.description,
            is_robust=self.cov_type != "iid",
            has_standard_errors=self.covariance.is_variance,
            nobs=self.nobs,
            differenced_away=self.model.sample.differencing.degree,
            gaps=self.model.sample.gaps.positions.size,
            estimated_on=self.estimate.sample.count if self._fit.is_applied else None,
            mean=self.mean,
            mean_se=self.mean_se,
            sigma2=self.sigma2,
            llf=self.llf,
            aic=self.aic,
            bic=self.bic,
            modes=self.modes,
            warnings=self.warnings,
            on_few_dates=[names[index] for index in self.estimate.sandwich.on_few_dates],
        )

    def summary(self, alpha: float = 0.05) -> Table:
        """The fitted equation, the profile set for d, and robust and iid standard errors side by side.

        Parameters
        ----------
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        Table
            It prints as text, and shows as HTML in a notebook.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.summary().title
        'ARMA(1, 0) by conditional least squares'
        """
        return summarise(self._record(alpha), self._memory_profile(alpha), self._wald_warning)

    def cite(self) -> str:
        """BibTeX for the package, and for the papers behind this model, method and covariance.

        Returns
        -------
        str
            The entries.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.cite().splitlines()[0]
        '@misc{weakrepro,'
        """
        topics = [*self.model.dynamics.topics, self.method, self.cov_type]
        if self.model.sample.has_gaps:
            topics.append("gaps")
        return cite(*topics)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit and its data as JSON, which :func:`load` restores in any later version.

        Parameters
        ----------
        path : str or path
            The file to write or replace.

        Returns
        -------
        None
            The fit is in the file.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.save("fit.json")
        >>> wr.load("fit.json").params.equals(res.params)
        True
        """
        saving.save(path, self._as_json())

    def _as_json(self) -> str:
        return saving.as_json(self._fit, self.cov_type, self.cov_options, self.warnings)

    def to_r(self) -> Any:
        """The fit as the R package gives it, through rpy2, with all its methods. It keeps our signs.

        Returns
        -------
        rpy2 object
            A list of the classes "weakrepro" and "Arima".

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> list(res.to_r().rclass)
        ['weakrepro', 'Arima']
        """
        from weakrepro.r.fit_object import as_r_fit  # a shortcut into a later layer

        return as_r_fit(self)

    def __repr__(self) -> str:
        return f"<Results of {self.model.title}: method={self.method!r}, cov={self.cov_type!r}>"
