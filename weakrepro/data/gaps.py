"""What becomes of the rows without a value, and of the dates that a file lacks."""

from typing import Literal

import numpy as np
import pandas as pd

from weakrepro.calendars import absent_dates, in_print

GapPolicy = Literal["drop", "keep"]

CAUTION = "CAUTION"
HOW_TO_KEEP = 'keep them with --missing skip (gaps="keep" in Python)'


def listed(lines: list[int]) -> str:
    """The first few line numbers, in words."""
    more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
    return f"{'line' if len(lines) == 1 else 'lines'} {', '.join(map(str, lines[:5]))}{more}"


def shifting(table: pd.DataFrame, is_dated: bool) -> str | None:
    """A caution, if the rows of ``table`` skip steps of a regular series."""
    if is_dated:
        absent = absent_dates(table.index)
        if absent is None or not absent.size:
            return None
        what = f"{absent.size:,} date(s) of a regular calendar have no value, from {in_print(absent[0])}"
    else:
        rows = table["row"].to_numpy()
        if not (count := rows[-1] - rows[0] + 1 - rows.size):
            return None
        what = f"{count:,} row(s) within the series have no value"
    return f"{CAUTION}: {what}, and leaving them out shifts every lag across them"


def with_gaps(table: pd.DataFrame, is_dated: bool, notes: list[str]) -> pd.DataFrame:
    """From the first value to the last, with a row of NaN for each date that a regular series lacks."""
    observed = np.flatnonzero(table["value"].notna())
    table = table.iloc[observed[0] : observed[-1] + 1]
    if not is_dated:
        table = table.reset_index(drop=True)
    elif (absent := absent_dates(table.index)) is not None and absent.size:
        table = table.reindex(table.index.union(absent).rename(table.index.name))
        table = table.fillna({"line": 0, "row": -1}).astype({"line": int, "row": int})
    if count := int(table["value"].isna().sum()):
        notes.append(f"kept {count:,} gap(s) in their place")
    return table
