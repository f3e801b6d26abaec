"""Pilot estimates: small models of the whole periodogram, whose short memory other methods divide out."""

from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import without_our_warnings
from weakrepro.models.dynamics.density import fourier_frequencies
from weakrepro.models.farima import FARIMA
from weakrepro.numerics import local

D_BOUNDS = (-0.5, 0.5)
LOWEST_NOISY_D = 0.01


class Pilot(NamedTuple):
    """A fitted spectral density, proportional to |1 − exp(iλ)|^−2d times the short-memory factor ``short``."""

    title: str
    d: float
    short: Array  # at the Fourier frequencies below π
    size: int  # the number of parameters
    deviance: float
    largest_root: float = 0.0

    @property
    def aic(self) -> float:
        """AIC, up to a constant that all pilots of one series share."""
        return self.deviance + 2 * self.size


def whittle_deviance(ordinates: Array, density: Array) -> float:
    """−2 times Whittle's log-likelihood of the periodogram ``ordinates``, up to a constant."""
    return float(
        2 * ordinates.size * (np.log(np.mean(ordinates / density)) + np.log(density).mean())
    )


def farima_pilots(x: Array, ordinates: Array) -> list[Pilot]:
    """The FARIMAs of order up to (1, 1). ``ordinates`` is the periodogram below π."""
    frequencies = fourier_frequencies(x.size)[: ordinates.size]
    cosines = np.cos(frequencies)
    found = []
    for order in ((0, 0), (1, 0), (0, 1), (1, 1)):
        with without_our_warnings():
            fit = FARIMA(x, order, D_BOUNDS).fit("whittle", "iid")
        ar, ma, d = fit.model.dynamics.split(fit.estimate.theta)
        a = ar.sum()
        b = ma.sum()
        short = (1 + b * b + 2 * b * cosines) / (1 + a * a - 2 * a * cosines)
        deviance = whittle_deviance(ordinates, short * np.sin(frequencies / 2) ** (-2 * d))
        found.append(Pilot(fit.model.title, d, short, 1 + sum(order), deviance, max(a, -b)))
    return found


def noise_pilot(ordinates: Array, n: int, highest_d: float = 0.5) -> Pilot:
    """A fit of fractional noise plus white noise, as log squared returns are."""
    sines = np.sin(fourier_frequencies(n)[: ordinates.size] / 2)
    d, share = local.minimise(
        local.make_band(ordinates, sines), 2, (LOWEST_NOISY_D, highest_d)
    ).theta
    short = 1 + share / (1 - share) * (sines / sines[-1]) ** (2 * d)
    deviance = whittle_deviance(ordinates, short * sines ** (-2 * d))
    return Pilot("fractional noise plus white noise", d, short, size=2, deviance=deviance)
