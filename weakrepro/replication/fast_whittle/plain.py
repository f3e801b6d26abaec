"""The paper's two estimators as it defines them, for a FARIMA(1, d, 1), in plain NumPy.

The package's own Whittle searches on a binned periodogram, so timing it says nothing of the paper.
θ is (ar, ma, d) in the package's signs, and σ² is profiled out.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft, optimize

from weakrepro.checks import Array

UPPER = np.array([0.99, 0.99, 0.499])  # Θ is the box between this and its negative


class PlainFit(NamedTuple):
    """An estimate, and the work that it took on any machine."""

    theta: Array
    terms: int  # of the contrast, over all its evaluations


@dataclass(frozen=True)
class PlainContrast:
    """Equation 2.4, on the Fourier frequencies between 0 and π."""

    power: Array
    cosines: Array
    log_sines: Array  # 2 log(2 sin(λ/2))

    @classmethod
    def of(cls, x: Array) -> "PlainContrast":
        """One FFT, and the tables that every evaluation shares."""
        transform = fft.rfft(x)[1 : (x.size + 1) // 2]
        half_sines = np.sin(np.pi / x.size * np.arange(1, transform.size + 1))
        power = transform.real**2 + transform.imag**2
        return cls(power, 1 - 2 * half_sines**2, 2 * np.log(2 * half_sines))

    def evaluate(self, theta: Array) -> tuple[float, Array]:
        """The contrast and its gradient."""
        ar, ma, d = theta
        below = 1 + ar**2 - 2 * ar * self.cosines
        above = 1 + ma**2 + 2 * ma * self.cosines
        log_density = np.log(above / below) - d * self.log_sines
        ratios = self.power * np.exp(-log_density)
        variance = ratios.mean()
        weights = (1 - ratios / variance) / (2 * ratios.size)
        gradient = [
            2 * weights @ ((self.cosines - ar) / below),
            2 * weights @ ((self.cosines + ma) / above),
            -weights @ self.log_sines,
        ]
        return (np.log(variance) + log_density.mean()) / 2, np.array(gradient)

    def hessian(self, theta: Array, step: float = 1e-5) -> Array:
        """By differences of the gradient."""
        gradient = self.evaluate(theta)[1]
        moved = [self.evaluate(theta + move)[1] for move in step * np.eye(theta.size)]
        return (np.array(moved) - gradient) / step


Contrast = PlainContrast  # its name up to version 0.2.0


def fisher_information(theta: Array) -> Array:
    """Equation 2.9, whose integrals are sums of geometric and harmonic series."""
    roots = np.array([theta[0], -theta[1]])
    matrix = np.full((3, 3), np.pi**2 / 6)
    matrix[:2, :2] = 1 / (1 - np.outer(roots, roots))
    matrix[2, :2] = matrix[:2, 2] = [-np.log1p(-root) / root if root else 1.0 for root in roots]
    return matrix


def whittle(x: Array, start: Array) -> PlainFit:
    """Equation 2.7, by L-BFGS-B with the exact gradient."""
    contrast = PlainContrast.of(x)
    found = optimize.minimize(
        contrast.evaluate,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=optimize.Bounds(-UPPER, UPPER),
        # A move of one standard error changes the contrast by about 1/n.
        options={"ftol": 1e-5 / x.size, "gtol": 0.0},
    )
    return PlainFit(found.x, found.nfev * contrast.power.size)


def one_step(x: Array, start: Array, exponent: float) -> PlainFit:
    """One step from the subsample of Remark 2.5, which has the first ⌊n^exponent⌋ values."""
    return step_from(x, start, int(x.size**exponent))


def step_from(x: Array, start: Array, length: int) -> PlainFit:
    """Equation 2.11 from Whittle's estimate on the first ``length`` values, kept within Θ."""
    first = whittle(x[:length], start)
    contrast = PlainContrast.of(x)
    step = np.linalg.lstsq(fisher_information(first.theta), contrast.evaluate(first.theta)[1])[0]
    return PlainFit(np.clip(first.theta - step, -UPPER, UPPER), first.terms + contrast.power.size)
