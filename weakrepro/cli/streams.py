"""Output in an encoding that lacks some of our symbols, as when Windows redirects it."""

import codecs
import io
import sys
import unicodedata

HANDLER = "weakrepro-plain"

_PLAIN = {
    **dict.fromkeys("−–—", "-"),
    **dict.fromkeys("“”", '"'),
    "≤": "<=",
    "≥": ">=",
    "×": "x",
    "½": "1/2",
    "∞": "inf",
    "⁻": "^-",
    "′": "'",
}


def _spelt(mark: str) -> str:
    """In ASCII: a like symbol, a Greek letter's name, the letter without its accent, or else an escape."""
    name = unicodedata.name(mark, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    bare = unicodedata.normalize("NFKD", mark).encode("ascii", "ignore").decode()
    return _PLAIN.get(mark) or bare or mark.encode("ascii", "backslashreplace").decode()


def _replace(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelt, error.object[error.start : error.end])), error.end


def tolerate_any_encoding() -> None:
    """Make standard output and standard error spell out what they cannot encode."""
    codecs.register_error(HANDLER, _replace)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=HANDLER)


def say(message: str) -> None:
    """One line on standard error."""
    from weakrepro.tables import printable  # which imports pandas

    print(printable(message), file=sys.stderr)
