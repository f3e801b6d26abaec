"""What every model shares: the checked series, and the path from ``fit`` to ``Results``."""

import copy
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_choice, as_number, as_series
from weakrepro.exceptions import ConvergenceWarning, WeakReproWarning
from weakrepro.inference import covariance, longrun
from weakrepro.inference.restrictions import Hypothesis, Restriction, parse
from weakrepro.inference.wald import HypothesisTest, lm_test
from weakrepro.models.estimate import Estimate, Point, as_point, rank_modes, residual_sandwich
from weakrepro.models.frequency import Periodogram
from weakrepro.models.least_squares import least_squares
from weakrepro.models.regression import as_regressors, regress
from weakrepro.models.results import Results
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import dot
from weakrepro.numerics.newton import Minima
from weakrepro.numerics.space import Space
from weakrepro.theory.information import InformationMatrices

MAX_WORK = 300_000_000


class Model(ABC):
    """A series and a residual recursion.

    Estimators work on ``x``, the series centred and divided by its root mean square, so that no
    result depends on the units or the level of the data.
    """

    methods: ClassVar[Mapping[str, Callable[..., Estimate]]]
    topic: ClassVar[str]  # for citations
    order: tuple[int, int]
    names: tuple[str, ...]
    title: str

    def __init__(self, y: ArrayLike, mean: str | float, exog: ArrayLike | None = None) -> None:
        self.dynamic_names = self.names
        self.least_length = max(
            10,
            4 * (len(self.names) + (0 if exog is None else int(np.prod(np.shape(exog)[1:]))))
            + 2 * max(self.order),
        )
        x = as_series(y, self.least_length, self.title)
        if x.size * len(self.names) > MAX_WORK:
            raise ValueError(
                f"the length times the number of parameters may be at most {MAX_WORK:,}"
            )
        self.nobs = x.size
        self._labels = y.index if isinstance(y, pd.Series | pd.DataFrame) else None
        self.exog = np.empty((0, x.size))
        if exog is not None:
            self.require_same_index(y, exog, "exog")
            names, self.exog = as_regressors(exog, x.size)
            if clash := set(names) & {*self.names, "sigma2", "distance"}:
                raise ValueError(f"a regressor cannot be called {clash.pop()!r}")
            self.names += names
        self.mean_is_known, self.is_regression = (
            not isinstance(mean, str),
            exog is not None or mean == "estimate",
        )
        if isinstance(mean, str):
            if mean not in ("sample", "estimate"):
                raise ValueError(
                    f'mean must be "sample", "estimate" or a known number; got {mean!r}'
                )
            mean = float(x.sum()) / x.size
        self.mean = as_number(mean, "mean")
        x -= self.mean
        self.scale = float(np.sqrt(dot(x, x) / x.size))
        if not 1e-150 < self.scale < 1e150:
            raise ValueError("the variance of the series is beyond floating point; rescale it")
        x /= self.scale
        self.x = x

    @property
    def index(self) -> pd.Index:
        """The labels of the series, or else its positions."""
        return pd.RangeIndex(self.nobs) if self._labels is None else self._labels

    @staticmethod
    def require_same_index(y: ArrayLike, other: ArrayLike, name: str) -> None:
        """Refuse labelled inputs of one length whose labels differ."""
        labelled = pd.Series | pd.DataFrame
        if (
            isinstance(y, labelled)
            and isinstance(other, labelled)
            and len(y) == len(other)
            and not y.index.equals(other.index)
        ):
            raise ValueError(
                f"{name} and the series have different indexes; use {name}.loc[y.index]"
            )

    def with_series(self, x: Array) -> Self:
        """The same dynamics, without regressors, on another series in the same units."""
        twin = copy.copy(self)
        vars(twin).pop("_problem", None)
        twin.x, twin.names, twin.exog, twin.is_regression = (
            x,
            self.dynamic_names,
            self.exog[:0],
            False,
        )
        return twin

    def dynamic_part(self, restriction: Restriction) -> Restriction:
        """``restriction`` without the columns of the regressors, which must be zero."""
        k = len(self.dynamic_names)
        if restriction.R[:, k:].any():
            raise ValueError(
                "a regressor's coefficient cannot be restricted; use wald_test, or subtract it from y"
            )
        return Restriction(np.ascontiguousarray(restriction.R[:, :k]), restriction.r)

    def whiten(self, theta: Array, rows: Array) -> Array:
        """Each row, filtered as the residuals are."""
        return np.array([self.with_series(row).residuals(theta) for row in rows])

    def mean_variance(self, estimate: Estimate) -> float:
        """The variance of the mean of ``x``."""
        return float(longrun.autoregressive(self.x[:, None])[0].item() / self.nobs)

    @abstractmethod
    def space(self, restriction: Restriction) -> Space:
        """The parameter space under ``restriction``."""

    @abstractmethod
    def derivatives(self, theta: Array) -> Derivatives:
        """The residuals of ``x`` at ``theta``, with their derivatives."""

    @abstractmethod
    def minimise(self, space: Space, start: Array | None) -> Minima:
        """Minima of Σε²/2n: the one below ``start``, or all that a search finds."""

    @abstractmethod
    def diagnose(self, estimate: Estimate) -> list[WeakReproWarning]:
        """Reasons not to trust the intervals."""

    @abstractmethod
    def equations(self, theta: Array, level: str) -> list[str]:
        """The fitted model, written out, with ``level`` for the series less its mean."""

    @abstractmethod
    def predict(
        self, estimate: Estimate, steps: int, regimes: ArrayLike | None
    ) -> tuple[Array, Array]:
        """Forecasts of ``x``, and their error variances over the noise variance."""

    def log_likelihood(self, variance: float) -> float:
        """The Gaussian log-likelihood of the data, given the one-step variance of the scaled series."""
        return float(
            -self.nobs
            / 2
            * (np.log(2 * np.pi * np.exp(1) * max(variance, 1e-300)) + 2 * np.log(self.scale))
        )

    def residuals(self, theta: Array) -> Array:
        """The residuals alone."""
        return self.derivatives(theta).resid

    def periodogram(self, x: Array) -> Periodogram:
        """Whittle's contrast on ``x``."""
        raise ValueError(f"{self.title} has no spectral density")

    def log_slopes(self, theta: Array) -> Array:
        """−∂ log f/∂θ at the Fourier frequencies j = 1, …, ⌊n/2⌋."""
        raise ValueError(
            f'{self.title} has no spectral density, which this covariance needs; use cov="spectral"'
        )

    def implied_information(self, theta: Array) -> Array:
        """E ∂ε∂ε′ if the model held at ``theta`` with unit noise variance."""
        raise ValueError(f'{self.title} implies no information matrix; use bread="hessian"')

    def information_matrices(self, params: Point, **options: Any) -> InformationMatrices:
        """Estimate J, J* and I at any parameters, true or not.

        These are Proposition 3.4 and equation 16 of Boubacar Maïnassara, Carbon and Francq (2011).
        ``options`` are those of ``cov="spectral"``.
        """
        if self.is_regression:
            raise ValueError(
                "information_matrices is for a model without regressors or an estimated mean"
            )
        at = self.derivatives(as_point(params, self.dynamic_names))
        if not np.isfinite(at.J).all() or not self.names:
            raise ValueError("the model has no parameters, or its residuals explode at these")
        scores, unit = (at.slopes * at.resid).T, self.scale**2
        mean = scores.mean(axis=0)
        I, _ = longrun.autoregressive(scores - mean, **options)
        variance = dot(at.resid, at.resid) / self.nobs
        return InformationMatrices(
            unit * at.J, unit * at.J_star, unit**2 * I, unit * mean, unit * variance
        )

    def lm_test(
        self,
        hypothesis: Hypothesis,
        cov: str = "spectral",
        *,
        given: Restriction | None = None,
        **options: Any,
    ) -> HypothesisTest:
        """The Lagrange multiplier test, which needs only the least-squares fit under the null.

        The default is valid under weak noise. ``cov="iid"`` gives the LM statistic of Boubacar
        Maïnassara, Carbon and Francq (2011), Section 4.2, and adding ``bread="hessian"`` gives LM*,
        which can be negative. ``given`` holds under both hypotheses.
        """
        covariance.check_request(cov, options)
        return lm_test(*self.under_null(hypothesis, given), cov, options)

    def under_null(
        self, hypothesis: Hypothesis, given: Restriction | None = None
    ) -> tuple[covariance.Sandwich, Array]:
        """The unrestricted scores at the restricted least-squares estimate, and the null's R."""
        null, given = parse(hypothesis, self.names), given or Restriction.none(len(self.names))
        if self.is_regression:  # the error in the regression does not affect the limit
            errors = regress(self, least_squares, given.together_with(null), {}).dynamics(self)[0]
            return errors.under_null(self.dynamic_part(null), self.dynamic_part(given))
        space = self.space(given.together_with(null))
        theta = rank_modes(self.minimise(space, None), space)[0].theta
        return residual_sandwich(self, theta, self.space(given)), null.R

    def fit(
        self,
        method: str | None = None,
        cov: str = "spectral",
        *,
        fixed: Mapping[str, float] | None = None,
        restrictions: Hypothesis | None = None,
        **options: Any,
    ) -> Results:
        """Estimate the parameters.

        Parameters
        ----------
        method : str
            "ls" (conditional least squares, the default where the model has it), "whittle",
            "one-step" (options ``exponent``, ``information`` and ``steps``) or "exact" (the
            Gaussian likelihood).
        cov : str
            The covariance estimator: see :meth:`Results.with_cov`.
        fixed : mapping, optional
            Parameters to hold at given values, such as ``{"d": 0.3}``.
        restrictions : str or (R, r), optional
            Linear restrictions to impose, written as for :meth:`Results.wald_test`.
        **options
            Options of the method or of the covariance. ``start=`` replaces the search for the best
            minimum by one descent from the given parameters.

        Warns
        -----
        BoundaryWarning, IdentificationWarning, ConvergenceWarning
            When the intervals should not be trusted. The summary repeats them.
        """
        method = next(iter(self.methods)) if method is None else method
        estimator = self.methods[as_choice(method, f"method for {self.title}", self.methods)]
        own = {key: options.pop(key) for key in covariance.options_of(estimator) if key in options}
        covariance.check_request(cov, options)
        restriction = parse(fixed, self.names) if fixed else Restriction.none(len(self.names))
        if restrictions is not None:
            restriction = restriction.together_with(parse(restrictions, self.names))
        estimate = (
            regress(self, estimator, restriction, own)
            if self.is_regression
            else estimator(self, restriction, **own)
        )
        return self.conclude(estimate, cov, options)

    def conclude(self, estimate: Estimate, cov: str, options: Mapping[str, Any]) -> Results:
        """Give any warnings about ``estimate``, and attach a covariance."""
        dynamics, inner = estimate.dynamics(self)
        found = [*estimate.warnings, *dynamics.diagnose(inner)]
        if not estimate.converged:
            advice = "the optimiser did not converge; try a lower order, or another start"
            found.append(ConvergenceWarning(advice))
        for warning in found:
            warnings.warn(warning, stacklevel=3)
        chosen = covariance.estimate(estimate.sandwich, cov, options)
        return Results(self, estimate, cov, options, chosen, tuple(found))
