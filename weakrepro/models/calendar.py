"""Continuing the index of a series."""

import warnings

import numpy as np
import pandas as pd

from weakrepro.exceptions import DataError

RECENT = 250  # the labels that set the calendar
FEWEST = 3  # the labels that can show one
MONTH = pd.Timedelta(days=30.44)
SATURDAY = 5
_ORDERED_TYPES = ("integer", "floating", "datetime64", "date", "period", "timedelta64")


def _frequency(dates: pd.DatetimeIndex) -> object:
    """The calendar of the latest dates. Weekdays with holidays count as business days."""
    recent = dates[-RECENT:]
    with warnings.catch_warnings(action="ignore"):  # of a coming change of type; either serves
        if frequency := dates.freq or recent.inferred_freq:
            return frequency
    gap = pd.Series(recent).diff().median()
    if gap == pd.Timedelta(days=1) and recent.day_of_week.max() < SATURDAY:
        return "B"
    months = gap / MONTH
    if months > 0.9 and abs(months - round(months)) < 0.1:
        return pd.DateOffset(months=round(months))
    return gap


def _is_ordered(index: pd.Index) -> bool:
    return bool(index.is_monotonic_increasing and index.is_unique)


def _following(index: pd.Index, steps: int, example: pd.Index) -> pd.Index | None:
    if not _is_ordered(index):
        return None
    if isinstance(index, pd.PeriodIndex):
        return pd.period_range(index[-1] + 1, periods=steps, name=index.name)
    has_own = index.size >= FEWEST or getattr(index, "freq", None) is not None
    if has_own or example.dtype.kind != index.dtype.kind or not _is_ordered(example):
        example = index
    if isinstance(index, pd.DatetimeIndex) and (example.size > 1 or example.freq):
        step = pd.tseries.frequencies.to_offset(_frequency(example))
        return pd.DatetimeIndex([index[-1] + (i + 1) * step for i in range(steps)], name=index.name)
    if index.dtype.kind in "iuf":
        gap = np.diff(example[-RECENT:]).min() if example.size > 1 else 1
        return pd.Index(index[-1] + gap * np.arange(1, steps + 1), name=index.name)
    return None


def continued(index: pd.Index, steps: int, example: pd.Index | None = None) -> pd.Index:
    """The next ``steps`` labels. An index with no order to continue gives positions.

    One that is too short to show its calendar takes that of ``example``.
    """
    labels = _following(index, steps, index if example is None else example)
    return pd.RangeIndex(index.size, index.size + steps) if labels is None else labels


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
