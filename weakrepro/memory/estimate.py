"""What the estimators of d share: the checked series, the bandwidth, and the result.

A profile interval holds each d at which 2m times the contrast's rise, divided by 1.5 with the taper, is below the χ²₁
quantile. With shifts or a polynomial, both standard errors come from the expected information at this m.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import InitVar, dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import Array, as_choice, as_count, as_number, as_series
from weakrepro.exceptions import (
    BoundaryWarning,
    DataError,
    InputError,
    RangeWarning,
    UnsupportedError,
    WaldWarning,
)
from weakrepro.inference.laws import ChiSquare
from weakrepro.inference.profile import Interval, IntervalMethod, Point, Profile, Scale, trace
from weakrepro.memory.bandwidth import choose_bandwidth
from weakrepro.memory.shapes import Shape
from weakrepro.models.results.citations import cite
from weakrepro.models.sample.rebuilding import rebuilt
from weakrepro.numerics.fourier import low_transform

Bandwidth = int | Literal["auto"] | None

PLAIN = Shape()
EXPONENT = 0.65  # the default bandwidth is ⌊n^0.65⌋ for every estimator
FEWEST_VALUES = 16
ABOUT_GAPS = '; to allow for gaps, give missing="skip"'
LONGEST_STEP = 0.08  # of a profile
TOO_SHORT = 1.1  # a 5% test whose standard error is too small by this factor has a size of 7.5%

# Tuned: scripts/tuning/bandwidth.py.
WANDERING = 30  # n times the variance of the changes over that of the series, for a random walk


class DevianceInD(NamedTuple):
    """An estimator's deviance as a function of d, with any other parameters at their best."""

    deviance: Callable[[float], float]
    bounds: Interval


def _point(contrast: DevianceInD, d: float, origin: Point) -> Point:
    return Point(d, contrast.deviance(d), origin.theta)


@dataclass(frozen=True)
class MemoryEstimate:
    """An estimate of d from the lowest ``m`` Fourier frequencies.

    Attributes
    ----------
    method : str
        The estimator's name.
    d : float
        The estimate.
    se, se_finite : float
        The asymptotic standard error, and the finite-sample one at this m.
    m, nobs : int
        The number of frequencies, and of values.
    nuisance : mapping
        The parameters of the noise, if the estimator has any.
    """

    method: str
    d: float
    se: float  # asymptotic
    se_finite: float  # from the contrast's Hessian, or the regressors, at this m
    m: int
    nobs: int
    nuisance: Mapping[str, float] = field(default_factory=dict)
    contrast: InitVar[DevianceInD | None] = (
        None  # not a field, so that the fields stay plain numbers
    )

    def __post_init__(self, contrast: DevianceInD | None) -> None:
        object.__setattr__(self, "_contrast", contrast)

    @property
    def hurst(self) -> float:
        """The Hurst exponent, d + ½. Its standard error is that of d."""
        return self.d + 0.5

    def profile(self, alpha: float = 0.05) -> Profile:
        """The profile of a local Whittle contrast in d, and its confidence set.

        Parameters
        ----------
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        Profile
            The curve and its set. In print, it says if that is a union or reaches a bound.

        Examples
        --------
        >>> import weakrepro as wr
        >>> x = wr.Process(d=0.3).simulate(4000, rng=0)
        >>> round(wr.local_whittle(x).profile().best, 2)
        0.33
        """
        contrast: DevianceInD | None = getattr(self, "_contrast", None)
        if contrast is None:
            raise UnsupportedError(
                f"{self.method} has no contrast to profile; use conf_int(finite=True)"
            )
        threshold = ChiSquare().isf(as_number(alpha, "alpha", 0, 1), 1)
        half_width = threshold**0.5 * float(np.fmin(self.se, self.se_finite))
        scale = Scale(self.d, half_width, contrast.bounds, LONGEST_STEP)
        start = Point(self.d, np.nan, np.empty(0))
        return trace(partial(_point, contrast), [start], scale, threshold)

    def conf_int(
        self, alpha: float = 0.05, finite: bool = False, method: IntervalMethod = "wald"
    ) -> pd.Series:
        """The interval of level 1 − ``alpha``.

        Parameters
        ----------
        alpha : float
            One less the level: 0.05 gives 95%.
        finite : bool
            Whether Wald's interval uses ``se_finite`` in place of ``se``.
        method : {"wald", "profile"}
            "profile" gives the shortest interval that holds the set of :meth:`profile`. It is for
            the local Whittle estimators, and is much the better with noise.

        Returns
        -------
        pandas.Series
            "lower" and "upper".

        Warns
        -----
        WaldWarning
            If the asymptotic interval is asked for, and is much shorter than the finite-sample one.

        Examples
        --------
        >>> import weakrepro as wr
        >>> x = wr.Process(d=0.3).simulate(4000, rng=0)
        >>> wr.local_whittle(x).conf_int(finite=True).round(2).to_dict()
        {'lower': 0.26, 'upper': 0.4}
        """
        if as_choice(method, "method", get_args(IntervalMethod)) == "profile":
            return pd.Series(self.profile(alpha).hull, ["lower", "upper"], name="d")
        if not finite and self.se_finite > TOO_SHORT * self.se:
            finding = (
                f"with {self.m} frequencies the asymptotic interval is too short: "
                f"the finite-sample one is {self.se_finite / self.se:.2f} times as long."
            )
            advice = 'Use finite=True, or for a local Whittle estimate method="profile".'
            warnings.warn(WaldWarning(finding, advice), stacklevel=2)
        se = self.se_finite if finite else self.se
        half = -special.ndtri(as_number(alpha, "alpha", 0, 1) / 2) * se
        return pd.Series({"lower": self.d - half, "upper": self.d + half}, name="d")

    def cite(self) -> str:
        """BibTeX for the package, and for the papers behind this estimator.

        Returns
        -------
        str
            The entries.

        Examples
        --------
        >>> import weakrepro as wr
        >>> x = wr.Process(d=0.3).simulate(4000, rng=0)
        >>> "Geweke" in wr.log_periodogram(x).cite()
        True
        """
        return cite(self.method)

    def __str__(self) -> str:
        return (
            f"{self.method}: d = {self.d:.4f}, se {self.se:.4f} (finite-sample {self.se_finite:.4f}), "
            f"m = {self.m:,}, n = {self.nobs:,}"
        )


def across_gaps(estimator: Callable[[Array], MemoryEstimate], x: ArrayLike) -> MemoryEstimate:
    """The estimate for a series with gaps: that for its rebuilt series, with the errors that the gaps add."""
    values = as_series(x, FEWEST_VALUES, "an estimate of d", gaps=True)
    if not np.isnan(values).any():
        return estimator(values)
    whole = rebuilt(values[None])
    found = estimator(whole.rows[0])
    weights = np.log(np.arange(1, found.m + 1))
    weights = (weights - weights.mean()) ** 2  # of each frequency, in an estimate of d
    magnification = whole.magnification(values.size)[: found.m]
    efficiency = float(whole.share / np.average(magnification**2, weights=weights))
    contrast: DevianceInD | None = getattr(found, "_contrast", None)
    if contrast is not None:
        contrast = contrast._replace(deviance=partial(_times, efficiency, contrast.deviance))
    widening = efficiency**-0.5
    return replace(
        found,
        se=widening * found.se,
        se_finite=widening * found.se_finite,
        nobs=int(np.count_nonzero(~np.isnan(values))),
        contrast=contrast,
    )


def _times(factor: float, deviance: Callable[[float], float], d: float) -> float:
    return factor * deviance(d)


def prepare(x: ArrayLike, m: Bandwidth, least: int = 3, shape: Shape = PLAIN) -> tuple[Array, int]:
    """The checked series, and the number of frequencies, from ``least`` to n/2. "auto" suits the ``shape``."""
    x = as_series(x, max(FEWEST_VALUES, 2 * least + 4), "an estimate of d", advice=ABOUT_GAPS)
    most = (x.size - 1) // 2
    if m is None:
        return x, min(max(int(x.size**EXPONENT), least), most)
    if not isinstance(m, str):
        return x, as_count(m, "m", least, most)
    if m != "auto":
        raise InputError(f'm must be a whole number or "auto"; got {m!r}')
    wanders = shape == PLAIN and np.var(np.diff(x)) < WANDERING / x.size * np.var(x)
    stationary = np.diff(x, prepend=x[0]) if wanders else x
    return x, choose_bandwidth(stationary, low_ordinates(stationary, most)[0], shape, least)


def low_ordinates(x: Array, m: int) -> tuple[Array, Array]:
    """The periodogram at j = 1, …, m, up to a constant, and those frequencies."""
    low = x.min()
    high = x.max()
    if abs(high + low) > 4 * (high - low):  # the level does not matter, except to rounding
        x = x - x.mean()
    transform = low_transform(x, m) * (1 / (high - low))
    ordinates = transform.real**2 + transform.imag**2
    if ordinates.max() < 1e-24 * x.size:
        raise DataError(f"the series has no variance at its lowest {m} frequencies")
    return ordinates, 2 * np.pi / x.size * np.arange(1, m + 1)


def checked(
    estimate: MemoryEstimate, bounds: tuple[float, float], valid: tuple[float, float], advice: str
) -> MemoryEstimate:
    """Warn if d is on a bound, or outside the range where the estimator is asymptotically normal."""
    d = estimate.d
    name = estimate.method
    if min(abs(d - bound) for bound in bounds) < 1e-6:
        finding = f"{name}: d is on its bound, {d:.4g}, so its interval is invalid."
        warnings.warn(BoundaryWarning(finding, f"{advice}."), stacklevel=3)
    elif not valid[0] < d < valid[1]:
        finding = f"{name}: d = {d:.3f} is outside {valid}, where its standard error holds."
        warnings.warn(RangeWarning(finding, f"{advice}."), stacklevel=3)
    return estimate
