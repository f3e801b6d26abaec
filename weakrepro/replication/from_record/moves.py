"""Where a result differs from the recorded one, by more than another processor's rounding explains."""

import math
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

# Both were set from the records of two processors, between which a replication can end at another minimum.
RELATIVE = 5e-3
COUNTED = 1  # by how much a count can move
NEGLIGIBLE = 1e-9  # a number that only rounding keeps from 0


def moves(old: Any, new: Any, place: str = "") -> Iterator[str]:
    """A phrase for each number, or line of text, that moved. Both results are as JSON holds them."""
    match old, new:
        case dict(), dict():
            for key in old | new:
                yield from moves(old.get(key), new.get(key), f"{place}[{key}]")
        case list(), list():
            for index, pair in enumerate(zip_longest(old, new)):
                yield from moves(*pair, f"{place}[{index}]")
        case str(), str() if "\n" in old:
            yield from moves(old.splitlines(), new.splitlines(), place)
        case _ if not _is_same(old, new):
            yield f"{place} {old} is now {new}".lstrip()


def _is_same(old: Any, new: Any) -> bool:
    match old, new:
        case bool(), bool():
            return old == new
        case int(), int():
            return abs(new - old) <= COUNTED
        case int() | float(), int() | float():
            return math.isclose(old, new, rel_tol=RELATIVE, abs_tol=NEGLIGIBLE)
    return bool(old == new)
