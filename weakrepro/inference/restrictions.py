"""Linear restrictions Rθ = r, from text such as "ar.L1 = 2*ma.L1, d = 0" or from arrays."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_number, as_vector
from weakrepro.exceptions import InputError

Hypothesis = str | Sequence[str] | Mapping[str, float] | tuple[ArrayLike, ArrayLike]

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class Restriction(NamedTuple):
    """Rθ = r, with R of full row rank."""

    R: Array
    r: Array

    @staticmethod
    @cache
    def none(k: int) -> "Restriction":
        """No restriction on k parameters."""
        return Restriction(np.empty((0, k)), np.empty(0))

    def together_with(self, other: "Restriction") -> "Restriction":
        """These restrictions and ``other``, as one."""
        if not len(self.r):
            return other
        return _independent(np.vstack([self.R, other.R]), np.concatenate([self.r, other.r]))


def position(name: str, names: Sequence[str]) -> int:
    """Where a parameter stands in θ."""
    if name not in names:
        raise InputError(f"unknown parameter {name!r}; the model has {', '.join(names) or 'none'}")
    return names.index(name)


def parse(hypothesis: Hypothesis, names: Sequence[str]) -> Restriction:
    """Read equations in text, a mapping from names to values, or a pair (R, r)."""
    if isinstance(hypothesis, Mapping | pd.Series):
        rows = [position(name, names) for name, _ in hypothesis.items()]
        if len(set(rows)) < len(rows):
            raise InputError("a parameter is named twice")
        values = [as_number(value, f"the value of {name}") for name, value in hypothesis.items()]
        return Restriction(np.eye(len(names))[rows], np.array(values, dtype=float))
    if not isinstance(hypothesis, str | Sequence):
        raise InputError('a hypothesis is text such as "ma.L1 = 0", or a pair (R, r)')
    parts: list = [hypothesis] if isinstance(hypothesis, str) else list(hypothesis)
    if all(isinstance(part, str) for part in parts):
        table = np.array(_equations(", ".join(parts), names))
        return _independent(table[:, :-1], -table[:, -1])
    if len(parts) != 2:
        raise InputError(f"a hypothesis in arrays is a pair (R, r); got {len(parts)} items")
    R = np.atleast_2d(np.asarray(parts[0], dtype=float))
    r = as_vector(parts[1], "r")
    if R.ndim != 2 or R.shape[1] != len(names) or r.size not in (1, len(R)):
        raise InputError(
            f"R needs a column for each of {', '.join(names)}, and r a value for each row of R; "
            f"got shapes {R.shape} and {r.shape}"
        )
    as_vector(R.ravel(), "R")
    return _independent(R, np.resize(r, len(R)))


def _independent(R: Array, r: Array) -> Restriction:
    if len(R) and np.linalg.matrix_rank(R) < len(R):
        raise InputError("the restrictions repeat or contradict each other, or name no parameter")
    return Restriction(R, r)


def _equations(text: str, names: Sequence[str]) -> list[Array]:
    """Rows (coefficients, constant) of expressions that equal zero. Nothing is evaluated as code."""
    name = "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"
    term = re.compile(
        rf"\s*(?P<sign>[-+]?)\s*(?:(?:(?P<factor>{_NUMBER})\s*\*?\s*)?(?P<name>{name})"
        rf"(?:\s*\*\s*(?P<after>{_NUMBER}))?|(?P<number>{_NUMBER}))\s*(?=[-+=,;]|$)(?P<end>==?|[,;]|)"
    )
    rows: list[Array] = []
    sides = [np.zeros(len(names) + 1)]
    at = 0
    text = text.replace("−", "-").strip() + ","
    while at < len(text):
        match = term.match(text, at)
        if match is None:
            raise InputError(
                f"cannot read the hypothesis at {text[at:-1].strip()!r}: write linear equations "
                f"in {', '.join(names)}, separated by commas"
            )
        size = float(match["factor"] or match["number"] or 1) * float(match["after"] or 1)
        column = names.index(match["name"]) if match["name"] else -1
        sides[-1][column] += -size if match["sign"] == "-" else size
        at = match.end()
        if match["end"] in (",", ";"):
            if len(sides) == 1:
                raise InputError(f"each part of the hypothesis {text[:-1]!r} needs an = sign")
            rows += [side - sides[-1] for side in sides[:-1]]
            sides = []
        if match["end"]:
            sides.append(np.zeros(len(names) + 1))
    return rows
