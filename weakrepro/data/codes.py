"""Numbers that stand for missing values, such as −99.99."""

import numbers
import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.data.gaps import CAUTION
from weakrepro.exceptions import DataError, InputError

MissingCodes = float | str | Iterable[float | str]

FEWEST = 8  # other values, against which a code stands out
HUGE = 1e19

_NINES = re.compile(
    r"-9+(\.9+)?|9{2,}(\.9+)?|-?(8{3,}|7{3,})|-32768|-32767|32767|65535|-2147483648"
)
_HOW = "say so with --missing {0} (missing=[{0}] in Python), or keep it with --missing none (missing=[])"


class Codes(NamedTuple):
    """What a user calls missing."""

    numbers: list[float]
    words: set[str]


def as_codes(missing: Any) -> Codes:
    """From the argument ``missing``."""
    items = [missing] if isinstance(missing, str) or not isinstance(missing, Iterable) else missing
    codes = Codes([], set())
    for item in items:
        if not isinstance(item, str | numbers.Real):
            raise InputError(f"missing takes numbers or words, such as [-99.99]; got {item!r}")
        try:
            codes.numbers.append(float(item))
        except ValueError:
            codes.words.add(str(item))
    return codes


def _suspicion(code: float, count: int, rest: Array) -> str | None:
    """Whether an extreme value is "likely" or only "possibly" a code."""
    low = rest.min()
    high = rest.max()
    gap = max(low - code, code - high)
    span = high - low
    if code == -1:
        if low < 0 or high < 3:
            return None
        is_odd = high > 50 or (rest[:1000] % 1).any()
        return "likely" if is_odd and count > 1 else "possibly"
    if gap > span and abs(code) > 9 and code != 99:
        return "likely"
    if code < -10 and count > 2 and gap > span / 10:
        return "likely"
    return "possibly" if gap > span / 4 or (code < -10 and count > 1) else None


def _without_a_second_code(rest: Array) -> Array:
    """A low code among the other values would hide how far the first one stands out."""
    lowest = rest.min()
    usual = rest[rest != lowest]
    is_code = _NINES.fullmatch(f"{lowest:.10g}")
    return usual if is_code and usual.size >= FEWEST else rest


def check_for_codes(values: Array, lines: Sequence[int]) -> list[str]:
    """Refuse a likely code, and give a note on a possible one. ``values`` may hold NaN."""
    notes = []
    for code in (np.nanmin(values), np.nanmax(values)):
        text = f"{code:.10g}"
        if not (_NINES.fullmatch(text) or code == -1 or abs(code) >= HUGE):
            continue
        is_code = values == code
        rest = values[~is_code & ~np.isnan(values)]
        if rest.size < FEWEST:
            continue
        count = int(is_code.sum())
        found = _suspicion(code, count, _without_a_second_code(rest))
        where = f"{text} occurs {count:,} time(s), first on line {lines[int(is_code.argmax())]}"
        exact = text if float(text) == code else repr(float(code))
        if found == "likely":
            raise DataError(
                f"{where}, and looks like a code for a missing value; {_HOW.format(exact)}"
            )
        if found:
            notes.append(
                f"{CAUTION}: {where}, and was kept. If it marks a missing value, give --missing {exact}"
            )
    return notes
