"""The plain numbers of a fit: its estimates, its noise variance and its information criteria."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic

import numpy as np
import pandas as pd

from weakrepro.checks import Array
from weakrepro.exceptions import WeakReproWarning
from weakrepro.inference.covariance import Cov, Covariance
from weakrepro.models.dynamics.linear import LinearDynamics
from weakrepro.models.dynamics.regime import RegimeDynamics
from weakrepro.models.estimators.estimate import Estimate
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.results.order_choice import OrderChoice
from weakrepro.models.results.specification import Kind


@dataclass(frozen=True, repr=False, eq=False)
class Estimates(Generic[Kind]):
    """The part of :class:`Results` on which all the other parts build."""

    model: Kind
    estimate: Estimate
    cov_type: Cov
    cov_options: Mapping[str, Any]
    covariance: Covariance
    warnings: tuple[WeakReproWarning, ...]
    _choice: OrderChoice | None = None  # if select_order chose the order

    def __dir__(self) -> list[str]:
        """Leaves out ``estimate``, which answers in the units of the scaled series."""
        return [name for name in super().__dir__() if name != "estimate"]

    def _labelled(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, index=list(self.model.names), name=name, dtype=float, copy=True)

    @property
    def params(self) -> pd.Series:
        """The estimates, indexed "ar.L1", …, "ma.L1", …, "d"."""
        return self._labelled(self.estimate.theta, "estimate")

    @cached_property
    def _fit(self) -> FittedSeries:
        return FittedSeries(self.model.sample, self.model.dynamics, self.estimate)

    @property
    def sigma2(self) -> float:
        """The noise variance, with no correction for degrees of freedom."""
        return self._fit.scale**2 * self._fit.sigma2

    @property
    def mean(self) -> float:
        """The mean that was removed. With regressors, the intercept. With differences, their mean."""
        return self._fit.mean

    @property
    def mean_se(self) -> float:
        """The standard error of ``mean``, which allows for long memory. It treats d as known."""
        return self._fit.mean_se

    @property
    def boxcox(self) -> float | None:
        """The power λ of the Box–Cox transformation, if the model has one."""
        transformation = self.model.sample.boxcox
        return None if transformation is None else transformation.power

    @property
    def hurst(self) -> float:
        """The Hurst exponent, d + ½. With differences it is theirs. An ARMA has short memory, and so ½."""
        dynamics = self.model.dynamics
        if "d" in dynamics.layout.names:
            return float(self.params["d"]) + 0.5
        if "H" in dynamics.layout.names:
            return float(self.params["H"])
        return 0.5 if isinstance(dynamics, LinearDynamics | RegimeDynamics) else np.nan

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
        """The Gaussian log-likelihood: exact for "exact", and otherwise the method's approximation.

        With ``boxcox`` it is that of the transformed series, so it compares only fits with the same power.
        """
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
        return self._fit.competing_minima(self.model.names)
