"""A comparison with R: what R is asked, and how its answer is judged."""

import hashlib
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.exceptions import InputError
from weakrepro.r.session import Output

AGREES = "agrees"
R_APPROXIMATES = "R approximates"  # by design, as its documentation or its code says
R_LOCAL_OPTIMUM = "R local optimum"  # R's own criterion is better at our estimate
R_ON_BOUND = "R on a bound"  # of the range that it searches
R_FAULT = "fault in R"
DISAGREES = "DISAGREES"
STATUSES = (AGREES, R_APPROXIMATES, R_LOCAL_OPTIMUM, R_ON_BOUND, R_FAULT, DISAGREES)


class Tolerance(NamedTuple):
    """The largest difference allowed, its unit, and why."""

    size: float
    unit: str
    reason: str


@dataclass(frozen=True)
class Agreement:
    """One quantity from both sides. ``ours`` and ``theirs`` are the entry that differs most."""

    quantity: str
    ours: float
    theirs: float
    difference: float
    tolerance: Tolerance
    status: str
    note: str = ""
    is_worse_estimate: bool = False  # whether R's estimate has the worse objective
    option: str = ""  # with which R agrees
    difference_with_option: float = math.nan


class Retry(NamedTuple):
    """Other arguments for R, and the status that a row gets if they close its gap. None keeps its status."""

    option: str
    status: str | None
    arguments: Mapping[str, Any]


def agreement(
    quantity: str, ours: ArrayLike, theirs: ArrayLike, tolerance: Tolerance, unit: ArrayLike = 1.0
) -> Agreement:
    """Compare two arrays entry by entry, in multiples of ``unit``."""
    ours = np.ravel(ours)
    theirs = np.ravel(theirs)
    if ours.shape != theirs.shape:
        raise InputError(f"{quantity}: we have {ours.size} values and R has {theirs.size}")
    gaps = np.nan_to_num(np.abs(ours - theirs) / np.ravel(unit), nan=np.inf)
    worst = int(gaps.argmax())
    status = AGREES if gaps[worst] <= tolerance.size else DISAGREES
    return Agreement(
        quantity, float(ours[worst]), float(theirs[worst]), float(gaps[worst]), tolerance, status
    )


def with_a_note(found: Agreement) -> Agreement:
    """A disagreement that nothing explains says so."""
    if found.status != DISAGREES or found.note:
        return found
    note = f"R has {found.theirs:.6g} where we have {found.ours:.6g}, and we know of no cause."
    return replace(found, note=note)


def arbitrated(found: Agreement, ours: float, theirs: float, objective: str) -> Agreement:
    """Settle a disagreement between two optimisers by the objective, which both share and the better one has lower."""
    if found.status == AGREES:
        return found
    if ours < theirs:
        return replace(
            found,
            status=R_LOCAL_OPTIMUM,
            note=f"R's {objective} is worse by {theirs - ours:.2g}.",
            is_worse_estimate=True,
        )
    return replace(found, note=f"R's {objective} is better by {ours - theirs:.2g}.")


@dataclass(frozen=True)
class RCase:
    """A call to a function of ``validation/reference.R``, and the judge of its output."""

    name: str
    package: str
    function: str
    arguments: Mapping[str, Any]
    judge: Callable[[Output], Iterable[Agreement]]
    retries: Callable[[], Iterable[Retry]] = tuple
    # Where R's criterion is not ours: the arguments with which R gives its "loglik" at our estimate.
    at_our_estimate: Callable[[], Mapping[str, Any]] | None = None

    @property
    def size(self) -> int:
        """The length of the series."""
        return max(len(np.atleast_1d(value)) for value in self.arguments.values())

    def input_hash(self) -> str:
        """SHA-256 of the call. Single precision keeps it the same across platforms' last bits."""
        parts = [self.function.encode()]
        for name, value in sorted(self.arguments.items()):
            parts += [name.encode(), (np.asarray(value, dtype="<f4") + 0).tobytes()]
        return hashlib.sha256(b"".join(parts)).hexdigest()
