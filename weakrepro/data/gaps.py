"""What becomes of the rows without a value, and of the dates that a file lacks."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from weakrepro.calendars import absent_dates, in_print

GapPolicy = Literal["drop", "keep"]

CAUTION = "CAUTION"
HOW_TO_KEEP = 'keep them with --missing skip (gaps="keep" in Python)'


def listed(lines: Any) -> str:
    """The first few line numbers, in words."""
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"{'line' if len(lines) == 1 else 'lines'} {', '.join(map(str, lines[:5]))}{more}"


def shifting(index: pd.Index | None, rows: np.ndarray) -> list[str]:
    """A caution, if the ``rows`` that are read skip steps of a regular series."""
    if index is not None:
        absent = absent_dates(index)
        if absent is None or not absent.size:
            return []
        what = f"{absent.size:,} date(s) of a regular calendar have no value, from {in_print(absent[0])}"
    elif count := rows[-1] - rows[0] + 1 - rows.size:
        what = f"{count:,} row(s) within the series have no value"
    else:
        return []
    return [f"{CAUTION}: {what}, and leaving them out shifts every lag across them; {HOW_TO_KEEP}"]


def with_gaps(series: pd.Series, rows: np.ndarray, is_dated: bool) -> tuple[pd.Series, np.ndarray]:
    """From the first value to the last, with NaN at each date that a regular series lacks. Its row is −1."""
    observed = np.flatnonzero(series.notna())
    span = slice(observed[0], observed[-1] + 1)
    series = series.iloc[span]
    rows = rows[span]
    if not is_dated:
        return series.reset_index(drop=True), rows
    if (absent := absent_dates(series.index)) is None or not absent.size:
        return series, rows
    whole = series.index.union(absent).rename(series.index.name)
    places = series.index.get_indexer(whole)
    return series.reindex(whole), np.where(places < 0, -1, rows[places])
