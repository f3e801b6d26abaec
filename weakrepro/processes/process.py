"""The FARIMA process, as something to simulate and to do theory on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy import fft

from weakrepro.checks import Array, Seed, as_choice, as_count, as_generator, as_number, as_vector
from weakrepro.exceptions import InputError
from weakrepro.numerics.autocovariance import autocovariances
from weakrepro.numerics.filters import arma_filter, impulse
from weakrepro.numerics.fractional import coefficients, difference
from weakrepro.numerics.polynomials import radius
from weakrepro.processes import remote_past
from weakrepro.processes.noise import Gaussian, Noise, forgetting_time

Start = Literal["stationary", "zero", "exact"]


def lag_names(p: int, q: int) -> list[str]:
    """ar.L1, …, ma.L1, …"""
    return [f"ar.L{i + 1}" for i in range(p)] + [f"ma.L{j + 1}" for j in range(q)]


@dataclass(frozen=True)
class Process:
    """φ(L)(1 − L)^d (Xₜ − mean) = θ(L)εₜ, with φ(L) = 1 − Σ arᵢLⁱ and θ(L) = 1 + Σ maⱼLʲ.

    Parameters
    ----------
    ar : sequence of float
        The AR coefficients, from lag 1 on.
    ma : sequence of float
        The MA coefficients, from lag 1 on.
    d : float
        The memory parameter. The process is stationary for d < ½ and a stable φ.
    noise : Noise
        One of :mod:`weakrepro.noise`. The default is standard normal.
    mean : float
        The mean of the series.

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.Process(ar=[0.5], d=0.2, noise=wr.noise.Product(1)).simulate(1000, rng=0).shape
    (1000,)
    """

    ar: Sequence[float] = ()
    ma: Sequence[float] = ()
    d: float = 0.0
    noise: Noise = field(default_factory=Gaussian)
    mean: float = 0.0

    def __post_init__(self) -> None:
        for name in ("ar", "ma"):
            object.__setattr__(self, name, tuple(as_vector(getattr(self, name), name).tolist()))
        object.__setattr__(self, "d", as_number(self.d, "d", -5, 5))
        as_number(self.mean, "mean")
        if not isinstance(self.noise, Noise):
            raise InputError(
                f"noise must be one like weakrepro.noise.Gaussian(); got {self.noise!r}"
            )

    def require_stationary(self, advice: str = "") -> None:
        """Raise a ValueError that names the cause, unless the process is stationary.

        Parameters
        ----------
        advice : str
            Added to the message.

        Returns
        -------
        None
            If the process is stationary.

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.Process(d=0.4).require_stationary()
        """
        if self.d >= 0.5:
            raise InputError(
                f"the process is not stationary: d = {self.d:g} is not below 0.5{advice}"
            )
        if radius(np.array(self.ar)) >= 1 - 1e-12:
            raise InputError(
                f"the process is not stationary: an AR root is on or inside the unit circle{advice}"
            )

    def impulse_response(self, size: int) -> Array:
        """ψ₀, …, ψ_{size−1} in Xₜ − mean = Σ ψⱼεₜ₋ⱼ.

        Parameters
        ----------
        size : int
            The number of lags, from lag 0.

        Returns
        -------
        array
            The weights ψ.

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.Process(ar=[0.5]).impulse_response(3).tolist()
        [1.0, 0.5, 0.25]
        """
        size = as_count(size, "size", 1)
        return self._short_memory(coefficients(-self.d, size) if self.d else impulse(size))

    def autocovariances(self, size: int) -> Array:
        """γ(0), …, γ(size − 1).

        Parameters
        ----------
        size : int
            The number of lags, from lag 0.

        Returns
        -------
        array
            The exact values.

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.Process(ma=[0.5]).autocovariances(3).round(2).tolist()
        [1.25, 0.5, 0.0]
        """
        self.require_stationary()
        return self.noise.variance * autocovariances(
            np.array(self.ar), np.array(self.ma), self.d, as_count(size, "size", 1)
        )

    def _embedded(self, n: int, rng: np.random.Generator) -> Array:
        """A Gaussian path from a circulant matrix that holds the covariance matrix in its corner."""
        if not isinstance(self.noise, Gaussian):
            raise InputError('start="exact" needs Gaussian noise')
        half = fft.next_fast_len(n, real=True)
        while (
            spectrum := fft.dct(self.autocovariances(half + 1), 1)
        ).min() < -1e-12 * spectrum.max():
            if (half := 2 * half) > max(4 * n, 1 << 22):
                raise InputError(
                    'this process has no circulant embedding of a usable size; use start="stationary"'
                )
        return fft.irfft(
            np.sqrt(np.maximum(spectrum, 0)) * fft.rfft(rng.standard_normal(2 * half))
        )[:n]

    def simulate(self, n: int, rng: Seed = None, start: Start = "stationary") -> Array:
        """Draw ``n`` consecutive values.

        Parameters
        ----------
        n : int
            The number of values.
        rng : int or numpy.random.Generator, optional
            The same seed gives the same path.
        start : {"stationary", "zero", "exact"}
            With "stationary", the noise runs through a burn-in of at least max(n/4, 500) steps, and
            under long memory a Gaussian term stands for all earlier noise, so that the path has the
            stationary autocovariances from its first value. With "zero", the noise is 0 before the
            first value, which also defines non-stationary processes. With "exact", a Gaussian
            process is drawn without approximation, by circulant embedding.

        Returns
        -------
        array
            The path.

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.Process(d=0.3).simulate(3, rng=0).round(2).tolist()
        [-0.62, -0.38, 1.07]
        """
        n = as_count(n, "n", 1)
        rng = as_generator(rng)
        if as_choice(start, "start", ("stationary", "zero", "exact")) == "exact":
            return self.mean + self._embedded(n, rng)
        if start == "zero":
            return self.mean + self._short_memory(difference(self.noise.simulate(n, rng), -self.d))
        self.require_stationary('; start="zero" simulates it from rest')
        length = n + len(self.ma) + 2 * forgetting_time(radius(np.array(self.ar)))
        burn = max(length // 4, 500) if self.d else 0
        x = difference(self.noise.simulate(burn + length, rng), -self.d)[burn:]
        if self.d:
            x += np.sqrt(self.noise.variance) * remote_past.draw(self.d, length, burn, rng)
        return self.mean + self._short_memory(x)[-n:]

    def _short_memory(self, x: Array) -> Array:
        return arma_filter(np.array(self.ar), np.array(self.ma), x)
