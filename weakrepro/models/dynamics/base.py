"""The dynamics of a model: how parameters turn a series into residuals. They hold no data.

:class:`Dynamics` is enough for least squares, with every time-domain covariance and test. The other
classes here are optional abilities, and :func:`require` refuses a missing one.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import DataError, UnsupportedError, WeakReproWarning
from weakrepro.inference import longrun
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics import diagnostics
from weakrepro.models.dynamics.layout import Layout
from weakrepro.models.dynamics.search import SearchOptions
from weakrepro.models.sample.sample import Sample
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import impulse
from weakrepro.numerics.optimiser.newton import Evaluation, Minima, python_objective
from weakrepro.numerics.optimiser.space import Space, coordinates
from weakrepro.numerics.whittle import Contrast
from weakrepro.processes.differencing import Differencing
from weakrepro.processes.noise import Noise

MAX_WORK = 300_000_000  # the length times the number of parameters
LEAST_LENGTH = 10
LEAST_WITHOUT_TERMS = 5  # as for a random walk
ROUNDING = 1e-14  # of a difference, relative to the levels
GIVEN_START_DAMPING = 0.1  # the optimiser's initial damping, from the user's starting point


class Fitted(Protocol):
    """What the dynamics may read of a fit. σ² and the residuals are those of the standardised series."""

    @property
    def theta(self) -> Array: ...
    @property
    def sigma2(self) -> float: ...
    @property
    def resid(self) -> Array: ...
    @property
    def is_free(self) -> np.ndarray: ...
    @property
    def converged(self) -> bool: ...


class Dynamics(ABC):
    """A residual recursion. A subclass gives ``layout``, ``title``, ``order`` and ``derivatives``."""

    has_time_domain: ClassVar[bool] = True  # a filter that can be applied to the mean
    has_spectrum: ClassVar[bool] = False
    has_exact_likelihood: ClassVar[bool] = False
    has_fast_likelihood: ClassVar[bool] = False  # in O(n log n) time, if there are no gaps
    has_compiled_search: ClassVar[bool] = False  # it runs on threads, and can abandon slow runs
    has_added_noise: ClassVar[bool] = False
    is_linear_filter: ClassVar[bool] = False  # of white noise, with the same weights at every date
    hurst_without_d: ClassVar[float] = np.nan

    @property
    def topics(self) -> tuple[str, ...]:
        """The topics of :func:`cite` for this model."""
        return ()

    @property
    def seasonal_lag(self) -> int:
        """The period of the seasonal terms, or 0 if there are none."""
        return 0

    @property
    def period(self) -> int:
        """The period that was given for the season, even if it has no terms. Otherwise 1."""
        return 1

    def with_search(self, options: SearchOptions) -> Self:
        """These dynamics with other options for the search, if their search has any."""
        return self

    def saved_form(self) -> dict[str, Any]:
        """What a saved fit says of the model, in types that JSON can hold."""
        raise UnsupportedError(f"{self.title} has dynamics of your own, and a file holds no code")

    @property
    @abstractmethod
    def layout(self) -> Layout:
        """The names, the blocks and the bounds of the parameters."""

    @property
    @abstractmethod
    def title(self) -> str:
        """The model's name in print."""

    @property
    def d_index(self) -> int | None:
        """Where the memory parameter d stands in θ, if the model has one of ours."""
        return None

    def title_with(self, differencing: Differencing) -> str:
        """The name of the model of a series whose differences have these dynamics."""
        return self.title

    @property
    @abstractmethod
    def order(self) -> tuple[int, int]:
        """The longest AR lag and the longest MA lag."""

    @abstractmethod
    def derivatives(self, sample: Sample, theta: Array) -> Derivatives:
        """The residuals of ``sample.x`` at ``theta``, with their derivatives."""

    def residuals(self, sample: Sample, theta: Array) -> Array:
        """The residuals of ``sample.x`` at ``theta``, without their derivatives."""
        return self.derivatives(sample, theta).resid

    def space(self, restriction: Restriction) -> Space:
        """The parameter space under ``restriction``."""
        return self.layout.space(restriction)

    def least_length(self, regressors: int = 0) -> int:
        """The fewest values that can be fitted."""
        if not self.layout.names and not regressors:
            return LEAST_WITHOUT_TERMS
        return max(LEAST_LENGTH, 4 * (len(self.layout.names) + regressors) + 2 * max(self.order))

    def check(self, sample: Sample) -> None:
        """Refuse a sample that cannot be fitted."""
        least = self.least_length(len(sample.regressor_names))
        degree = sample.differencing.degree
        if sample.count < least:
            raise DataError(
                f"too few values: the series has {sample.count + degree}, and "
                f"{self.title_with(sample.differencing)} needs at least {least + degree}"
            )
        if degree and np.ptp(sample.values) <= ROUNDING * np.nanmax(np.abs(sample.series)):
            raise DataError(
                "the differences of the series are constant, so they leave no noise to model"
            )
        if sample.x[0] == sample.x[-1] and np.ptp(sample.x) == 0:
            raise DataError(f"the series is constant (every value is {sample.values[0]:g})")
        if sample.nobs * len(self.layout.names) > MAX_WORK:
            raise DataError(
                f"the length times the number of parameters may be at most {MAX_WORK:,}"
            )

    def half_variance(self, sample: Sample, theta: Array) -> Evaluation:
        """The least-squares objective Σε²/2n, with its gradient, its Hessian and its Gauss–Newton matrix."""
        at = self.derivatives(sample, theta)
        value = at.resid @ at.resid / (2 * sample.nobs)
        return value, at.slopes @ at.resid / sample.nobs, at.J_star, at.J

    def minimise(self, sample: Sample, space: Space, start: Array | None) -> Minima:
        """Local minima of Σε²/2n. Without ``start``, a subclass may search widely; this default starts from 0."""
        first = coordinates(space, np.zeros(len(self.layout.names)) if start is None else start)
        objective = partial(self.half_variance, sample)
        return python_objective(objective).minimise(space, first[None], GIVEN_START_DAMPING)

    def whiten(self, sample: Sample, theta: Array, rows: Array) -> Array:
        """Each row passed through the filter that gives the residuals, with zeros before the sample."""
        return np.array([self.residuals(sample.with_errors(row), theta) for row in rows])

    def mean_variance(self, sample: Sample, fitted: Fitted) -> float:
        """The variance of the mean of ``sample.x``."""
        long_run, _ = longrun.autoregressive(sample.x[:, None])
        return float(long_run.item() / sample.nobs)

    def diagnose(self, sample: Sample, fitted: Fitted) -> list[WeakReproWarning]:
        """Warnings that the standard errors are invalid at this fit, as when an estimate is on a bound."""
        return diagnostics.on_bounds(self.layout, fitted.theta, fitted.is_free)

    def equations(self, sample: Sample, theta: Array, level: str) -> list[str]:
        """The fitted model, written out, with ``level`` for the series less its mean."""
        return [f"{self.title} for {level}"]


class Ability(Dynamics):
    """A base class that adds optional methods, such as a spectral density, to the dynamics."""

    noun: ClassVar[str]  # completes "The model has no …"


class Periodogram(NamedTuple):
    """Whittle's contrast on the periodogram of one series: as a function of θ, and its minimiser."""

    contrast: Callable[[Array], Contrast]
    minimise: Callable[[Space, Array | None], Minima]


class HasSpectrum(Ability):
    """Gives Whittle's estimators, the fourth-cumulant covariances and ``spectrum``."""

    noun = "spectral density"
    has_spectrum = True
    # Along a flat direction of the likelihood, the information must come from the same derivatives as the scores.
    # Otherwise the small gap between its two forms would pass for dependence in the noise.
    has_flat_directions: ClassVar[bool] = False

    @abstractmethod
    def periodogram(self, x: Array) -> Periodogram:
        """Whittle's contrast on the periodogram of ``x``."""

    @abstractmethod
    def log_slopes(self, n: int, theta: Array) -> Array:
        """−∂ log f/∂θ at the Fourier frequencies j = 1, …, ⌊n/2⌋."""

    @abstractmethod
    def gain(self, n: int, theta: Array, frequencies: Array) -> Array:
        """The spectral density over σ²/2π, for an estimate from n values."""


class HasInformation(Ability):
    """Gives ``bread="model"``."""

    noun = "implied information matrix"

    @abstractmethod
    def implied_information(self, theta: Array) -> Array:
        """E ∂ε∂ε′ if the model held at ``theta`` with unit noise variance."""


class HasForecasts(Ability):
    """Gives ``forecast``."""

    noun = "forecasts"

    @abstractmethod
    def predict(
        self, sample: Sample, fitted: Fitted, steps: int, codes: np.ndarray | None
    ) -> tuple[Array, Array]:
        """Forecasts of ``sample.x`` in the future regimes ``codes``, and their variances over σ²."""


class HasRecursion(HasForecasts):
    """Gives ``forecast``, ``impulse_response`` and ``simulate``."""

    noun = "recursion from the noise to the series"

    @abstractmethod
    def drive(self, theta: Array, noise: Array, codes: np.ndarray | None) -> Array:
        """The series that ``noise`` generates, with zeros before the sample, in the regimes ``codes``."""

    def predict(
        self, sample: Sample, fitted: Fitted, steps: int, codes: np.ndarray | None
    ) -> tuple[Array, Array]:
        noise = np.pad(fitted.resid, (0, steps))
        if codes is None or sample.codes is None:
            variances = np.cumsum(self.drive(fitted.theta, impulse(steps), None) ** 2)
            return self.drive(fitted.theta, noise, None)[-steps:], variances
        variances = np.zeros(steps)
        for shock in range(steps):
            variances[shock:] += (
                self.drive(fitted.theta, impulse(steps - shock), codes[shock:]) ** 2
            )
        path = self.drive(fitted.theta, noise, np.concatenate([sample.codes, codes]))
        return path[-steps:], variances

    def simulate(
        self, theta: Array, noise: Noise, n: int, codes: np.ndarray | None, rng: np.random.Generator
    ) -> Array:
        """A simulated series of mean 0. This default has zeros before the sample."""
        return self.drive(theta, noise.simulate(n, rng), codes)


Able = TypeVar("Able", bound=Ability)


def require(dynamics: Dynamics, ability: type[Able], purpose: str, advice: str) -> Able:
    """``dynamics``, if they subclass ``ability``. Otherwise an error says that ``purpose`` needs it."""
    if not isinstance(dynamics, ability):  # an ability is a base class, so that types are checked
        raise UnsupportedError(
            f"{dynamics.title} has no {ability.noun}, which {purpose} needs; {advice}"
        )
    return dynamics
