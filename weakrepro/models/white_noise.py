"""Is a series white noise? The residual diagnostics of a model with no dynamics."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.models.farima import ARMA


def autocorrelations(x: ArrayLike, lags: int = 20, alpha: float = 0.05) -> pd.DataFrame:
    """The autocorrelations of a series, with bands that hold for weak white noise."""
    return ARMA(x, (0, 0)).fit().autocorrelations(lags, alpha)


def portmanteau(x: ArrayLike, lags: int | Sequence[int] = 12) -> pd.DataFrame:
    """Test that a series is white noise, without assuming that it is independent."""
    return ARMA(x, (0, 0)).fit().portmanteau(lags)
