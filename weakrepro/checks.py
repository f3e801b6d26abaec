"""Checks of users' arguments. Each returns a clean value or raises a ValueError with the cause."""

import importlib.util
import math
import numbers
from collections.abc import Collection
from types import ModuleType
from typing import Any, Literal, TypeVar, cast, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from weakrepro.exceptions import DataError, InputError, UnavailableError
from weakrepro.labels import as_pandas, require_in_order

Array = NDArray[Any]
Seed = int | np.random.Generator | np.random.SeedSequence | None

Missing = Literal["refuse", "skip"]

Word = TypeVar("Word", bound=str)

MAX_ORDER = 30
MAX_LENGTH = 50_000_000


class Default(str):
    """A word that is an argument's default, so that it can be told from the same word when given."""


def _as_column(values: ArrayLike, name: str) -> Array:
    if type(values) is np.ndarray and values.ndim == 1 and values.dtype == float:
        return values.copy()
    values = as_pandas(values)
    require_in_order(values, name)
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
    raw = np.asarray(values)
    if raw.dtype.kind in "cmM":
        raise DataError(f"{name} must hold real numbers, not values of type {raw.dtype}")
    try:
        x = np.array(raw, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise DataError(f"{name} must hold numbers only: {error}") from None
    if x.ndim == 2 and x.shape[1] == 1:
        x = np.ascontiguousarray(x[:, 0])
    if x.ndim != 1:
        raise DataError(f"{name} must be one-dimensional, but has shape {x.shape}; pick a column")
    return x


def as_vector(values: ArrayLike, name: str, gaps: ArrayLike = False, advice: str = "") -> Array:
    """A copy of ``values`` as one column of finite floats. NaN is allowed where ``gaps`` is true."""
    x = _as_column(values, name)
    if np.isfinite(x).all():
        return x
    if (bad := np.flatnonzero(np.isinf(x) | (np.isnan(x) & np.logical_not(gaps)))).size:
        raise DataError(
            f"{name} has {bad.size} NaN or infinite {'value' if bad.size == 1 else 'values'}, "
            f"the first at position {bad[0]} (counting from 0){advice if np.isnan(x[bad[0]]) else ''}"
        )
    return x


def as_series(
    values: ArrayLike, minimum: int, purpose: str, gaps: bool = False, advice: str = ""
) -> Array:
    """A series that varies and has at least ``minimum`` values, not counting any ``gaps``."""
    if max(getattr(values, "shape", None) or [0]) > MAX_LENGTH:
        raise DataError(f"the series is too long: the limit is {MAX_LENGTH:,} values")
    x = _as_column(values, "the series")
    low = float(x.min(initial=np.inf))
    high = float(x.max(initial=-np.inf))
    count = x.size
    if not math.isfinite(high - low):
        observed = x[~np.isnan(as_vector(x, "the series", gaps, advice))]
        low = float(observed.min(initial=np.inf))
        high = float(observed.max(initial=-np.inf))
        count = observed.size
    if count < minimum:
        raise DataError(
            f"too few values: the series has {count}, and {purpose} needs at least {minimum}"
        )
    if high - low <= 4e-16 * max(abs(low), abs(high)):
        raise DataError(f"the series is constant (every value is {low:g})")
    return x


def _is_whole(value: Any) -> bool:
    if isinstance(value, int | numbers.Integral):
        return not isinstance(value, bool)
    return isinstance(value, numbers.Real) and float(value).is_integer()


def as_length(value: Any, name: str) -> int:
    """The length of an array that is to be made."""
    if (length := as_count(value, name, 1)) > MAX_LENGTH:
        raise InputError(f"{name} is too large: the limit is {MAX_LENGTH:,}; got {length:,}")
    return length


def as_count(value: Any, name: str, minimum: int = 0, maximum: int | None = None) -> int:
    """A whole number within limits. It may be a float, as any number from R is."""
    if not _is_whole(value) or value < minimum or (maximum is not None and value > maximum):
        limits = f"at least {minimum}" if maximum is None else f"from {minimum} to {maximum:,}"
        raise InputError(f"{name} must be a whole number, {limits}; got {value!r}")
    return int(value)


def _checked_order(p: Any, q: Any) -> tuple[int, int]:
    return as_count(p, "the AR order", 0, MAX_ORDER), as_count(q, "the MA order", 0, MAX_ORDER)


def as_order(order: Any) -> tuple[int, int]:
    """The pair (p, q)."""
    match order:
        case (int(p), int(q)):
            return _checked_order(p, q)
    expected = f"order must be a pair (p, q), such as (1, 1); got {order!r}"
    is_listed = isinstance(order, list | tuple)
    if is_listed and any(isinstance(part, list | tuple | np.ndarray) for part in order):
        raise InputError(
            f'{expected}. For only some lags, give the largest, and hold the others with fit(fixed={{"ar.L2": 0}})'
        )
    if not is_listed and (isinstance(order, str) or np.ndim(order) != 1):
        raise InputError(expected)
    if len(order) != 2:
        advice = ". Give the middle number as differences=" if len(order) == 3 else ""
        raise InputError(expected + advice)
    return _checked_order(*order)


def as_number(value: Any, name: str, above: float = -np.inf, below: float = np.inf) -> float:
    """A finite number strictly between two limits."""
    if not isinstance(value, numbers.Real) or not above < float(value) < below:
        limits = []
        if above > -np.inf:
            limits.append(f" above {above:g}")
        if below < np.inf:
            limits.append(f" below {below:g}")
        raise InputError(f"{name} must be a finite number{' and'.join(limits)}; got {value!r}")
    return float(value)


def as_range(value: Any, name: str, lowest: float, highest: float) -> tuple[float, float]:
    """A pair (low, high) within limits."""
    is_plain = isinstance(value, tuple) and all(
        type(part) is float and math.isfinite(part) for part in value
    )
    pair = value if is_plain else as_vector(value, name).tolist()
    if len(pair) != 2 or not lowest <= pair[0] < pair[1] <= highest:
        raise InputError(
            f"{name} must be (low, high) with {lowest:g} ≤ low < high ≤ {highest:g}; got {value!r}"
        )
    return pair[0], pair[1]


def as_choice(value: Any, name: str, choices: Collection[Word]) -> Word:
    """One of a set of words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}")
    return cast(Word, value)


def skips_gaps(missing: Any) -> bool:
    """Whether the argument ``missing`` lets a series have gaps."""
    return as_choice(missing, "missing", get_args(Missing)) == "skip"


def as_generator(rng: Seed) -> np.random.Generator:
    """NumPy's generator for a seed, which may be a whole float."""
    if isinstance(rng, float | np.floating):
        rng = as_count(rng, "rng")
    return np.random.default_rng(rng)


def _not_installed(module: str, extra: str) -> UnavailableError:
    return UnavailableError(
        f'{module} is not installed. In a clone of weakrepro, run: pip install ".[{extra}]"'
    )


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra holds it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise _not_installed(module, extra) from None


def require_extra(module: str, extra: str) -> None:
    """The same check, without the wait for the import."""
    if importlib.util.find_spec(module) is None:
        raise _not_installed(module, extra)
