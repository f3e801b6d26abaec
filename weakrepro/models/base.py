"""The base class of every public model: it checks the data, and runs the estimator that the user names."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import as_choice, as_series
from weakrepro.exceptions import DataError, EstimationError, InputError, UnsupportedError
from weakrepro.inference import covariance, longrun, wald
from weakrepro.inference.covariance import Cov
from weakrepro.inference.restrictions import Hypothesis, Restriction, parse
from weakrepro.inference.wald import HypothesisTest
from weakrepro.labels import as_pandas, name_of
from weakrepro.models import released
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.dynamics.linear import require_calendar
from weakrepro.models.estimators.estimate import Estimate, ThetaLike, as_theta
from weakrepro.models.estimators.lagrange import under_null
from weakrepro.models.estimators.methods import Method, estimators, record_of, require_supported
from weakrepro.models.estimators.regression import run_estimator
from weakrepro.models.results.conclusion import conclude
from weakrepro.models.results.results import Results
from weakrepro.models.results.specification import Specification
from weakrepro.models.sample.boxcox import Power, as_boxcox
from weakrepro.models.sample.covariates import (
    Regimes,
    Regressors,
    has_no_regressor,
    without_intercept,
)
from weakrepro.models.sample.deterministic import NO_DETERMINISTIC, Deterministic
from weakrepro.models.sample.sample import Mean, labels_of, require_same_index, standardised
from weakrepro.numerics.filters import dot
from weakrepro.processes.differencing import NO_DIFFERENCING, Differencing
from weakrepro.progress import working
from weakrepro.theory.information import InformationMatrices

ABOUT_GAPS = '; ARMA, FARIMA and SignalPlusNoise take a series with gaps, given missing="skip"'

_COLUMNS_OF_MODES = ("sigma2", "distance")


class Model(Specification):
    """A series and the equations proposed for it, ready to fit."""

    methods = estimators("ls")

    def __init__(
        self,
        y: ArrayLike,
        mean: Mean = "sample",
        exog: ArrayLike | None = None,
        *,
        dynamics: Dynamics | None = None,
        regimes: Regimes | None = None,
        differencing: Differencing = NO_DIFFERENCING,
        skips_gaps: bool = False,
        deterministic: Deterministic = NO_DETERMINISTIC,
        boxcox: Power = None,
    ) -> None:
        if dynamics is None:
            if "names" not in vars(self):
                raise InputError("a Model needs dynamics; or use ARMA, FARIMA or RegimeARMA")
            dynamics = released.SubclassDynamics(self, vars(self).pop("names"))
        require_same_index(y, exog, "exog")
        if exog is not None and (isinstance(mean, str) or differencing.degree):
            exog = without_intercept(exog)  # the mean stands for it
        count = 0 if exog is None else int(np.prod(np.shape(as_pandas(exog))[1:]))
        least = dynamics.least_length(count + len(deterministic.names)) + differencing.degree
        title = dynamics.title_with(differencing)
        values = as_series(y, least, title, skips_gaps, ABOUT_GAPS)
        if exog is not None and skips_gaps:
            values[has_no_regressor(exog, values.size)] = np.nan
            values = as_series(values, least, title, skips_gaps)
        regressors = None
        if exog is not None or deterministic.names:
            regressors = Regressors.of(exog, values.size, np.isnan(values), deterministic)
            if clash := set(regressors.names) & {*dynamics.layout.names, *_COLUMNS_OF_MODES}:
                raise InputError(f"a regressor cannot be called {clash.pop()!r}")
        if regimes is not None and regimes.codes.size != values.size:
            raise DataError(
                f"regimes has {regimes.codes.size:,} labels, but the series has {values.size:,} values"
            )
        rows = None if regressors is None else regressors.values
        transformation = as_boxcox(boxcox, values, differencing, rows)
        if transformation is not None:
            values = transformation.apply(values)
        self.sample = standardised(
            values,
            mean,
            labels_of(y),
            regressors,
            regimes,
            differencing,
            skips_gaps,
            transformation,
            name_of(y),
        )
        self.dynamics = dynamics
        dynamics.check(self.sample)
        require_calendar(self.sample, dynamics)

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            return released.member(self, name)

    def fit(
        self,
        method: Method | None = None,
        cov: Cov = "spectral",
        *,
        fixed: Mapping[str, float] | pd.Series | None = None,
        restrictions: Hypothesis | None = None,
        **options: Any,
    ) -> Results[Self]:
        """Estimate the parameters.

        Parameters
        ----------
        method : {"ls", "whittle", "one-step", "exact", "reml", "rebuilt"}, optional
            Conditional least squares (the default where the model has it), Whittle's method, one
            scoring step towards it, the Gaussian likelihood, or that likelihood with the mean and
            the regressors integrated out. "rebuilt" is for a long series with gaps: least squares on the
            shocks of the observed dates. With ``missing="skip"`` the default is "exact", and only the
            last three serve gaps. "one-step" has the options ``exponent``, ``information`` and ``steps``.
        cov : str
            One of the covariance estimators of :meth:`Results.with_cov`.
        fixed : mapping or pandas.Series, optional
            Parameters to hold at given values, such as ``{"d": 0.3}`` or an earlier ``res.params``.
            Fix all the regressors' coefficients, or none.
        restrictions : str or (R, r), optional
            Linear restrictions to impose, such as "ar.L1 = -ma.L1".
        **options
            Options of the method or of the covariance. ``start=`` replaces the search for the best
            minimum by one run of the optimiser from the given parameters.

        Returns
        -------
        Results
            The estimates, with inference, forecasts and diagnostics.

        Warns
        -----
        BoundaryWarning, IdentificationWarning, ConvergenceWarning
            When the intervals should not be trusted. The summary repeats them.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(1000, rng=0)
        >>> wr.FARIMA(y, (1, 0)).fit("exact", "hac", fixed={"d": 0}).params.round(2).to_dict()
        {'ar.L1': 0.51, 'd': 0.0}
        """
        name: str = usual_method(self) if method is None else method
        if not isinstance(name, str) or name not in self.methods:
            name = as_choice(name, f"method for {self.title}", self.methods)
        estimator = self.methods[name]
        own = {key: options.pop(key) for key in covariance.options_of(estimator) if key in options}
        covariance.check_request(cov, options)
        self.dynamics.check(self.sample)
        restriction = Restriction.none(len(self.names))
        if isinstance(fixed, pd.Series) or fixed:
            restriction = parse(fixed, self.names)
        if restrictions is not None:
            restriction = restriction.together_with(parse(restrictions, self.names))
        needed = (
            cov if len(restriction.r) < len(self.names) else "iid"
        )  # if nothing is free, any serves
        require_supported(self.dynamics, self.sample.has_gaps, name, needed, self.methods)
        with working("Fitting"):
            estimate = self._estimate(name, restriction, own)
        model = self
        if estimate.sample is not self.sample:  # it finds the mean in another way
            model = copy.copy(self)
            model.sample = estimate.sample
        return conclude(model, estimate, cov, options)

    def _estimate(self, method: str, restriction: Restriction, options: dict[str, Any]) -> Estimate:
        return run_estimator(self.sample, self.dynamics, self.methods[method], restriction, options)

    def lm_test(
        self,
        hypothesis: Hypothesis,
        cov: Cov = "spectral",
        *,
        given: Restriction | None = None,
        **options: Any,
    ) -> HypothesisTest:
        """The Lagrange multiplier test, which needs only the least-squares fit under the null.

        The default is valid under weak noise. ``cov="iid"`` gives the LM statistic of Boubacar
        Maïnassara, Carbon and Francq (2011), Section 4.2, and adding ``bread="hessian"`` gives LM*,
        which can be negative.

        Parameters
        ----------
        hypothesis : str, mapping or (R, r)
            Text such as "ar.L1 = 0, d = 0.3", values by name, or Rθ = r as a pair.
        cov : str
            One of the covariance estimators of :meth:`Results.with_cov`.
        given : Restriction, optional
            Holds under both hypotheses. ``res.lm_test`` passes the restriction of its fit.
        **options
            The options of the covariance estimator.

        Returns
        -------
        HypothesisTest
            The statistic and its p-value.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(1000, rng=0)
        >>> round(wr.ARMA(y, (2, 0)).lm_test("ar.L2 = 0").pvalue, 2)
        0.62
        """
        covariance.check_request(cov, options)
        self.dynamics.check(self.sample)
        sandwich, R = under_null(self.sample, self.dynamics, hypothesis, given)
        return wald.lm_test(sandwich, R, cov, options)

    def information_matrices(self, params: ThetaLike, **options: Any) -> InformationMatrices:
        """Estimate J, J* and I at any parameters, true or not.

        These are Proposition 3.4 and equation 16 of Boubacar Maïnassara, Carbon and Francq (2011).

        Parameters
        ----------
        params : sequence or mapping
            A value for each parameter, in order or by name. Those that a mapping leaves out are 0.
        **options
            The options of ``cov="spectral"``.

        Returns
        -------
        theory.InformationMatrices
            In the units of the data.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(1000, rng=0)
        >>> wr.ARMA(y, (1, 0)).information_matrices([0.5]).J.round(1).tolist()
        [[1.3]]
        """
        if self.sample.is_regression:
            raise UnsupportedError(
                "information_matrices is for a model without regressors or an estimated mean"
            )
        self.sample.require_no_gaps("information_matrices", "use res.cov_params()")
        self.dynamics.check(self.sample)
        at = self.dynamics.derivatives(self.sample, as_theta(params, self.names))
        if not np.isfinite(at.J).all() or not self.names:
            raise EstimationError("the model has no parameters, or its residuals explode at these")
        scores = (at.slopes * at.resid).T
        mean = scores.mean(axis=0)
        I, _ = longrun.autoregressive(scores - mean, **options)
        unit = self.sample.scale**2
        return InformationMatrices(
            J=unit * at.J,
            J_star=unit * at.J_star,
            I=unit**2 * I,
            D=unit * mean,
            variance=unit * (dot(at.resid, at.resid) / self.nobs),
        )


def usual_method(model: Model) -> Method:
    """The first of the model's methods, or with ``missing="skip"`` the first that allows gaps."""
    for_gaps = [name for name in model.methods if record_of(name).allows_gaps]
    return cast(Method, next(iter((model.sample.skips_gaps and for_gaps) or model.methods)))
