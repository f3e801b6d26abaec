"""Asking R again, with a documented option, when its estimate is worse than ours.

R's defaults trade accuracy for time, which is no fault. An option that closes the gap shows
which trade it was.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import UnavailableError
from weakrepro.numerics.polynomials import to_partial
from weakrepro.r import conventions
from weakrepro.r.session import Output, RError
from weakrepro.r.validation.comparison import (
    AGREES,
    R_APPROXIMATES,
    R_FAULT,
    R_LOCAL_OPTIMUM,
    Agreement,
    RCase,
    Retry,
)

MANY_TERMS = 1000  # for fracdiff's M, whose default is 100
FEW_VALUES = 2000  # up to this length, arfima's grid of starts takes seconds
D_HELD = 1e-4  # fracdiff's own tolerance for d
D_WINDOW = 0.05  # how far from our d a restarted fracdiff may search


def _as_start(package: str, theta: Array, p: int) -> tuple[Array, Array, float]:
    """Our estimate in a package's signs, rounded so that every platform hands R the same."""
    rounded = theta.round(4)
    return rounded[:p], conventions.MA_SIGN[package] * rounded[p:-1], float(rounded[-1])


def in_other_units(x: Array) -> Iterator[Retry]:
    """For a series whose variance is not 1. No estimate should depend on that."""
    if not np.isclose(x.std(), 1):
        yield Retry("the series in other units", R_FAULT, {"x": x / x.std()})


def for_fracdiff(x: Array, p: int, ours: Callable[[], Array]) -> Iterator[Retry]:
    """More terms in its approximation, and then also a start at our estimate."""
    yield from in_other_units(x)
    yield Retry(f"M = {MANY_TERMS}", R_APPROXIMATES, {"M": MANY_TERMS})
    ar, ma, d = _as_start("fracdiff", ours(), p)
    near = {"ar": ar, "ma": ma, "drange": np.clip([d - D_WINDOW, d + D_WINDOW], 0, 0.5)}
    option = f"ar, ma and drange at our estimate, and M = {MANY_TERMS}"
    yield Retry(option, None, {"M": MANY_TERMS, **near})


def fracdiff_at(p: int, ours: Callable[[], Array]) -> dict[str, Array]:
    """The arguments that hold fracdiff's d at ours. It cannot hold its other terms, so they start at ours."""
    ar, ma, d = _as_start("fracdiff", ours(), p)
    return {"ar": ar, "ma": ma, "drange": np.clip([d - D_HELD, d + D_HELD], 0, 0.5)}


def for_arfima(x: Array, p: int, ours: Callable[[], Array]) -> Iterator[Retry]:
    """A grid of starts if the series is short, and then a start at our estimate."""
    if x.size <= FEW_VALUES:
        yield Retry("numeach = c(2, 2)", R_LOCAL_OPTIMUM, {"numeach": [2, 2]})
    ar, ma, d = _as_start("arfima", ours(), p)
    start = np.concatenate([to_partial(ar, 1.0), to_partial(ma, 1.0), [d]])
    yield Retry("startfit at our estimate", R_LOCAL_OPTIMUM, {"startfit": start[None]})


def for_longmemo(p: int, ours: Callable[[], Array]) -> Iterator[Retry]:
    """A start at our estimate. With d alone, longmemo uses no start."""
    ar, ma, d = _as_start("longmemo", ours(), p)
    if ar.size or ma.size:
        yield Retry("start at our estimate", R_LOCAL_OPTIMUM, {"H": d + 0.5, "ar": ar, "ma": ma})


def _closed(row: Agreement, again: Agreement, retry: Retry) -> Agreement:
    return replace(
        row,
        status=row.status if row.status == R_FAULT else retry.status or row.status,
        note=f"{row.note} With {retry.option}, the two agree.",
        option=retry.option,
        difference_with_option=again.difference,
    )


def _by_own_criterion(
    row: Agreement, case: RCase, output: Output, ask: Callable[[RCase], Output]
) -> Agreement:
    """Whether R's search ended short of the best point of its own approximation."""
    if case.at_our_estimate is None or not row.is_worse_estimate:
        return row
    arguments = {**case.arguments, **case.at_our_estimate()}
    try:
        again = ask(replace(case, name=f"{case.name}, at our estimate", arguments=arguments))
    except (UnavailableError, RError):
        return replace(row, note=f"{row.note} R did not give its own criterion at our estimate.")
    gain = (again["loglik"] - output["loglik"]).item()
    change = f"{'better' if gain > 0 else 'worse'} by {abs(gain):.2g}"
    note = f"{row.note} At our d, started from our other terms, its own criterion is {change}."
    return replace(row, status=R_LOCAL_OPTIMUM if gain > 0 else R_APPROXIMATES, note=note)


def judged(case: RCase, output: Output, ask: Callable[[RCase], Output]) -> list[Agreement]:
    """The case's rows, where each worse estimate of R's has been tried with its options in turn."""
    rows = {row.quantity: _by_own_criterion(row, case, output, ask) for row in case.judge(output)}
    still_open = [quantity for quantity, row in rows.items() if row.is_worse_estimate]
    for retry in case.retries() if still_open else ():
        arguments = {**case.arguments, **retry.arguments}
        rerun = replace(case, name=f"{case.name}, with {retry.option}", arguments=arguments)
        try:
            again = {row.quantity: row for row in case.judge(ask(rerun))}
        except (UnavailableError, RError):
            again = {}
        for quantity in list(still_open):
            row = rows[quantity]
            if quantity not in again:
                rows[quantity] = replace(
                    row, note=f"{row.note} R gave no answer with {retry.option}."
                )
            elif again[quantity].status == AGREES:
                rows[quantity] = _closed(row, again[quantity], retry)
                still_open.remove(quantity)
            else:
                outcome = (
                    f"With {retry.option}, the difference is {again[quantity].difference:.2g}."
                )
                rows[quantity] = replace(row, note=f"{row.note} {outcome}")
        if not still_open:
            break
    return list(rows.values())
