"""Does the autocorrelation of returns change after the market has been closed? Our application."""

from functools import cache

import numpy as np
import pandas as pd

from weakrepro.data.transforms import transform
from weakrepro.models.regime import RegimeARMA
from weakrepro.replication.from_record.summaries import of_prices
from weakrepro.replication.samples import (
    LAST_DAY,
    Samples,
    at_hand,
    available,
    four_indices,
    provenance,
)
from weakrepro.tables import Markup, markdown_table, pvalue


@cache
def samples() -> Samples:
    """The four indices with dates, which for the CAC means the source that ends in 2015."""
    found = {**four_indices(), "CAC": available("cac-2015", None, LAST_DAY)}
    return {
        title: prices if prices and prices.is_dated else None for title, prices in found.items()
    }


def after_closure(dates: pd.DatetimeIndex) -> np.ndarray:
    """For each date but the first: "closed" if the day before had no trading, and else "open"."""
    return np.where(np.diff(dates) > pd.Timedelta(days=1), "closed", "open")


@of_prices
def results() -> Markup:
    """A regime AR(1) for each index, and the test of one coefficient for both regimes."""
    rows = []
    for title, prices in at_hand(samples()).items():
        fit = RegimeARMA(transform(prices.close), after_closure(prices.close.index), (1, 0)).fit()
        tests = (
            result.wald_test("ar.L1[closed] = ar.L1[open]") for result in (fit.with_cov("iid"), fit)
        )
        estimates = (
            f"{value:.3f} ({se:.3f})" for value, se in zip(fit.params, fit.bse, strict=True)
        )
        rows.append([title, *estimates, *(pvalue(test.pvalue) for test in tests)])
    return markdown_table(
        ["Index", "After a closure", "Other days", "Standard p-value", "Robust p-value"], rows
    )


@of_prices
def sources() -> Markup:
    """The length, the dates and the source of each sample."""
    return provenance(samples())
