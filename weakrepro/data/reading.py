"""From a user's file to a series: which column, which dates, which rows."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal, TypedDict, Unpack, get_args

import numpy as np
import pandas as pd

from weakrepro.calendars import in_print
from weakrepro.checks import as_choice
from weakrepro.data.dates import dates_from_numbers, parse_dates
from weakrepro.data.formats import Source, open_sheet
from weakrepro.data.gaps import HOW_TO_KEEP, GapPolicy, listed, shifting, with_gaps
from weakrepro.data.layout import Sheet, kind_of
from weakrepro.data.numbers import is_missing, parse_numbers
from weakrepro.exceptions import DataError

# Headings that settle the choice among several numeric columns, strongest first.
_PRICE_NAMES = (
    "close closing closeprice closingprice closelast cloture schluss schlusskurs cierre chiusura "
    "fechamento slot zamkniecie 终值 終値 收盘 收盘价",
    "adjclose adjusted adjustedclose",
    "last lastprice pxlast price dernier zuletzt ultimo kurs cours",
    "value obsvalue",
)
_DATE_NAMES = (
    "date datetime time timestamp datum fecha data observationdate period timeperiod year month day"
)


def _plain(name: str) -> str:
    """A heading without case, accents, punctuation, a unit in brackets or a ticker prefix."""
    name = re.sub(r"^\S+\.(?=[A-Z])|\s*[(\[].*[)\]]$", "", name) or name
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name).casefold())


def _label(sheet: Sheet, position: int) -> str:
    return repr(sheet.names[position]) if sheet.names[position] else f"{position + 1}"


def _find(sheet: Sheet, column: str | float) -> int:
    """A column by its heading, or by its position counted from 1."""
    if isinstance(column, float) and column % 1 == 0:
        column = int(column)
    wanted = str(column)
    for matches in (
        [i for i, name in enumerate(sheet.names) if name == wanted],
        [i for i, name in enumerate(sheet.names) if name and _plain(name) == _plain(wanted)],
        [i for i in range(len(sheet.names)) if str(i + 1) == wanted],
    ):
        if len(matches) == 1:
            return matches[0]
        if matches:
            places = ", ".join(str(i + 1) for i in matches)
            raise DataError(
                f"columns {places} are all called {wanted!r}; give one of those positions"
            )
    known = ", ".join(_label(sheet, i) for i in range(len(sheet.names)))
    raise DataError(f"there is no column {wanted!r}; the columns are {known}")


def _is_counter(cells: Sequence[str]) -> bool:
    head = cells[:200]
    return all(map(str.isdecimal, head)) and set(np.diff(list(map(float, head)))) in ({1}, {-1})


def _value_column(sheet: Sheet, numeric: list[int]) -> int:
    if not numeric:
        raise DataError("the file has no column of numbers")
    numeric = [i for i in numeric if not _is_counter(sheet.columns[i])] or numeric
    named = (
        [i for i in numeric if _plain(sheet.names[i]) in names.split()] for names in _PRICE_NAMES
    )
    for candidates in (numeric, *named):
        if len(candidates) == 1:
            return candidates[0]
    raise DataError(
        f"the file has several columns of numbers ({', '.join(_label(sheet, i) for i in numeric)}); "
        "choose one with --column (column= in Python)"
    )


def _date_columns(sheet: Sheet, kinds: list[str], taken: list[int]) -> list[int]:
    """The column of dates, with that of times if there is one; or those of year, month and day."""
    plain = {
        _plain(name): i for i, name in reversed(list(enumerate(sheet.names))) if i not in taken
    }
    dated = [i for i, kind in enumerate(kinds) if kind == "date" and i not in taken]
    headed = [plain[name] for name in _DATE_NAMES.split() if name in plain]
    if dated:
        clock = [i for i in headed if re.fullmatch(r"\d\d?:\d\d.*", sheet.columns[i][0])]
        return [next((i for i in headed if i in dated), dated[0]), *clock[:1]]
    if "year" in plain and "month" in plain:
        return [plain[name] for name in ("year", "month", "day") if name in plain]
    if headed and kinds[headed[0]] == "text" and _plain(sheet.names[headed[0]]) == "date":
        return headed[:1]  # so that dates which cannot be read are an error, not ignored
    numeric = [i for i in headed if kinds[i] == "number"]
    return numeric[:1] if taken or kinds.count("number") > 1 else []


def _index(sheet: Sheet, positions: list[int], rows: np.ndarray, dayfirst: bool | None) -> pd.Index:
    lines = [sheet.lines[row] for row in rows]
    joint = " " if len(positions) == 2 and ":" in sheet.columns[positions[1]][0] else "-"
    cells = [joint.join(sheet.columns[i][row] for i in positions) for row in rows]
    if kind_of(cells) != "number":
        return parse_dates(cells, lines, dayfirst).rename("date")
    values = parse_numbers(cells, lines, None, ".")
    if np.isnan(values).any():
        raise DataError(f"line {lines[int(np.isnan(values).argmax())]} has a value but no date")
    return dates_from_numbers(values).rename("date")


def _in_order(table: pd.DataFrame, duplicates: str | None, notes: list[str]) -> pd.DataFrame:
    """``table`` (columns value and line) oldest first, with one row for each date."""
    if not table.index.is_unique:
        is_known = table["value"].notna()
        table = table[is_known | ~table.index.isin(table.index[is_known])]
    if not table.index.is_unique:
        clashes = table.groupby(level=0)["value"].transform("nunique") > 1
        if duplicates is None and clashes.any():
            when = table.index[clashes][0]
            raise DataError(
                f"the date {in_print(when)} has different values on "
                f"{listed(table['line'][when].tolist())}; keep one with --duplicates first or last "
                "(duplicates= in Python)"
            )
        repeats = table.index.duplicated("last" if duplicates == "last" else "first")
        notes.append(f"dropped repeated dates on {listed(table['line'][repeats].tolist())}")
        table = table[~repeats]
    if not table.index.is_monotonic_increasing:
        notes.append("sorted the rows by date, oldest first")
    return table.sort_index()


def read_columns(
    source: Source,
    column: str | int | None = None,
    others: Sequence[str | int] = (),
    *,
    date_column: str | int | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    gaps: str = "drop",
) -> tuple[pd.Series, Sheet]:
    """The series of :func:`read_series`, and the cells of the ``others`` columns on its rows."""
    if decimal is not None:
        as_choice(decimal, "decimal", (".", ","))
    if duplicates is not None:
        as_choice(duplicates, "duplicates", ("first", "last"))
    keeps_gaps = as_choice(gaps, "gaps", get_args(GapPolicy)) == "keep"
    found = open_sheet(source, sheet, encoding, decimal)
    kinds = [kind_of(cells) for cells in found.columns]
    extra = [_find(found, name) for name in others]
    chosen = [] if column is None else [_find(found, column)]
    dated = (
        _date_columns(found, kinds, chosen) if date_column is None else [_find(found, date_column)]
    )
    numeric = [i for i, kind in enumerate(kinds) if kind == "number" and i not in dated + extra]
    position = chosen[0] if chosen else _value_column(found, numeric)

    cells = found.columns[position]
    lines = np.array(found.lines)
    values = parse_numbers(cells, found.lines, decimal, found.decimal_hint)
    rows = np.flatnonzero(~np.isnan(values))
    if not rows.size:
        raise DataError(f"column {_label(found, position)} has no values")
    notes = [f"took column {_label(found, position)}", *found.notes]
    if keeps_gaps:
        is_row = ~np.isnan(values)
        is_row[rows[0] : rows[-1]] = True
        if dated:  # a blank line is no date
            is_row &= ~np.isnan(values) | ~np.array(list(map(is_missing, found.columns[dated[0]])))
        rows = np.flatnonzero(is_row)
    elif rows.size < values.size:
        empty = [line for line, cell in zip(found.lines, cells, strict=True) if is_missing(cell)]
        notes.append(f"dropped {len(empty):,} row(s) without a value: {listed(empty)}")
    table = pd.DataFrame({"value": values[rows], "line": lines[rows], "row": rows})
    if dated:
        table = _in_order(table.set_axis(_index(found, dated, rows, dayfirst)), duplicates, notes)
    else:
        notes.append("found no dates, so took the rows as oldest first")
    if keeps_gaps:
        table = with_gaps(table, bool(dated), notes)
    elif caution := shifting(table, bool(dated)):
        notes.append(f"{caution}; {HOW_TO_KEEP}")
    series = table["value"].rename(found.names[position] or None)
    series.attrs["notes"] = notes
    kept = table["row"].tolist()
    columns: list[Sequence[str]] = [
        [found.columns[i][row] if row >= 0 else "" for row in kept] for i in extra
    ]
    return series, Sheet(
        [found.names[i] for i in extra], columns, table["line"].tolist(), found.decimal_hint
    )


class ReadingOptions(TypedDict, total=False):
    """The options of :func:`read_series`."""

    date_column: str | int | None
    dayfirst: bool | None
    decimal: Literal[".", ","] | None
    duplicates: Literal["first", "last"] | None
    encoding: str | None
    sheet: str | None
    gaps: GapPolicy


def read_series(
    source: Source, column: str | int | None = None, **options: Unpack[ReadingOptions]
) -> pd.Series:
    """Read one column of a file, oldest first. ``attrs["notes"]`` says what was taken and dropped.

    Parameters
    ----------
    source : path, open file, or "-" for standard input
        CSV, TSV, plain numbers, xlsx, Parquet, Stata, .rds or .rda, compressed or not.
    column : str or int, optional
        A heading, or a position counted from 1. The default is the only numeric column, or else the
        closing price.
    **options
        Any of the following.
    date_column : str or int, optional
        The column of dates, if it is not the one found.
    dayfirst : bool, optional
        Whether 01/02/2024 is in February. Needed only if the dates do not show it.
    decimal : {".", ","}, optional
        Needed only if the numbers do not show it.
    duplicates : {"first", "last"}, optional
        Which value to keep when a date has several.
    encoding : str, optional
        That of a text file, such as "cp1252".
    sheet : str, optional
        The sheet of a workbook, or the object in an .rda file.
    gaps : {"drop", "keep"}, optional
        "keep" leaves NaN at each row without a value, and at each date that a regular calendar
        lacks, for ``missing="skip"``. The default drops them, as suits a market's holidays, and
        notes it if that shifts the lags.

    Returns
    -------
    pandas.Series
        The values, on their dates if the file has any.

    Raises
    ------
    DataError
        If the file is faulty or ambiguous, with the line and the option that settles it.

    Examples
    --------
    >>> import weakrepro as wr
    >>> from pathlib import Path
    >>> _ = Path("prices.csv").write_text("Date,Close\\n2024-01-03,101\\n2024-01-02,100\\n")
    >>> wr.read_series("prices.csv").tolist()
    [100.0, 101.0]
    """
    return read_columns(source, column, (), **options)[0]
