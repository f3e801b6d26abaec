"""A linearised delete-a-block jackknife (Künsch 1989), for least squares in small samples.

Sandwich estimators fail in small samples for three reasons. A block of large values pulls the fit
towards itself, so its scores look too small. When a few blocks carry the variance, the estimate of it
is very noisy. And the variance depends on θ, steeply so near the unit circle, so that an error in θ̂
is an error in its own standard error. Deleting each block mends the first. The other two set the
degrees of freedom of a Student law, in the manner of Satterthwaite.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.inference.laws import Hotelling, Law
from weakrepro.numerics.matrices import least_eigenvalue


class JackknifeInputs(NamedTuple):
    """What the jackknife needs beyond the scores, in the m free directions."""

    slopes: Callable[[], Array]  # ∂εₜ/∂θ, m × n
    hessian: Array  # of Σε²/2n
    drift: Callable[[], Array]  # the derivative of J in each direction, m × m × m


def default_block(n: int) -> int:
    """⌊n^(1/3)⌋. It grows with n, as consistency under weak noise requires."""
    return int(n ** (1 / 3) + 1e-9)


def influences(scores: Array, fit: JackknifeInputs, block: int) -> Array:
    """How far one Newton step moves the estimate when each block is deleted (blocks × m).

    ``scores`` is n × m and centred. The rows are scaled so that their Gram matrix is the covariance.
    """
    m, n = (slopes := fit.slopes()).shape
    grouped = np.pad(slopes, ((0, 0), (0, -n % block))).reshape(m, -1, block).transpose(1, 0, 2)
    sums = np.add.reduceat(scores, np.arange(0, n, block))
    size = 1 + 10**6 // m**2
    total = n * fit.hessian if least_eigenvalue(fit.hessian) > 0 else slopes @ slopes.T
    total += np.diag(1e-12 * total.diagonal() + 1e-100)
    steps = []
    for start in range(0, len(sums), size):  # in parts, to bound the memory
        part = grouped[start : start + size]
        steps.append(
            np.linalg.solve(
                total - part @ part.transpose(0, 2, 1), sums[start : start + size, :, None]
            )
        )
    return np.sqrt(1 - 1 / len(sums)) * np.concatenate(steps)[..., 0]


@dataclass(frozen=True)
class Freedom:
    """The Student or Hotelling law of a Wald statistic, whose degrees of freedom ν depend on what is tested."""

    influences: Array
    basis: Array
    bread: Array
    drift: Array

    def __call__(self, R: Array) -> Law:
        """1/ν is half the relative variance of the variance estimate, summed over its two sources.

        For one restriction with block influences u, the first alone gives ν = 3(Σu²)²/Σu⁴.
        """
        q = len(R)
        direction = R @ self.basis
        gain = R @ self.bread
        if not direction.any(axis=1).all():  # a fixed parameter, which has no interval
            return Hotelling(q + 2)
        leverages = (np.linalg.qr(self.influences @ direction.T)[0] ** 2).sum(axis=1)
        noise = max(leverages @ leverages / (q * (q + 2)), 1 / (len(leverages) - 1))
        slope = (
            np.einsum(
                "ai,lij,aj->l", np.linalg.lstsq(gain @ direction.T, gain)[0], self.drift, gain
            )
            / q
        )
        return Hotelling(max(1 / (noise + np.sum((self.influences @ slope) ** 2) / 2), q + 2))
