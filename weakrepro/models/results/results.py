"""The result of fitting any model by any method. The parts that it holds do the work."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Any, Generic, Self, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, Seed, as_choice, as_number
from weakrepro.exceptions import UnsupportedError, WeakReproWarning
from weakrepro.inference import covariance, wald
from weakrepro.inference.covariance import Cov, Covariance
from weakrepro.inference.profile import ConfidenceSet, IntervalMethod, Profile
from weakrepro.inference.restrictions import Hypothesis, parse, position
from weakrepro.inference.wald import HypothesisTest, Region
from weakrepro.models.dynamics.base import require
from weakrepro.models.dynamics.linear import require_calendar
from weakrepro.models.dynamics.signal import SignalDynamics
from weakrepro.models.estimators.estimate import Estimate
from weakrepro.models.estimators.lagrange import under_null
from weakrepro.models.estimators.methods import require_supported
from weakrepro.models.profiles import wald_check
from weakrepro.models.results import forecasting, implied, saving
from weakrepro.models.results.article import ArticleColumn, column_for_fit, in_articles
from weakrepro.models.results.citations import cite
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.results.predictor import IntervalKind, PointKind
from weakrepro.models.results.sets import ConfidenceSets, OrderChoice
from weakrepro.models.results.specification import Kind, Specification, specify
from weakrepro.models.results.summary import in_brief, summarise
from weakrepro.models.sample import sample
from weakrepro.processes.noise import Noise
from weakrepro.tables import Table

PARTS = ("estimate", "fitted_series", "sets")
_USERS_FRAME = 3  # above the check, and the public method that called it


@in_articles
@dataclass(frozen=True, repr=False, eq=False)
class Results(Generic[Kind]):
    """Estimates, and inference under one covariance estimator. A model's ``fit`` returns it.

    A fixed parameter appears in ``params``, with NaN for its standard error, p-value and interval.
    ``maketables.ETable`` takes it, and shows a confidence set wherever a standard error would mislead.

    Attributes
    ----------
    params, bse, tvalues, pvalues : pandas.Series
        The estimates, and their inference.
    model : ARMA, FARIMA, RegimeARMA, SignalPlusNoise or SpectralModel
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
    ARMA(1, 0) by conditional least squares, on 1,000 values
    (1 - 0.5059 L) (y[t] + 0.10268) = e[t]
    ----------------------------------------
                    estimate  standard error
    ----------------------------------------
    ar.L1             0.5059          0.0271
    mean             -0.1027          0.0631
    noise variance   0.97283
    ----------------------------------------
    The covariance is "spectral". summary() adds confidence intervals and tests.
    """

    model: Kind
    estimate: Estimate
    cov_type: Cov
    cov_options: Mapping[str, Any]
    covariance: Covariance
    warnings: tuple[WeakReproWarning, ...]
    _choice: OrderChoice | None = None  # if select_order chose the order

    @cached_property
    def fitted_series(self) -> FittedSeries:
        return FittedSeries(self.model.sample, self.model.dynamics, self.estimate)

    @cached_property
    def sets(self) -> ConfidenceSets:
        inference = self.cov_type, self.cov_options, self.covariance
        return ConfidenceSets(self.estimate, self.model.dynamics, *inference, self._choice)

    @cached_property
    def _article_column(self) -> ArticleColumn:
        return column_for_fit(self)

    def to_list(self) -> list[Any]:
        """The fit as columns for maketables, which calls this before it takes a fit for one of statsmodels.

        Returns
        -------
        list
            One column, with the plug-in interface of maketables.

        Examples
        --------
        >>> import weakrepro as wr
        >>> (column,) = wr.FARIMA(wr.Process(d=0.3).simulate(500, rng=0), (0, 0)).fit().to_list()
        >>> column.__maketables_default_stat_keys__
        ['95 percent set for d', 'N']
        """
        return [self._article_column]

    def __dir__(self) -> list[str]:
        """Leaves out the parts, which answer in the units of the scaled series."""
        return [name for name in super().__dir__() if name not in PARTS]

    def _labelled(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, index=list(self.model.names), name=name, dtype=float, copy=True)

    @property
    def params(self) -> pd.Series:
        """The estimates, indexed "ar.L1", …, "ma.L1", …, "d"."""
        return self._labelled(self.estimate.theta, "estimate")

    @property
    def sigma2(self) -> float:
        """The noise variance, with no correction for degrees of freedom."""
        return self.fitted_series.noise_variance

    @property
    def mean(self) -> float:
        """The mean that was removed. With regressors, the intercept. With differences, their mean."""
        return self.fitted_series.mean

    @property
    def mean_se(self) -> float:
        """The standard error of ``mean``, which allows for long memory. It treats d as known."""
        return self.fitted_series.mean_se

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
        return dynamics.hurst_without_d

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
        return self.fitted_series.log_likelihood()

    @property
    def n_params(self) -> int:
        """The number of estimated parameters, with σ² and any estimated mean."""
        return self.fitted_series.n_params

    @property
    def aic(self) -> float:
        """−2 llf + 2 n_params."""
        return self.fitted_series.aic

    @property
    def bic(self) -> float:
        """−2 llf + n_params · log n."""
        return self.fitted_series.bic

    @property
    def modes(self) -> pd.DataFrame:
        """The other local minima that competed with this one, best first.

        ``distance`` is n times the log of the ratio of the objectives: a likelihood-ratio scale.
        """
        return self.fitted_series.competing_minima()

    @property
    def bse(self) -> pd.Series:
        """Standard errors. They are NaN under self-normalisation, which estimates no variance."""
        return self._labelled(self.sets.standard_errors, "se")

    @property
    def tvalues(self) -> pd.Series:
        """Each estimate over its standard error, or NaN where it has none."""
        return (self.params / self.bse).rename("tvalue")

    @property
    def pvalues(self) -> pd.Series:
        """Wald's two-sided p-values for each parameter being zero.

        It gives a WaldWarning if a trend or a regressor is significant at 5% only because d is taken as known.
        :meth:`tidy` has the same p-values, and warns of d and the terms beside it too.
        """
        if self.sets.has_spurious_significance:
            self._check_wald()
        return self._labelled(wald.marginal_pvalues(self.estimate.theta, self.covariance), "pvalue")

    def _check_wald(self, names: Sequence[str] | None = None) -> None:
        if (warning := self.sets.wald_warning(names)) is not None:
            warnings.warn(warning, stacklevel=_USERS_FRAME)

    def cov_params(self) -> pd.DataFrame:
        """The estimated covariance matrix of the parameters.

        Returns
        -------
        pandas.DataFrame
            A row and a column for each parameter.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.cov_params().round(4)
                ar.L1
        ar.L1  0.0007
        """
        if not self.covariance.is_variance:
            raise UnsupportedError(
                "self-normalisation estimates no covariance matrix; "
                'use conf_int(), conf_region() or with_cov("spectral")'
            )
        names = list(self.model.names)
        return pd.DataFrame(self.covariance.matrix, index=names, columns=names, copy=True)

    def conf_int(self, alpha: float = 0.05, method: IntervalMethod | None = None) -> pd.DataFrame:
        """A confidence interval for each parameter.

        Parameters
        ----------
        alpha : float
            One less the level: 0.05 gives 95%.
        method : {"wald", "profile"}, optional
            Wald's intervals, which are the default, or the shortest interval that holds each
            :meth:`conf_set`.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter, with "lower" and "upper".

        Warns
        -----
        WaldWarning
            If no method is given, and Wald's interval misleads for d, a trend or a regressor.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.conf_int(alpha=0.1).round(2)
               lower  upper
        ar.L1   0.46   0.55
        """
        half = wald.half_widths(self.covariance, alpha)
        ends = pd.DataFrame({"lower": self.params - half, "upper": self.params + half})
        if method is None:
            self._check_wald()
        elif as_choice(method, "method", get_args(IntervalMethod)) == "profile":
            for name in ends.index[self.estimate.is_free]:
                ends.loc[name] = self.profile(name, alpha).hull
        return ends

    def conf_region(self, names: Sequence[str] | None = None, alpha: float = 0.05) -> Region:
        """A joint confidence region for several parameters.

        Parameters
        ----------
        names : sequence of str, optional
            The parameters. The default is all the free ones.
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        Region
            An ellipsoid, which can test a point or give its boundary.

        Warns
        -----
        WaldWarning
            If Wald's method misleads for these parameters.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(1000, rng=0)
        >>> wr.ARMA(y, (2, 0)).fit().conf_region().contains([0.5, 0])
        True
        """
        if names is None:
            names = self.params.index[self.estimate.is_free]
        names = [names] if isinstance(names, str) else list(names)
        R = np.eye(len(self.model.names))[[position(name, self.model.names) for name in names]]
        self._check_wald(names)
        return Region(
            centre=self.params[names],
            matrix=pd.DataFrame(R @ self.covariance.matrix @ R.T, index=names, columns=names),
            critical_value=self.covariance.law_of(R).isf(as_number(alpha, "alpha", 0, 1), len(R)),
        )

    def with_cov(self, cov: Cov, **options: Any) -> Self:
        """The same fit under another covariance estimator.

        Parameters
        ----------
        cov : str
            "iid" assumes independent noise, and "mds" a martingale difference. These need only
            uncorrelated noise: "spectral" (options ``lag`` or ``max_lag``), "hac" (``kernel``,
            ``bandwidth``), "self-normalized", "small-sample" (``block``), and "keenan" and
            "taniguchi" (``kernel``, ``bandwidth``, ``wrap``).
        **options
            Those above, and ``bread``, the estimate of J: "outer" for the mean of ∂ε∂ε′, "hessian"
            for the objective's Hessian, or "model" for the value that the fitted model implies.

        Returns
        -------
        Results
            A new result. This one is unchanged.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.with_cov("hac", kernel="bartlett").bse.round(3).to_dict()
        {'ar.L1': 0.027}
        """
        chosen = covariance_of(self.model, self.estimate, cov, options)
        return replace(self, cov_type=cov, cov_options=options, covariance=chosen)

    def wald_test(self, hypothesis: Hypothesis, r: ArrayLike | None = None) -> HypothesisTest:
        """Test linear restrictions on the parameters.

        Parameters
        ----------
        hypothesis : str, mapping or (R, r)
            Text such as "ar.L1 = 0, d = 0.3", values by name, or Rθ = r as a pair.
        r : array, optional
            The right side, if ``hypothesis`` is the matrix R alone.

        Returns
        -------
        HypothesisTest
            The statistic and its p-value, under this result's covariance.

        Warns
        -----
        WaldWarning
            If the test rejects at 5%, and Wald's method misleads for these parameters.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> round(res.wald_test("ar.L1 = 0.5").pvalue, 2)
        0.83
        """
        restriction = parse(_paired(hypothesis, r), self.model.names)
        test = wald.wald_test(self.estimate.theta, self.covariance, restriction)
        if test.pvalue < wald_check.LEVEL:
            self._check_wald(self.params.index[restriction.R.any(axis=0)].tolist())
        return test

    def lm_test(
        self,
        hypothesis: Hypothesis,
        r: ArrayLike | None = None,
        *,
        cov: Cov | None = None,
        **options: Any,
    ) -> HypothesisTest:
        """The Lagrange multiplier test, on the data that gave the estimates.

        ``cov="iid"`` gives the classical LM, and with ``bread="hessian"`` LM*.

        Parameters
        ----------
        hypothesis : str, mapping or (R, r)
            Text such as "ar.L1 = 0, d = 0.3", values by name, or Rθ = r as a pair.
        r : array, optional
            The right side, if ``hypothesis`` is the matrix R alone.
        cov : str, optional
            The covariance estimator. The default is this result's, with its options.
        **options
            The options of the covariance estimator.

        Returns
        -------
        HypothesisTest
            The statistic and its p-value.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> round(res.lm_test("ar.L1 = 0.5").pvalue, 2)
        0.83
        """
        if cov is None:
            cov = self.cov_type
            options = {**self.cov_options, **options}
        covariance.check_request(cov, options)
        estimate = self.estimate
        sandwich, R = under_null(
            estimate.sample, self.model.dynamics, _paired(hypothesis, r), estimate.restriction
        )
        return wald.lm_test(sandwich, R, cov, options)

    def tidy(self, alpha: float = 0.05, method: IntervalMethod | None = None) -> pd.DataFrame:
        """The estimates and their inference as one table.

        Parameters
        ----------
        alpha : float
            One less the level: 0.05 gives 95%.
        method : {"wald", "profile"}, optional
            The method of :meth:`conf_int`. With "profile" the p-values agree with the intervals: each is
            below ``alpha`` exactly when its interval leaves out 0.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter: "estimate", "se", "se_iid", "pvalue", "lower" and "upper".

        Warns
        -----
        WaldWarning
            If no method is given, and Wald's interval misleads for d, a trend or a regressor.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> list(res.tidy().columns)
        ['estimate', 'se', 'se_iid', 'pvalue', 'lower', 'upper']
        """
        table = self.sets.wald_table(alpha)
        if method is None:
            self._check_wald()
        elif as_choice(method, "method", get_args(IntervalMethod)) == "profile":
            for name in table.index[self.estimate.is_free]:
                profile = self.sets.profile(name, alpha, tests_zero=True)
                table.loc[name, ["pvalue", "lower", "upper"]] = profile.pvalue, *profile.hull
        return table

    def profile(self, name: str, alpha: float = 0.05) -> Profile:
        """A parameter's profile deviance, with the mean and any regressors integrated out.

        For a trend or a regressor beside an estimated d, the curve allows for the uncertainty in d: it is
        the squared normal score of the GLS Student laws, averaged over the other parameters.

        Parameters
        ----------
        name : str
            The parameter.
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        Profile
            The curve and its confidence set. In print, it says if that is a union or reaches a bound.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(d=0.3).simulate(1000, rng=0)
        >>> [round(end, 2) for end in wr.FARIMA(y, (0, 0)).fit().profile("d").hull]
        [0.28, 0.37]
        """
        return self.sets.profile(name, alpha)

    def conf_set(
        self, name: str, alpha: float = 0.05, *, allow_for_choice: bool = False
    ) -> ConfidenceSet:
        """The values of a parameter that its profile deviance does not reject, valid under weak noise.

        It covers where Wald's interval does not: for d beside a positive AR term, and for a trend or a
        regressor beside an estimated d. It takes the model's order as right, unless ``allow_for_choice``.

        Parameters
        ----------
        name : str
            The parameter.
        alpha : float
            One less the level: 0.05 gives 95%.
        allow_for_choice : bool
            For a fit from :func:`select_order`: whether to give the set of :meth:`Selection.conf_set`.

        Returns
        -------
        ConfidenceSet
            A list with the lower and upper end of each interval, in order. An end can be a bound of the parameter.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(d=0.3).simulate(1000, rng=0)
        >>> print(f"{wr.FARIMA(y, (0, 0)).fit().conf_set('d'):.2f}")
        0.28 to 0.37
        """
        find = self.sets.after_choice if allow_for_choice else self.sets.at_this_order
        return ConfidenceSet(find(name, alpha))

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
        return self.sets.for_mean(self.mean, alpha)

    @property
    def resid(self) -> pd.Series:
        """The residuals, on the index of the data. Those of "exact" are scaled to one variance.

        They are NaN at a gap, and at the first values, which any differences use up. With ``boxcox``,
        they are on the transformed scale.
        """
        resid = self.model.sample.on_all_dates(self.fitted_series.scale * self.fitted_series.resid)
        return pd.Series(resid, self.model.index, name="resid")

    @property
    def fittedvalues(self) -> pd.Series:
        """Each value's prediction from those before it.

        It is the series less ``resid``, except at the start of an "exact" fit, whose prediction
        errors are larger there than its residuals. With ``boxcox``, it is the median in the data's units.
        """
        return pd.Series(self.fitted_series.predictions(), self.model.index, name="fitted")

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
        return self.fitted_series.autocorrelations(lags, alpha)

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
        return self.fitted_series.portmanteau(lags)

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
        interval : {"normal", "adaptive", "widening", "small-sample"}
            "normal" treats the noise as normal with constant variance. "adaptive" follows the
            current volatility and the shape of the past errors at each horizon. It stops at zero
            if the series has never been negative, and the forecast is not. "widening" is the same, but
            never narrows as the horizon grows. "small-sample" holds that and the normal interval, and is
            widened for the errors in the estimates of σ², the mean or drift, and the regressors.
        point : {"median", "mean"}
            With ``boxcox``, what the column "mean" holds. The median is the forecast transformed back.
            The mean is higher, and takes the errors as normal. Without ``boxcox`` the two are the same.
            A :class:`SignalPlusNoise` in logarithms takes their law from its residuals, and with ``variances``
            always gives the mean.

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
        return forecasting.forecast(
            self.fitted_series, steps, alpha, regimes, exog, interval, point
        )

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
        return forecasting.paths(self.fitted_series, steps, paths, rng, bootstrap, regimes, exog)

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
        return forecasting.at_gaps(self.fitted_series, alpha)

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

        Warns
        -----
        WaldWarning
            If Wald's method, on which the intervals rest, misleads for the model's terms.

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
        table = implied.impulse_response(self.fitted_series, self.covariance, steps, alpha, regimes)
        self._check_wald(
            self.model.dynamics.layout.names[:1]
        )  # any one term stands for all of them
        return table

    def spectrum(self, frequencies: ArrayLike | None = None) -> pd.Series:
        """The fitted spectral density, whose integral over (−π, π) is the variance.

        If the model takes differences, it is the density of the differences.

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
        return implied.spectrum(self.fitted_series, frequencies)

    def signal(self) -> pd.Series:
        """For a :class:`SignalPlusNoise`: the best linear estimate of μ plus the signal, from the whole series.

        For log squared returns it is the log variance, up to the mean of the noise. With normal shocks, add 1.27.
        With ``boxcox``, it is on the transformed scale.

        Returns
        -------
        pandas.Series
            A value for each date, on the index of the data.

        Examples
        --------
        >>> import weakrepro as wr
        >>> x = wr.LMSV(d=0.4).simulate_log_squares(2000, rng=0)
        >>> wr.SignalPlusNoise(x, (0, 0), correlated=False).fit().signal().shape
        (2000,)
        """
        fit = self.fitted_series
        dynamics = require(fit.dynamics, SignalDynamics, "signal()", "fit a SignalPlusNoise")
        x = fit.errors.x
        if fit.recursion is not None:  # each gap takes its own prediction
            x = dynamics.drive(fit.theta, fit.recursion.resid, None)
        signal = fit.mean + fit.scale * dynamics.signal(fit.theta, x)
        return pd.Series(signal, self.model.index, name="signal")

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
        stationary, it has zeros before it. With differences, it starts from the data's first values.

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
        return implied.simulate(self.fitted_series, n, rng, noise, regimes, exog)

    def plot_diagnostics(self, figure: Any = None) -> Any:
        """Draw the residuals, their autocorrelations, their quantiles and the portmanteau tests.

        Parameters
        ----------
        figure : matplotlib.figure.Figure, optional
            A blank figure to draw on. The default is a new pyplot figure.

        Returns
        -------
        matplotlib.figure.Figure
            Four panels.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.plot_diagnostics().savefig("diagnostics.png")
        """
        from weakrepro.plots.fits import plot_diagnostics  # Matplotlib is optional

        lags = min(20, self.nobs // 4)
        tables = self.autocorrelations(lags), self.portmanteau(lags)
        return plot_diagnostics(self.resid / self.sigma2**0.5, *tables, figure)

    def plot_forecast(
        self, steps: int | None = None, alpha: float = 0.05, *, ax: Any = None, **options: Any
    ) -> Any:
        """Draw the end of the series, and its forecasts with their interval.

        Parameters
        ----------
        steps : int, optional
            The default is 10, or the length of ``regimes`` or ``exog``.
        alpha : float
            One less the level: 0.05 gives 95%.
        ax : matplotlib.axes.Axes, optional
            The default is those of a new pyplot figure.
        **options
            Passed to :meth:`forecast`: ``exog``, ``regimes``, ``interval`` and ``point``.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> res.plot_forecast(12).figure.savefig("forecast.png")
        """
        from weakrepro.plots.fits import plot_forecast

        forecast = self.forecast(steps, alpha, **options)
        series = pd.Series(self.model.sample.observed, self.model.index)
        return plot_forecast(series, forecast, ax, f"{100 * (1 - alpha):g}% interval")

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
        from weakrepro.plots.fits import plot_profile

        name = name or "d"
        profile = self.profile(name, alpha)
        return plot_profile(profile, self.tidy(alpha, "wald").loc[name], alpha, ax)

    def plot_signal(self, ax: Any = None) -> Any:
        """Draw the series, and the estimate of its signal from :meth:`signal`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The default is those of a new pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Examples
        --------
        >>> import weakrepro as wr
        >>> x = wr.LMSV(d=0.4).simulate_log_squares(2000, rng=0)
        >>> res = wr.SignalPlusNoise(x, (0, 0), correlated=False).fit()
        >>> res.plot_signal().figure.savefig("signal.png")
        """
        from weakrepro.plots.fits import plot_signal

        return plot_signal(pd.Series(self.model.sample.series, self.model.index), self.signal(), ax)

    def summary(self, alpha: float = 0.05) -> Table:
        """The fitted equation, confidence sets for d and any trend, and robust and iid standard errors side by side.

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
        return summarise(self, alpha)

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
        saving.save(path, saving.as_json(self))

    def to_r(self) -> Any:
        """The fit as the R package gives it, through rpy2, with all its methods. It keeps our signs.

        Years, quarters and months become a ``ts``, and other dates a ``zoo`` if R has that package.
        After ``saveRDS``, another R session needs the R package weakrepro to forecast from it.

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
        return in_brief(self).as_text()

    def _repr_html_(self) -> str:
        return in_brief(self).as_html()


def _paired(hypothesis: Any, r: ArrayLike | None) -> Hypothesis:
    return hypothesis if r is None else (hypothesis, r)


def covariance_of(
    model: Specification, estimate: Estimate, cov: Cov, options: Mapping[str, Any]
) -> Covariance:
    """The covariance ``cov`` of an estimate, if its model and its method allow it."""
    covariance.check_request(cov, options)
    if estimate.sandwich.basis.size:  # if nothing is free, any covariance serves
        require_supported(
            model.dynamics, estimate.sample.has_gaps, estimate.method, cov, model.methods
        )
    return covariance.estimate(estimate.sandwich, cov, options)


def as_chosen(fit: Results[Kind], choice: OrderChoice | None) -> Results[Kind]:
    """The same fit, which now knows how its order was chosen."""
    return replace(fit, _choice=choice)
