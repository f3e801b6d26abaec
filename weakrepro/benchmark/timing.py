"""Run the races, and measure how time and memory grow with the length."""

import os
import platform
import re
import statistics
import time
import tracemalloc
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from weakrepro.benchmark.races import Race, simulated
from weakrepro.checks import Array
from weakrepro.exceptions import UnavailableError, without_our_warnings
from weakrepro.memory.estimate import MemoryEstimate
from weakrepro.models.estimators.methods import Method
from weakrepro.models.farima import FARIMA
from weakrepro.progress import working
from weakrepro.tables import Table

CLOSE = 0.25  # answers agree if they are within this many of our standard errors
_TURNS = 8
DISAGREES = "DISAGREES"


class Timed(NamedTuple):
    """The median time of a call, and what it returned."""

    seconds: float
    result: Any


def timed(calls: Sequence[Callable[[], Any]], budget: float) -> list[Timed]:
    """Repeat each call for about ``budget`` seconds, in turns, so that all meet the same load.

    A call that is slower than that has fewer turns. Its first run is a warm-up, unless it is the only one.
    """
    times: list[list[float]] = [[] for _ in calls]
    results = [None] * len(calls)
    for _ in range(_TURNS):
        for i, call in enumerate(calls):
            end = time.perf_counter() + budget / _TURNS
            while sum(times[i]) < 10 * budget + 1 and (started := time.perf_counter()) < end:
                results[i] = call()
                times[i].append(time.perf_counter() - started)
    return [
        Timed(statistics.median(own[1:] or own), result)
        for own, result in zip(times, results, strict=True)
    ]


def duration(seconds: float) -> str:
    """In print."""
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1000 * seconds:.3g} ms"


def _factor(ratio: float) -> str:
    if ratio < 0.95:
        return f"{ratio:.2g}×"
    return f"{ratio:,.1f}×" if ratio < 100 else f"{ratio:,.0f}×"


def _in_units(unit: str, ratio: float) -> str:
    return f"{1 / ratio:.1f} {unit}"


class Answers(NamedTuple):
    """How our estimates compare with a peer's."""

    text: str
    disagree: bool = False


@dataclass(frozen=True, repr=False)
class RaceTable(Table):
    """The rows, and whether any peer's answer disagrees with ours."""

    has_disagreement: bool = False


def _agreement(ours: Any, theirs: Array) -> Answers:
    """The largest gap in standard errors. Beyond ``CLOSE``, our objective settles who is right."""
    is_local = isinstance(ours, MemoryEstimate)
    estimates = ours.d if is_local else ours.params
    errors = ours.se if is_local else ours.bse
    gap = float(np.max(np.abs(estimates - theirs) / errors))
    if gap <= CLOSE:
        return Answers(f"within {max(gap, 0.001):.3f} se")
    if not is_local:
        at_theirs = ours.model.fit(
            ours.method, "iid", fixed=dict(zip(ours.model.names, theirs, strict=True))
        )
        if ours.llf > at_theirs.llf:
            lead = ours.llf - at_theirs.llf
            return Answers(f"{gap:.2f} se apart; our log-likelihood is higher by {lead:.1f}")
    return Answers(f"{DISAGREES}: {gap:.2f} se apart", disagree=True)


def _row(race: Race, budget: float) -> tuple[list[str], Answers]:
    x = race.series()
    peer = race.peer(x)
    race.ours(x)  # compiles
    ours, theirs = timed([partial(race.ours, x), peer.call], budget)
    ratio = theirs.seconds / ours.seconds
    answers = Answers("")
    if peer.estimates:
        answers = _agreement(ours.result, peer.estimates(theirs.result))
    elif peer.order:
        answers = Answers(f"we choose {ours.result.order}, and it {peer.order(theirs.result)}")
    show: Callable[[float], str] = partial(_in_units, peer.unit) if peer.unit else _factor
    target = "" if race.target is None else re.sub(r"\.0\b", "", show(race.target))
    if race.target is not None and ratio < race.target:
        target += ", missed"
    times = duration(ours.seconds), duration(theirs.seconds)
    return [race.work, peer.name, f"{x.size:,}", *times, show(ratio), target, answers.text], answers


def race_table(races: Sequence[Race], budget: float) -> RaceTable:
    """A row for each race. One whose peer or data is missing is listed below the table."""
    rows = []
    skipped = []
    has_disagreement = False
    for race in races:
        try:
            with without_our_warnings(), working(f"Timing: {race.work}"):
                row, answers = _row(race, budget)
            rows.append(row)
            has_disagreement |= answers.disagree
        except UnavailableError as error:
            skipped.append(f"Skipped {race.work}: {error}")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    header = ["Work", "Peer", "n", "Ours", "Theirs", "Ratio", "Target", "Answers"]
    return RaceTable(
        header,
        rows,
        "Median times",
        [machine],
        skipped,
        labels=2,
        prose=(7,),
        has_disagreement=has_disagreement,
    )


def scaling_table(lengths: Sequence[int], budget: float) -> Table:
    """Time at two lengths, and the peak of allocated memory at the second, over the data's size."""
    rows = []
    methods: list[Method] = ["ls", "whittle", "one-step"]
    for method in methods:

        def fit(n: int, method: Method = method) -> None:
            FARIMA(simulated(n)).fit(method)

        for n in lengths:
            fit(n)
        short, long = (found.seconds for found in timed([partial(fit, n) for n in lengths], budget))
        tracemalloc.start()
        fit(lengths[1])
        peak = tracemalloc.get_traced_memory()[1] / (8 * lengths[1])
        tracemalloc.stop()
        rows.append(
            [method, duration(short), duration(long), f"{long / short:.1f}×", f"{peak:.1f}×"]
        )
    header = ["Method", *(f"n = {n:,}" for n in lengths), "Growth", "Peak memory"]
    return Table(header, rows, "FARIMA(1, d, 1) with robust errors")
