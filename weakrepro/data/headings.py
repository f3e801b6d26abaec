"""Which column is meant: by a user's word, or by its heading and its cells."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from weakrepro.data.layout import Sheet
from weakrepro.exceptions import DataError

LONGEST = 200  # characters of a heading that count
MOST_LISTED = 30

# Headings that settle the choice among several numeric columns, strongest first.
_PRICE_NAMES = (
    "close closing closeprice closingprice closelast cloture schluss schlusskurs cierre chiusura "
    "fechamento slot zamkniecie 终值 終値 收盘 收盘价 收盤 收盤價 종가",
    "adjclose adjusted adjustedclose",
    "last lastprice pxlast price dernier zuletzt ultimo kurs cours",
    "value obsvalue",
)
_PREFIXED_CLOSE = re.compile(r"(?!.*(adj|prev))\S+[ _:-]+close", re.IGNORECASE)


def plain(name: str) -> str:
    """A heading without case, accents, punctuation, a unit in brackets or a ticker prefix."""
    name = name[:LONGEST]
    name = re.sub(r"^\S+\.(?=[A-Z])|\s*[(\[].*[)\]]$", "", name) or name
    return unicodedata.normalize(
        "NFC", re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())
    )


def label(sheet: Sheet, position: int) -> str:
    """A column in a message."""
    return repr(sheet.names[position][:LONGEST]) if sheet.names[position] else f"{position + 1}"


def some(texts: Sequence[str], most: int = MOST_LISTED) -> str:
    """The first of many, with commas between."""
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def find(sheet: Sheet, column: str | float) -> int:
    """A column by its heading, or by its position counted from 1."""
    if isinstance(column, float) and column % 1 == 0:
        column = int(column)
    wanted = str(column)
    for matches in (
        [i for i, name in enumerate(sheet.names) if name == wanted],
        [i for i, name in enumerate(sheet.names) if name and plain(name) == plain(wanted)],
        [i for i in range(len(sheet.names)) if str(i + 1) == wanted],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            places = some([str(i + 1) for i in matches])
            raise DataError(
                f"columns {places} are all called {wanted!r}; give one of those positions"
            )
    known = some([label(sheet, i) for i in range(len(sheet.names))])
    raise DataError(f"there is no column {wanted!r}; the columns are {known}")


def _is_label(cells: Sequence[str]) -> bool:
    """Whether a column of numbers only counts the rows, or repeats one identifier."""
    head = cells[:200]
    if not all(map(str.isdecimal, head)):
        return False
    steps = set(np.diff(list(map(float, head))))
    is_constant = (
        steps == {0} and len(head) >= 10 and len(set(cells[:: max(1, len(cells) // 200)])) == 1
    )
    return steps in ({1}, {-1}) or is_constant


def value_column(sheet: Sheet, numeric: list[int]) -> int:
    """The only one of ``numeric`` that can be meant, or else the closing price."""
    if not numeric:
        raise DataError("the file has no column of numbers")
    numeric = [i for i in numeric if not _is_label(sheet.columns[i])] or numeric
    named = [
        [i for i in numeric if plain(sheet.names[i]) in names.split()] for names in _PRICE_NAMES
    ]
    prefixed = [i for i in numeric if _PREFIXED_CLOSE.fullmatch(sheet.names[i][:LONGEST])]
    for candidates in (numeric, *named, prefixed):
        if len(candidates) == 1:
            return candidates[0]
    raise DataError(
        f"the file has several columns of numbers ({some([label(sheet, i) for i in numeric])}); "
        "choose one with --column (column= in Python)"
    )
