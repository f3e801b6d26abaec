"""Rolling forecasts with refits. Each is handed only the values before its date."""

from __future__ import annotations

import numbers
from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from weakrepro.calendars import in_print
from weakrepro.checks import Array, as_choice, as_count, as_number, as_series
from weakrepro.exceptions import DataError, InputError, without_our_warnings
from weakrepro.forecasting import one_pass, outside
from weakrepro.forecasting.baselines import (
    LEAST_FOR_HAR,
    Autoregression,
    AutoregressionPass,
    baselines_for,
)
from weakrepro.forecasting.results import Backtest, Target
from weakrepro.labels import as_pandas
from weakrepro.models.base import Model
from weakrepro.models.results.predictor import MAX_STEPS, Forecast, IntervalKind, PointKind, predict
from weakrepro.models.results.results import Results
from weakrepro.models.sample.sample import labels_of, require_same_index
from weakrepro.parallel.failures import is_a_bug
from weakrepro.parallel.workers import Workers
from weakrepro.processes.differencing import as_period

Fitter = Callable[[Any], Results | Model | ArrayLike]
_Forecaster = Callable[[int, int], Forecast]  # from an origin and a number of steps

LEAST_START = 10
USUAL_FITS = 10
MOST_FORECASTS = 20_000_000


class _Task(NamedTuple):
    """One fit, and the forecasts that use it. An origin is the number of values that are known."""

    name: str
    origins: range


class _TaskResult(NamedTuple):
    forecasts: Array  # origins × the columns of a forecast × steps
    warned: set[str]


@dataclass(frozen=True, kw_only=True, eq=False)
class _Backtester:
    values: Array
    labels: pd.Index | None
    exog: pd.DataFrame | None
    regimes: pd.Series | None
    models: Mapping[str, Fitter]
    baselines: Mapping[str, Callable[[Array], Autoregression]]
    steps: int
    alpha: float
    interval: IntervalKind
    point: PointKind
    target: Target

    @property
    def index(self) -> pd.Index:
        return pd.RangeIndex(self.values.size) if self.labels is None else self.labels

    def _ask(self, name: str, origin: int) -> Any:
        """What a user's function makes of the values so far."""
        past = self.values[:origin].copy()
        found = self.models[name](
            past if self.labels is None else pd.Series(past, self.labels[:origin])
        )
        return found.fit() if isinstance(found, Model) else found

    def _require_honest(self, fit: Results, origin: int) -> None:
        sample = fit.model.sample
        own = sample.observed
        if own.size > origin or not np.allclose(
            own, self.values[origin - own.size : origin], 0, 1e-9 * np.nanmax(np.abs(own)), True
        ):
            raise InputError("it must fit the values that it is handed, or the latest of them")
        for needed, argument in ((sample.exog_names, "exog"), (sample.regimes, "regimes")):
            if needed and getattr(self, argument) is None:
                raise InputError(f"its forecasts need {argument}, so give that to backtest too")

    def _covariates(self, fit: Results, rows: slice) -> dict[str, Any]:
        """Those that the fit needs, at these dates."""
        sample = fit.model.sample
        found: dict[str, Any] = {"exog": None, "regimes": None}
        if sample.exog_names and self.exog is not None:
            names = list(sample.exog_names)
            is_named = set(names) <= set(self.exog.columns)
            found["exog"] = (self.exog[names] if is_named else self.exog).iloc[rows]
        if sample.regimes is not None and self.regimes is not None:
            found["regimes"] = self.regimes.iloc[rows]
        return found

    def _by_model(self, fit: Results, first: int, origin: int, steps: int) -> Forecast:
        known = slice(first, origin)
        applied = fit.apply(self.values[known], **self._covariates(fit, known))
        future = self._covariates(fit, slice(origin, origin + steps))
        return predict(
            applied.fitted_series,
            steps,
            self.alpha,
            interval=self.interval,
            point=self.point,
            **future,
        )

    def _of_fit(self, fit: Results, origins: range) -> _Forecaster:
        first = origins.start - fit.model.sample.length
        values = self.values[first : origins[-1]]
        if not one_pass.is_enough_for(fit.fitted_series, values, self.interval):
            return partial(self._by_model, fit, first)
        passed = one_pass.OnePass(fit.fitted_series, values, self.steps)
        return lambda origin, steps: passed.predict(
            origin - first, steps, self.alpha, self.interval, self.point
        )

    def _of_baseline(self, name: str, origins: range) -> _Forecaster:
        baseline = self.baselines[name](self.values[: origins.start])
        passed = AutoregressionPass(baseline, self.values[: origins[-1]])
        return partial(passed.predict, alpha=self.alpha, interval=self.interval)

    def _by_function(self, task: _Task, first: Any, origin: int, steps: int) -> Forecast:
        """``first`` is what the function returned at the task's first origin."""
        returned = first if origin == task.origins.start else self._ask(task.name, origin)
        return outside.as_forecast(returned, origin, steps)

    def _forecasts(self, task: _Task) -> _TaskResult:
        start = task.origins.start
        warned = set()
        if task.name not in self.models:
            forecast = self._of_baseline(task.name, task.origins)
        elif isinstance(fit := self._ask(task.name, start), Results):
            self._require_honest(fit, start)
            warned = {type(warning).__name__ for warning in fit.warnings}
            forecast = self._of_fit(fit, task.origins)
        else:
            forecast = partial(self._by_function, task, fit)
        found = np.full((len(task.origins), len(Forecast._fields), self.steps), np.nan)
        for out, origin in zip(found, task.origins, strict=True):
            steps = min(self.steps, self.values.size - origin)
            out[:, :steps] = forecast(origin, steps)
        return _TaskResult(found, warned)

    def run(self, task: _Task) -> _TaskResult:
        try:
            with without_our_warnings():  # the notes count them
                return self._forecasts(task)
        except ValueError as error:
            if is_a_bug(error):
                raise
            last = in_print(self.index[task.origins.start - 1])
            raise InputError(
                f"the model {task.name!r} failed on the data up to {last}: {error}"
            ) from error

    def _averaged(self, actual: Array, forecasts: Array) -> tuple[Array, Array]:
        """The means over the observed dates of each horizon. Beyond one step they have no interval."""
        is_known = ~np.isnan(actual)
        counts = np.where(is_known.cumsum(axis=1) > 0, is_known.cumsum(axis=1), np.nan)
        averages = forecasts.copy()
        averages[:, 1:, 1:] = np.nan
        averages[:, 0] = np.where(is_known, forecasts[:, 0], 0).cumsum(axis=1) / counts
        return np.nancumsum(actual, axis=1) / counts, averages

    def table(self, name: str, start: int, forecasts: Array) -> pd.DataFrame:
        """The rows of one model, by horizon and then by date."""
        n = self.values.size
        future = np.pad(self.values[start:], (0, self.steps - 1), constant_values=np.nan)
        actual = sliding_window_view(future, self.steps)
        if self.target == "average":
            actual, forecasts = self._averaged(actual, forecasts)
        steps, origins = np.nonzero(np.arange(self.steps)[:, None] + np.arange(start, n) < n)
        targets = start + origins + steps
        columns = {
            "model": name,
            "horizon": steps + 1,
            "origin": self.index[start + origins - 1],
            "date": self.index[targets],
            "actual": actual[origins, steps],
        }
        return pd.DataFrame(
            columns | dict(zip(Forecast._fields, forecasts[origins, :, steps].T, strict=True))
        )


def _first_origin(start: Any, index: pd.Index) -> int:
    if start is None:
        return max(index.size // 2, LEAST_START)
    if not isinstance(start, numbers.Real):
        try:
            start = int(np.count_nonzero(index < start))
        except (TypeError, ValueError):
            raise InputError(
                f"start must be a count of values, or a date of the series; got {start!r}"
            ) from None
    return as_count(
        start, "start, the number of values in the first fit,", LEAST_START, index.size - 1
    )


def _on_rows(y: ArrayLike, other: Any, name: str, n: int) -> Any:
    """A table or a column with a row for each date, by position."""
    if other is None:
        return None
    require_same_index(y, other, name)
    other = as_pandas(other)
    if len(other) != n:
        raise DataError(f"{name} has {len(other):,} rows, but the series has {n:,} values")
    if name == "regimes":
        return pd.Series(list(other))
    table = pd.DataFrame(other).reset_index(drop=True)
    return table if isinstance(table.columns, pd.RangeIndex) else table.rename(columns=str)


def _notes(tasks: list[_Task], results: list[_TaskResult]) -> list[str]:
    fits = Counter(task.name for task in tasks)
    pairs = zip(tasks, results, strict=True)
    warned = Counter((task.name, kind) for task, result in pairs for kind in sorted(result.warned))
    return [
        f"{name}: {count} of {fits[name]} fits gave {kind}."
        for (name, kind), count in warned.items()
    ]


def backtest(
    y: ArrayLike,
    models: Mapping[str, Fitter | pd.DataFrame],
    start: Hashable = None,
    steps: int = 1,
    refit_every: int | None = None,
    *,
    target: Target = "value",
    alpha: float = 0.05,
    interval: IntervalKind = "adaptive",
    point: PointKind = "median",
    exog: ArrayLike | None = None,
    regimes: ArrayLike | None = None,
    period: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Backtest:
    """Forecast from each date in turn, with only the past, beside the mean, a random walk and HAR.

    Parameters
    ----------
    y : array or pandas.Series
        One column, oldest first. It may have gaps, if the models skip them.
    models : mapping
        By name, a function from the series so far to a fit. It may fit only the latest values.
        A function may instead return its forecasts of the next ``steps`` values, and is then called at every date.
        Or give a table of forecasts, with a column for each step and a row for each origin: the last date used.
    start : int or date, optional
        The number of values in the first fit, or the first date to forecast. The default is half.
    steps : int
        The longest horizon. Every shorter one is forecast too.
    refit_every : int, optional
        The number of dates between fits. In between, a fit takes in each new value with its
        estimates held. The default makes ten fits.
    target : {"value", "average"}
        What horizon h judges: the value h steps ahead, or the mean of the next h values, as for volatility.
        The forecasts of each step are averaged here. For a series that is never negative, "average" adds
        HAR in logarithms to the baselines.
    alpha : float
        One less the level of the intervals: 0.05 gives 95%.
    interval : {"adaptive", "normal", "widening", "small-sample"}
        The kind of interval, as in :meth:`Results.forecast`.
    point : {"median", "mean"}
        The point forecast of a model with ``boxcox``. Its errors are in the units of ``y``.
        An average is always forecast by means.
    exog : array or pandas.DataFrame, optional
        The regressors at every date, if a model has any. Their future values are taken as known.
    regimes : sequence, optional
        The same for regimes.
    period : int, optional
        The period of a season. It adds a seasonal random walk to the baselines.
    jobs : int, optional
        The number of local processes. The default is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to use instead.
    progress : bool
        Whether to show progress at once, and the time at the end. A terminal shows it after two seconds anyway.

    Returns
    -------
    Backtest
        The forecasts, their losses, Diebold–Mariano tests, the intervals' coverage, and a plot.

    Examples
    --------
    >>> import weakrepro as wr
    >>> y = wr.Process(d=0.4).simulate(1200, rng=0)
    >>> models = {"farima": lambda y: wr.FARIMA(y, (0, 0)).fit()}
    >>> wr.backtest(y, models, start=1000, jobs=1).losses["squared"].idxmax()[0]
    'mean'
    """
    is_named = isinstance(models, Mapping) and all(isinstance(name, str) for name in models)
    kinds = pd.DataFrame | pd.Series
    if not (
        is_named and models and all(callable(m) or isinstance(m, kinds) for m in models.values())
    ):
        raise InputError(
            'models must map names to functions, as in {"ar": lambda y: ARMA(y).fit()}, or to tables of forecasts'
        )
    is_average = as_choice(target, "target", get_args(Target)) == "average"
    as_choice(point, "point", get_args(PointKind))
    values = as_series(y, LEAST_START + 1, "a backtest", gaps=True)
    labels = labels_of(y)
    n = values.size
    first = _first_origin(start, pd.RangeIndex(n) if labels is None else labels)
    observed = int(np.count_nonzero(~np.isnan(values[:first])))
    if np.isnan(values[first:]).all() or observed < LEAST_START:
        raise DataError("too few values are observed before start, or none after it")
    if refit_every is None:
        refit_every = -(-(n - first) // USUAL_FITS)
    refit_every = as_count(refit_every, "refit_every", 1)
    is_variance = is_average and np.nanmin(values) >= 0
    baselines = baselines_for(observed, None if period is None else as_period(period), is_variance)
    experiment = _Backtester(
        values=values,
        labels=labels,
        exog=_on_rows(y, exog, "exog", n),
        regimes=_on_rows(y, regimes, "regimes", n),
        models={name: model for name, model in models.items() if callable(model)},
        baselines={name: baseline for name, baseline in baselines.items() if name not in models},
        steps=as_count(steps, "steps", 1, min(MAX_STEPS, n - first)),
        alpha=as_number(alpha, "alpha", 0, 1),
        interval=as_choice(interval, "interval", get_args(IntervalKind)),
        point="mean" if is_average else point,
        target=target,
    )
    names = [*models, *experiment.baselines]
    if len(names) * (n - first) * experiment.steps > MOST_FORECASTS:
        raise InputError(f"that is over {MOST_FORECASTS:,} forecasts; raise start, or lower steps")
    forecasts = {
        name: outside.on_origins(name, table, experiment.index, first, experiment.steps)
        for name, table in models.items()
        if not callable(table)
    }
    computed = [name for name in names if name not in forecasts]
    stretches = [range(at, min(at + refit_every, n)) for at in range(first, n, refit_every)]
    tasks = [_Task(name, origins) for origins in stretches for name in computed]
    results = Workers(jobs, progress, scheduler).map(experiment.run, tasks, "fits")
    for i, name in enumerate(computed):
        forecasts[name] = np.concatenate([each.forecasts for each in results[i :: len(computed)]])
    tables = [experiment.table(name, first, forecasts[name]) for name in names]
    notes = _notes(tasks, results)
    if "HAR" not in names:
        notes.append(f"HAR is left out: it needs {LEAST_FOR_HAR} values before the first forecast.")
    return Backtest(
        forecasts=pd.concat(tables, ignore_index=True),
        alpha=experiment.alpha,
        interval=interval,
        refit_every=refit_every,
        notes=tuple(notes),
        target=target,
    )
