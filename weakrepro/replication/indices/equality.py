"""Is the memory of volatility the same in the four markets, and before and after 2008?"""

from typing import Any

import pandas as pd

from weakrepro.analysis.comparing import compare
from weakrepro.analysis.decisions import analyse
from weakrepro.analysis.equality_test import EqualityTest
from weakrepro.analysis.sentence import in_words
from weakrepro.replication.from_record.summaries import of_all_prices
from weakrepro.replication.regime_changes.application import samples
from weakrepro.replication.runner import Runner
from weakrepro.replication.samples import at_hand
from weakrepro.tables import Markup, markdown_table, signed

BREAK = "2008-09-15"  # the failure of Lehman Brothers. It was fixed before any estimate


def _compared(prices: dict[str, pd.Series]) -> EqualityTest:
    return compare(
        {name: analyse(close, transform="abs-returns") for name, close in prices.items()}, "d"
    )


@of_all_prices
def markets(run: Runner) -> dict[str, Any]:
    """The joint "pvalue", and the difference in each of the "pairs"."""
    test = _compared({title: prices.close for title, prices in at_hand(samples()).items()})
    pairs = {
        f"{first} less {second}": row.to_dict() for (first, second), row in test.pairs.iterrows()
    }
    return {"pvalue": test.pvalue, "pairs": pairs}


@of_all_prices
def periods(run: Runner) -> dict[str, Any]:
    """By index: d "after" the break and "before" it, and their difference."""
    found = {}
    for title, prices in at_hand(samples()).items():
        is_after = prices.close.index >= BREAK
        test = _compared({"after": prices.close[is_after], "before": prices.close[~is_after]})
        found[title] = test.pairs.iloc[0].to_dict() | test.table["estimate"].to_dict()
    return found


def _difference(row: dict[str, float]) -> list[str]:
    return [signed(row["difference"]), in_words([(row["lower"], row["upper"])])]


def markets_table(run: Runner) -> Markup:
    rows = [
        [name, *_difference(row), signed(row["correlation"]), f"{row['adjusted_pvalue']:.2f}"]
        for name, row in markets(run)["pairs"].items()
    ]
    return markdown_table(
        ["Markets", "Difference in d", "95% interval", "Correlation", "P-value"], rows
    )


def periods_table(run: Runner) -> Markup:
    rows = [
        [
            title,
            signed(row["before"]),
            signed(row["after"]),
            *_difference(row),
            f"{row['pvalue']:.2f}",
        ]
        for title, row in periods(run).items()
    ]
    return markdown_table(
        ["Index", "d before", "d after", "Change", "95% interval", "P-value"], rows
    )
