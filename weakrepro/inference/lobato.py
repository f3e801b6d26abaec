"""The law of Uₘ = B(1)′V⁻¹B(1), the limit of self-normalised statistics (Lobato 2001).

B is an m-dimensional Brownian motion, and V the integral of the outer square of its bridge. V is
independent of B(1) and its law is unchanged by rotations, so Uₘ = χ²ₘ/S, where S = 1/(V⁻¹)ₘₘ is
independent of the χ². Only the law of S needs a table, and p-values are smooth in the statistic.

``python -m weakrepro.inference.lobato`` writes the table again, in about a minute.
"""

import json
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import Array, as_count, as_number
from weakrepro.paths import write_whole

MAX_DIMENSION = 20
TABLE = Path(__file__).with_name("lobato.json")
_TERMS = 200
_BIN = 0.04


def sf(u: ArrayLike, m: int = 1) -> Array:
    """P(Uₘ > u). Exact for m = 1; from the table for m up to 20."""
    m = as_count(m, "the number of self-normalised restrictions", 1, MAX_DIMENSION)
    points = np.maximum(np.asarray(u, dtype=float), 1e-300)[..., None]
    if m > 1:
        scales, shares = mixture(m)
        return special.chdtrc(m, points * scales) @ shares
    # E exp(−a²V/2) = √(a/sinh a), and P(χ²₁ > x) = (2/π) ∫₀^{π/2} exp(−x/(2 sin²t)) dt.
    sines, weights = _quadrature()
    a = np.minimum(np.sqrt(points) / sines, 1e4)
    return np.sqrt(2 * a / -np.expm1(-2 * a)) * np.exp(-a / 2) @ weights


@lru_cache(maxsize=256)
def isf(alpha: float, m: int = 1) -> float:
    """The value that Uₘ exceeds with probability ``alpha``."""
    as_number(alpha, "alpha", 0, 1)
    low = -70.0
    high = 16.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if sf(np.exp(middle), m) > alpha else (low, middle)
    return float(np.exp(low))


@cache
def _quadrature() -> tuple[Array, Array]:
    """Gauss–Legendre nodes in t = (π/2)s⁴, dense where the integrand turns for small u."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    s = (nodes + 1) / 2
    return np.sin(np.pi / 2 * s**4), 2 * s**3 * weights


@cache
def mixture(m: int) -> tuple[Array, Array]:
    """The tabulated values of S, and their probabilities."""
    law = json.loads(TABLE.read_text())["laws"][m - 1]
    counts = np.array(law["counts"], dtype=float)
    return np.exp(_BIN * (law["first_bin"] + np.arange(counts.size))), counts / counts.sum()


def draw_scales(draws: int, rng: np.random.Generator) -> Array:
    """S for m = 1, …, 20 (draws × 20), from V = Σₖ ZₖZₖ′/(kπ)² with the far terms at their mean."""
    roots = 1 / (np.pi * np.arange(1, _TERMS + 1))
    z = rng.standard_normal((draws, MAX_DIMENSION, _TERMS)) * roots
    v = z @ z.transpose(0, 2, 1) + (1 / 6 - roots @ roots) * np.eye(MAX_DIMENSION)
    return np.linalg.cholesky(v).diagonal(axis1=1, axis2=2) ** 2


def tabulate(draws: int = 1_000_000, seed: int = 0) -> str:
    """The text of the table: for each m, a histogram of log S."""
    rng = np.random.default_rng(seed)
    scales = np.concatenate([draw_scales(1000, rng) for _ in range(draws // 1000)])
    laws = ",\n".join(
        json.dumps(
            {"first_bin": int(bins.min()), "counts": np.bincount(bins - bins.min()).tolist()}
        )
        for bins in np.round(np.log(scales.T) / _BIN).astype(int)
    )
    return f'{{"format": 1, "draws": {draws}, "seed": {seed}, "laws": [\n{laws}\n]}}\n'


if __name__ == "__main__":
    write_whole(TABLE, tabulate())
