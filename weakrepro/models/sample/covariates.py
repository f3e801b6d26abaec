"""What is observed beside a series: regressors, and regimes."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_vector
from weakrepro.exceptions import DataError, InputError
from weakrepro.labels import as_pandas, require_in_order
from weakrepro.models.sample.deterministic import NO_DETERMINISTIC, Deterministic
from weakrepro.processes.regimes import MAX_REGIMES

MAX_REGRESSORS = 100
INTERCEPT_NAMES = ("intercept", "(intercept)", "const", "constant")


def without_intercept(exog: ArrayLike) -> ArrayLike:
    """A table without its column of ones, if that comes first or is named as an intercept, as patsy's is."""
    exog = as_pandas(exog)
    if np.ndim(exog) != 2 or np.shape(exog)[1] < 2:
        return exog
    table = pd.DataFrame(exog)
    for i, name in enumerate(table.columns):
        if (i == 0 or str(name).lower() in INTERCEPT_NAMES) and table.iloc[:, i].eq(1).all():
            if isinstance(table.columns, pd.RangeIndex):
                return table.iloc[:, 1:].set_axis(pd.RangeIndex(table.shape[1] - 1), axis=1)
            return table.drop(columns=name)
    return exog


def has_no_regressor(exog: ArrayLike, rows: int) -> np.ndarray:
    """At which dates some regressor is missing. A table of the wrong shape is refused later."""
    exog = as_pandas(exog)
    if np.ndim(exog) not in (1, 2) or np.shape(exog)[0] != rows:
        return np.zeros(rows, dtype=bool)
    return pd.DataFrame(exog).isna().any(axis=1).to_numpy()


def as_regressors(
    exog: ArrayLike, rows: int, names: tuple[str, ...] | None = None, gaps: ArrayLike = False
) -> tuple[tuple[str, ...], Array]:
    """Names and values (regressors × rows). With ``names``, a labelled table is put in their order.

    A value may be missing where ``gaps`` is true.
    """
    exog = as_pandas(exog)
    if np.ndim(exog) not in (1, 2):
        raise InputError(f"exog must have a row for each date, but has shape {np.shape(exog)}")
    table = pd.DataFrame(exog)
    if len(table) != rows:
        raise DataError(f"exog has {len(table):,} rows, but {rows:,} are needed")
    is_labelled = not isinstance(table.columns, pd.RangeIndex)
    if is_labelled:
        found = tuple(map(str, table.columns))
    else:
        found = tuple(f"x{i + 1}" for i in range(table.shape[1]))
    if not 0 < len(set(found)) == len(found) <= MAX_REGRESSORS:
        raise InputError(f"exog needs from 1 to {MAX_REGRESSORS} columns, with different names")
    order = list(range(len(found)))
    if names is not None:
        if len(names) != len(found) or (is_labelled and set(names) != set(found)):
            raise InputError(f"exog needs the columns {', '.join(names)}; got {', '.join(found)}")
        if is_labelled:
            order = [found.index(name) for name in names]
    columns = [as_vector(table.iloc[:, i], f"the regressor {found[i]}", gaps) for i in order]
    return found, np.array(columns)


@dataclass(frozen=True, eq=False)
class Regressors:
    """Named regressors, with a row of ``values`` for each: the user's, and then any trend and waves."""

    names: tuple[str, ...]
    values: Array
    deterministic: Deterministic = NO_DETERMINISTIC
    start: int = 0  # the time of the first date, for the trend and the waves

    @classmethod
    def of(
        cls, exog: ArrayLike | None, rows: int, gaps: ArrayLike, deterministic: Deterministic
    ) -> "Regressors":
        """From a user's table, if there is one, with a row for each date."""
        names: tuple[str, ...] = ()
        values = np.empty((0, rows))
        if exog is not None:
            names, values = as_regressors(exog, rows, gaps=gaps)
        if clash := set(names) & set(deterministic.names):
            raise InputError(f"exog has a column {clash.pop()!r}, which trend= or waves= adds too")
        names += deterministic.names
        if len(names) > MAX_REGRESSORS:
            raise InputError(
                f"exog and waves give {len(names)} regressors; the limit is {MAX_REGRESSORS}"
            )
        return cls(names, np.vstack([values, deterministic.values(0, rows)]), deterministic)

    @property
    def exog_names(self) -> tuple[str, ...]:
        """The regressors whose values the user must give at any new date."""
        return self.names[: len(self.names) - len(self.deterministic.names)]

    def _exog_at(self, exog: ArrayLike, rows: int, gaps: ArrayLike) -> Array:
        """One date may be given as a number, or as a row."""
        names = self.exog_names
        exog = as_pandas(exog)
        if rows == 1 and isinstance(exog, pd.Series) and set(map(str, exog.index)) == {*names}:
            exog = exog.to_frame().T
        elif rows == 1 and np.ndim(exog) < 2 and np.size(exog) == len(names):
            if not isinstance(exog, pd.Series):
                exog = np.reshape(exog, (1, -1))
            elif len(exog) > 1:
                raise InputError(f"exog needs the labels {', '.join(names)}")
        if np.ndim(exog) == 2 and np.shape(exog)[1] == len(names) + 1:
            exog = without_intercept(exog)
        return as_regressors(exog, rows, names, gaps)[1]

    def at(self, exog: ArrayLike | None, start: int, rows: int, gaps: ArrayLike) -> "Regressors":
        """The same regressors at ``rows`` dates from the time ``start`` on."""
        given = np.empty((0, rows)) if exog is None else self._exog_at(exog, rows, gaps)
        values = np.vstack([given, self.deterministic.values(start, rows)])
        return replace(self, values=values, start=start)

    def followed_by(self, later: "Regressors") -> "Regressors":
        """These regressors, with the dates of ``later`` appended."""
        return replace(self, values=np.hstack([self.values, later.values]))


def _is_small_count(regimes: ArrayLike) -> bool:
    if not isinstance(regimes, np.ndarray) or regimes.dtype != np.int64 or not regimes.size:
        return False
    return bool(regimes.min() >= 0 and regimes.max() < MAX_REGIMES)


def _factorize(regimes: ArrayLike) -> tuple[np.ndarray, list]:
    """Each date's regime as a position in the list of labels, which is sorted if it can be."""
    regimes = as_pandas(regimes)
    require_in_order(regimes, "regimes")
    if isinstance(regimes, pd.DataFrame) and regimes.shape[1] == 1:
        regimes = regimes.iloc[:, 0]
    if isinstance(regimes, list | tuple):
        regimes = np.fromiter(regimes, object)
    if np.ndim(regimes) != 1:
        raise InputError(
            f"regimes must be one label for each date, but has shape {np.shape(regimes)}"
        )
    if _is_small_count(regimes):  # as in simulations, where hashing would take a tenth of a fit
        numbers = np.asarray(regimes)
        occurs = np.bincount(numbers) > 0
        positions = (occurs.cumsum() - 1).astype(np.uint8)
        return positions.take(numbers), np.flatnonzero(occurs).tolist()
    codes, found = pd.factorize(regimes)
    if (missing := np.flatnonzero(codes < 0)).size:
        raise DataError(
            f"regimes has {missing.size} missing label(s), the first at position {missing[0]}"
        )
    labels = found.tolist()
    ranks = list(range(len(labels)))
    with suppress(TypeError):
        ranks = sorted(ranks, key=labels.__getitem__)
    return np.argsort(ranks)[codes], [labels[rank] for rank in ranks]


@dataclass(frozen=True, eq=False)
class Regimes:
    """The regime of each date, as a position in ``labels``."""

    labels: list
    codes: np.ndarray

    @classmethod
    def of(cls, regimes: ArrayLike) -> "Regimes":
        """From a user's label for each date."""
        codes, labels = _factorize(regimes)
        if len(labels) > MAX_REGIMES:
            raise DataError(
                f"regimes has {len(labels):,} different labels; the limit is {MAX_REGIMES} regimes"
            )
        if len(set(map(str, labels))) < len(labels):
            raise DataError(f"some regimes differ only in type, and would print alike: {labels}")
        return cls(labels, codes.astype(np.uint8, copy=False))

    @cached_property
    def counts(self) -> np.ndarray:
        """How often each regime occurs."""
        return np.array([np.count_nonzero(self.codes == code) for code in range(len(self.labels))])

    def at(self, regimes: ArrayLike, rows: int) -> "Regimes":
        """The same regimes at other dates. One date may be given as its label."""
        if rows == 1 and pd.api.types.is_scalar(regimes):
            regimes = np.fromiter([regimes], object)
        codes, labels = _factorize(regimes)
        if unknown := [label for label in labels if label not in self.labels]:
            raise DataError(f"the future regime {unknown[0]!r} is not one of {self.labels}")
        if codes.size != rows:
            raise DataError(f"regimes has {codes.size} labels for {rows} steps")
        positions = np.array([self.labels.index(label) for label in labels], dtype=np.uint8)
        return Regimes(self.labels, positions[codes])

    def followed_by(self, later: "Regimes") -> "Regimes":
        """These regimes, with the dates of ``later`` appended."""
        return Regimes(self.labels, np.concatenate([self.codes, later.codes]))
