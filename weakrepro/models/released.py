"""What programs written against version 0.1.0 may use of a model, beyond its manual.

Most of these members answer in the units of the scaled series, so ``help`` and ``dir`` do not show
them. The package itself uses ``model.sample`` and ``model.dynamics``.
"""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import UnsupportedError, WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics.base import (
    Dynamics,
    Fitted,
    HasForecasts,
    HasInformation,
    HasSpectrum,
    Periodogram,
    require,
)
from weakrepro.models.dynamics.layout import Block, Layout
from weakrepro.models.estimators import likelihood, regression, scores
from weakrepro.models.estimators.estimate import Estimate
from weakrepro.models.estimators.lagrange import under_null
from weakrepro.models.results.conclusion import conclude, fit_warnings
from weakrepro.models.results.fitted_series import profile_log_likelihood
from weakrepro.models.results.specification import Specification
from weakrepro.models.sample.sample import Sample, regimes_for, require_same_index
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.optimiser.newton import Minima
from weakrepro.numerics.optimiser.space import Space


def _with_sample(model: Any, sample: Sample) -> Any:
    """A copy, since a subclass may hold more than a sample and dynamics."""
    twin = copy.copy(model)
    twin.sample = sample
    for cached in ("names", "_problem"):
        vars(twin).pop(cached, None)
    return twin


def _predict(model: Any, estimate: Estimate, steps: int, regimes: Any) -> tuple[Array, Array]:
    dynamics = require(model.dynamics, HasForecasts, "predict()", "fit a FARIMA")
    future = regimes_for(model.sample, regimes, steps, "forecasts need the future regimes")
    if estimate.is_exact:
        exact = likelihood.likelihood_of(model.sample, dynamics, forecasts=True)
        return exact.predict(estimate.theta, steps)
    return dynamics.predict(model.sample, estimate, steps, None if future is None else future.codes)


def _members(model: Any) -> dict[str, Any]:
    sample = model.sample
    dynamics = model.dynamics
    regressors = (
        np.empty((0, sample.nobs)) if sample.regressors is None else sample.regressors.values
    )
    members = {
        "x": sample.x,
        "scale": sample.scale,
        "exog": regressors,
        "mean_is_known": sample.mean_is_known,
        "is_regression": sample.is_regression,
        "dynamic_names": dynamics.layout.names,
        "least_length": dynamics.least_length(len(regressors)),
        "topic": next(iter(dynamics.topics), None),
        "bounds": dynamics.layout.bounds,
        "space": dynamics.space,
        "derivatives": partial(dynamics.derivatives, sample),
        "residuals": partial(dynamics.residuals, sample),
        "minimise": partial(dynamics.minimise, sample),
        "whiten": partial(likelihood.whiten, sample, dynamics),
        "equations": partial(dynamics.equations, sample),
        "mean_variance": lambda estimate: dynamics.mean_variance(sample, estimate),
        "diagnose": partial(fit_warnings, dynamics),
        "predict": partial(_predict, model),
        "periodogram": lambda x: require(dynamics, HasSpectrum, "it", "use ls").periodogram(x),
        "log_slopes": partial(scores.log_slopes, dynamics, sample.nobs),
        "implied_information": lambda theta: scores.implied_information(dynamics, theta, 1.0),
        "log_likelihood": partial(profile_log_likelihood, sample),
        "under_null": partial(under_null, sample, dynamics),
        "conclude": partial(conclude, model),
        "dynamic_part": lambda restriction: regression.split(restriction, dynamics).dynamic,
        "with_series": lambda x: _with_sample(model, sample.with_errors(x)),
        "require_same_index": require_same_index,
    }
    for name in ("split", "process", "density", "d_bounds", "ma_bound"):
        if hasattr(dynamics, name):
            members[name] = getattr(dynamics, name)
    if sample.regimes is not None:
        members |= {name: getattr(sample.regimes, name) for name in ("labels", "codes", "counts")}
    return members


def member(model: Specification, name: str) -> Any:
    """The member of version 0.1.0 with this name."""
    is_ready = not name.startswith("_") and {"sample", "dynamics"} <= vars(model).keys()
    if is_ready and name in (members := _members(model)):
        return members[name]
    raise AttributeError(f"{type(model).__name__!r} object has no attribute {name!r}", name=name)


@dataclass(frozen=True, eq=False)
class SubclassDynamics(HasSpectrum, HasInformation, HasForecasts):
    """The dynamics of a subclass of Model that defines them as its own methods, as in 0.1.0."""

    model: Any
    names: tuple[str, ...]

    @cached_property
    def layout(self) -> Layout:
        return Layout((Block("all", self.names),))

    @property
    def title(self) -> str:
        return str(self.model.title)

    @property
    def order(self) -> tuple[int, int]:
        p, q = self.model.order
        return p, q

    @property
    def topics(self) -> tuple[str, ...]:
        topic = getattr(type(self.model), "topic", None)
        return () if topic is None else (topic,)

    def _own(self, name: str, sample: Sample | None = None) -> Callable[..., Any]:
        """The subclass's method ``name`` on ``sample``, or else the default method of :class:`Dynamics`."""
        if hasattr(type(self.model), name):
            is_own = sample is None or sample is self.model.sample
            return getattr(self.model if is_own else _with_sample(self.model, sample), name)  # type: ignore[arg-type]
        if name in ("residuals", "whiten", "mean_variance", "diagnose", "equations"):
            return partial(getattr(Dynamics, name), self, sample)
        raise UnsupportedError(f"{self.title} does not define {name}")

    def space(self, restriction: Restriction) -> Space:
        return self._own("space")(restriction)

    def derivatives(self, sample: Sample, theta: Array) -> Derivatives:
        return self._own("derivatives", sample)(theta)

    def residuals(self, sample: Sample, theta: Array) -> Array:
        return self._own("residuals", sample)(theta)

    def minimise(self, sample: Sample, space: Space, start: Array | None) -> Minima:
        return self._own("minimise", sample)(space, start)

    def whiten(self, sample: Sample, theta: Array, rows: Array) -> Array:
        return self._own("whiten", sample)(theta, rows)

    def mean_variance(self, sample: Sample, fitted: Fitted) -> float:
        return self._own("mean_variance", sample)(fitted)

    def diagnose(self, sample: Sample, fitted: Fitted) -> list[WeakReproWarning]:
        return self._own("diagnose", sample)(fitted)

    def equations(self, sample: Sample, theta: Array, level: str) -> list[str]:
        return self._own("equations", sample)(theta, level)

    def predict(
        self, sample: Sample, fitted: Fitted, steps: int, codes: np.ndarray | None
    ) -> tuple[Array, Array]:
        return self._own("predict", sample)(fitted, steps, codes)

    def periodogram(self, x: Array) -> Periodogram:
        return self._own("periodogram")(x)

    def log_slopes(self, n: int, theta: Array) -> Array:
        return self._own("log_slopes")(theta)

    def gain(self, n: int, theta: Array, frequencies: Array) -> Array:
        return self._own("gain")(theta, frequencies)

    def implied_information(self, theta: Array) -> Array:
        return self._own("implied_information")(theta)
