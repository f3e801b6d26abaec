"""Autocovariances of FARIMA processes with unit noise variance.

Fractional noise has explicit autocovariances. The AR part then takes one backward and one forward recursion.
Their starting values are exact, so neither the cost nor the accuracy depends on where the roots are.
"""

import math

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import EstimationError
from weakrepro.numerics.exact.fractional_noise import CHUNK, STEP, link_nodes
from weakrepro.numerics.filters import NO_TERMS, arma_filter


def fractional_autocovariances(d: float, size: int) -> Array:
    """γ(0), …, γ(size − 1) of (1 − L)^−d ε for d < ½ (Hosking 1981, Theorem 1)."""
    h = np.arange(1.0, size)
    variance = math.exp(math.lgamma(1 - 2 * d) - 2 * math.lgamma(1 - d))
    return variance * np.concatenate([[1.0], np.cumprod((h - 1 + d) / (h - d))])


def _continued(ar: Array, known: Array, drive: Array) -> Array:
    """The values ``known``, continued by the recursion zₜ = driveₜ + Σ arᵢzₜ₋ᵢ."""
    return arma_filter(ar, NO_TERMS, np.concatenate([arma_filter(NO_TERMS, -ar, known), drive]))


def _far_links(ar: Array, d: float, first: int) -> Array:
    """Cov(uₜ₊ₕ, wₜ) at p lags from ``first`` on, for fractional noise u and w = u/φ(L), by quadrature."""
    if not d or not ar.size:
        return np.zeros(ar.size)
    rates, base, slope, _ = link_nodes()
    weights = np.exp(base + d * slope) / np.polyval([*-ar[::-1], 1], rates)
    weights[-1] /= -math.expm1(STEP * (2 * d - 1))
    s = np.exp(base) / STEP
    lags = np.arange(first, first + ar.size)
    return math.sin(math.pi * d) / math.pi * (np.exp(-np.outer(lags, s)) @ weights)


def _first(ar: Array, links: Array) -> Array:
    """γ(0), …, γ(p), from ``links`` = φ(L)γ at those lags, by the Durbin–Levinson recursion run backwards."""
    gamma = links.copy()
    orders = [ar]
    for k in range(ar.size, 0, -1):
        c = orders[-1]
        shrink = (1 - c[-1]) * (1 + c[-1])
        if not shrink > 0:
            raise EstimationError("an AR root is too near the unit circle for its autocovariances")
        gamma[:k] = (gamma[:k] + c[-1] * gamma[k:0:-1]) / shrink
        orders.append((c[:-1] + c[-1] * c[-2::-1]) / shrink if k > 1 else NO_TERMS)
    for k in range(1, ar.size + 1):
        gamma[k] += orders[-1 - k] @ gamma[k - 1 :: -1]
    return gamma


def autocovariances(ar: Array, ma: Array, d: float, size: int) -> Array:
    """γ(0), …, γ(size − 1) of X = θ(L)/φ(L) u, where u is fractional noise."""
    p = ar.size
    q = ma.size
    top = max(size + q, p + q + 1, CHUNK)
    noise = fractional_autocovariances(d, top)[np.abs(np.arange(top - 1, -q - 1, -1))]
    links = _continued(ar, _far_links(ar, d, top)[::-1], noise)[::-1]
    polynomial = np.concatenate([[1.0], ma])
    links = np.convolve(links, np.convolve(polynomial, polynomial[::-1]), "valid")  # φ(L)γ
    return _continued(ar, _first(ar, links[: p + 1]), links[p + 1 : size])[:size]
