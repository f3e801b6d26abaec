"""Is a series white noise? The residual diagnostics of a model with no dynamics."""

from collections.abc import Sequence

import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.models.farima import ARMA


def autocorrelations(x: ArrayLike, lags: int = 20, alpha: float = 0.05) -> pd.DataFrame:
    """Autocorrelations with bands for weak white noise: see :meth:`Results.autocorrelations`."""
    return ARMA(x, (0, 0)).fit().autocorrelations(lags, alpha)


def portmanteau(x: ArrayLike, lags: int | Sequence[int] = 12) -> pd.DataFrame:
    """Standard, modified and self-normalised tests: see :meth:`Results.portmanteau`."""
    return ARMA(x, (0, 0)).fit().portmanteau(lags)
