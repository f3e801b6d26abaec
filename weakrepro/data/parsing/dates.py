"""Dates as people write them. One order of day, month and year must suit the whole column.

Under a date heading, years and spreadsheet days are dates. Under any heading, so are evenly spaced YYYYMM, YYYYQ,
YYYY.MM, decimal years and Unix times.
"""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from weakrepro.data.parsing.cells import ByteColumn, FrameColumn
from weakrepro.data.parsing.numbers import FaultyCell
from weakrepro.exceptions import DataError

UNIT = pd.to_datetime(["2000-01-01"]).unit  # pandas' own, for dates from text

# English, French, German, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january janvier januar enero gennaio janeiro januari",
    "february fevrier februar febrero febbraio fevereiro februari",
    "march mars marz mrz marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_TIME = re.compile(
    r"(?:t|[\s,]+(?:at\s+)?)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:z|[a-z]{2,4})?\s*(?:([-+]\d\d?):?(\d\d)?)?(?:\s*[\[(]?[a-z_/]+[\])]?)?(?=$|\s\d{4}$)"
)
_COMPACT_TIME = re.compile(r"^(\d{8})[ t]([01]\d|2[0-3])([0-5]\d)([0-5]\d)$")
_FILLER = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)(?:s|rs?|day|sday|nesday|rsday|urday)?\b\.?,?|(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de)\b"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?")
_PERIOD = re.compile(
    r"(?P<y>\d{4})[-/ :]?(?:q(?P<q>[1-4])|[-/m](?P<m>\d\d?))|q(?P<Q>[1-4])[-/ ]?(?P<Y>\d{4})"
)


class _DateParts(NamedTuple):
    fields: tuple[int, ...]
    orders: tuple[str, ...]  # what the three fields could be
    clock: timedelta
    offset: timedelta


def _fields(text: str) -> tuple[tuple[int, ...], tuple[str, ...]] | None:
    if period := _PERIOD.fullmatch(text):
        month = int(period["m"] or 3 * int(period["q"] or period["Q"]) - 2)
        return (int(period["y"] or period["Y"]), month, 1), ("ymd",)
    if re.fullmatch(r"(1[6-9]|20)\d\d(0\d|1[012])[0-3]\d", text):
        return (int(text[:4]), int(text[4:6]), int(text[6:])), ("ymd",)
    words = re.findall(r"\d+|[a-z]+", text)
    named = [word for word in words if word.isalpha()]
    digits = [word for word in words if word.isdigit()]
    if re.search(r"[^-\w\s/.,']", text) or any(len(word) not in (1, 2, 4) for word in digits):
        return None
    if len(named) == 1 and named[0] in _MONTHS and digits and len(digits) <= 2:
        if len(digits) == 1:
            return (
                ((int(digits[0]), _MONTHS[named[0]], 1), ("ymd",)) if len(digits[0]) == 4 else None
            )
        orders: tuple[str, ...] = ("ymd",) if len(digits[0]) == 4 else ("dmy",)
        return (int(digits[0]), _MONTHS[named[0]], int(digits[1])), orders
    if re.fullmatch(r"\d\d?[-/]\d{4}", text):
        return (int(digits[1]), int(digits[0]), 1), ("ymd",)
    if (
        not re.fullmatch(r"\d+([-/.]|\. | )\d\d?\1\d+\.?", text)
        or len(digits[2]) + len(digits[0]) < 3
    ):
        return None
    if len(digits[0]) == 4:
        orders = ("ymd",)
    elif len(digits[2]) == 4:
        orders = ("dmy", "mdy")
    else:
        orders = ("dmy", "mdy", "ymd")
    return tuple(map(int, digits)), orders


def _split(cell: str) -> _DateParts | None:
    if len(cell) > 60:
        return None
    text = re.sub("[\u0300-\u036f日일]", "", unicodedata.normalize("NFKD", cell.lower()))
    text = re.sub(r"[年月–‐]\s*", "-", text).strip("-")
    text = _COMPACT_TIME.sub(r"\1 \2:\3:\4", text)
    clock = offset = timedelta()
    if time := _TIME.search(text):
        hour, minute, second, half, east, east_minutes = time.groups()
        hours = int(hour) % 12 if half else int(hour)
        if half == "p":
            hours += 12
        clock = timedelta(
            hours=hours, minutes=int(minute), seconds=float((second or "0").replace(",", "."))
        )
        if east:
            offset = timedelta(hours=int(east), minutes=int(east[0] + (east_minutes or "0")))
        text = text[: time.start()] + text[time.end() :]
    found = _fields(_FILLER.sub("", text).strip())
    if found is None:
        return None
    fields, orders = found
    return _DateParts(fields, orders, clock, offset)


def month_number(name: str) -> int | None:
    """From a month's name, whole or short."""
    return _MONTHS.get(
        re.sub("[\u0300-\u036f.]", "", unicodedata.normalize("NFKD", name[:20].lower()))
    )


def is_date(cell: str) -> bool:
    """Whether a cell has the shape of a date."""
    return bool(_ISO.fullmatch(cell) or _split(cell))


def full_year(year: int) -> int:
    """A two-digit year is the latest such year that is at most five years ahead."""
    if year >= 100:
        return year
    return year + (2000 if 2000 + year <= date.today().year + 5 else 1900)


def as_dates(moments: Any) -> pd.DatetimeIndex:
    """In pandas' usual unit, if that can hold them. In pandas 2 it holds nothing before 1677."""
    index = pd.DatetimeIndex(np.asarray(moments, "M8[us]"), copy=False)
    try:
        return index.as_unit(UNIT)
    except pd.errors.OutOfBoundsDatetime:
        return index


def _moment(parts: _DateParts, order: str) -> datetime:
    field = dict(
        zip(order if len(parts.orders) > 1 else parts.orders[0], parts.fields, strict=True)
    )
    return datetime(full_year(field["y"]), field["m"], field["d"]) + parts.clock


def _at_once(cells: Sequence[str]) -> pd.DatetimeIndex | None:
    """A column of ISO dates of one form, without a string for each."""
    if isinstance(cells, FrameColumn) and isinstance(cells.values.dtype, np.dtype):
        is_whole = cells.values.dtype.kind == "M" and not cells.values.hasnans
        return as_dates(cells.values) if is_whole and not cells.values.dt.nanosecond.any() else None
    if not isinstance(cells, ByteColumn) or not _ISO.fullmatch(cells[0]) or len(cells[0]) > 26:
        return None
    form = np.frombuffer(cells[0].encode(), np.uint8)
    is_digit = (form >= ord("0")) & (form <= ord("9"))
    lowest = np.where(is_digit, ord("0"), form).astype(np.uint8)
    room = np.where(is_digit, 9, 0).astype(np.uint8)
    stamps = np.empty(len(cells), "M8[us]")
    try:
        for rows, block in cells.blocks():
            table = block.view(np.uint8).reshape(block.size, -1)
            if table[:, form.size :].any() or (table[:, : form.size] - lowest > room).any():
                return None
            stamps[rows] = _stamps(table[:, : form.size] - lowest)
        return as_dates(stamps)
    except (ValueError, OverflowError):
        return None


def _stamps(digits: np.ndarray) -> np.ndarray:
    """From the digits of ISO dates, a row for each. An OverflowError if one does not exist."""

    def field(start: int, stop: int, most: int) -> np.ndarray:
        value = np.zeros(len(digits), np.int64)
        for place in range(start, stop):
            value = 10 * value + (digits[:, place] if place < digits.shape[1] else 0)
        if value.max() > most:
            raise OverflowError
        return value

    month = field(5, 7, 12)
    months = (12 * (field(0, 4, 9999) - 1970) + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (field(8, 10, 31) - 1)
    if month.min() < 1 or (days.astype("M8[M]") != months).any():
        raise OverflowError
    seconds = 3600 * field(11, 13, 23) + 60 * field(14, 16, 59) + field(17, 19, 59)
    return days.astype("M8[us]") + (10**6 * seconds + field(20, 26, 10**6))


def parse_dates(
    cells: Sequence[str], lines: Sequence[int], dayfirst: bool | None
) -> pd.DatetimeIndex:
    """A column of dates. Times of day with zones become UTC; daily data keep their local dates."""
    if (index := _at_once(cells)) is not None:
        return index
    cells = list(cells)
    if all(map(_ISO.fullmatch, cells)):
        index = pd.to_datetime(cells, format="ISO8601", errors="coerce")
        if not index.hasnans:
            return index
    column = []
    for cell, line in zip(cells, lines, strict=True):
        if (parts := _split(cell)) is None:
            raise FaultyCell(f"line {line}: {cell[:40]!r} is not a date")
        column.append(parts)
    row = max(range(len(column)), key=lambda row: len(column[row].orders))
    orders = column[row].orders
    if len(orders) > 1 and dayfirst is not None:
        orders = ("dmy",) if dayfirst else ("mdy", "ymd")[: len(orders) - 1]

    readings = []
    failures = []
    for order in orders:
        moments: list[datetime] = []
        try:
            moments.extend(_moment(parts, order) for parts in column)
            readings.append(as_dates(moments))
        except (ValueError, OverflowError):
            failures.append(len(moments))
    if not readings:
        bad = max(failures)
        raise DataError(
            f"line {lines[bad]}: {cells[bad]!r} is not a date in the order of the others"
        )
    has_short_year = len(column[row].orders) == 3  # which could stand first or last
    if has_short_year and len(readings) > 1:
        in_order = [r for r in readings if r.is_monotonic_increasing or r.is_monotonic_decreasing]
        readings = in_order or readings
    if any(not reading.equals(readings[0]) for reading in readings):
        raise DataError(
            f"dates such as {cells[row]!r} (line {lines[row]}) could have the day or the month first; "
            "say which with --dayfirst or --monthfirst (dayfirst= in Python)"
        )
    index = readings[0]
    if index.normalize().is_unique:
        return index
    return index - pd.to_timedelta([parts.offset for parts in column]).as_unit(index.unit)


def unix_unit(values: np.ndarray) -> float | None:
    """How many of these numbers make a second, if they have the size of Unix times."""
    sizes = (1.0, 1e3, 1e6, 1e9)
    return next(
        (size for size in sizes if 1e8 * size < values.min() and values.max() < 5e9 * size), None
    )


def _months(years: np.ndarray, months: np.ndarray) -> pd.DatetimeIndex:
    """The first day of each month, where January is 1."""
    return as_dates((12 * (years - 1970) + months - 1).astype(np.int64).astype("M8[M]"))


def are_quarters(values: np.ndarray) -> bool:
    """Whether the numbers are YYYYQ, such as 19901. Spreadsheet days have that size, but any last digit."""
    years, quarters = np.divmod(values, 10)
    is_valid = np.isin(quarters, (1, 2, 3, 4)) & (years > 1500) & (years < 2200)
    if not is_valid.all() or np.unique(years).size < 2:
        return False
    return bool(np.mean(np.diff(np.unique(4 * years + quarters)) == 1) > 0.6)


def _from_years(values: np.ndarray) -> pd.Index | None:
    """Years with a fraction: 2001.01 to 2001.12 for months, or else the share of the year gone by."""
    years = np.floor(values).astype(np.int64)
    shares = values - years
    step = np.median(np.abs(np.diff(values)))
    hundredths = 100 * shares
    if abs(step - 0.01) < 1e-6 and (np.abs(hundredths - 6.5) < 5.6).all():
        months = np.round(hundredths) - 1
    elif count := next((count for count in (2, 4, 12) if abs(step * count - 1) < 0.1), 0):
        months = np.floor(shares * count + 0.1) * 12 // count
    elif 0 < step < 0.05:
        starts, ends = ((years - 1970 + later).astype("M8[Y]").astype("M8[D]") for later in (0, 1))
        days = shares * (ends - starts).astype(float)
        for offset in (0.25, 0.5, 0.0):  # a day is named by its start or by its noon, roughly
            index = as_dates(starts + np.floor(days + offset).astype(np.int64))
            if index.is_unique:
                return index
        return None
    else:
        return None
    index = _months(years, months + 1)
    return index if index.nunique() == np.unique(values).size else None


def from_digits(values: np.ndarray) -> pd.DatetimeIndex | None:
    """Stamps YYYYMMDDHH, with any minutes and seconds after them, if every number is one. The hour may be 24."""
    digits = len(f"{values.max():.0f}")
    if digits not in (10, 12, 14) or (values % 1).any():
        return None
    days, clock = np.divmod(values.astype(np.int64) * 10 ** (14 - digits), 10**6)
    hours, rest = np.divmod(clock, 10**4)
    minutes, seconds = np.divmod(rest, 100)
    if days.min() < 17000101 or days.max() > 22001231 or hours.max() > 24:
        return None
    dates = pd.to_datetime(days.astype(str), format="%Y%m%d", errors="coerce")
    if dates.hasnans or max(minutes.max(), seconds.max()) > 59:
        return None
    return as_dates(dates + pd.to_timedelta(3600 * hours + 60 * minutes + seconds, unit="s"))


def dates_from_numbers(values: np.ndarray, notes: list[str]) -> pd.Index:
    """A numeric column that is headed as dates: years, whole or not, YYYYMM, YYYYQ, YYYYMMDDHH, or a count of time.

    A count is told only by its size, so ``notes`` says what it was taken for.
    """
    low = values.min()
    high = values.max()
    whole = bool((values % 1 == 0).all())
    if whole and low >= 160001 and high <= 210012 and ((values % 100 - 1) % 100 < 12).all():
        return _months(*np.divmod(values, 100))
    if are_quarters(values):
        return _months(values // 10, 3 * (values % 10) - 2)
    if (stamps := from_digits(values)) is not None:
        return stamps
    if low > 10_000 and high < 80_000:
        notes.append(f"read {values[0]:.15g} and the other dates as a spreadsheet's count of days")
        return pd.to_datetime(values, unit="D", origin=pd.Timestamp("1899-12-30")).round("s")
    if size := unix_unit(values):
        notes.append(f"read {values[0]:.15g} and the other dates as Unix time")
        return pd.to_datetime(values * (1e3 / size), unit="ms").round("s" if size == 1 else "ms")
    is_yearly = not whole and values.size > 2 and low > 1500 and high < 2200
    if is_yearly and (index := _from_years(values)) is not None:
        return index
    if low > 2200:
        notes.append(
            f"could not read {values[0]:.15g} as a date, so such numbers only order the rows"
        )
    whole = whole and max(-low, high) < 2**62
    return pd.Index(values.astype(np.int64) if whole else values)
