"""Continuing the index of a series."""

import numpy as np
import pandas as pd

from weakrepro.calendars import RECENT, absent_dates, as_times, in_print, next_dates, steps_between
from weakrepro.exceptions import DataError
from weakrepro.labels import dates_of

FEWEST = 3  # the labels that can show a calendar
FURTHEST = 10_000  # steps beyond an index, within which a label is looked for
_ORDERED_TYPES = ("integer", "floating", "datetime64", "date", "period", "timedelta64")


def _is_ordered(index: pd.Index) -> bool:
    return bool(index.is_monotonic_increasing and index.is_unique)


def _following(index: pd.Index, steps: int, example: pd.Index) -> pd.Index | None:
    if not _is_ordered(index):
        return None
    if index.inferred_type == "date":
        like = example if example.inferred_type == "date" else index
        days = _following(pd.DatetimeIndex(index), steps, pd.DatetimeIndex(like))
        return None if days is None else pd.Index(days.date, name=index.name)
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    has_own = index.size >= FEWEST or getattr(index, "freq", None) is not None
    if has_own or example.dtype.kind != index.dtype.kind or not _is_ordered(example):
        example = index
    if isinstance(index, pd.DatetimeIndex) and (example.size > 1 or example.freq):
        return next_dates(index, steps, example)
    if index.dtype.kind in "iuf":
        gap = np.diff(example[-RECENT:]).min() if example.size > 1 else 1
        return pd.Index(index[-1] + gap * np.arange(1, steps + 1), name=index.name)
    return None


def continued(index: pd.Index, steps: int, example: pd.Index | None = None) -> pd.Index:
    """The next ``steps`` labels of ``index``, or positions if it has no order to continue.

    An index that is too short to show its frequency takes the frequency of ``example``.
    """
    labels = _following(index, steps, index if example is None else example)
    return pd.RangeIndex(index.size, index.size + steps) if labels is None else labels


def steps_to(index: pd.Index, other: pd.Index) -> int:
    """The number of steps from the first label of ``index`` to the first of ``other``. It may be negative."""
    for sign, earlier, later in ((1, index, other), (-1, other, index)):
        if later[0] in earlier and earlier.is_unique:
            return sign * int(earlier.get_loc(later[0]))
    for sign, earlier, later in ((1, index, other), (-1, other, index)):
        following = _following(earlier, min(FURTHEST, 10 * index.size), index)
        if following is not None and later[0] in following:
            return sign * (earlier.size + int(following.get_loc(later[0])))
    raise DataError(
        f"the trend and the waves need the new data's place in time, but {in_print(other[0])} is not on the "
        "calendar of the fit's data; give an array to start at the time of the fit's first date"
    )


def require_every_date(index: pd.Index | None, purpose: str) -> None:
    """Refuse regular dates that skip some, since that would shift the seasons and hide the gaps."""
    dates = None if index is None else dates_of(index)
    absent = None if dates is None else absent_dates(dates)
    if absent is not None and absent.size:
        raise DataError(
            f"the index skips {absent.size:,} date(s), from {in_print(absent[0])}, and {purpose} "
            'needs each in its place; put them back as NaN with .asfreq or .reindex, and give missing="skip"'
        )


def require_next_dates(index: pd.Index, later: pd.Index, name: str) -> None:
    """Refuse dates that are not the next after those of ``index``. A calendar with holidays may skip some."""
    zone = getattr(index, "tz", None)
    if zone is not None and getattr(later, "tz", None) is not None:
        later = later.tz_convert(zone)
    past = as_times(index)
    given = as_times(later)
    if past is None or given is None or past.size < FEWEST or not given.size:
        return
    following = _following(index, given.size, index)
    expected = None if following is None else as_times(following)
    is_wrong = given <= past[-1]
    if expected is not None and (absent := absent_dates(index)) is not None and not absent.size:
        is_wrong = steps_between(expected, given, past) != 0
    if is_wrong.any():
        row = int(is_wrong.argmax())
        needed = "a later date" if following is None else in_print(following[row])
        raise DataError(
            f"{name} has the date {in_print(later[row])} where {needed} is needed, since the data end at "
            f"{in_print(index[-1])}; give the right rows, or pass .to_numpy() to use them as they stand"
        )


def _has_no_holidays(index: pd.Index) -> bool:
    """Whether the index has a fixed step, so that a skipped label is a missing value."""
    if isinstance(index, pd.RangeIndex):
        return True
    step = getattr(index, "freq", None)
    return step is not None and not isinstance(
        step, pd.offsets.BusinessDay | pd.offsets.BusinessHour
    )


def _require_sequel(index: pd.Index, later: pd.Index) -> None:
    """Refuse new labels that overlap the old ones, are out of order, or skip a fixed step."""
    if index.inferred_type not in _ORDERED_TYPES or not _is_ordered(index):
        return
    advice = "give only the values that follow, or an array to continue the index"
    if not (_is_ordered(later) and later[0] > index[-1]):
        raise DataError(
            f"the new values must come in order after {index[-1]}, but they run from {later[0]} to "
            f"{later[-1]}; {advice}"
        )
    if _has_no_holidays(index) and later[0] != (expected := continued(index, 1)[0]):
        raise DataError(f"the new values start at {later[0]}, and skip {expected}; {advice}")


def joined(index: pd.Index, later: pd.Index | None, steps: int) -> pd.Index:
    """``index`` followed by ``later``, or else by its own next ``steps`` labels."""
    if later is None:
        later = _following(index, steps, index)
    if later is None:
        raise DataError("the index of the series cannot be continued; give a pandas Series")
    whole = index.append(later)
    is_alike = index.dtype == later.dtype and index.inferred_type == later.inferred_type
    if whole.dtype == object and not is_alike:
        raise DataError(
            f"the new labels are of type {later.dtype}, and the old ones of {index.dtype}; "
            "convert them, or give an array to continue the index"
        )
    _require_sequel(index, later)
    return whole.set_names(index.names)
