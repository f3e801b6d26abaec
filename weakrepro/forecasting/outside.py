"""Forecasts that other software made: what a function returned, or a table by origin and step."""

import re
from typing import Any

import numpy as np
import pandas as pd

from weakrepro.calendars import as_times, in_print
from weakrepro.checks import Array
from weakrepro.exceptions import DataError, InputError
from weakrepro.models.results.predictor import Forecast

_ORIGIN = "An origin is the last date that a forecast used"


def _without_intervals(mean: Array) -> Forecast:
    unknown = np.full(mean.shape, np.nan)
    return Forecast(mean=mean, se=unknown, lower=unknown, upper=unknown)


def _columns(returned: Any) -> Array:
    """A row for each field of a forecast. Only a table like ours has more than the first."""
    if isinstance(returned, pd.DataFrame) and "mean" in returned:
        return returned.reindex(columns=Forecast._fields).to_numpy(float).T
    mean = np.atleast_1d(np.squeeze(np.asarray(returned)))
    if mean.dtype.kind not in "iuf" or mean.ndim > 1:
        raise InputError(
            f"it must return the result of fit(), or a forecast for each step, not this {type(returned).__name__}"
        )
    return np.array(_without_intervals(mean))


def as_forecast(returned: Any, known: int, steps: int) -> Forecast:
    """The first ``steps`` forecasts that a function made from ``known`` values."""
    columns = _columns(returned)
    found = Forecast(*columns[:, :steps])
    count = columns.shape[1]
    if not steps <= count < max(known, steps + 1):
        raise InputError(f"it returned {count:,} value(s), but must forecast the next {steps:,}")
    if not np.isfinite(found.mean).all():
        raise InputError(
            f"its forecast at step {np.isfinite(found.mean).argmin() + 1} is not a number"
        )
    return found


def _by_step(name: str, table: pd.DataFrame, steps: int) -> pd.DataFrame:
    """The first ``steps`` columns. Headings that end in 1, 2, …, such as "h.01", give their order."""
    if table.shape[1] < steps:
        raise DataError(
            f"the table {name!r} has {table.shape[1]} column(s), but needs one for each of {steps} steps"
        )
    endings = [re.search(r"\d+$", str(heading)) for heading in table]
    numbers = [int(ending[0]) for ending in endings if ending]
    if table.shape[1] == steps and (not numbers or steps == 1):
        return table
    wanted = range(steps) if numbers == list(range(table.shape[1])) else range(1, steps + 1)
    if len(set(numbers)) < table.shape[1] or not set(wanted) <= set(numbers):
        raise DataError(
            f"the table {name!r} needs a column for each step from 1 to {steps}, and nothing else; "
            f"it has {', '.join(map(str, table.columns[:8]))}"
        )
    return table.iloc[:, [numbers.index(step) for step in wanted]]


def on_origins(
    name: str, table: pd.DataFrame | pd.Series, index: pd.Index, first: int, steps: int
) -> Array:
    """A table as origins × the fields of a forecast × steps. The first origin has ``first`` values of ``index``."""
    table = _by_step(name, pd.DataFrame(table), steps)
    theirs = table.index
    ours = index
    if (dates := as_times(theirs)) is not None and (own_dates := as_times(index)) is not None:
        theirs = dates
        ours = own_dates
    if not (theirs.is_unique and ours.is_unique):
        raise DataError(f"the table {name!r} and the series must have each date once")
    rows = theirs.get_indexer(ours[first - 1 : -1])
    if (absent := np.flatnonzero(rows < 0)).size:
        raise DataError(
            f"the table {name!r} has no row for the origin {in_print(index[first - 1 + absent[0]])} "
            f"({absent.size:,} of {rows.size:,} are absent). {_ORIGIN}"
        )
    if (np.abs(np.diff(rows)) > 1).any() and (
        extra := theirs[rows.min() : rows.max()].difference(ours)
    ).size:
        raise DataError(
            f"the table {name!r} has the origin {in_print(extra[0])}, which is no date of the series, "
            "so its steps are not those of the series"
        )
    forecasts = table.apply(pd.to_numeric, errors="coerce").to_numpy(float)[rows]
    is_judged = np.add.outer(np.arange(first, index.size), np.arange(steps)) < index.size
    if (empty := np.argwhere(is_judged & ~np.isfinite(forecasts))).size:
        row, step = empty[0]
        raise DataError(
            f"the table {name!r} has no number for step {step + 1} from the origin "
            f"{in_print(index[first - 1 + row])}. {_ORIGIN}"
        )
    return np.stack(_without_intervals(forecasts), axis=1)
