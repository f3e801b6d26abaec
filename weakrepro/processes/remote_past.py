"""What the infinite past adds to a simulated fractional noise.

Under long memory no burn-in is long enough: after m steps, a share of order m^(2d−1) of the variance
is still missing, which is 25% for d = 0.4 and m = 500. The missing part is a sum of very many small
terms, so it is close to Gaussian, and it varies slowly. It is drawn from its exact covariance at a
few dates and interpolated between them.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from weakrepro.checks import Array
from weakrepro.numerics.autocovariance import fractional_autocovariances
from weakrepro.numerics.filters import dot
from weakrepro.numerics.fractional import coefficients

_DATES = 14  # with a burn-in of n/4, covariances are right to about 1e-6 of the variance


@lru_cache(maxsize=32)
def loadings(d: float, n: int, burn: int) -> Array:
    """The matrix that turns independent normals into Chebyshev coefficients over 0 ≤ t < n."""
    dates = np.unique(np.round((chebyshev.chebpts2(_DATES) + 1) * (n - 1) / 2)).astype(int)
    psi = coefficients(-d, burn + n)
    gamma = fractional_autocovariances(d, n)
    covariance = np.array(
        [
            [gamma[abs(s - t)] - dot(psi[: burn + min(s, t) + 1], psi[abs(s - t) :]) for t in dates]
            for s in dates
        ]
    )
    values, vectors = np.linalg.eigh(covariance)
    root = vectors * np.sqrt(np.where(values > 1e-11 * gamma[0], values, 0.0)) @ vectors.T
    return chebyshev.chebfit(np.linspace(-1, 1, n)[dates], root, dates.size - 1)


def draw(d: float, n: int, burn: int, rng: np.random.Generator) -> Array:
    """Σ ψⱼεₜ₋ⱼ over j > t + ``burn``, for 0 ≤ t < n, ψ(L) = (1 − L)^−d and unit noise variance."""
    matrix = loadings(d, n, burn)
    return chebyshev.chebval(np.linspace(-1, 1, n), matrix @ rng.standard_normal(matrix.shape[1]))
