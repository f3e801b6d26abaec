"""ARMA and FARIMA models."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from numpy.typing import ArrayLike

from weakrepro.checks import as_order, as_range
from weakrepro.exceptions import InputError, UnsupportedError
from weakrepro.models import likelihood
from weakrepro.models.base import Model
from weakrepro.models.estimate import Estimator, Point, as_point
from weakrepro.models.farima_dynamics import FarimaDynamics
from weakrepro.models.fit import profile_log_likelihood
from weakrepro.models.frequency import one_step, whittle
from weakrepro.models.least_squares import least_squares
from weakrepro.models.sample import Mean
from weakrepro.numerics.fractional import HIGHEST_D, LOWEST_D
from weakrepro.numerics.polynomials import radius


class FarimaFamily(Model):
    """What ARMA and FARIMA share: four estimators, and the exact likelihood."""

    dynamics: FarimaDynamics
    methods: ClassVar[Mapping[str, Estimator]] = {
        "ls": least_squares,
        "whittle": whittle,
        "one-step": one_step,
        "exact": likelihood.exact,
    }

    def loglike(self, params: Point) -> float:
        """The exact Gaussian log-likelihood at any parameters, with σ² at its best value."""
        if self.sample.is_regression:
            raise UnsupportedError(
                "loglike is for a model without regressors or an estimated mean; see res.llf"
            )
        theta = as_point(params, self.names)
        self.dynamics.process(theta).require_stationary()
        if radius(-self.dynamics.split(theta).ma) > 1:
            raise InputError(
                "the MA polynomial is not invertible; reflect its roots in the unit circle"
            )
        variance = likelihood.objective(self.sample.x, self.dynamics, theta)
        return profile_log_likelihood(self.sample, variance)


LinearModel = FarimaFamily  # its name in version 0.1.0


class ARMA(FarimaFamily):
    """φ(L)(Xₜ − μ) = θ(L)εₜ, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ.

    The noise ε need only be uncorrelated.
    """

    def __init__(
        self,
        y: ArrayLike,
        order: tuple[int, int] = (1, 1),
        *,
        mean: Mean = "sample",
        exog: ArrayLike | None = None,
    ) -> None:
        p, q = as_order(order)
        super().__init__(y, mean, exog, dynamics=FarimaDynamics(p, q))


class FARIMA(FarimaFamily):
    """φ(L)(1 − L)^d (Xₜ − μ) = θ(L)εₜ, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ.

    The noise ε need only be uncorrelated.

    References
    ----------
    Boubacar Maïnassara, Y., Esstafa, Y. and Saussereau, B. (2019). Estimating FARIMA models with
    uncorrelated but non-independent error terms. hal-02316503v1.
    """

    def __init__(
        self,
        y: ArrayLike,
        order: tuple[int, int] = (1, 1),
        d_bounds: tuple[float, float] = (-0.5, 0.5),
        mean: Mean = "sample",
        *,
        exog: ArrayLike | None = None,
    ) -> None:
        low, high = as_range(d_bounds, "d_bounds", -1, HIGHEST_D)
        p, q = as_order(order)
        super().__init__(y, mean, exog, dynamics=FarimaDynamics(p, q, (max(low, LOWEST_D), high)))
