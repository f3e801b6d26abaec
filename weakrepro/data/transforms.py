"""Transforms of a series: from prices to returns and volatility, and fractional differences."""

from __future__ import annotations

from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Missing, as_choice, as_number, as_series, as_vector, skips_gaps
from weakrepro.exceptions import DataError
from weakrepro.labels import as_pandas
from weakrepro.models.sample.boxcox import FULLER_SHARE
from weakrepro.numerics import fractional

Transform = Literal["none", "log-returns", "squared-returns", "abs-returns", "log-squared-returns"]
TRANSFORMS: tuple[Transform, ...] = get_args(Transform)
VOLATILITIES = ("squared-returns", "abs-returns", "log-squared-returns")
LARGEST_D = 50


def _as_labelled(values: ArrayLike, name: str, gaps: bool = False) -> pd.Series:
    values = as_pandas(values)
    x = as_vector(values, name, gaps)
    series = values.astype(float) if isinstance(values, pd.Series) else pd.Series(x)
    series.attrs["notes"] = list(series.attrs.get("notes", []))
    return series


def log_squares(returns: ArrayLike, offset: float | None = None) -> pd.Series:
    """log r², with Fuller's offset where it is needed: log(r² + c) − c/(r² + c).

    Parameters
    ----------
    returns : array or pandas.Series
        The returns r.
    offset : float, optional
        c as a share of the mean of r². The default is 0.02 if any return is zero, and 0 if none is.
        It applies to every value. ``attrs["zeros"]`` holds the count of zero returns.

    Returns
    -------
    pandas.Series
        A value for each return.

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.log_squares([0.01, 0.0, -0.02]).round(1).tolist()
    [-9.2, -13.6, -7.8]
    """
    return _log_squares(_as_labelled(returns, "the returns"), offset)


def _log_squares(returns: pd.Series, offset: float | None) -> pd.Series:
    squares = returns**2
    zeros = int((squares == 0).sum())
    if offset is None:
        offset = FULLER_SHARE if zeros else 0.0
    if zeros == squares.count():
        raise DataError("every return is zero")
    if not 0 <= offset < np.inf or (zeros and not offset):
        raise DataError(f"offset must be positive, or 0 if no return is zero; {zeros} are zero")
    c = offset * squares.mean()
    out = np.log(squares + c) - c / (squares + c)
    notes = list(squares.attrs["notes"])
    if offset > 0:
        notes.append(
            f"{zeros:,} zero return(s): used Fuller's offset, {offset:.0%} of the mean square"
        )
    out.attrs = {"zeros": zeros, "notes": notes}
    return out


def transform(
    prices: ArrayLike, kind: Transform = "log-returns", *, missing: Missing = "refuse"
) -> pd.Series:
    """Turn prices into returns, or into a measure of volatility.

    A return is log(pₜ/pₜ₋₁), and carries the later date.

    Parameters
    ----------
    prices : array or pandas.Series
        Positive, and oldest first.
    kind : {"none", "log-returns", "squared-returns", "abs-returns", "log-squared-returns"}
        The series to make.
    missing : {"refuse", "skip"}
        With "skip", NaN marks a missing price, and the returns on both sides of it are NaN.

    Returns
    -------
    pandas.Series
        One value fewer than the prices, unless ``kind`` is "none".

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.transform([100, 110, 99], "abs-returns").round(3).tolist()
    [0.095, 0.105]
    """
    gaps = skips_gaps(missing)
    series = _as_labelled(prices, "the series" if kind == "none" else "the prices", gaps)
    if as_choice(kind, "transform", TRANSFORMS) == "none":
        return series
    values = as_series(series, 2, "a return", gaps)
    if (bad := np.flatnonzero(values <= 0)).size:
        label = series.index[bad[0]]
        when = f" ({label:%Y-%m-%d})" if isinstance(label, pd.Timestamp) else ""
        raise DataError(
            f"{kind} needs positive prices, but row {bad[0] + 1}{when} has {values[bad[0]]:g} "
            f"({bad.size:,} such value(s)); if the series already holds returns, use the transform none"
        )
    returns = np.log(series).diff().iloc[1:]
    returns.attrs = series.attrs
    if kind == "log-squared-returns":
        return _log_squares(returns, None)
    if kind == "squared-returns":
        return returns**2
    return returns.abs() if kind == "abs-returns" else returns


def fractional_difference(y: ArrayLike, d: float) -> pd.Series:
    """(1 − L)^d y, with zeros before the sample.

    A negative d sums the series, and undoes the positive one. The mean is not removed, so subtract
    it first from a series whose level is far from 0.

    Parameters
    ----------
    y : array or pandas.Series
        One column without gaps, oldest first.
    d : float
        The order of the difference.

    Returns
    -------
    pandas.Series
        A value for each of ``y``, on its index.

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.fractional_difference([1, 0, 0, 0], 0.5).round(4).tolist()
    [1.0, -0.5, -0.125, -0.0625]
    """
    series = _as_labelled(y, "the series")
    d = as_number(d, "d", -LARGEST_D, LARGEST_D)
    if series.empty:
        raise DataError("the series is empty")
    x = series.to_numpy(copy=True)
    whole = round(d)
    for _ in range(whole):
        x = np.diff(x, prepend=0.0)
    if d != whole:
        x = fractional.difference(x, d - whole)
    for _ in range(-whole):
        x = np.cumsum(x)
    return pd.Series(x, series.index, name=series.name)
