"""Telling apart several tables in one file."""

import re
from contextlib import suppress
from itertools import groupby, pairwise

from weakrepro.checks import as_count
from weakrepro.data.parsing.dates import is_date, parse_dates
from weakrepro.data.parsing.numbers import is_missing
from weakrepro.data.parsing.text import Row, is_value
from weakrepro.exceptions import DataError

FEWEST_ROWS = 3
HEAD = 30  # rows at each end, which show whether the frequency changes
MINOR = 10  # a table with this many times fewer rows than the longest is not the default

_PLAIN_VALUE = re.compile(r"[-+]?\d[-\d.:/ ]*")


def _has_value(cells: list[str]) -> bool:
    return any(map(_PLAIN_VALUE.fullmatch, cells)) or any(map(is_value, cells))


def _is_text(cells: list[str]) -> bool:
    return not all(map(is_missing, cells))


def _stamp(cells: list[str]) -> str | None:
    """A row's date, or a whole number at its start that may be one."""
    dated = next(filter(is_date, cells), None)
    is_period = len(cells) > 1 and re.fullmatch(r"(1[5-9]|20)\d\d(\d\d)?", cells[0])
    return dated or (cells[0] if is_period else None)


def _runs_one_way(values: list) -> bool:
    return values in (sorted(values), sorted(values, reverse=True))


def _continues(before: list[Row], after: list[Row]) -> bool | None:
    """Whether the dates go on in the same form and direction. None without dates."""
    stamps = [_stamp(cells) for _, cells in (*before[-2:], after[0])]
    if not any(stamps):
        return None
    if None in stamps:
        return False
    texts = [stamp for stamp in stamps if stamp]
    if all(map(str.isdecimal, texts)):
        return len(set(map(len, texts))) == 1 and _runs_one_way(list(map(int, texts)))
    forms = {re.sub(r"\d+|[^\W\d]+", "x", text) for text in texts}
    if len(forms) > 1:
        return False
    for dayfirst in (True, False):
        with suppress(DataError):
            if _runs_one_way(list(parse_dates(texts, range(len(texts)), dayfirst))):
                return True
    return False


def _is_break(
    header: list[str] | None, between: list[Row], before: list[Row], after: list[Row]
) -> bool:
    """Whether the rows ``between`` end a table. A repeated header or a faulty row does not."""
    texts = [cells for _, cells in between if _is_text(cells)]
    has_blank = any(not any(cells) for _, cells in between)
    if not texts:
        last = _stamp(before[-1][1])
        first = _stamp(after[0][1])
        return bool(
            has_blank
            and last
            and first
            and abs(len(last) - len(first)) > 1
            and not _continues(before, after)
        )
    if texts == [header]:
        return _continues(before, after) is False
    is_heading = len(texts[-1]) > 1 and all(texts[-1][1:]) and _continues(before, after) is False
    return has_blank or is_heading


def _is_table(rows: list[Row]) -> bool:
    """Unlike a few lines of names and values, which describe the file."""
    data = [cells for _, cells in rows[:200] if _has_value(cells)][-20:]
    if len(data) < FEWEST_ROWS:
        return False
    starts_with_values = all(is_value(cells[0]) or _stamp(cells) for cells in data[:FEWEST_ROWS])
    repeats_a_name = len({cells[0] for cells in data}) < len(data)
    return starts_with_values or repeats_a_name


def _frequency(row: Row) -> str | None:
    """Whether a row starts with a "year", a "quarter" or a finer "date"."""
    cells = row[1]
    if len(cells) < 2:
        return None
    if re.fullmatch(r"(1[5-9]|20)\d\d", cells[0]):
        return "year"
    if not is_date(cells[0]):
        return None
    return "quarter" if "q" in cells[0].lower() else "date"


def _by_frequency(rows: list[Row]) -> list[list[Row]]:
    """Split a table in which years, quarters and months follow each other without a break."""
    probes = rows[:HEAD] + rows[-HEAD:]
    if len(set(map(_frequency, probes)) - {None}) < 2:
        return [rows]
    parts: list[list[Row]] = [[]]
    previous = None
    for frequency, group in groupby(rows, _frequency):
        run = list(group)
        if frequency and len(run) >= FEWEST_ROWS:
            if previous not in (None, frequency):
                parts.append([])
            previous = frequency
        parts[-1] += run
    return parts


def split_tables(rows: list[Row]) -> list[list[Row]]:
    """The rows of each table, from its title on. Other rows go with a neighbour."""
    runs = [
        (has_value, list(run)) for has_value, run in groupby(rows, lambda row: _has_value(row[1]))
    ]
    parts: list[list[Row]] = [[]]
    header = None
    before: list[Row] = []
    for (has_value, run), (_, following) in pairwise([*runs, (False, [])]):
        if has_value:
            before = [*before, *run[-2:]][-2:]
        elif not before or (following and _is_break(header, run, before, following)):
            header = next((cells for _, cells in reversed(run) if _is_text(cells)), None)
            before = []
            parts.append([])
        parts[-1] += run
    tables: list[list[Row]] = []
    waiting: list[Row] = []
    for part in parts:
        if _is_table(part):
            tables.append(waiting + part)
            waiting = []
        else:
            (tables[-1] if tables else waiting).extend(part)
    return [part for table in tables or [rows] for part in _by_frequency(table)]


def choose_table(rows: list[Row], number: int | None) -> tuple[list[Row], list[str]]:
    """The table with this number, from 1, or else the first of any size. With a note if there are others."""
    tables = split_tables(rows)
    if number is None:
        longest = max(map(len, tables))
        number = next(i for i, table in enumerate(tables, 1) if MINOR * len(table) >= longest)
    elif (number := as_count(number, "table", 1)) > len(tables):
        raise DataError(f"there is no table {number}; the file has {len(tables)}")
    chosen = tables[number - 1]
    if len(tables) == 1:
        return chosen, []
    return chosen, [
        f"took table {number} of {len(tables)}, on lines {chosen[0][0]} to {chosen[-1][0]}; "
        "--table chooses another (table= in Python)"
    ]
