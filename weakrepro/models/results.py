"""The result of fitting any model by any method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_number
from weakrepro.citations import cite
from weakrepro.exceptions import WeakReproWarning
from weakrepro.inference import covariance, portmanteau, wald
from weakrepro.inference.restrictions import Hypothesis, parse, position
from weakrepro.models.estimate import Estimate
from weakrepro.models.forecast import forecast
from weakrepro.models.summary import summarise
from weakrepro.tables import Table

if TYPE_CHECKING:
    from weakrepro.models.base import Model


@dataclass(frozen=True, repr=False, eq=False)
class Results:
    """Estimates, and inference under one covariance estimator.

    A fixed parameter appears in ``params``, with NaN for its standard error, p-value and interval.
    """

    model: "Model"
    estimate: Estimate
    cov_type: str
    cov_options: Mapping[str, Any]
    covariance: covariance.Covariance
    warnings: tuple[WeakReproWarning, ...]

    def _labelled(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, index=list(self.model.names), name=name, dtype=float, copy=True)

    @property
    def params(self) -> pd.Series:
        """The estimates, indexed "ar.L1", …, "ma.L1", …, "d"."""
        return self._labelled(self.estimate.theta, "estimate")

    @property
    def bse(self) -> pd.Series:
        """Standard errors. They are NaN under self-normalisation, which estimates no variance."""
        factor = 1.0 if self.covariance.is_variance else np.nan
        return self._labelled(factor * wald.scales(self.covariance), "se")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for each parameter being zero."""
        return self._labelled(wald.marginal_pvalues(self.estimate.theta, self.covariance), "pvalue")

    @property
    def resid(self) -> pd.Series:
        """The residuals, on the index of the data."""
        return pd.Series(self.model.scale * self.estimate.resid, self.model.index, name="resid")

    @property
    def sigma2(self) -> float:
        """The noise variance, with no correction for degrees of freedom."""
        return self.model.scale**2 * self.estimate.sigma2

    @property
    def mean(self) -> float:
        """The mean that was removed. With regressors, the intercept."""
        return self.estimate.regression.mean if self.estimate.regression else self.model.mean

    @cached_property
    def mean_se(self) -> float:
        """The standard error of ``mean``, which allows for long memory. It treats d as known."""
        if self.estimate.regression:
            return float(np.sqrt(self.estimate.regression.mean_variance))
        return (
            0.0
            if self.model.mean_is_known
            else self.model.scale * float(np.sqrt(self.model.mean_variance(self.estimate)))
        )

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
        return self.model.log_likelihood(self.estimate.modes[0].objective)

    @property
    def n_params(self) -> int:
        """The number of estimated parameters, with σ² and any estimated mean."""
        return self.estimate.sandwich.basis.shape[1] + 1 + (not self.model.mean_is_known)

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
        best, *others = self.estimate.modes
        ratios = [mode.objective / max(best.objective, 1e-300) for mode in others]
        rows = [
            [*mode.theta, self.sigma2 * ratio, self.nobs * np.log(max(ratio, 1.0))]
            for mode, ratio in zip(others, ratios, strict=True)
        ]
        return pd.DataFrame(rows, columns=[*self.model.names, "sigma2", "distance"], dtype=float)

    def cov_params(self) -> pd.DataFrame:
        """The estimated covariance matrix of the parameters."""
        if not self.covariance.is_variance:
            raise ValueError(
                "self-normalisation estimates no covariance matrix; "
                'use conf_int(), conf_region() or with_cov("spectral")'
            )
        names = list(self.model.names)
        return pd.DataFrame(self.covariance.matrix, index=names, columns=names, copy=True)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """Marginal intervals of level 1 − ``alpha``, in columns "lower" and "upper"."""
        half = wald.half_widths(self.covariance, alpha)
        return pd.DataFrame({"lower": self.params - half, "upper": self.params + half})

    def conf_region(self, names: Sequence[str] | None = None, alpha: float = 0.05) -> wald.Region:
        """The joint region of level 1 − ``alpha`` for ``names``: by default, all free parameters."""
        if names is None:
            names = self.params.index[self.estimate.is_free]
        names = [names] if isinstance(names, str) else list(names)
        R = np.eye(len(self.model.names))[[position(name, self.model.names) for name in names]]
        matrix = pd.DataFrame(R @ self.covariance.matrix @ R.T, index=names, columns=names)
        critical = self.covariance.law_of(R).isf(as_number(alpha, "alpha", 0, 1), len(R))
        return wald.Region(self.params[names], matrix, critical)

    def with_cov(self, cov: str, **options: Any) -> "Results":
        """The same fit under another covariance estimator.

        Parameters
        ----------
        cov : str
            "iid" assumes independent noise, and "mds" a martingale difference. These need only
            uncorrelated noise: "spectral" (options ``lag`` or ``max_lag``), "hac" (``kernel``,
            ``bandwidth``), "self-normalized", "small-sample" (``block``),
            and "keenan" and "taniguchi" (``kernel``, ``bandwidth``, ``wrap``).
        bread : {"outer", "hessian", "model"}, optional
            The estimate of J: the mean of ∂ε∂ε′, the objective's Hessian, or the value that the
            fitted model implies.
        """
        chosen = covariance.estimate(self.estimate.sandwich, cov, options)
        return replace(self, cov_type=cov, cov_options=options, covariance=chosen)

    def wald_test(self, hypothesis: Hypothesis, r: ArrayLike | None = None) -> wald.HypothesisTest:
        """Test linear restrictions: text such as "ar.L1 = 0, d = 0.3", or Rθ = r as ``(R, r)``."""
        restriction = parse(_paired(hypothesis, r), self.model.names)
        return wald.wald_test(self.estimate.theta, self.covariance, restriction)

    def lm_test(
        self,
        hypothesis: Hypothesis,
        r: ArrayLike | None = None,
        *,
        cov: str | None = None,
        **options: Any,
    ) -> wald.HypothesisTest:
        """The Lagrange multiplier test, by default with this result's covariance estimator.

        ``cov="iid"`` gives the classical LM, and with ``bread="hessian"`` LM*.
        """
        if cov is None:
            cov, options = self.cov_type, {**self.cov_options, **options}
        return self.model.lm_test(
            _paired(hypothesis, r), cov, given=self.estimate.restriction, **options
        )

    def forecast(
        self,
        steps: int | None = None,
        alpha: float = 0.05,
        regimes: ArrayLike | None = None,
        exog: ArrayLike | None = None,
    ) -> pd.DataFrame:
        """Best linear forecasts, in columns "mean", "se", "lower" and "upper".

        The errors treat the parameters as known, and the intervals treat the noise as normal with
        constant variance.

        Parameters
        ----------
        steps : int, optional
            The default is 10, or the length of ``regimes`` or ``exog``.
        regimes : sequence, optional
            For a regime model, the regime of each future date.
        exog : array or pandas.DataFrame, optional
            For a model with regressors, their future values.
        """
        return forecast(self.model, self.estimate, steps, alpha, regimes, exog)

    def _residual_parts(self) -> tuple[Array, Array]:
        """The residuals of the dynamics, and their derivatives in the free directions."""
        model, estimate = self.estimate.dynamics(self.model)
        return estimate.resid, estimate.sandwich.basis.T @ model.derivatives(estimate.theta).slopes

    def autocorrelations(self, lags: int = 20, alpha: float = 0.05) -> pd.DataFrame:
        """The residuals' autocorrelations: "acf", "se", and half-widths "band" and "band_iid".

        ``band`` holds for weak white noise and allows for the estimation. ``band_iid`` is z/√n.
        """
        return portmanteau.autocorrelations(*self._residual_parts(), lags, alpha)

    def portmanteau(self, lags: int | Sequence[int] = 12) -> pd.DataFrame:
        """Tests that the first m residual autocorrelations are 0, for each m up to or among ``lags``.

        "statistic" is Ljung–Box. "pvalue" refers it to a weighted χ², which holds under weak noise,
        and "pvalue_standard" to χ²(m − k). "statistic_sn" and "pvalue_sn" are the self-normalised
        test, for m up to 20.
        """
        return portmanteau.portmanteau(*self._residual_parts(), lags)

    def plot_diagnostics(self) -> Any:
        """A Matplotlib figure of the residuals, their autocorrelations, quantiles and tests."""
        from weakrepro.reporting.plots import plot_diagnostics  # a shortcut into a later layer

        return plot_diagnostics(self)

    def tidy(self, alpha: float = 0.05) -> pd.DataFrame:
        """A row for each parameter: estimate, se, se_iid, pvalue, lower, upper."""
        iid = self.with_cov("iid").bse.rename("se_iid")
        table = pd.concat([self.params, self.bse, iid, self.pvalues, self.conf_int(alpha)], axis=1)
        return table.rename_axis("term")

    def summary(self, alpha: float = 0.05) -> Table:
        """The fitted equation, and robust and iid standard errors side by side."""
        return summarise(self, alpha)

    def cite(self) -> str:
        """BibTeX for the package, and for the papers behind this model, method and covariance."""
        return cite(self.model.topic, self.method, self.cov_type)

    def to_r(self) -> Any:
        """An R object, through rpy2, on which coef, vcov and confint work. It keeps our signs."""
        from weakrepro.r.objects import to_r  # a shortcut into a later layer

        return to_r(self)

    def __repr__(self) -> str:
        return f"<Results of {self.model.title}: method={self.method!r}, cov={self.cov_type!r}>"


def _paired(hypothesis: Any, r: ArrayLike | None) -> Hypothesis:
    return hypothesis if r is None else (hypothesis, r)
