"""The exact likelihood beside ``stats::arima``, at every small order on the series of R's packages."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from weakrepro.benchmark.peers import Order
from weakrepro.benchmark.timing import RaceTable
from weakrepro.checks import Array
from weakrepro.exceptions import without_our_warnings
from weakrepro.models.farima import ARMA
from weakrepro.r import session

ORDERS = [(p, q) for p, q in product(range(4), repeat=2) if p + q]
SAME_HEIGHT = 0.01  # in log-likelihood
_REPEATS = 2


class Duel(NamedTuple):
    """One series at one order."""

    name: str
    order: Order
    time_ratio: float  # ours over R's
    over_printed: float  # our log-likelihood less the one that R prints
    over_true: float  # or less the true one at R's estimates, where the printed one is above ours


def series_of_r() -> dict[str, Array]:
    """Each distinct time series of 40 to 10,000 values without gaps, in the packages that are installed."""
    return session.numbers(session.call("real_series"))


def _fastest(call: Callable[[], Any]) -> tuple[float, Any]:
    seconds = np.inf
    for _ in range(_REPEATS):
        started = time.perf_counter()
        result = call()
        seconds = min(seconds, time.perf_counter() - started)
    return seconds, result


def duel(name: str, y: Array, order: Order) -> Duel | None:
    """None if R stops with an error."""
    call = partial(session.call, "timed_arima", *map(session.to_r, (y, *order, "CSS-ML")))
    try:
        their_time, result = _fastest(call)
    except session.RError:
        return None
    theirs = session.numbers(result)
    with without_our_warnings():
        our_time, fit = _fastest(lambda: ARMA(y, order, mean="estimate").fit("exact"))
    printed = true = theirs["loglik"].item()
    if fit.llf < printed - SAME_HEIGHT:
        at_their_mean = ARMA(y, order, mean=theirs["mean"].item())
        true = at_their_mean.loglike([*theirs["ar"], *theirs["ma"]])
    return Duel(name, order, our_time / their_time, fit.llf - printed, fit.llf - true)


def real_table(series: Mapping[str, Array]) -> RaceTable:
    """The median and the worst case, of time and of height."""
    tried = [duel(name, y, order) for name, y in series.items() for order in ORDERS]
    duels = [each for each in tried if each is not None]
    slowest = max(duels, key=lambda each: each.time_ratio)
    lowest = min(duels, key=lambda each: each.over_true)
    rows = [
        [
            "Our time over arima's",
            f"{np.median([each.time_ratio for each in duels]):.2f}",
            f"{slowest.time_ratio:.2f}",
            f"{slowest.name} {slowest.order}",
        ],
        [
            "Our log-likelihood less that of arima's estimates",
            f"{np.median([each.over_true for each in duels]):.4f}",
            f"{lowest.over_true:z.4f}",
            f"{lowest.name} {lowest.order}",
        ],
    ]
    higher = sum(each.over_true > SAME_HEIGHT for each in duels)
    misprinted = [each for each in duels if each.over_true != each.over_printed]
    notes = [
        f"Ours is higher by over {SAME_HEIGHT} in {higher:,} of {len(duels):,} fits. "
        f"arima stopped with an error in {len(tried) - len(duels):,} more."
    ]
    if misprinted:
        excess = -min(each.over_printed for each in misprinted)
        notes.append(
            f"In {len(misprinted)} fits arima prints a value above ours, by up to {excess:.1f}. "
            "For those, the table uses the exact likelihood at its estimates."
        )
    return RaceTable(
        ["", "Median", "Worst", "Worst case"],
        rows,
        f"Exact ARMA with an estimated mean, up to (3, 3), on {len(series)} real series",
        below=notes,
        prose=(3,),
        has_disagreement=lowest.over_true < -SAME_HEIGHT,
    )
