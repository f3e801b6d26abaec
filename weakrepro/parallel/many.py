"""One model fitted to many series."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.exceptions import DataError, InputError, without_our_warnings
from weakrepro.labels import as_pandas, require_in_order
from weakrepro.models.base import Model
from weakrepro.models.farima import FARIMA
from weakrepro.parallel.failures import is_a_bug
from weakrepro.parallel.workers import Workers

Many: TypeAlias = pd.DataFrame | Mapping[Hashable, ArrayLike] | Iterable[ArrayLike]


def _named(series: Many) -> list[tuple[Hashable, Any]]:
    series = as_pandas(series)
    if isinstance(series, pd.DataFrame):
        require_in_order(series, "the table")
        return [
            (name, column[column.notna().cummax() & column.notna()[::-1].cummax()[::-1].to_numpy()])
            for name, column in series.items()
        ]
    if isinstance(series, pd.Series) or (isinstance(series, np.ndarray) and series.ndim != 2):
        raise InputError("fit_many takes a table with a series in each column, a mapping or a list")
    if isinstance(series, Mapping):
        return list(series.items())
    return list(enumerate(series.T if isinstance(series, np.ndarray) else series))


def _fit(model: Callable[[Any], Model], options: Mapping[str, Any], y: Any) -> pd.DataFrame | str:
    with without_our_warnings():  # they go into the table
        try:
            fit = model(y).fit(**options)
        except ValueError as error:
            if is_a_bug(error):
                raise
            return str(error)
    notes = " ".join(str(doubt) for doubt in (*fit.warnings, fit.sets.wald_warning()) if doubt)
    return fit.tidy(method="wald").reset_index().assign(nobs=fit.nobs, warnings=notes, error="")


def fit_many(
    series: Many,
    model: Callable[..., Model] = FARIMA,
    order: tuple[int, int] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Fit one model to many series, in parallel.

    A series that cannot be fitted gets one row, with the reason in "error".

    Parameters
    ----------
    series : DataFrame, 2-D array, mapping or list
        A table has a series in each column. Those of a pandas or polars DataFrame keep their names,
        and may start and end with NaN.
    model : callable
        A model class, or any function from a series to a model.
    order : (int, int), optional
        Passed to ``model``.
    jobs : int, optional
        The number of local processes. The default is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to use instead.
    progress : bool
        Whether to show progress at once, and the time at the end. A terminal shows it after two seconds anyway.
    **options
        Passed to ``fit``.

    Returns
    -------
    pandas.DataFrame
        The rows of :meth:`Results.tidy` for each series, with "series", "nobs", "warnings" and
        "error".

    Examples
    --------
    >>> import weakrepro as wr
    >>> series = {a: wr.Process(ar=[a]).simulate(2000, rng=0) for a in (0.2, 0.8)}
    >>> wr.fit_many(series, wr.ARMA, (1, 0), jobs=1)["estimate"].round(1).tolist()
    [0.2, 0.8]
    """
    if not (named := _named(series)):
        raise InputError("there are no series to fit")
    work = partial(_fit, model if order is None else partial(model, order=order), options)
    fits = Workers(jobs, progress, scheduler).map(work, [y for _, y in named], "series")
    if all(isinstance(fit, str) for fit in fits):
        raise DataError(f"no series could be fitted; {named[0][0]!r} failed with: {fits[0]}")
    tables = [pd.DataFrame({"error": [fit]}) if isinstance(fit, str) else fit for fit in fits]
    table = pd.concat(tables, ignore_index=True)
    table["series"] = [
        name for (name, _), rows in zip(named, tables, strict=True) for _ in rows.index
    ]
    return table[["series", *max(tables, key=lambda rows: rows.shape[1]).columns]]
