"""A long text with the same fields in every row, read without making a string of each cell.

The usual reading of a sample of its lines gives the layout. Array operations then find every separator.
"""

from dataclasses import replace

import numpy as np

from weakrepro.data.layout import Sheet, arrange
from weakrepro.data.parsing import limits
from weakrepro.data.parsing.cells import ByteColumn
from weakrepro.data.parsing.text import split_lines
from weakrepro.data.tables import split_tables
from weakrepro.data.wide import is_wide
from weakrepro.exceptions import DataError

LEAST_LINES = 2000
HEAD = 300  # lines
TAIL = 40
SPREAD = 80
CHUNK = 1 << 21  # bytes

_NEWLINE = ord("\n")
_COMMENT_MARKS = np.frombuffer(b"#%/", np.uint8)


def _sample(content: bytes, size: int) -> dict[int, tuple[int, int]]:
    """By line number, the start and the end of the first lines, the last ones, and some between."""
    starts = [0]
    while len(starts) < HEAD:
        starts.append(content.find(b"\n", starts[-1]) + 1)
    tail = [content.rfind(b"\n", 0, size) + 1]
    while len(tail) < TAIL:
        tail.append(content.rfind(b"\n", 0, tail[-1] - 1) + 1)
    for place in np.linspace(starts[-1], tail[-1], SPREAD, endpoint=False).astype(int).tolist():
        starts.append(content.rfind(b"\n", 0, place) + 1)
    data = np.frombuffer(content, np.uint8)
    found = {}
    number = 1
    previous = 0
    for start in sorted({*starts, *tail}):
        number += int(np.count_nonzero(data[previous:start] == _NEWLINE))
        end = content.find(b"\n", start, size)
        found[number] = start, size if end < 0 else end
        previous = start
    return found


def _marks(
    content: bytes, start: int, end: int, separator: str | None, shape: tuple[int, int]
) -> np.ndarray | None:
    """The place before the first cell, and after each. None unless every line has the same fields."""
    rows, width = shape
    data = np.frombuffer(content, np.uint8)
    marks = np.empty(1 + rows * width, np.int32)
    marks[0] = start - 1
    filled = 1
    has_quotes = b'"' in content
    while start <= end:
        stop = content.find(b"\n", min(start + CHUNK, end), end)
        stop = end if stop < 0 else stop
        chunk = np.append(data[start:stop], np.uint8(_NEWLINE))
        is_end = chunk == _NEWLINE
        is_mark = is_end if separator is None else is_end | (chunk == ord(separator))
        if has_quotes:
            is_mark = is_mark & ~np.logical_xor.accumulate(chunk == ord('"'))
        places = np.flatnonzero(is_mark)
        line_ends = places[width - 1 :: width]
        if places.size != width * np.count_nonzero(is_end) or not is_end[line_ends].all():
            return None
        if np.isin(chunk[np.append(0, line_ends[:-1] + 1)], _COMMENT_MARKS).any():
            return None
        marks[filled : filled + places.size] = start + places
        filled += places.size
        start = stop + 1
    return marks


def plain_sheet(content: bytes, count: int, decimal: str | None) -> Sheet | None:
    """The table of a long text, if it has only one and every row has the same fields. It has ``count`` lines."""
    size = len(content) - (len(content[-LEAST_LINES:]) - len(content[-LEAST_LINES:].rstrip()))
    if count - content.count(b"\n", size) < (LEAST_LINES if size < CHUNK else HEAD + TAIL):
        return None
    if b"\r" in content and content.count(b"\r") != content.count(b"\r\n"):
        return None
    spans = _sample(content, size)
    lines = [
        (number, content[start:end].decode().rstrip("\r")) for number, (start, end) in spans.items()
    ]
    try:
        rows, separator = split_lines(lines, decimal)
        if separator == " " or len(split_tables(rows)) > 1 or is_wide(rows):
            return None
        sheet = arrange(rows, separator)
    except limits.TooLarge:
        raise
    except DataError:  # the whole text will show whether the fault is real
        return None
    first = int(sheet.lines[0])
    last = int(sheet.lines[-1])
    if first >= HEAD or last <= max(spans) - TAIL + 1:
        return None
    shape = last - first + 1, len(sheet.names)
    limits.check_shape(*shape)
    if (marks := _marks(content, spans[first][0], spans[last][1], separator, shape)) is None:
        return None
    width = shape[1]
    columns = [ByteColumn(content, marks[i:-1:width], marks[i + 1 :: width]) for i in range(width)]
    return replace(sheet, columns=list(columns), lines=range(first, last + 1))
