"""Residual autocorrelations and portmanteau tests that hold under weak noise.

Each autocorrelation is to first order a mean of εₜεₜ₋ₕ, plus the effect of estimating θ, which is a
mean of scores. The long-run covariance of those terms gives standard errors, and the weights of the
χ² mixture that the Ljung–Box statistic follows (Francq, Roy and Zakoïan 2005). Their partial sums
give a self-normalised test.

Least squares makes the mean score 0, so its autocorrelations are the means of those terms. After any other
method they differ by O(1/n), which is large in the directions that the fit nearly empties. So the robust
tests take the means: the autocorrelations after one Gauss–Newton step towards least squares.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from weakrepro.checks import Array, as_count, as_number
from weakrepro.exceptions import DataError
from weakrepro.inference import lobato, longrun
from weakrepro.inference.laws import ChiSquare, weighted_chi_square_sf

MAX_LAGS = 200
VALUES_PER_LAG = 4


class Expansion(NamedTuple):
    """The residuals' autocorrelations, and their first-order terms."""

    rho: Array
    means: Array  # of the terms
    terms: Array  # n × lags, less their means


def _expansion(
    resid: Array, slopes: Array, lags: Any, values_per_lag: int = VALUES_PER_LAG
) -> Expansion:
    n = resid.size
    if n < VALUES_PER_LAG:
        raise DataError(f"autocorrelations need at least {VALUES_PER_LAG} values; there are {n}")
    lags = as_count(lags, "lags", 1, min(n // values_per_lag, MAX_LAGS, max(10**8 // n, 1)))
    past = np.lib.stride_tricks.sliding_window_view(np.pad(resid, (lags, 0))[:-1], n)[::-1]
    terms = past.copy()  # BLAS cannot read overlapping rows
    rho = terms @ resid / (resid @ resid)
    if len(slopes):
        effects = np.linalg.lstsq(slopes @ slopes.T, slopes @ terms.T)[0].T
        terms -= effects @ slopes
    terms *= resid * n / (resid @ resid)
    means = terms.mean(axis=1)
    terms -= means[:, None]
    return Expansion(rho, means, terms.T)


def _ljung_box(rho: Array, n: int) -> Array:
    """The statistic up to each lag."""
    return n * (n + 2) * np.cumsum(rho**2 / (n - np.arange(1, rho.size + 1)))


def _long_run(terms: Array) -> Array:
    """The long-run covariance by Bartlett's kernel (Newey–West), since a VAR in this many dimensions is too noisy."""
    return longrun.hac(terms, "bartlett")[0]


def _self_normalized(mean: Array, normalizer: Array) -> tuple[float, int]:
    """The self-normalised statistic, and its degrees of freedom.

    With many lags and small coefficients, the fit makes some combinations of the autocorrelations
    vanish. Only rounding error is left in those directions, so they are dropped.
    """
    sizes, axes = np.linalg.eigh(normalizer)
    kept = sizes > 1e-10 * sizes[-1]
    return float(np.sum((mean @ axes[:, kept]) ** 2 / sizes[kept])), int(kept.sum())


def autocorrelations(
    resid: Array, slopes: Array, lags: int, alpha: float, magnification: float = 1.0
) -> pd.DataFrame:
    """The autocorrelations of ``resid``, with robust standard errors. ``slopes`` is ∂ε/∂θ for the free θ."""
    rho, means, terms = _expansion(resid, slopes, lags)
    se = (
        np.sqrt([_long_run(column[:, None]).item() / resid.size for column in terms.T])
        * magnification
    )
    z = -special.ndtri(as_number(alpha, "alpha", 0, 1) / 2)
    band = z * se + np.maximum(np.abs(rho) - np.abs(means), 0.0)
    columns = {"acf": rho, "se": se, "band": band, "band_iid": z / np.sqrt(resid.size)}
    return pd.DataFrame(columns, index=pd.RangeIndex(1, rho.size + 1, name="lag"))


def portmanteau(
    resid: Array,
    slopes: Array,
    lags: int | Sequence[int],
    values_per_lag: int = VALUES_PER_LAG,
    share: float = 1.0,
    magnification: float = 1.0,
) -> pd.DataFrame:
    """Ljung–Box tests of ``resid``: standard, robust and self-normalised. ``slopes`` is ∂ε/∂θ for the free θ.

    A series that was rebuilt from a ``share`` of its dates has autocorrelations ``magnification`` times as noisy.
    """
    if np.ndim(lags):
        listed = [as_count(m, "lags", 1) for m in np.ravel(lags).tolist()]
        rho, means, terms = _expansion(resid, slopes, max(listed, default=0), values_per_lag)
    else:
        rho, means, terms = _expansion(resid, slopes, lags, values_per_lag)
        listed = list(range(1, rho.size + 1))
    n = resid.size
    k = len(slopes)
    means = means / magnification
    statistics = share * _ljung_box(rho / magnification, n)
    of_means = _ljung_box(means, n)
    covariance = _long_run(terms)
    normalizer = longrun.self_normalizer(terms)
    rows = []
    for m in listed:
        statistic = statistics[m - 1]
        pivot, rank = _self_normalized(n**0.5 * means[:m], normalizer[:m, :m])
        has_law = rank > 0 and m <= lobato.MAX_DIMENSION
        weights = np.linalg.eigvalsh(covariance[:m, :m])
        rows.append(
            {
                "statistic": statistic,
                "pvalue": weighted_chi_square_sf(of_means[m - 1], weights),
                "pvalue_standard": float(ChiSquare().sf(statistic, m - k)) if m > k else np.nan,
                "statistic_sn": pivot,
                "pvalue_sn": float(lobato.sf(pivot, rank)) if has_law else np.nan,
            }
        )
    return pd.DataFrame(rows, index=pd.Index(listed, name="lag"))
