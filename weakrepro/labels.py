"""The labels of a user's data: the order of its dates, and the names of a polars frame."""

import re
from typing import Any

import numpy as np
import pandas as pd

from weakrepro.exceptions import DataError

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ]\d\d:\d\d.*)?)?")


def as_pandas(data: Any) -> Any:
    """A polars frame or series as that of pandas, with its names. Anything else is unchanged.

    A frame's only column of dates becomes its index.
    """
    if type(data).__module__.partition(".")[0] != "polars":
        return data
    if hasattr(data, "get_columns"):
        frame = pd.DataFrame({column.name: column.to_numpy() for column in data.get_columns()})
        dated = frame.select_dtypes("datetime").columns
        return frame.set_index(dated[0]) if len(dated) == 1 < frame.shape[1] else frame
    if not hasattr(data, "to_numpy"):
        raise DataError("a polars query holds no values yet; call its collect()")
    return pd.Series(data.to_numpy(), name=data.name or None)


def name_of(data: Any) -> str | None:
    """The name of a pandas or polars series, if it has one."""
    name = getattr(data, "name", None)
    return None if name is None else str(name) or None


def _is_arrow_dates(index: pd.Index) -> bool:
    return isinstance(index.dtype, pd.ArrowDtype) and index.dtype.kind == "M"


def _from_arrow(index: pd.Index) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(pd.to_datetime(index.to_numpy(object, na_value=None)), name=index.name)


def plain_index(index: pd.Index) -> pd.Index:
    """Dates that Arrow holds become a DatetimeIndex, which knows calendars. Any other index is unchanged."""
    return _from_arrow(index) if _is_arrow_dates(index) else index


def dates_of(index: pd.Index) -> pd.Index | None:
    """The index as dates that can be compared, if it holds dates."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return index
    if _is_arrow_dates(index):
        return _from_arrow(index)
    if isinstance(index, pd.MultiIndex) or index.dtype.kind not in "OM" or not index.size:
        return None
    is_iso = isinstance(index[0], str) and _ISO_DATE.fullmatch(index[0])
    if not is_iso and index.inferred_type not in ("date", "datetime", "datetime64"):
        return None
    try:
        return pd.to_datetime(index, utc=True, format="ISO8601").tz_localize(None)
    except (TypeError, ValueError):
        return None


def require_in_order(data: Any, name: str) -> None:
    """Refuse a dated series unless each date is later than the one before."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        return
    dates = dates_of(data.index)
    if dates is None or (dates.is_monotonic_increasing and dates.is_unique and not dates.hasnans):
        return
    if dates.hasnans:
        raise DataError(
            f"{name} has no date at position {np.argmax(dates.isna())} (counting from 0); "
            "give each value its date"
        )
    if not dates.is_unique:
        raise DataError(
            f"{name} has the date {data.index[dates.duplicated()][0]} more than once; keep one "
            "value for each date, or pass .to_numpy() to use the rows as they stand"
        )
    if dates.is_monotonic_decreasing:
        raise DataError(f"{name} runs from the newest date to the oldest; use .sort_index()")
    at = int(np.argmax(dates[1:] < dates[:-1]))
    raise DataError(
        f"the dates of {name} are out of order: {data.index[at + 1]} follows {data.index[at]}; "
        "use .sort_index()"
    )
