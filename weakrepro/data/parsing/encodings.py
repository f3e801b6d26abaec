"""From the bytes of a text in any encoding to UTF-8."""

import codecs
import re
from typing import NamedTuple

from weakrepro.data.parsing import limits
from weakrepro.exceptions import DataError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f]")
# A header is too short for statistics, so a usual heading decides first.
_HEADINGS = {
    "cp932": "日付|終値|始値|年月|時点",
    "gb18030": "日期|收盘|开盘|时间",
    "cp950": "日期|收盤|開盤|時間",
    "cp949": "날짜|일자|종가|시가",
    "cp1251": "Дата|Цена|ДАТА",
}
_OTHERS = [*_HEADINGS, "euc_jp"]
_WESTERN = "cp1252"
_CHUNK = 1 << 22
_SAMPLE = 1 << 14


class Text(NamedTuple):
    """A text as UTF-8, and its encoding if that was only a guess."""

    content: bytes
    guess: str | None = None


def _recoded(content: bytes, encoding: str, errors: str = "strict") -> bytes:
    """A piece at a time, since a whole string can take four times the room."""
    if encoding == "utf-8" and content.isascii():
        return content
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    pieces = []
    size = 0
    for start in range(0, len(content), _CHUNK):
        text = decoder.decode(content[start : start + _CHUNK], start + _CHUNK >= len(content))
        pieces.append(_INVISIBLE.sub("", text).encode())
        limits.check_bytes(size := size + len(pieces[-1]))
    return b"".join(pieces)


def _guess(content: bytes) -> str:
    """Western, unless bytes beyond ASCII come in the runs that other scripts make."""
    from charset_normalizer import from_bytes

    lines = [line for line in content[:_SAMPLE].splitlines()[:-1] if not line.isascii()]
    sample = b"\n".join(lines)
    for encoding, headings in _HEADINGS.items():
        if re.search(headings, sample.decode(encoding, "replace")):
            return encoding
    if not re.search(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){2}", sample):
        return _WESTERN
    best = from_bytes(sample, cp_isolation=_OTHERS).best()
    return _WESTERN if best is None else best.encoding


def decode(content: bytes, encoding: str | None) -> Text:
    """By ``encoding``, or else by the byte-order mark, or else as UTF-8, or else by a guess."""
    encoding = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > 0.3 * len(head):
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    guess = None
    try:
        b"x".decode(encoding or "utf-8", "ignore")  # refuses a codec that is not for text
        if encoding in ("utf-16", "utf-32") and not any(
            content.startswith(mark) for mark, _ in _MARKS
        ):
            encoding += "-le"
        content = _recoded(content, encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        if encoding:
            raise DataError(f"the file cannot be read as {encoding}: {error}") from None
        guess = _guess(content)
        content = _recoded(content, guess, "replace")
    content = content.rstrip(b"\x00\x1a")
    if re.search(b"[\x00-\x08]", content[:2000]):
        raise DataError("the file is neither text nor a workbook, Parquet, Stata or R data")
    return Text(content, guess)
