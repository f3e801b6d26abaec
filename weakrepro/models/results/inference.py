"""Standard errors, confidence intervals and tests for the parameters of a fit."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import as_choice, as_number
from weakrepro.exceptions import EstimationError, InputError, UnsupportedError, WaldWarning
from weakrepro.inference import covariance, wald
from weakrepro.inference.covariance import Cov
from weakrepro.inference.profile import IntervalMethod, Profile
from weakrepro.inference.restrictions import Hypothesis, parse, position
from weakrepro.inference.wald import HypothesisTest, Region
from weakrepro.models.estimators.lagrange import under_null
from weakrepro.models.profiles.mean import mean_interval
from weakrepro.models.profiles.parameter import profile_of
from weakrepro.models.profiles.shared import ProfileSetup, memory_index, require_time_domain
from weakrepro.models.profiles.wald_check import wald_warning
from weakrepro.models.results.estimates import Estimates
from weakrepro.models.results.specification import Kind

_USERS_FRAME = 3  # above the check, and the public method that called it


class ParameterInference(Estimates[Kind]):
    """The part of :class:`Results` that concerns inference, under one covariance estimator."""

    @property
    def bse(self) -> pd.Series:
        """Standard errors. They are NaN under self-normalisation, which estimates no variance."""
        factor = 1.0 if self.covariance.is_variance else np.nan
        return self._labelled(factor * wald.scales(self.covariance), "se")

    @property
    def tvalues(self) -> pd.Series:
        """Each estimate over its standard error, or NaN where it has none."""
        return (self.params / self.bse).rename("tvalue")

    @property
    def pvalues(self) -> pd.Series:
        """Two-sided p-values for each parameter being zero."""
        return self._labelled(wald.marginal_pvalues(self.estimate.theta, self.covariance), "pvalue")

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

    @cached_property
    def _profile_setup(self) -> ProfileSetup:
        require_time_domain(self.model.dynamics, "an interval from the likelihood")
        return ProfileSetup(self.estimate, self.model.dynamics)

    @cached_property
    def _wald_warning(self) -> WaldWarning | None:
        return wald_warning(self.estimate, self.model.dynamics, self.covariance)

    def _check_wald(self) -> None:
        if self._wald_warning is not None:
            warnings.warn(self._wald_warning, stacklevel=_USERS_FRAME)

    def profile(self, name: str, alpha: float = 0.05) -> Profile:
        """A parameter's profile deviance, with the mean and any regressors integrated out.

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
        index = position(name, self.model.names)
        if not self.estimate.is_free[index]:
            raise InputError(f"{name} was held fixed, so it has no confidence set")
        return profile_of(
            self._profile_setup, self.covariance, index, as_number(alpha, "alpha", 0, 1)
        )

    def conf_set(self, name: str, alpha: float = 0.05) -> list[tuple[float, float]]:
        """The values of a parameter that its profile deviance does not reject, valid under weak noise.

        It covers where Wald's interval does not, as for d beside a positive AR term.

        Parameters
        ----------
        name : str
            The parameter.
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        list of (float, float)
            The lower and upper end of each interval, in order. An end can be a bound of the parameter.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(d=0.3).simulate(1000, rng=0)
        >>> [(round(low, 2), round(high, 2)) for low, high in wr.FARIMA(y, (0, 0)).fit().conf_set("d")]
        [(0.28, 0.37)]
        """
        return self.profile(name, alpha).intervals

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
            If no method is given, and Wald's interval for d misleads.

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
        return mean_interval(self._profile_setup, self.covariance, self.mean, alpha)

    def _memory_profile(self, alpha: float = 0.05) -> Profile | None:
        """The profile of d. None if the model has no free d, or fits the series without error."""
        if memory_index(self.estimate, self.model.dynamics) is None:
            return None
        try:
            return self.profile("d", alpha)
        except EstimationError:
            return None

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
        chosen = covariance.estimate(self.estimate.sandwich, cov, options)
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

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> round(res.wald_test("ar.L1 = 0.5").pvalue, 2)
        0.83
        """
        restriction = parse(_paired(hypothesis, r), self.model.names)
        return wald.wald_test(self.estimate.theta, self.covariance, restriction)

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
            The method of :meth:`conf_int`, for "lower" and "upper". The p-values are always Wald's.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter: "estimate", "se", "se_iid", "pvalue", "lower" and "upper".

        Warns
        -----
        WaldWarning
            If no method is given, and Wald's interval for d misleads.

        Examples
        --------
        >>> import weakrepro as wr
        >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
        >>> list(res.tidy().columns)
        ['estimate', 'se', 'se_iid', 'pvalue', 'lower', 'upper']
        """
        iid = self.with_cov("iid").bse.rename("se_iid")
        ends = self.conf_int(alpha, method or "wald")
        if method is None:
            self._check_wald()
        table = pd.concat([self.params, self.bse, iid, self.pvalues, ends], axis=1)
        return table.rename_axis("term")


def _paired(hypothesis: Any, r: ArrayLike | None) -> Hypothesis:
    return hypothesis if r is None else (hypothesis, r)
