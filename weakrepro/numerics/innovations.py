"""The exact one-step prediction errors of a FARIMA process, in O(n log n) time and O(n) memory.

For fractional noise u the Durbin–Levinson coefficients are explicit (Hosking 1981), and factor as
αⱼ(d) cₜ₋ⱼ/cₜ with cₜ = Γ(t − d + 1)/t!. So its innovations are (1 − L)^d (c·u)/c: one fractional filter.

For X = θ(L)/φ(L) u, the values φ(L)Xₜ after the first p give u, up to q unknown starting values.
Conditioning on the first p values of X, and estimating those q recursively, are both updates of low
rank.
"""

from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.autocovariance import autocovariances, cross_covariances, run_in
from weakrepro.numerics.filters import arma_filter
from weakrepro.numerics.fractional import coefficients, difference
from weakrepro.numerics.jit import compiled

_NONE = np.empty(0)


class Innovations(NamedTuple):
    """Each value less its best linear prediction, and that error's variance over σ²."""

    errors: Array
    variances: Array

    @property
    def standardised(self) -> Array:
        """The errors, scaled to the variance σ²."""
        return self.errors / np.sqrt(self.variances)


@compiled
def _condition(
    rows: Array, links: Array, precision: Array, head: Array, variances: Array, errors: Array
) -> None:
    """Turn innovations of u into those of X. ``variances`` is updated in place.

    ``rows`` has the effect of each starting value on the innovations of u, and last the innovations
    with those at 0. ``links`` has the covariances of the innovations with ``head``, the first p
    values, whose covariance matrix has the inverse ``precision``.
    """
    p = head.size
    q = rows.shape[0] - 1
    left = np.zeros((q + 1, p))
    gain = np.empty(p)
    row = np.empty(q + 1)
    triangle = np.zeros((q, q + 1))
    for j in range(p):
        left[q, j] = head[j]
    for t in range(errors.size):
        variance = variances[t]
        for i in range(p):
            gain[i] = 0.0
            for j in range(p):
                gain[i] += precision[i, j] * links[j, t]
            variance -= gain[i] * links[i, t]
        weight = 1 / variance
        prior = 1 / variances[t]
        for i in range(q + 1):
            row[i] = rows[i, t]
            for j in range(p):
                row[i] -= gain[j] * left[i, j]
                left[i, j] -= links[j, t] * rows[i, t] * prior
        for i in range(p):
            for j in range(p):
                precision[i, j] += gain[i] * gain[j] * weight
        for i in range(q):  # Givens rotations without square roots; the diagonal holds the scales
            scale = triangle[i, i] + weight * row[i] ** 2
            if scale > 0:
                keep = triangle[i, i] / scale
                mix = weight * row[i] / scale
                for j in range(i + 1, q + 1):
                    row[j], triangle[i, j] = (
                        row[j] - row[i] * triangle[i, j],
                        keep * triangle[i, j] + mix * row[j],
                    )
                triangle[i, i] = scale
                weight = weight * keep
        errors[t] = row[q]
        variances[t] = 1 / weight


class Predictor:
    """The best linear predictors of one model, for any series of length n."""

    def __init__(self, ar: Array, ma: Array, d: float, n: int) -> None:
        self.ar = ar
        self.ma = ma
        self.d = d
        p = ar.size
        q = ma.size
        size = n - p + q
        self.scales = coefficients(d - 1, size)
        t = np.arange(1.0, size)
        self.variances = np.cumprod(
            np.concatenate([autocovariances(_NONE, _NONE, d, 1), 1 - (d / (t - d)) ** 2])
        )
        gamma = autocovariances(ar, ma, d, p + 1)
        lags = np.arange(p)
        self.factor = np.linalg.cholesky(gamma[np.abs(lags[:, None] - lags)])
        cross = cross_covariances(ar, ma, d, 1 - q, n) if p else _NONE
        self.links = np.array([self._whiten(cross[p - 1 - i :][:size]) for i in range(p)]).reshape(
            p, size
        )
        self.starts = [self._whiten(self._start_effect(j, size)) for j in range(q)]

    def _whiten(self, u: Array) -> Array:
        return difference(self.scales * u, self.d) / self.scales if self.d else u

    def _start_effect(self, j: int, size: int) -> Array:
        """u when its j-th starting value is 1, and φ(L)X is 0 throughout."""
        q = self.ma.size
        u = np.zeros(size)
        u[j] = 1.0
        length = size if np.abs(self.ma).sum() > 0.99 else min(size, q + run_in(-self.ma, _NONE))
        u[q : min(j + q + 1, size)] = -self.ma[q - j - 1 :][: size - q]
        u[q:length] = arma_filter(-self.ma, _NONE, u[q:length])
        return u

    def innovations(self, x: Array) -> Innovations:
        """The prediction errors of ``x``, whose mean is 0."""
        p = self.ar.size
        q = self.ma.size
        u = np.concatenate(
            [np.zeros(q), arma_filter(-self.ma, _NONE, arma_filter(_NONE, -self.ar, x)[p:])]
        )
        inverse = np.linalg.inv(self.factor)
        deviations = self.factor.diagonal()
        errors = np.empty(u.size)
        variances = self.variances.copy()
        _condition(
            np.array([*self.starts, self._whiten(u)]),
            self.links,
            inverse.T @ inverse,
            x[:p].copy(),
            variances,
            errors,
        )
        return Innovations(
            np.concatenate([deviations * (inverse @ x[:p]), errors[q:]]),
            np.concatenate([deviations**2, variances[q:]]),
        )
