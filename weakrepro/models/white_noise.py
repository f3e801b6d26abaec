"""Is a series white noise? The residual diagnostics of a model with no dynamics."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.models.farima import ARMA


def autocorrelations(x: ArrayLike, lags: int = 20, alpha: float = 0.05) -> pd.DataFrame:
    """The autocorrelations of a series, with bands that hold for weak white noise.

    Parameters
    ----------
    x : array or pandas.Series
        One column without gaps, oldest first.
    lags : int
        The last lag.
    alpha : float
        One less the level: 0.05 gives 95%.

    Returns
    -------
    pandas.DataFrame
        By lag: "acf", "se", and the half-widths "band" and "band_iid". The last is the usual z/√n.

    Examples
    --------
    >>> import weakrepro as wr
    >>> returns = wr.noise.Product(1).simulate(2000, rng=0)
    >>> wr.autocorrelations(returns, 2).round(3)
           acf     se   band  band_iid
    lag
    1    0.045  0.036  0.070     0.044
    2    0.010  0.022  0.044     0.044
    """
    return ARMA(x, (0, 0)).fit().autocorrelations(lags, alpha)


def portmanteau(x: ArrayLike, lags: int | Sequence[int] = 12) -> pd.DataFrame:
    """Test that a series is white noise, without assuming that it is independent.

    Parameters
    ----------
    x : array or pandas.Series
        One column without gaps, oldest first.
    lags : int or sequence of int
        Each m to test, or the last of m = 1, 2, ….

    Returns
    -------
    pandas.DataFrame
        A row for each m. "statistic" is Ljung–Box. "pvalue" refers it to a weighted χ², which holds
        under weak noise, and "pvalue_standard" to χ²(m − k). "statistic_sn" and "pvalue_sn" are the
        self-normalised test, for m up to 20.

    Examples
    --------
    >>> import weakrepro as wr
    >>> returns = wr.noise.Product(1).simulate(2000, rng=0)
    >>> wr.portmanteau(returns, [5])[["pvalue", "pvalue_standard"]].round(2)
         pvalue  pvalue_standard
    lag
    5      0.24             0.12
    """
    return ARMA(x, (0, 0)).fit().portmanteau(lags)
