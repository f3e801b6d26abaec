"""What a backtest found."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from weakrepro.calendars import in_print
from weakrepro.checks import Array, as_choice, as_count
from weakrepro.inference import accuracy
from weakrepro.inference.accuracy import LOSSES, Loss
from weakrepro.tables import Table, pvalue

Target = Literal["value", "average"]

MOST_HORIZONS = 4  # in a summary


@dataclass(frozen=True, repr=False, eq=False)
class Backtest:
    """Forecasts made out of sample, with their losses, tests and coverage. :func:`backtest` returns it.

    Attributes
    ----------
    forecasts : pandas.DataFrame
        A row for each forecast: "model", "horizon", "origin" (the last date that it used), "date",
        "actual", "mean", "se", "lower" and "upper".
    alpha, interval : float, str
        One less the level of the intervals, and their kind.
    refit_every : int
        The number of dates between fits.
    notes : tuple of str
        The warnings that the fits gave, and any baseline that was left out.
    target : {"value", "average"}
        With "average", "actual" and "mean" are means over the horizon, which ends at "date".
    """

    forecasts: pd.DataFrame
    alpha: float
    interval: str
    refit_every: int
    notes: tuple[str, ...]
    target: Target = "value"

    @property
    def models(self) -> list[str]:
        """The names of your models, and then of the baselines."""
        return self.forecasts["model"].unique().tolist()

    @cached_property
    def _groups(self) -> dict[tuple[str, int], pd.DataFrame]:
        """By model and horizon, without the dates that have no value."""
        known = self.forecasts.dropna(subset="actual")
        return dict(iter(known.groupby(["model", "horizon"], sort=False)))

    def _losses(self, loss: Loss, model: str, horizon: int) -> Array:
        rows = self._groups[model, horizon]
        return accuracy.losses(loss, rows["actual"].to_numpy(), rows["mean"].to_numpy())

    def _table(self, rows: dict[tuple[str, int], Any]) -> pd.DataFrame:
        index = pd.MultiIndex.from_tuples(list(rows), names=["model", "horizon"])
        return pd.DataFrame(list(rows.values()), index)

    @cached_property
    def losses(self) -> pd.DataFrame:
        """By model and horizon: the "count" of forecasts, and their mean loss of each kind.

        "qlike" is log f + y/f. It is NaN unless the series is never negative and each forecast is positive.
        """
        return self._table(
            {
                key: {"count": len(rows)} | {k: self._losses(k, *key).mean() for k in LOSSES}
                for key, rows in self._groups.items()
            }
        )

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """By model and horizon: the shares "covered", "below" and "above", and the mean "width".

        They are NaN for forecasts without intervals.
        """

        def shares(rows: pd.DataFrame) -> dict[str, float]:
            below = (rows["actual"] < rows["lower"]).mean()
            above = (rows["actual"] > rows["upper"]).mean()
            width = (rows["upper"] - rows["lower"]).mean()
            found = {"covered": 1 - below - above, "below": below, "above": above, "width": width}
            return dict.fromkeys(found, np.nan) if np.isnan(width) else found

        return self._table({key: shares(rows) for key, rows in self._groups.items()})

    def losses_by_date(self, loss: Loss = "squared", horizon: int = 1) -> pd.DataFrame:
        """The loss of each forecast at one horizon, as a model confidence set takes them.

        Parameters
        ----------
        loss : {"squared", "absolute", "qlike"}
            The loss.
        horizon : int
            The number of steps ahead.

        Returns
        -------
        pandas.DataFrame
            A row for each date, and a column for each model.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(600, rng=0)
        >>> wr.backtest(y, {"ar": lambda y: wr.ARMA(y, (1, 0)).fit()}, jobs=1).losses_by_date().shape
        (300, 4)
        """
        horizon = as_count(horizon, "horizon", 1, max(step for _, step in self._groups))
        as_choice(loss, "loss", LOSSES)
        dates = pd.Index(self._groups[self.models[0], horizon]["date"])
        return pd.DataFrame(
            {name: self._losses(loss, name, horizon) for name in self.models}, dates
        )

    def compare(self, against: str | None = None, loss: Loss = "squared") -> pd.DataFrame:
        """Diebold–Mariano tests that each model has the same mean loss as one of them.

        If one model is a special case of the other and is true, the test favours it.

        Parameters
        ----------
        against : str, optional
            The name of that one. The default is your first model.
        loss : {"squared", "absolute", "qlike"}
            The loss.

        Returns
        -------
        pandas.DataFrame
            By model and horizon. "difference" is its mean loss less that of ``against``.
            "statistic" and "pvalue" allow for any autocorrelation in the losses.
            "statistic_standard" and "pvalue_standard" are those of R's ``forecast::dm.test``.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(600, rng=0)
        >>> found = wr.backtest(y, {"ar": lambda y: wr.ARMA(y, (1, 0)).fit()}, jobs=1)
        >>> bool(found.compare().loc[("mean", 1), "pvalue"] < 0.01)
        True
        """
        against = as_choice(self.models[0] if against is None else against, "against", self.models)
        as_choice(loss, "loss", LOSSES)
        tests = {}
        for model, horizon in self._groups:
            if model != against:
                excess = self._losses(loss, model, horizon) - self._losses(loss, against, horizon)
                tests[model, horizon] = accuracy.diebold_mariano(excess, horizon)
        return self._table(tests)

    def summary(self, loss: Loss = "squared") -> Table:
        """The losses, the tests against your first model, and the coverage, at up to four horizons.

        Parameters
        ----------
        loss : {"squared", "absolute", "qlike"}
            The loss that the tests compare.

        Returns
        -------
        Table
            It prints as text, and shows as HTML in a notebook.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(600, rng=0)
        >>> found = wr.backtest(y, {"ar": lambda y: wr.ARMA(y, (1, 0)).fit()}, jobs=1)
        >>> [row[0] for row in found.summary().rows]
        ['ar', 'mean', 'random walk', 'HAR']
        """
        first = self.models[0]
        table = self.losses.join([self.coverage, self.compare(first, loss)])
        last = max(horizon for _, horizon in self._groups)
        shown = (
            np.arange(1, last + 1) if last <= MOST_HORIZONS else np.geomspace(1, last, 3).round()
        )
        table = table[table.index.isin(shown, level="horizon")]
        table = table.reset_index().sort_values("horizon", kind="stable")

        def cells(column: str, form: str) -> list[str]:
            return ["-" if np.isnan(value) else format(value, form) for value in table[column]]

        columns = {
            "": list(table["model"]),
            "horizon": cells("horizon", "d"),
            "squared": cells("squared", "#.4g"),
            "absolute": cells("absolute", "#.4g"),
            "QLIKE": cells("qlike", ".4f"),
            "DM": cells("statistic", ".2f"),
            "p-value": list(map(pvalue, table["pvalue"])),
            "covered": cells("covered", ".1%"),
            "width": cells("width", "#.4g"),
        }
        below = [
            f"Lower losses are better. DM tests each {loss} loss against that of {first}, "
            "which a positive value favours."
        ]
        if table["qlike"].isna().all():
            del columns["QLIKE"]
        elif table["qlike"].isna().any():
            below.append("QLIKE has no value for a model that forecast zero or less.")
        if self.target == "average":
            below.append("Each horizon judges the mean over that many steps.")
        dates = self.forecasts["date"]
        return Table(
            header=list(columns),
            rows=[list(row) for row in zip(*columns.values(), strict=True)],
            title="Forecasts out of sample",
            above=[
                f"{table['count'].max():,} dates, from {in_print(dates.iloc[0])} to "
                f"{in_print(self._groups[first, 1]['date'].iloc[-1])}, with a new fit every {self.refit_every:,}.",
                f"Intervals: {self.interval}, at {100 * (1 - self.alpha):g}%.",
            ],
            below=[*below, *self.notes],
        )

    def plot(self, horizon: int = 1, loss: Loss = "squared", figure: Any = None) -> Any:
        """Draw your first model's forecasts, and how its lead over each other model builds up.

        Parameters
        ----------
        horizon : int
            The number of steps ahead.
        loss : {"squared", "absolute", "qlike"}
            The loss that measures the lead.
        figure : matplotlib.figure.Figure, optional
            The default is a new pyplot figure.

        Returns
        -------
        matplotlib.figure.Figure
            Two panels.

        Examples
        --------
        >>> import weakrepro as wr
        >>> y = wr.Process(ar=[0.5]).simulate(600, rng=0)
        >>> found = wr.backtest(y, {"ar": lambda y: wr.ARMA(y, (1, 0)).fit()}, jobs=1)
        >>> found.plot().savefig("backtest.png")
        """
        from weakrepro.plots.fits import plot_backtest  # Matplotlib is optional

        losses = self.losses_by_date(loss, horizon)
        first = self.models[0]
        own = self._groups[first, horizon].set_index("date")
        excess_losses = losses.drop(columns=first).sub(losses[first], axis=0).cumsum(skipna=False)
        span = f"over the next {horizon}" if self.target == "average" else f"at horizon {horizon}"
        titles = f"{first}, {span}", f"Cumulative {loss} loss, less that of {first}"
        return plot_backtest(own, excess_losses, titles, self.alpha, figure)

    def __repr__(self) -> str:
        return str(self.summary())
