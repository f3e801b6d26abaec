"""Tables whose dates run across the page, turned so that they run down it.

Each row is then a series, which ``where`` chooses. A grid of years, or of years and days, by months or quarters
becomes one series, unless ``column`` is given.
"""

import calendar
import re
from dataclasses import replace
from itertools import pairwise, product

from weakrepro.data.layout import Sheet
from weakrepro.data.parsing.dates import full_year, is_date, month_number
from weakrepro.data.parsing.numbers import decimal_marks, is_missing
from weakrepro.data.parsing.text import Row
from weakrepro.exceptions import DataError

FEWEST_ACROSS = 4
HEADER_WITHIN = 40  # rows

_SHORT_MONTH = re.compile(r"([^\W\d]+)[- ](\d\d)")
_FLAGGED = re.compile(r"([-\d.,]+|:) +[a-z]{1,3}")  # as in "60.3 p", for a provisional value
_YEAR = re.compile(r"(?:[XYF]|YR)?((?:1[5-9]|20|21)\d\d)(?:\.0| \[YR\d{4}\])?")


def _as_date(cell: str) -> str | None:
    if year := _YEAR.fullmatch(cell):
        return year[1]
    return cell if is_date(cell) else None


def _months_across(cells: list[str]) -> dict[int, str]:
    """By position, headings such as "Jan-11" that run month by month. So the number is a year, and not a day."""
    found = {}
    for i, cell in enumerate(cells):
        if (match := _SHORT_MONTH.fullmatch(cell)) and (month := month_number(match[1])):
            found[i] = full_year(int(match[2])), month
    counts = [12 * year + month for year, month in found.values()]
    steps = {later - earlier for earlier, later in pairwise(counts)}
    if len(found) < FEWEST_ACROSS or steps not in ({1}, {-1}, {3}, {-3}):
        return {}
    return {i: f"{year}-{month:02d}-01" for i, (year, month) in found.items()}


def _dates_across(cells: list[str]) -> dict[int, str]:
    """By position, if the row is a header of dates or of evenly spaced years, after any labels."""
    if months := _months_across(cells):
        return months
    if len(cells) < FEWEST_ACROSS or not any(
        map(_as_date, cells[-3:] + cells[len(cells) // 2 :][:1])
    ):
        return {}
    dates = {i: date for i, cell in enumerate(cells) if (date := _as_date(cell))}
    others = [cell for i, cell in enumerate(cells) if i not in dates]
    if len(set(dates.values())) < max(len(dates), FEWEST_ACROSS) or any(map(decimal_marks, others)):
        return {}
    if all(len(date) == 4 for date in dates.values()):
        steps = {int(later) - int(earlier) for earlier, later in pairwise(dates.values())}
        is_even = steps <= {1, 2, 5, 10} or steps <= {-1, -2, -5, -10}
        return dates if is_even and (others or len(dates) > 2 * FEWEST_ACROSS) else {}
    return dates


def _header_of(rows: list[Row]) -> tuple[int, dict[int, str]] | None:
    for place, (_, cells) in enumerate(rows[: min(HEADER_WITHIN, len(rows) - 1)]):
        if dates := _dates_across(cells):
            return None if _dates_across(rows[place + 1][1]) else (place, dates)
        if sum(map(bool, map(decimal_marks, cells[:20]))) >= FEWEST_ACROSS:
            break
    return None


def is_wide(rows: list[Row]) -> bool:
    """Whether a header of dates stands over rows that are each a series."""
    return _header_of(rows) is not None


def series_in_rows(rows: list[Row]) -> Sheet:
    """Such a table as it stands. ``across`` has the date of each column that has one."""
    found = _header_of(rows)
    assert found is not None
    place, dates = found
    names = rows[place][1]
    body = [(line, cells) for line, cells in rows[place + 1 :] if any(cells[min(dates) :])]
    if not body:
        raise DataError("the file has no rows of numbers")
    for line, cells in body:
        if any(cells[len(names) :]):
            raise DataError(f"line {line} has {len(cells)} fields where the table has {len(names)}")
    columns = [[cells[i] if i < len(cells) else "" for _, cells in body] for i in range(len(names))]
    notes = []
    for i in dates:
        flagged = [_FLAGGED.fullmatch(cell) for cell in columns[i]]
        if any(flagged):
            columns[i] = [m[1] if m else cell for m, cell in zip(flagged, columns[i], strict=True)]
            notes = ["ignored the letters that flag some values"]
    has_commas = any("," in cell for i in dates for cell in columns[i][:50])
    lines = [line for line, _ in body]
    return Sheet(names, list(columns), lines, None if has_commas else ".", notes, across=dates)


def turned(sheet: Sheet) -> Sheet:
    """The only row of such a table, as a column beside its dates."""
    labels = [cells[0] for i, cells in enumerate(sheet.columns) if i not in sheet.across]
    values = [sheet.columns[i][0] for i in sheet.across]
    return replace(
        sheet,
        names=["date", next(filter(None, labels), "value")],
        columns=[list(sheet.across.values()), values],
        lines=[sheet.lines[0]] * len(values),
        notes=[*sheet.notes, f"read line {sheet.lines[0]} across the page"],
        across={},
    )


def _seasons(names: list[str]) -> dict[int, int]:
    """The first month of each column, if they are the twelve months or the four quarters in order."""
    for count, pattern in ((12, r"m?0?(\d\d?)月?"), (4, r"q(?:tr|uarter)? ?([1-4])")):
        found = {}
        for i, name in enumerate(names):
            numbered = re.fullmatch(pattern, name.lower())
            if number := (int(numbered[1]) if numbered else count == 12 and month_number(name)):
                found[i] = (number - 1) * 12 // count + 1
        if list(found.values()) == list(range(1, 13, 12 // count)):
            return found
    return {}


def _day_column(sheet: Sheet, others: list[int]) -> int | None:
    """The column that runs through the days of a month, if there is one."""
    days = {str(day) for day in range(1, 32)}
    return next(
        (i for i in others if {cell.lstrip("0") for cell in sheet.columns[i]} == days), None
    )


def unrolled(sheet: Sheet) -> Sheet:
    """A grid of years, or of years and days, by months or quarters as one column. Any other sheet is unchanged."""
    seasons = _seasons(sheet.names)
    others = [i for i in range(len(sheet.names)) if seasons and i not in seasons]
    year = next((i for i in others if all(map(_YEAR.fullmatch, sheet.columns[i]))), None)
    day = _day_column(sheet, others)
    if year is None:
        if day is not None:
            raise DataError(
                "the table is a grid of days by months, and does not give the year; add a column of years"
            )
        return sheet
    places = []
    for row, i in product(range(len(sheet.lines)), seasons):
        when = (int(str(_as_date(sheet.columns[year][row]))), seasons[i])
        number = 1 if day is None else int(sheet.columns[day][row])
        if number <= calendar.monthrange(*when)[1]:
            places.append(
                (f"{when[0]}-{when[1]:02d}-{number:02d}", sheet.columns[i][row], sheet.lines[row])
            )
    if day is not None:
        places.sort(key=lambda place: place[0])
    while places and is_missing(places[-1][1]):
        places.pop()  # the rest of the last year
    kind = (
        f"{'years' if day is None else 'days'} by {'months' if len(seasons) == 12 else 'quarters'}"
    )
    return replace(
        sheet,
        names=["date", "value"],
        columns=[[place[0] for place in places], [place[1] for place in places]],
        lines=[place[2] for place in places],
        notes=[*sheet.notes, f"read a grid of {kind}"],
    )
