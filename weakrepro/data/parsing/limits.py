"""The largest file that is read. Each check is fast, and comes before the work that it guards."""

from weakrepro.exceptions import DataError

MAX_BYTES = 1 << 29
MAX_ROWS = 20_000_000
MAX_COLUMNS = 20_000
MAX_LINE = 1 << 20  # bytes
MAX_CELLS = 200_000_000
# A workbook, or a text whose rows are not all alike, is held cell by cell.
MAX_LOOSE_ROWS = 4_000_000
MAX_LOOSE_CELLS = 20_000_000


class TooLarge(DataError):
    """A limit is passed."""


def _require(count: int, limit: int, what: str, advice: str = "pass an array") -> None:
    if count > limit:
        raise TooLarge(f"the file has more than {limit:,} {what}, the limit; {advice}")


def check_bytes(size: int) -> None:
    """Of the file, or of what it unpacks to."""
    if size > MAX_BYTES:
        raise TooLarge(f"the file holds more than {MAX_BYTES >> 20} MB, the limit; pass an array")


def check_shape(rows: int, columns: int) -> None:
    """Of any table."""
    _require(rows, MAX_ROWS, "rows")
    _require(columns, MAX_COLUMNS, "columns")
    _require(rows * columns, MAX_CELLS, "cells")


def check_loose(rows: int, cells: int) -> None:
    """Of a table that is held cell by cell."""
    advice = "save it as a CSV with one table, and with the same fields in every row"
    _require(rows, MAX_LOOSE_ROWS, "rows in a loose layout", advice)
    _require(cells, MAX_LOOSE_CELLS, "cells in a loose layout", advice)


def count_lines(content: bytes) -> int:
    """Those of a text, whose number and lengths are within the limits."""
    start = 0
    while len(content) - start > MAX_LINE:
        end = max(content.rfind(mark, start, start + MAX_LINE + 1) for mark in (b"\n", b"\r"))
        if end < 0:
            line = content.count(b"\n", 0, start) + 1
            raise TooLarge(
                f"line {line} is longer than {MAX_LINE >> 20} MB, the limit on a line's length"
            )
        start = end + 1
    count = content.count(b"\n")
    if b"\r" in content:
        count += content.count(b"\r") - content.count(b"\r\n")
    check_shape(count, 1)
    return count
