"""The data of a model: the series, its index, its regressors and its regimes."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_number, as_vector
from weakrepro.exceptions import DataError, InputError, UnsupportedError
from weakrepro.labels import as_pandas, dates_of, plain_index
from weakrepro.models.sample.boxcox import BoxCox
from weakrepro.models.sample.calendar import joined, require_next_dates, steps_to
from weakrepro.models.sample.covariates import Regimes, Regressors, has_no_regressor
from weakrepro.models.sample.deterministic import NO_DETERMINISTIC, Deterministic
from weakrepro.models.sample.levels import Levels
from weakrepro.models.sample.rebuilding import Rebuilt, rebuilt, seasonal_reach
from weakrepro.numerics import fractional
from weakrepro.numerics.exact.levinson import NO_GAPS, Gaps
from weakrepro.numerics.filters import dot
from weakrepro.processes.differencing import NO_DIFFERENCING, Differencing

Mean: TypeAlias = Literal["sample", "estimate"] | float

SMALLEST_SCALE = 1e-150  # its square must be a float
LARGEST_SCALE = 1e150
DRIFT = "drift"


@dataclass(frozen=True, kw_only=True, eq=False)
class Sample:
    """A model's data. Estimators work on the standardised series ``x`` = (series − ``centre``)/``scale``.

    So no result depends on the units or the level of the data. A model with differences or gaps keeps the observed
    series in ``levels``. Then ``x`` and the ``regressors`` are differenced, with each gap interpolated.
    With ``boxcox``, everything but ``observed`` is on the transformed scale.
    """

    x: Array
    centre: float
    scale: float
    mean: Mean  # how μ is found, or its known value
    labels: pd.Index | None = None
    regressors: Regressors | None = None
    regimes: Regimes | None = None
    levels: Levels | None = None
    boxcox: BoxCox | None = None
    name: str | None = None  # of the user's series

    @property
    def nobs(self) -> int:
        """The length of ``x``."""
        return self.x.size

    @property
    def length(self) -> int:
        """The number of dates."""
        return self.nobs + self.differencing.degree

    @property
    def count(self) -> int:
        """The number of terms in the likelihood."""
        return self.nobs - self.gaps.positions.size

    @property
    def values(self) -> Array:
        """``x`` in the units of the data."""
        return self.centre + self.scale * self.x

    @property
    def series(self) -> Array:
        """The series before any differences."""
        return self.values if self.levels is None else self.levels.values

    @property
    def observed(self) -> Array:
        """The series as the user gave it."""
        return self.untransformed(self.series)

    def untransformed(self, values: Array) -> Array:
        """``values`` with any Box–Cox transformation undone."""
        return values if self.boxcox is None else self.boxcox.invert(values)

    @property
    def given_regressors(self) -> Regressors | None:
        """The regressors as they were observed."""
        return self.regressors if self.levels is None else self.levels.regressors

    @property
    def differencing(self) -> Differencing:
        """The differences that the model takes of the series."""
        return NO_DIFFERENCING if self.levels is None else self.levels.differencing

    @property
    def skips_gaps(self) -> bool:
        """Whether a value may be missing."""
        return self.levels is not None and self.levels.skips_gaps

    @property
    def gaps(self) -> Gaps:
        """The positions of the missing values."""
        return NO_GAPS if self.levels is None else self.levels.gaps

    @property
    def has_gaps(self) -> bool:
        """Whether any value is missing."""
        return self.gaps.positions.size > 0

    @property
    def is_counted(self) -> np.ndarray:
        """Which entries of ``x`` have a residual."""
        return np.ones(self.nobs, dtype=bool) if self.levels is None else self.levels.is_counted

    def on_all_dates(self, values: Array) -> Array:
        """Put a value for each entry of ``x`` on the dates of the series. A date with no residual gets NaN."""
        return values if self.levels is None else self.levels.on_all_dates(values)

    def require_no_gaps(self, purpose: str, advice: str) -> None:
        """Refuse a ``purpose`` that needs every value."""
        if self.has_gaps:
            raise UnsupportedError(f"{purpose} cannot serve a series with gaps; {advice}")

    @property
    def index(self) -> pd.Index:
        """The labels of the series, or else its positions."""
        return pd.RangeIndex(self.length) if self.labels is None else self.labels

    @property
    def regressor_names(self) -> tuple[str, ...]:
        """Empty without regressors."""
        return () if self.regressors is None else self.regressors.names

    @property
    def exog_names(self) -> tuple[str, ...]:
        """The regressors that the user gave: all but a trend and waves."""
        return () if self.regressors is None else self.regressors.exog_names

    @property
    def deterministic(self) -> Deterministic:
        """The trend and the waves among the regressors."""
        return NO_DETERMINISTIC if self.regressors is None else self.regressors.deterministic

    @property
    def codes(self) -> np.ndarray | None:
        """Each date's regime as a number, if there are regimes."""
        return None if self.regimes is None else self.regimes.codes

    @property
    def mean_is_known(self) -> bool:
        """Whether the user gave μ."""
        return not isinstance(self.mean, str)

    @property
    def is_regression(self) -> bool:
        """Whether anything is estimated by generalised least squares."""
        return self.regressors is not None or self.mean == "estimate"

    @cached_property
    def filter_state(self) -> fractional.FilterState:
        """The partial sums of ``x`` from which (1 − L)^d x is computed quickly for any d."""
        return fractional.summarise(self.x)

    @cached_property
    def _rebuilt(self) -> dict[int, Rebuilt]:
        return {}

    def rebuilt(self, period: int) -> Rebuilt:
        """The regressors and the series without gaps, before any differences. ``period`` is a season's, or 1."""
        if period not in self._rebuilt:
            given = self.given_regressors
            rows = np.vstack([*([] if given is None else given.values), self.series])
            degree = self.differencing.degree
            reach = degree + seasonal_reach(period, self.count)
            self._rebuilt[period] = rebuilt(rows, reach, has_drift=degree > 0 and self.mean != 0)
        return self._rebuilt[period]

    def with_estimated_mean(self) -> "Sample":
        """The same data, with μ found by generalised least squares."""
        return replace(self, mean="estimate")

    def with_errors(self, x: Array) -> "Sample":
        """A sample of the regression errors ``x``: the same dates and scale, mean 0, and no regressors."""
        return replace(self, x=x, centre=0.0, mean=0.0, regressors=None)


def standardised(
    values: Array,
    mean: Mean,
    labels: pd.Index | None,
    regressors: Regressors | None,
    regimes: Regimes | None,
    differencing: Differencing = NO_DIFFERENCING,
    skips_gaps: bool = False,
    boxcox: BoxCox | None = None,
    name: str | None = None,
) -> Sample:
    """The sample of ``values``, differenced, centred and scaled. It may overwrite ``values`` to save memory.

    Any ``boxcox`` has been applied to ``values`` already.
    """
    if mean is True:  # as in R's include.mean. False is a known mean of 0
        mean = "sample"
    levels = None
    if differencing.degree or skips_gaps:
        values[np.isnan(values)] = np.nan  # R's NA is a NaN on which arithmetic warns
        levels = Levels(
            values=values, regressors=regressors, differencing=differencing, skips_gaps=skips_gaps
        )
        levels.check()
        values = np.array(differencing.apply(levels.filled))
        regressors = levels.differenced_regressors()
        if mean == "sample" and levels.gaps.positions.size:
            mean = "estimate"
    if not isinstance(mean, str):
        mean = centre = as_number(mean, "mean")
    elif mean in ("sample", "estimate"):
        centre = float(values.sum()) / values.size
    else:
        raise InputError(f'mean must be "sample", "estimate" or a known number; got {mean!r}')
    values -= centre
    scale = math.sqrt(dot(values, values) / values.size)
    if scale == 0 and not values.any():  # a fit may be applied to a single value
        scale = 1.0
    if not SMALLEST_SCALE < scale < LARGEST_SCALE:
        raise DataError("the variance of the series is beyond floating point; rescale it")
    values /= scale
    return Sample(
        x=values,
        centre=centre,
        scale=scale,
        mean=mean,
        labels=labels,
        regressors=regressors,
        regimes=regimes,
        levels=levels,
        boxcox=boxcox,
        name=name,
    )


def labels_of(y: ArrayLike) -> pd.Index | None:
    """The index of a pandas object, or the dates of a polars frame."""
    if (converted := as_pandas(y)) is not y:
        return dates_of(converted.index)
    return plain_index(y.index) if isinstance(y, pd.Series | pd.DataFrame) else None


def require_same_index(y: ArrayLike, other: ArrayLike | None, name: str) -> None:
    """Refuse labelled inputs of one length whose labels differ."""
    ours = labels_of(y)
    theirs = None if other is None else labels_of(other)
    if ours is None or theirs is None or len(ours) != len(theirs):
        return
    if not ours.equals(theirs):
        raise DataError(f"{name} and the series have different indexes; use {name}.loc[y.index]")


def require_to_follow(sample: Sample, **inputs: ArrayLike | None) -> None:
    """Refuse any of the named ``inputs`` that has dates, if they are not those that follow the sample's."""
    for name, given in inputs.items():
        labels = None if given is None else labels_of(given)
        if sample.labels is not None and labels is not None:
            require_next_dates(sample.labels, labels, name)


def _with_drift(sample: Sample, exog: ArrayLike | None, steps: range) -> ArrayLike | None:
    """``exog`` with the regressor "drift", if it lacks that. R's fits have it, and it rises by 1 a step."""
    names = list(sample.exog_names)
    if DRIFT not in names or sample.given_regressors is None:
        return exog
    table = pd.DataFrame(index=steps) if exog is None else pd.DataFrame(as_pandas(exog))
    past = sample.given_regressors.values[sample.regressor_names.index(DRIFT)]
    origins = (past - np.arange(past.size))[~np.isnan(past)]
    if table.shape != (len(steps), len(names) - 1) or DRIFT in table or np.ptp(origins):
        return exog
    if isinstance(table.columns, pd.RangeIndex):
        table.columns = [name for name in names if name != DRIFT]
    return table.assign(**{DRIFT: origins[0] + np.array(steps)})


def regressors_for(
    sample: Sample, exog: ArrayLike | None, steps: range, need: str, gaps: ArrayLike = False
) -> Regressors | None:
    """The regressors at ``steps`` from the sample's first date. The error for no ``exog`` begins with ``need``."""
    exog = _with_drift(sample, exog, steps)
    if exog is None and sample.exog_names:
        raise InputError(f"{need} {', '.join(sample.exog_names)}")
    if exog is not None and not sample.exog_names:
        others = " but its trend and waves, which need no exog" if sample.regressors else ""
        raise InputError(f"the model has no regressors{others}")
    if sample.regressors is None:
        return None
    return sample.regressors.at(exog, sample.regressors.start + steps.start, len(steps), gaps)


def regimes_for(sample: Sample, regimes: ArrayLike | None, rows: int, need: str) -> Regimes | None:
    """The sample's regimes at other dates, from ``regimes``. The error for none begins with ``need``."""
    if sample.regimes is None:
        if regimes is not None:
            raise InputError("the model has no regimes")
        return None
    if regimes is None:
        raise InputError(f"{need}: pass regimes=[...], with {rows} of {sample.regimes.labels}")
    return sample.regimes.at(regimes, rows)


def _new_data(
    sample: Sample, y: ArrayLike, exog: ArrayLike | None, regimes: ArrayLike | None, first: int
) -> tuple[Array, Regressors | None, Regimes | None]:
    values = as_vector(y, "the series", sample.skips_gaps)
    if not values.size:
        raise DataError("the series is empty")
    if exog is not None and sample.skips_gaps:
        values[has_no_regressor(exog, values.size)] = np.nan
    if sample.boxcox is not None:
        values = sample.boxcox.apply(values)
    require_same_index(y, exog, "exog")
    require_same_index(y, regimes, "regimes")
    need = "new data need exog, their values of"
    return (
        values,
        regressors_for(sample, exog, range(first, first + values.size), need, np.isnan(values)),
        regimes_for(sample, regimes, values.size, "new data need their regimes"),
    )


def replaced(
    sample: Sample, y: ArrayLike, exog: ArrayLike | None, regimes: ArrayLike | None
) -> Sample:
    """A sample of other data, with the same differences, regressors, regimes and way of finding the mean."""
    labels = labels_of(y)
    first = 0
    if sample.deterministic.names and labels is not None and labels.size:
        first = steps_to(sample.index, labels)
    values, regressors, path = _new_data(sample, y, exog, regimes, first)
    kind = sample.differencing, sample.skips_gaps, sample.boxcox, sample.name
    return standardised(values, sample.mean, labels, regressors, path, *kind)


def extended(
    sample: Sample, y: ArrayLike, exog: ArrayLike | None, regimes: ArrayLike | None
) -> Sample:
    """The sample, followed by more data."""
    values, regressors, path = _new_data(sample, y, exog, regimes, sample.length)
    if labels_of(y) is None:
        require_to_follow(sample, exog=exog, regimes=regimes)
    labels = None
    if sample.labels is not None:
        labels = joined(sample.labels, labels_of(y), values.size)
    if sample.given_regressors and regressors:
        regressors = sample.given_regressors.followed_by(regressors)
    if sample.regimes and path:
        path = sample.regimes.followed_by(path)
    whole = np.concatenate([sample.series, values])
    kind = sample.differencing, sample.skips_gaps, sample.boxcox, sample.name
    return standardised(whole, sample.mean, labels, regressors, path, *kind)
