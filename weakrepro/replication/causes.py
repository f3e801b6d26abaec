"""Why a result departs from a paper, and on whose side that probably lies."""

from typing import Literal, NamedTuple

Side = Literal["paper", "ours", "data", "copy", "neither", "unknown", "conjecture"]

SIDES: dict[str, str] = {
    "paper": "The cause is probably on the paper's side.",
    "ours": "The cause is probably on our side.",
    "data": "The cause is probably that our prices are not the paper's.",
    "copy": "The cause is in the paper, or in our machine-extracted copy of it.",
    "neither": "Probably neither side is at fault.",
    "unknown": "We cannot tell on whose side the cause lies.",
    "conjecture": "We found this cause by search, so it is a conjecture.",
}


class Cause(NamedTuple):
    """What is known of a cause, in sentences."""

    text: str
    side: Side


class Erratum(NamedTuple):
    """A mistake in a paper: its identifier, what gives the printed numbers, and what follows for a reader."""

    key: str
    explanation: str
    consequence: str


UNKNOWN = Cause("No cause was found.", "unknown")


def in_words(text: str, side: str) -> str:
    """The cause, and then its side."""
    return f"{text} {SIDES.get(side, '')}".strip()


def of_a_table(text: str, side: str, explained: list[str]) -> str:
    """Why a joint test rejects. A cause that is already ``explained`` for single numbers is not repeated."""
    if text in explained:
        return "We suspect the same cause as for its single numbers above."
    return in_words(text, side)
