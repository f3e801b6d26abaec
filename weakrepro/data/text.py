"""From the bytes of a text file to rows of cells: encoding, comments and separator."""

import codecs
import csv
import re
from collections.abc import Sequence

from weakrepro.data.dates import is_date
from weakrepro.data.numbers import decimal_marks, is_missing
from weakrepro.exceptions import DataError

Row = tuple[int, list[str]]  # the line number, and the cells

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(content: bytes, encoding: str | None) -> str:
    """The text, by its byte-order mark, or else as UTF-8, or else as Windows-1252."""
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > 0.3 * len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise DataError(f"the file cannot be read as {encoding}: {error}") from None
        text = content.decode("cp1252", errors="replace")
    text = text.rstrip("\x00\x1a")
    if re.search("[\x00-\x08]", text[:2000]):
        raise DataError("the file is neither text nor xlsx, Parquet, Stata or R data")
    return re.sub("[\ufeff\u200b\u200e\u200f]", "", text)


def _cells(lines: Sequence[tuple[int, str]], separator: str | None) -> list[Row]:
    texts = [text for _, text in lines]
    if separator == " ":
        texts = [
            re.sub(r"(?<=\d) (?=\d\d?:\d\d)", "T", text.replace("\t", " ").strip())
            for text in texts
        ]
    reader = csv.reader(texts, delimiter=separator or "\x1f", skipinitialspace=True)
    rows = []
    start = 0
    try:
        for cells in reader:
            if reader.line_num - start > 4:
                raise csv.Error("a quotation mark is never closed")
            rows.append(
                (
                    lines[start][0],
                    [cell.strip().removeprefix("=").strip("'\"“”").strip() for cell in cells],
                )
            )
            start = reader.line_num
    except csv.Error as error:
        raise DataError(f"line {lines[start][0]}: {error}") from None
    return rows


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    return bool(decimal_marks(cell)) or is_date(cell)


def _separator(lines: Sequence[tuple[int, str]], decimal: str | None) -> str | None:
    """The separator that leaves the least text outside numbers and dates. None means one column."""
    filled = [line for line in lines if line[1].strip()]
    sample = filled[len(filled) // 4 :: max(1, len(filled) // 60)]

    def unexplained(separator: str | None) -> int:
        cells = (cell for line in sample for cell in _cells([line], separator)[0][1])
        return sum(len(cell) for cell in cells if not (is_value(cell) or is_missing(cell)))

    present = [
        mark for mark in "\t;|, " if 2 * sum(mark in text for _, text in sample) > len(sample)
    ]
    if decimal == "," and not any('"' in text for _, text in sample):
        present = [mark for mark in present if mark != ","]
    best = min([*present, None], key=unexplained)
    if best in (",", " ") and unexplained(None) <= unexplained(best):
        # "2500,03" is one number or two. The header decides, or else a leading zero.
        header = [
            text for _, text in filled[:20] if re.search("[^\\W\\deE]", text) and not is_value(text)
        ]
        split_header = bool(header) and best in header[-1].strip()
        if (header and not split_header) or any(
            re.search(rf"\d{best}0\d", text) for _, text in filled
        ):
            return None
    return best


def split_rows(text: str, decimal: str | None) -> tuple[list[Row], str | None]:
    """The rows of a text without its comment lines, and the separator."""
    lines = list(enumerate(re.split("\r*\n|\r", text.rstrip()), start=1))
    comment = re.compile(r"\s*(#|//|%|\"?sep=.\"?$)")
    comments = [
        line for line in lines if comment.match(line[1]) and not is_missing(line[1].strip())
    ]
    if comments:
        numbers = {number for number, _ in comments}
        lines = [line for line in lines if line[0] not in numbers]
    separator = _separator(lines, decimal)
    rows = _cells(lines, separator)
    # A header may be written as the last comment before the data.
    above = [(n, line.lstrip("#/% ")) for n, line in comments if rows and n == rows[0][0] - 1]
    if above and any(map(is_value, rows[0][1])):
        rows = [row for row in _cells(above, separator) if len(row[1]) == len(rows[0][1])] + rows
    return rows, separator
