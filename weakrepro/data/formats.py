"""Opening a file of any supported kind as a sheet of text. The content decides, not the name."""

import bz2
import io
import lzma
import sys
import warnings
import zipfile
import zlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import IO, Any, TypeVar

import pandas as pd

from weakrepro.checks import import_extra
from weakrepro.data.layout import Sheet, arrange
from weakrepro.data.rfiles import read_objects
from weakrepro.data.text import decode, split_rows
from weakrepro.exceptions import DataError, UnavailableError

Source = str | PathLike[str] | IO[Any]
Item = TypeVar("Item")

MAX_BYTES = 1 << 29

_UNPACKERS = {
    b"\x1f\x8b": lambda: zlib.decompressobj(wbits=31),
    b"BZh": bz2.BZ2Decompressor,
    b"\xfd7zXZ": lzma.LZMADecompressor,
}


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise DataError(f"the file holds more than {MAX_BYTES >> 20} MB, the limit; pass an array")


def _read(source: Source) -> bytes:
    if isinstance(source, str | PathLike) and str(source) != "-":
        _check_size(Path(source).stat().st_size)
        with Path(source).open("rb") as file:
            return _read(file)
    stream = sys.stdin.buffer if isinstance(source, str | PathLike) else source
    content = stream.read(MAX_BYTES + 1)
    _check_size(len(content))
    return content.encode() if isinstance(content, str) else content


def _pick(items: Mapping[str, Item], sheet: str | None, what: str) -> Item:
    if sheet is None and len(items) == 1:
        return next(iter(items.values()))
    if not items:
        raise DataError(f"the file has no {what} with numbers")
    if sheet not in items:
        problem = (
            f"the file has several {what}s" if sheet is None else f"there is no {what} {sheet!r}"
        )
        raise DataError(
            f"{problem}; choose from {', '.join(items)} with --sheet (sheet= in Python)"
        )
    return items[str(sheet)]


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip()


def _from_frame(frame: pd.DataFrame) -> Sheet:
    index = frame.index
    if (
        index.name
        or isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
        or index.dtype.kind == "O"
    ):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [list(map(_text, frame.iloc[:, i].tolist())) for i in range(frame.shape[1])]
    names = [
        " ".join(name).strip() if isinstance(name, tuple) else str(name) for name in frame.columns
    ]
    return Sheet(names, list(columns), range(1, len(frame) + 1))


def _from_zip(content: bytes, sheet: str | None) -> Sheet | bytes:
    archive = zipfile.ZipFile(io.BytesIO(content))
    _check_size(sum(member.file_size for member in archive.infolist()))
    if "xl/workbook.xml" not in archive.namelist():
        members = {name: name for name in archive.namelist() if not name.endswith("/")}
        return archive.read(_pick(members, sheet, "member"))
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        pages = {page.title: [list(map(_text, row)) for row in page.values] for page in book}
    filled = {name: rows for name, rows in pages.items() if name == sheet or len(rows) >= 10}
    return arrange(list(enumerate(_pick(filled or pages, sheet, "sheet"), start=1)), "\t")


def _open_binary(content: bytes, sheet: str | None) -> Sheet | bytes:
    """The sheet in a binary file, or else the unpacked bytes of a text."""
    for mark, unpacker in _UNPACKERS.items():
        if content.startswith(mark):
            machine: Any = unpacker()
            content = machine.decompress(content, MAX_BYTES + 1)
            _check_size(len(content))
            if not machine.eof or machine.unused_data.strip(b"\x00"):
                raise DataError("the compressed file is cut short or in several parts; unpack it")
    if content.startswith(b"PK\x03\x04"):
        return _from_zip(content, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError("the old .xls format is not supported; save the file as .xlsx or CSV")
    if content.startswith(b"PAR1"):
        import_extra("pyarrow", "parquet")
        return _from_frame(pd.read_parquet(io.BytesIO(content)))
    if content.startswith(b"<stata_dta>") or content[1:4] in (b"\x01\x01\x00", b"\x02\x01\x00"):
        return _from_frame(pd.read_stata(io.BytesIO(content)))
    if content.startswith(
        (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\x00", b"A\n2\n", b"A\n3\n")
    ):
        return _from_frame(_pick(read_objects(content), sheet, "object"))
    return content


def open_sheet(
    source: Source, sheet: str | None, encoding: str | None, decimal: str | None
) -> Sheet:
    """The table in a file, in a stream, or on standard input if ``source`` is "-"."""
    content = _read(source)
    try:
        opened = _open_binary(content, sheet)
    except (ValueError, UnavailableError):
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise DataError(f"the file is damaged or of an unsupported kind: {error}") from error
    if isinstance(opened, Sheet):
        return opened
    text = decode(opened, encoding)
    if not text.strip():
        raise DataError("the file is empty")
    return arrange(*split_rows(text, decimal))
