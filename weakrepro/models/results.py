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

from weakrepro.checks import Array, Seed
from weakrepro.citations import cite
from weakrepro.inference import portmanteau
from weakrepro.models import implied, sample, saving
from weakrepro.models.fit import Fit
from weakrepro.models.forecast import forecast
from weakrepro.models.parameters import ParameterInference
from weakrepro.models.specification import Kind, specify
from weakrepro.models.summary import FitRecord, summarise
from weakrepro.processes.noise import Noise
from weakrepro.tables import Table


class Results(ParameterInference[Kind]):
    """Estimates, and inference under one covariance estimator. A model's ``fit`` returns it.

    A fixed parameter appears in ``params``, with NaN for its standard error, p-value and interval.
    """

    @cached_property
    def _fit(self) -> Fit:
        return Fit(self.model.sample, self.model.dynamics, self.estimate)

    @property
    def resid(self) -> pd.Series:
        """The residuals, on the index of the data. Those of "exact" are scaled to one variance."""
        return pd.Series(self._fit.scale * self._fit.resid, self.model.index, name="resid")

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
        """The mean that was removed. With regressors, the intercept."""
        return self._fit.mean

    @property
    def mean_se(self) -> float:
        """The standard error of ``mean``, which allows for long memory. It treats d as known."""
        return self._fit.mean_se

    @property
    def nobs(self) -> int:
        """The length of the series."""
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
        model: Any = specify(type(self.model), data, self.model.dynamics)
        return replace(self, model=model)

    def apply(
        self, y: ArrayLike, exog: ArrayLike | None = None, regimes: ArrayLike | None = None
    ) -> Self:
        """Use this fit on other data, without fitting again.

        The estimates, the mean, σ² and the covariance stay as they are. Residuals, fitted values,
        forecasts and ``llf`` are those of the new data.
        """
        return self._on(sample.replaced(self.model.sample, y, exog, regimes))

    def append(
        self, y: ArrayLike, exog: ArrayLike | None = None, regimes: ArrayLike | None = None
    ) -> Self:
        """Use this fit on its data followed by new values, as :meth:`apply` does."""
        return self._on(sample.extended(self.model.sample, y, exog, regimes))

    def forecast(
        self,
        steps: int | None = None,
        alpha: float = 0.05,
        regimes: ArrayLike | None = None,
        exog: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """Best linear forecasts.

        The errors treat the parameters as known, and the intervals treat the noise as normal with
        constant variance.
        """
        return forecast(self._fit, steps, alpha, regimes, exog)

    def impulse_response(
        self, steps: int | None = None, alpha: float = 0.05, regimes: ArrayLike | None = None
    ) -> pd.DataFrame:
        """How the series responds to a shock of 1, with an interval at each lag.

        The intervals come from this result's covariance by the delta method, one lag at a time.
        """
        return implied.impulse_response(self._fit, self.covariance, steps, alpha, regimes)

    def spectrum(self, frequencies: ArrayLike | None = None) -> pd.Series:
        """The fitted spectral density, whose integral over (−π, π) is the variance."""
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
        stationary, it starts from rest.
        """
        return implied.simulate(self._fit, n, rng, noise, regimes, exog)

    def autocorrelations(self, lags: int = 20, alpha: float = 0.05) -> pd.DataFrame:
        """The residuals' autocorrelations, with bands that hold for weak white noise.

        The bands allow for the estimation. After :meth:`apply` or :meth:`append` they treat the
        parameters as known.
        """
        fit = self._fit
        return portmanteau.autocorrelations(fit.resid, fit.residual_slopes(), lags, alpha)

    def portmanteau(self, lags: int | Sequence[int] = 12) -> pd.DataFrame:
        """Test that the first m autocorrelations of the residuals are 0.

        After :meth:`apply` or :meth:`append` the tests treat the parameters as known.
        """
        return portmanteau.portmanteau(self._fit.resid, self._fit.residual_slopes(), lags)

    def plot_diagnostics(self) -> Any:
        """Draw the residuals, their autocorrelations, their quantiles and the portmanteau tests."""
        from weakrepro.reporting.plots import plot_diagnostics  # a shortcut into a later layer

        return plot_diagnostics(self)

    def _record(self, alpha: float = 0.05) -> FitRecord:
        return FitRecord(
            title=self.model.title,
            estimator=self.estimate.description,
            equations=self._fit.equations(),
            alpha=alpha,
            table=self.tidy(alpha),
            is_free=self.estimate.is_free,
            covariance=self.covariance.description,
            is_robust=self.cov_type != "iid",
            has_standard_errors=self.covariance.is_variance,
            nobs=self.nobs,
            estimated_on=self.estimate.sample.nobs if self._fit.is_applied else None,
            mean=self.mean,
            mean_se=self.mean_se,
            sigma2=self.sigma2,
            llf=self.llf,
            aic=self.aic,
            bic=self.bic,
            modes=self.modes,
            warnings=self.warnings,
        )

    def summary(self, alpha: float = 0.05) -> Table:
        """The fitted equation, and robust and iid standard errors side by side."""
        return summarise(self._record(alpha))

    def cite(self) -> str:
        """BibTeX for the package, and for the papers behind this model, method and covariance."""
        return cite(*self.model.dynamics.topics, self.method, self.cov_type)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fit and its data as JSON, which :func:`load` restores in any later version."""
        saving.save(path, self._fit, self.cov_type, self.cov_options, self.warnings)

    def to_r(self) -> Any:
        """An R object, through rpy2, on which coef, vcov and confint work. It keeps our signs."""
        from weakrepro.r.fit_object import as_r_fit  # a shortcut into a later layer

        return as_r_fit(self._record(), self.cov_params(), self.covariance, self.resid)

    def __repr__(self) -> str:
        return f"<Results of {self.model.title}: method={self.method!r}, cov={self.cov_type!r}>"
