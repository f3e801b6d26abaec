"""Labels, indexes and samples as values that JSON can hold, and back."""

import datetime
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from weakrepro.checks import Array, as_count
from weakrepro.exceptions import UnsupportedError
from weakrepro.models.sample.boxcox import BoxCox
from weakrepro.models.sample.covariates import Regimes, Regressors
from weakrepro.models.sample.deterministic import Deterministic
from weakrepro.models.sample.levels import Levels
from weakrepro.models.sample.sample import Sample
from weakrepro.processes.differencing import MAX_PERIOD, Differencing

Plain = dict[str, Any]

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def _zone(dates: pd.Timestamp | pd.DatetimeIndex) -> str | None:
    """The time zone by a name that pandas reads."""
    if dates.tz is None:
        return None
    name = str(dates.tz)
    try:
        pd.Timestamp(0, tz=name)
    except (KeyError, ValueError):
        raise UnsupportedError(
            f"the time zone {name} has no name to save; use tz_convert to give it one"
        ) from None
    return name


def encode_label(label: Any) -> Any:
    """Text, a number or None stands for itself. Anything else is a mapping from its type."""
    if isinstance(label, np.datetime64):
        label = pd.Timestamp(label)
    elif isinstance(label, np.generic):
        label = label.item()
    if label is None or isinstance(label, str | int):
        return label
    if isinstance(label, float):
        return label if np.isfinite(label) else {"float": str(label)}
    if isinstance(label, tuple):
        return {"tuple": list(map(encode_label, label))}
    if isinstance(label, datetime.datetime):
        moment = pd.Timestamp(label)
        return {"moment": moment.isoformat(), "zone": None if moment is pd.NaT else _zone(moment)}
    if isinstance(label, datetime.date):
        return {"date": label.isoformat()}
    if isinstance(label, datetime.timedelta):
        return {"duration": pd.Timedelta(label).isoformat()}
    if isinstance(label, pd.Period):
        return {"period": label.ordinal, "frequency": label.freqstr}
    if isinstance(label, pd.Interval):
        ends = [encode_label(label.left), encode_label(label.right)]
        return {"interval": ends, "closed": label.closed}
    raise UnsupportedError(f"a label of type {type(label).__name__} cannot be saved; use text")


def decode_label(plain: Any) -> Any:
    """Undo :func:`encode_label`."""
    match plain:
        case {"float": text}:
            return float(text)
        case {"tuple": parts}:
            return tuple(map(decode_label, parts))
        case {"moment": text, "zone": zone}:
            return pd.Timestamp(text) if zone is None else pd.Timestamp(text).tz_convert(zone)
        case {"date": text}:
            return datetime.date.fromisoformat(text)
        case {"duration": text}:
            return pd.Timedelta(text)
        case {"period": ordinal, "frequency": frequency}:
            return pd.Period(ordinal=ordinal, freq=frequency)
        case {"interval": [left, right], "closed": closed}:
            return pd.Interval(decode_label(left), decode_label(right), closed)
    return plain


def _encode_calendar(dates: pd.DatetimeIndex) -> Any:
    """The dates' frequency, by its name or its working days. None leaves the forecasts to infer it."""
    step = dates.freq
    if type(step) is pd.offsets.CustomBusinessDay:
        holidays = list(map(str, step.calendar.holidays))
        week = " ".join(compress(_DAYS, step.calendar.weekmask))
        return {"days": step.n, "week": week, "holidays": holidays}
    try:
        is_named = pd.tseries.frequencies.to_offset(dates.freqstr) == step
    except ValueError:
        return None
    return dates.freqstr if is_named else None


def _decode_calendar(plain: Any) -> Any:
    if not isinstance(plain, dict):
        return plain
    return pd.offsets.CustomBusinessDay(
        plain["days"], weekmask=plain["week"], holidays=plain["holidays"]
    )


def encode_index(index: pd.Index) -> Plain:
    """Dates and ranges are kept compactly, and other labels one by one."""
    plain: Plain = {"names": list(map(encode_label, index.names))}
    if isinstance(index, pd.RangeIndex):
        return plain | {"range": [index.start, index.stop, index.step]}
    if isinstance(index, pd.DatetimeIndex):
        calendar = {"unit": index.unit, "zone": _zone(index), "frequency": _encode_calendar(index)}
        return plain | calendar | {"ticks": index.asi8.tolist()}
    if isinstance(index, pd.PeriodIndex):
        return plain | {"frequency": index.freqstr, "ordinals": index.asi8.tolist()}
    return plain | {"labels": list(map(encode_label, index))}


def decode_index(plain: Plain) -> pd.Index:
    """Undo :func:`encode_index`."""
    names = list(map(decode_label, plain["names"]))
    if "range" in plain:
        start, stop, step = plain["range"]
        index = pd.RangeIndex(start, stop, step)
    elif "ticks" in plain:
        index = pd.DatetimeIndex(np.array(plain["ticks"], np.int64).view(f"M8[{plain['unit']}]"))
        if plain["zone"] is not None:
            index = index.tz_localize("UTC").tz_convert(plain["zone"])
        index = pd.DatetimeIndex(index, freq=_decode_calendar(plain["frequency"]))
    elif "ordinals" in plain:
        index = pd.PeriodIndex.from_ordinals(plain["ordinals"], freq=plain["frequency"])
    else:
        index = pd.Index(list(map(decode_label, plain["labels"])), tupleize_cols=len(names) > 1)
    return index.set_names(names)


def _with_nulls(values: Array) -> list[Any]:
    """None stands for NaN, which JSON lacks."""
    return np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]


def _encode_levels(levels: Levels) -> Plain:
    differencing = levels.differencing
    return {
        "values": _with_nulls(levels.values),
        "differences": differencing.regular,
        "seasonal_differences": differencing.seasonal,
        "period": differencing.period,
        "skips_gaps": levels.skips_gaps,
    }


def _decode_levels(plain: Plain, regressors: Regressors | None) -> Levels:
    counts = plain["differences"], plain["seasonal_differences"]
    period = as_count(plain["period"], "the period", 1, MAX_PERIOD)
    levels = Levels(
        values=np.array(plain["values"], dtype=float).ravel(),
        regressors=regressors,
        differencing=Differencing.of(*counts, period, "one"),
        skips_gaps=bool(plain["skips_gaps"]),
    )
    levels.check()
    return levels


def _decode_regressors(plain: Plain) -> Regressors:
    names = tuple(plain["names"])
    values = np.array(plain["values"], dtype=float).reshape(len(names), -1)
    deterministic = Deterministic.of(plain.get("trend", False), dict(plain.get("waves", ())))
    return Regressors(names, values, deterministic, int(plain.get("start", 0)))


def encode_sample(sample: Sample) -> Plain:
    """The sample as its standardised values, centre and scale, which restore a fit to the last bit."""
    plain: Plain = {
        "mean": sample.mean,
        "centre": sample.centre,
        "scale": sample.scale,
        "x": sample.x.tolist(),
    }
    if sample.labels is not None:
        plain["index"] = encode_index(sample.labels)
    if sample.boxcox is not None:
        plain["boxcox"] = sample.boxcox.power
        plain["boxcox_unit"] = sample.boxcox.unit
        plain["boxcox_offset"] = sample.boxcox.offset
    if sample.name is not None:
        plain["name"] = sample.name
    if sample.levels is not None:
        plain["levels"] = _encode_levels(sample.levels)
    if (regressors := sample.given_regressors) is not None:
        values = _with_nulls(regressors.values)
        plain["regressors"] = {"names": list(regressors.names), "values": values}
        if regressors.deterministic.names:
            has_trend, harmonics = regressors.deterministic
            waves = list(map(list, harmonics))
            plain["regressors"] |= {"trend": has_trend, "waves": waves, "start": regressors.start}
    if sample.regimes is not None:
        labels = list(map(encode_label, sample.regimes.labels))
        plain["regimes"] = {"labels": labels, "codes": sample.regimes.codes.tolist()}
    return plain


def _decode_boxcox(plain: Plain) -> BoxCox | None:
    if "boxcox" not in plain:
        return None
    unit = float(plain.get("boxcox_unit", 1))
    return BoxCox(float(plain["boxcox"]), unit, float(plain.get("boxcox_offset", 0)))


def decode_sample(plain: Plain) -> Sample:
    """Undo :func:`encode_sample`. Compiled code trusts the lengths, so they are checked."""
    x = np.array(plain["x"], dtype=float)
    lengths = set()
    labels = regressors = regimes = levels = None
    if "index" in plain:
        labels = decode_index(plain["index"])
        lengths.add(len(labels))
    if "regressors" in plain:
        regressors = _decode_regressors(plain["regressors"])
        lengths.add(regressors.values.shape[1])
    if "regimes" in plain:
        codes = np.array(plain["regimes"]["codes"], dtype=np.uint8).ravel()
        regimes = Regimes(list(map(decode_label, plain["regimes"]["labels"])), codes)
        lengths |= {codes.size, int(regimes.counts.sum())}
    degree = 0
    if "levels" in plain:
        levels = _decode_levels(plain["levels"], regressors)
        regressors = levels.differenced_regressors()
        degree = levels.differencing.degree
        lengths.add(levels.values.size)
    lengths |= {x.size + degree, len(x) + degree}
    if len(lengths) > 1 or not x.size:
        raise IndexError("its series, index, regressors and regimes differ in length")
    return Sample(
        x=x,
        centre=float(plain["centre"]),
        scale=float(plain["scale"]),
        mean=plain["mean"],
        labels=labels,
        regressors=regressors,
        regimes=regimes,
        levels=levels,
        boxcox=_decode_boxcox(plain),
        name=plain.get("name"),
    )
