"""The rows of a spreadsheet: .xlsx, or the older .xls."""

import io
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from weakrepro.checks import import_extra
from weakrepro.data.parsing import limits
from weakrepro.data.parsing.cells import as_text
from weakrepro.data.parsing.text import Row

STRAY = 100  # empty columns, beyond which a few cells are no part of the table
FEW = 3


def _trimmed(page: Iterable[Sequence[Any]]) -> list[Row]:
    """Rows of one width. A run of blank rows is kept only while it is short."""
    rows: list[Row] = []
    sparse: list[tuple[int, dict[int, str]]] = []
    counts: Counter[int] = Counter()
    seen = 0
    for line, values in enumerate(page, start=1):
        limits.check_loose(line, seen := seen + len(values))
        if cells := {
            i: text
            for i, value in enumerate(values)
            if value is not None and (text := as_text(value))
        }:
            sparse.append((line, cells))
            counts.update(cells.keys())
    width = 0
    for column in sorted(counts):
        if column - width < STRAY or counts[column] > FEW:
            width = column + 1
    limits.check_loose(len(sparse), len(sparse) * width)
    previous = 0
    for line, cells in sparse:
        if min(cells) < width:
            rows += [
                (blank, [""] * width) for blank in range(previous + 1, line)[: STRAY // width + 1]
            ]
            rows.append((line, [cells.get(i, "") for i in range(width)]))
            previous = line
    return rows


def _check_size(archive: zipfile.ZipFile) -> None:
    """By counting tags, which is far faster than reading them."""
    rows = cells = 0
    for name in archive.namelist():
        if name.endswith(".xml"):
            content = archive.read(name)
            rows += content.count(b"<row")
            cells += content.count(b"<") // 4
            limits.check_loose(rows, cells)


def xlsx_pages(content: bytes) -> dict[str, list[Row]]:
    """By name. The size that a sheet states is ignored, since it can be wrong either way."""
    import openpyxl

    _check_size(zipfile.ZipFile(io.BytesIO(content)))
    pages = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles
        for page in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True):
            page.reset_dimensions()
            pages[page.title] = _trimmed(page.values)
    return pages


def xls_pages(content: bytes) -> dict[str, list[Row]]:
    """The same for the older format."""
    xlrd = import_extra("xlrd", "xls")
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value_of(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return "#N/A"
        is_whole = cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer()
        return int(cell.value) if is_whole else cell.value

    def rows_of(page: Any) -> Iterator[list[Any]]:
        return (list(map(value_of, cells)) for cells in page.get_rows())

    return {page.name: _trimmed(rows_of(page)) for page in book.sheets()}
