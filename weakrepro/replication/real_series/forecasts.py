"""Out of sample: whether long memory forecasts volatility better, and whether intervals cover."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from weakrepro.data.transforms import Transform, transform
from weakrepro.forecasting.results import Backtest
from weakrepro.forecasting.rolling import backtest
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.results.predictor import IntervalKind
from weakrepro.parallel.workers import Workers
from weakrepro.replication.from_record.summaries import at_full_size
from weakrepro.replication.runner import Runner
from weakrepro.replication.samples import at_hand, four_indices, notice
from weakrepro.tables import Markup, markdown_table

FIRST_FIT = 1000  # returns
REFIT_EVERY = 250
HORIZONS = (1, 5, 22)
BASELINES = ("ARMA", "HAR", "mean")
RECENT = 22  # days, whose returns rank a day by volatility
LEVEL = 0.05
_KINDS: dict[str, Transform] = {"Returns": "log-returns", "Absolute returns": "abs-returns"}
_MODELS = {"FARIMA": partial(FARIMA, order=(1, 1)), "ARMA": partial(ARMA, order=(1, 1))}
_ALONE = Workers(jobs=1)


def _rolled(y: pd.Series, models: dict, start: int, workers: Workers, **options: Any) -> Backtest:
    return backtest(y, models, start, refit_every=REFIT_EVERY, **vars(workers), **options)


def _contest(y: pd.Series, start: int, workers: Workers) -> pd.DataFrame:
    """By baseline and horizon: FARIMA's squared loss over the baseline's, and the test's p-value."""
    found = _rolled(y, _MODELS, start, workers, steps=max(HORIZONS), interval="normal")
    squared = found.losses["squared"]
    table = found.compare("FARIMA")[["pvalue"]].assign(count=found.losses["count"])
    table["ratio"] = squared["FARIMA"].div(squared, level="horizon")
    return table.loc[list(BASELINES), list(HORIZONS), :]


def data_notice(run: Runner) -> Markup:
    """Which prices the chapter's tables rest on. The recorded run had the full data."""
    return Markup("") if run.takes_the_record else notice(run, four_indices)


def contests(run: Runner) -> dict[str, pd.DataFrame]:
    """For the absolute returns of each index at hand."""
    found = {}
    for title, prices in at_hand(four_indices()).items():
        y = transform(prices.close, "abs-returns")
        found[title] = run.computed(f"forecasts of {title}", _contest, y, FIRST_FIT)
    return found


def coverage_by_volatility(
    y: pd.Series, interval: IntervalKind, start: int, workers: Workers = _ALONE
) -> list[float]:
    """That of one-step 95% intervals: overall, and in each fifth of days from the calmest on."""
    name = "FARIMA" if y.min() >= 0 else "ARMA"
    rows = _rolled(y, {name: _MODELS[name]}, start, workers, interval=interval).forecasts
    rows = rows[rows["model"] == name]
    is_covered = rows["actual"].between(rows["lower"], rows["upper"])
    recent = (y**2).rolling(RECENT).mean()[rows["origin"]].to_numpy()
    return [is_covered.mean(), *is_covered.groupby(pd.qcut(recent, 5, labels=False)).mean()]


def coverages(run: Runner) -> dict[tuple[str, str], list[float]]:
    """On the S&P 500, if it is at hand, by series and kind of interval."""
    found: dict[tuple[str, str], list[float]] = {}
    if prices := four_indices()["S&P 500"]:
        for label, kind in _KINDS.items():
            y = transform(prices.close, kind)
            for interval in ("normal", "adaptive"):
                arguments = y, interval, FIRST_FIT
                name = f"coverage, {kind}, {interval}"
                found[label, interval] = run.computed(name, coverage_by_volatility, *arguments)
    return found


@at_full_size
def contest_table(run: Runner) -> Markup:
    """Each ratio of losses, with its p-value. A significant one is in bold."""

    def cell(row: pd.Series) -> Markup:
        ratio = f"**{row['ratio']:.3f}**" if row["pvalue"] < LEVEL else f"{row['ratio']:.3f}"
        p = "\\<0.01" if row["pvalue"] < 0.01 else f"{row['pvalue']:.2f}"
        return Markup(f"{ratio} [({p})]{{.printed}}")

    tables = contests(run)
    rows = [
        [baseline, horizon, *(cell(table.loc[baseline, horizon]) for table in tables.values())]
        for baseline in BASELINES
        for horizon in HORIZONS
    ]
    rows.append(["Days forecast", "", *(f"{table['count'].max():,}" for table in tables.values())])
    return markdown_table(["Against", "Days ahead", *tables], rows)


@at_full_size
def answer(run: Runner) -> Markup:
    """The outcome against ARMA and against HAR, in words."""
    if not contests(run):
        return Markup("No index was at hand.")
    everything = pd.concat(contests(run).values())
    sentences = []
    for baseline in BASELINES[:2]:
        rows = everything.loc[baseline]
        is_lower = rows["ratio"] < 1
        is_clear = rows["pvalue"] < LEVEL
        sentences.append(
            f"**Against {baseline}**, FARIMA has the lower loss in {is_lower.sum()} of {len(rows)} contests. "
            f"It is significantly better in {(is_lower & is_clear).sum()}, and significantly worse in "
            f"{(~is_lower & is_clear).sum()}. The median ratio of the losses is {np.median(rows['ratio']):.3f}."
        )
    return Markup(" ".join(sentences))


@at_full_size
def coverage_table(run: Runner) -> Markup:
    """In percent."""
    rows = [
        [*key, *(f"{100 * share:.1f}" for share in shares)]
        for key, shares in coverages(run).items()
    ]
    header = ["Series", "Interval", "All days", "Calmest", "2nd", "3rd", "4th", "Wildest"]
    return markdown_table(header, rows or [["The S&P 500 was not at hand", *[""] * 7]], labels=2)
