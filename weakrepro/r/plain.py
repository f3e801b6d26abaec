"""Series, regressors and dates as the plain values that cross to R and back.

R has no scalars, so a list of one value may arrive as that value.
"""

from typing import Any

import numpy as np
import pandas as pd

from weakrepro.calendars import as_times
from weakrepro.checks import Array

Plain = dict[str, Any]

_PERIODS = {1: "Y", 4: "Q", 12: "M"}  # by the frequency of a ts
YEARS = (
    1000,
    3000,
)  # a ts that starts outside these counts steps, as one made from a plain vector does


def floats(values: Any) -> Array:
    found = np.array([] if values is None else values, dtype=float, ndmin=1)
    return np.where(np.isnan(found), np.nan, found)  # R's NA is a NaN on which arithmetic warns


def listed(values: Any) -> Any:
    return [values] if isinstance(values, str) else values


def index_of(dates: Plain) -> pd.Index | None:
    """From the "tsp" of a ts, or from "seconds" since 1970 and any "zone". None if they give no calendar."""
    if "seconds" in dates:
        times = pd.DatetimeIndex(np.round(1e6 * floats(dates["seconds"])).astype("M8[us]"))
        return times.tz_localize("UTC").tz_convert(dates["zone"]) if "zone" in dates else times
    start, end, frequency = dates.get("tsp", (0, 0, 0))
    if frequency not in _PERIODS or not YEARS[0] < start < YEARS[1]:
        return None
    year, month = divmod(round(12 * start), 12)
    first = pd.Period(year=year, month=month + 1, freq="M").asfreq(_PERIODS[frequency])
    return pd.period_range(first, periods=round((end - start) * frequency) + 1)


def seconds_of(index: pd.Index) -> list[float] | None:
    """Dates or periods as seconds since 1970."""
    times = index if isinstance(index, pd.DatetimeIndex) else as_times(index)
    return None if times is None else (times.as_unit("us").asi8 / 1e6).tolist()


def dates_of(index: pd.Index) -> Plain:
    """The inverse of :func:`index_of`. Consecutive years, quarters or months become a ts."""
    if (times := as_times(index)) is None:
        return {}
    months = (12 * times.year + times.month - 1).to_numpy()
    steps = np.unique(np.diff(months))
    if steps.size == 1 and steps[0] in (1, 3, 12):
        frequency = 12 / steps[0]
        start, end = months[[0, -1]] // steps[0] / frequency
        return {"tsp": [start, end, frequency]}
    zone = getattr(index, "tz", None)
    if zone is None and times.is_normalized:
        return {"seconds": seconds_of(index)}
    return {"seconds": seconds_of(index), "zone": getattr(zone, "key", "UTC")}


def series_of(series: Plain) -> pd.Series:
    return pd.Series(floats(series["values"]), index_of(series))


def regressors_of(xreg: Plain | None, index: pd.Index | None = None) -> pd.DataFrame | None:
    if xreg is None:
        return None
    table = pd.DataFrame(
        floats(xreg["values"]).reshape(int(xreg["count"]), -1).T,
        columns=listed(xreg.get("names")),
    )
    return table.set_axis(index) if index is not None and len(index) == len(table) else table


def columns_of(table: pd.DataFrame) -> Plain:
    """A table's index and columns, as lists."""
    return {name: column.tolist() for name, column in table.reset_index().items()}
