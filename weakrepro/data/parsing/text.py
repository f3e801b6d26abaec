"""From a text to rows of cells: comments and separator."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

from weakrepro.data.parsing import limits
from weakrepro.data.parsing.cells import cleaned
from weakrepro.data.parsing.dates import is_date
from weakrepro.data.parsing.numbers import decimal_marks, is_missing
from weakrepro.exceptions import DataError

Row = tuple[int, list[str]]  # the line number, and the cells

SHOWN = 3000  # characters of a line, from which the separator is found
MOSTLY = 0.8  # of the lines; the others are titles and footers


def _cells(lines: Sequence[tuple[int, str]], separator: str | None) -> list[Row]:
    texts = [text for _, text in lines]
    if separator == " ":
        texts = [
            re.sub(r"(?<=\d) (?=\d\d?:\d\d)", "T", text.replace("\t", " ").strip())
            for text in texts
        ]
    reader = csv.reader(texts, delimiter=separator or "\x1f", skipinitialspace=True)
    rows = []
    start = total = 0
    try:
        for cells in reader:
            if reader.line_num - start > 4:
                raise csv.Error("a quotation mark is never closed")
            if len(cells) > 1:
                limits.check_shape(1, len(cells))
                limits.check_loose(1, total := total + len(cells))
            rows.append((lines[start][0], list(map(cleaned, cells))))
            start = reader.line_num
    except csv.Error as error:
        raise DataError(f"line {lines[start][0]}: {error}") from None
    return rows


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date."""
    return bool(decimal_marks(cell)) or is_date(cell)


def _rules_out_spaces(
    head: Sequence[tuple[int, str]], sample: Sequence[tuple[int, str]], mark: str
) -> bool:
    """Whether ``mark`` gives nearly all lines the same fields, and a field has words that spaces would split."""
    rows = [_cells([line], mark)[0][1] for line in sample]
    width, count = Counter(map(len, rows)).most_common(1)[0]
    if width < 2 or count < MOSTLY * len(rows):
        return False
    rows = [cells for cells in rows if len(cells) == width and any(map(is_value, cells))]
    spaced = (cell for cells in rows for cell in cells if " " in cell and not is_value(cell))
    if any(not all(map(is_value, cell.split())) for cell in spaced):
        return True
    headers = (_cells([(number, text[:SHOWN])], mark)[0][1] for number, text in head)
    header = next((cells for cells in headers if len(cells) == width), None)
    if header is None or any(map(is_value, header)):
        return False
    # Fields of numbers alone are split only if each has a word in the header, as under "Year Month".
    return any(
        len(cell.split()) not in (0, len(name.split())) and not is_value(cell)
        for cells in rows
        for cell, name in zip(cells, header, strict=True)
    )


def _separator(lines: Sequence[tuple[int, str]], decimal: str | None) -> str | None:
    """The separator that leaves the least text outside numbers and dates. None means one column."""
    filled = [line for line in lines if line[1].strip()]
    spread = filled[len(filled) // 4 :: max(1, len(filled) // 60)]
    sample = [(number, text[:SHOWN]) for number, text in spread]

    def unexplained(separator: str | None) -> int:
        cells = (cell for line in sample for cell in _cells([line], separator)[0][1])
        return sum(len(cell) for cell in cells if not (is_value(cell) or is_missing(cell)))

    present = [
        mark for mark in "\t;|, " if 2 * sum(mark in text for _, text in sample) > len(sample)
    ]
    if decimal == "," and not any('"' in text for _, text in sample):
        present = [mark for mark in present if mark != ","]
    if " " in present and any(
        _rules_out_spaces(filled[:20], sample, mark) for mark in present if mark != " "
    ):
        present.remove(" ")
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
    return split_lines(list(enumerate(re.split("\r{0,9}\n|\r", text.rstrip()), start=1)), decimal)


def split_lines(lines: list[tuple[int, str]], decimal: str | None) -> tuple[list[Row], str | None]:
    """The same for numbered lines."""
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
