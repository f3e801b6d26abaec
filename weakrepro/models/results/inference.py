"""Standard errors, Wald's intervals and tests for the parameters of a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import as_choice, as_number
from weakrepro.exceptions import UnsupportedError
from weakrepro.inference import covariance, wald
from weakrepro.inference.covariance import Cov
from weakrepro.inference.profile import IntervalMethod
from weakrepro.inference.restrictions import Hypothesis, parse, position
from weakrepro.inference.wald import HypothesisTest, Region
from weakrepro.models.estimators.lagrange import under_null
from weakrepro.models.profiles import wald_check
from weakrepro.models.results.sets import ConfidenceSets
from weakrepro.models.results.specification import Kind


class ParameterInference(ConfidenceSets[Kind]):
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
        """Wald's two-sided p-values for each parameter being zero.

        It gives a WaldWarning if a trend or a regressor is significant at 5% only because d is taken as known.
        """
        found = self._wald_pvalues
        if (averaged := self._averaged) is not None:
            slow = wald_check.slow_regressors(self._profile_setup)
            significant = [index for index in slow if found.iloc[index] < wald_check.LEVEL]
            if any(
                self.model.names[index] in self._wald_doubts
                and averaged.law(index).pvalue(0.0) >= wald_check.LEVEL
                for index in significant
            ):
                self._check_wald()
        return found

    @property
    def _wald_pvalues(self) -> pd.Series:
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
        iid = self.with_cov("iid").bse.rename("se_iid")
        ends = self.conf_int(alpha, "wald")
        table = pd.concat([self.params, self.bse, iid, self._wald_pvalues, ends], axis=1)
        if method is None:
            self._check_wald()
        elif as_choice(method, "method", get_args(IntervalMethod)) == "profile":
            for name in table.index[self.estimate.is_free]:
                profile = self._profile(name, alpha, tests_zero=True)
                table.loc[name, ["pvalue", "lower", "upper"]] = profile.pvalue, *profile.hull
        return table.rename_axis("term")


def _paired(hypothesis: Any, r: ArrayLike | None) -> Hypothesis:
    return hypothesis if r is None else (hypothesis, r)
