"""Models given by a spectral density of the user's own, and fractional Gaussian noise."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import Array, as_vector
from weakrepro.exceptions import InputError, UnsupportedError
from weakrepro.models.base import Model
from weakrepro.models.dynamics.density import DensityDynamics
from weakrepro.models.estimators.methods import estimators
from weakrepro.models.sample.boxcox import Power

TAYLOR_TERMS = 32  # each is about a quarter of the last, so the rest is below rounding error


def _sum_of_aliases(x: Array, s: float) -> Array:
    """Σ |k + x|^−s over all integers k, for 0 < x ≤ ½. The terms with k ≠ 0 have a Taylor series in x²."""
    exponents = np.add.outer(2 * np.arange(TAYLOR_TERMS), s)
    coefficients = 2 * special.binom(exponents - 1, s - 1) * special.zeta(exponents, 1)
    return x**-s + polyval(x**2, coefficients, tensor=False)


def fgn_density(frequencies: Array, H: float) -> Array:
    """The spectral density of fractional Gaussian noise, up to a constant.

    Parameters
    ----------
    frequencies : array
        In radians, within (0, π].
    H : float
        The Hurst index, between 0 and 1. The memory parameter is d = H − ½.

    Returns
    -------
    array
        The density at each frequency. It is flat for H = ½.

    Examples
    --------
    >>> import numpy as np
    >>> import weakrepro as wr
    >>> wr.fgn_density(np.array([0.1, 1.0]), H=0.8).round(1).tolist()
    [118.3, 28.0]
    """
    turns = frequencies / (2 * np.pi)
    folded = np.minimum(turns, 1 - turns)
    return np.sin(frequencies / 2) ** 2 * _sum_of_aliases(folded, 2 * H + 1)


class SpectralModel(Model):
    """A stationary series whose spectral density is known up to its scale and a few parameters.

    Derivatives are numerical. ``sigma2`` is the innovation variance, and residuals come from the
    causal factor of the density, applied around the circle.

    Parameters
    ----------
    y : array or pandas.Series
        One column without gaps, oldest first.
    density : callable
        ``density(frequencies, *parameters)``, positive on (0, π].
    bounds : mapping
        A finite range (low, high) for each parameter, by name.
    mean : "sample" or float
        The sample mean, or a known number.
    boxcox : float or "auto", optional
        The power λ of a Box–Cox transformation of a positive series, as in :class:`ARMA`.

    Examples
    --------
    >>> import weakrepro as wr
    >>> y = wr.Process(d=0.2).simulate(2000, rng=0)
    >>> wr.SpectralModel(y, wr.fgn_density, {"H": (0.01, 0.99)}).fit().params.round(2).to_dict()
    {'H': 0.66}
    """

    dynamics: DensityDynamics
    methods = estimators("whittle", "one-step")

    def __init__(
        self,
        y: ArrayLike,
        density: Callable[..., Array],
        bounds: Mapping[str, tuple[float, float]],
        *,
        mean: Literal["sample"] | float = "sample",
        boxcox: Power = None,
    ) -> None:
        pairs = {name: as_vector(pair, f"the bounds of {name}") for name, pair in bounds.items()}
        if not pairs or any(pair.size != 2 or pair[0] >= pair[1] for pair in pairs.values()):
            raise InputError(
                "bounds must give a range (low, high) for each of one or more parameters"
            )
        if mean == "estimate":
            raise UnsupportedError('a spectral model takes mean="sample" or a known number')
        ranges = tuple((name, float(low), float(high)) for name, (low, high) in pairs.items())
        super().__init__(y, mean, dynamics=DensityDynamics(density, ranges), boxcox=boxcox)
