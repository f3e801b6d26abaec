"""What every model shares: the checked series, and the path from ``fit`` to ``Results``."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_choice, as_count, as_number, as_series
from weakrepro.exceptions import ConvergenceWarning, WeakReproWarning
from weakrepro.inference import covariance
from weakrepro.inference.restrictions import Hypothesis, Restriction, parse
from weakrepro.models.estimate import Estimate
from weakrepro.models.results import Results
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import dot
from weakrepro.numerics.newton import Minima
from weakrepro.numerics.space import Space

MAX_ORDER = 30


def as_order(order: Any) -> tuple[int, int]:
    """The pair (p, q)."""
    if isinstance(order, str) or np.ndim(order) != 1 or len(order) != 2:
        raise ValueError(f"order must be a pair (p, q), such as (1, 1); got {order!r}")
    p, q = order
    return as_count(p, "the AR order", 0, MAX_ORDER), as_count(q, "the MA order", 0, MAX_ORDER)


def lag_names(p: int, q: int) -> list[str]:
    """ar.L1, …, ma.L1, …"""
    return [f"ar.L{i + 1}" for i in range(p)] + [f"ma.L{j + 1}" for j in range(q)]


class Model(ABC):
    """A series and a residual recursion.

    Estimators work on ``x``, the series centred and divided by its root mean square, so that no
    result depends on the units or the level of the data.
    """

    methods: ClassVar[Mapping[str, Callable[..., Estimate]]]
    order: tuple[int, int]
    names: tuple[str, ...]
    title: str

    def __init__(self, y: ArrayLike, mean: str | float) -> None:
        x = as_series(y, max(10, 4 * len(self.names) + 2 * max(self.order)), self.title)
        self.nobs = x.size
        self.index = y.index if isinstance(y, pd.Series | pd.DataFrame) else pd.RangeIndex(x.size)
        self.mean_is_known = not isinstance(mean, str)
        if isinstance(mean, str):
            if mean != "sample":
                raise ValueError(f'mean must be "sample" or a known number; got {mean!r}')
            mean = float(x.mean())
        self.mean = as_number(mean, "mean")
        x -= self.mean
        self.scale = float(np.sqrt(dot(x, x) / x.size))
        if not 1e-150 < self.scale < 1e150:
            raise ValueError("the variance of the series is beyond floating point; rescale it")
        x /= self.scale
        self.x = x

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
    def equations(self, theta: Array) -> list[str]:
        """The fitted model, written out."""

    def fit(
        self,
        method: str = "ls",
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
            The estimator. "ls" is conditional least squares, with zeros before the sample.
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
        estimator = self.methods[as_choice(method, f"method for {self.title}", self.methods)]
        own = {key: options.pop(key) for key in covariance.options_of(estimator) if key in options}
        covariance.check_request(cov, options)
        restriction = parse(fixed or {}, self.names)
        if restrictions is not None:
            restriction = restriction.together_with(parse(restrictions, self.names))
        estimate = estimator(self, restriction, **own)
        found = [*estimate.warnings, *self.diagnose(estimate)]
        if not estimate.converged:
            advice = "the optimiser did not converge; try a lower order, or another start"
            found.append(ConvergenceWarning(advice))
        for warning in found:
            warnings.warn(warning, stacklevel=2)
        chosen = covariance.estimate(estimate.sandwich, cov, options)
        return Results(self, estimate, cov, chosen, tuple(found))
