"""``weakrepro compare``."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer

from weakrepro.analysis import comparing
from weakrepro.analysis.decisions import analyse
from weakrepro.analysis.equality_test import EqualityTest
from weakrepro.calendars import as_times
from weakrepro.checks import as_choice
from weakrepro.cli.common import Reading, emit, refuse_overwriting, with_groups
from weakrepro.cli.options import FILE_HELP, Format, Out
from weakrepro.data.transforms import TRANSFORMS
from weakrepro.exceptions import InputError
from weakrepro.models.results.export import FORMATS
from weakrepro.tables import as_csv

FORMAT = 1  # of the JSON


def _periods(series: pd.Series, splits: list[str]) -> Iterator[tuple[str, pd.Series]]:
    """Each split is the first date of a period, or its position from 1 in a series without dates."""
    dates = as_times(series.index)
    places = np.arange(1, series.size + 1) if dates is None else dates.tz_localize(None)
    try:
        starts = [int(split) if dates is None else pd.Timestamp(split) for split in splits]
    except ValueError:
        wanted = (
            "positions, since the file has no dates"
            if dates is None
            else "dates, such as 2008-09-15"
        )
        raise InputError(f"--split takes {wanted}; got {', '.join(splits)}") from None
    cuts = [0, *(int(np.count_nonzero(places < start)) for start in starts), series.size]
    if min(np.diff(cuts)) <= 0:
        raise InputError("give each --split in order, with values before it and after it")
    names = [f"before {splits[0]}", *(f"from {split}" for split in splits)]
    for name, (first, end) in zip(names, pairwise(cuts), strict=True):
        yield name, series.iloc[first:end]


def _samples(files: list[str], columns: list[str], reading: Reading) -> dict[str, pd.Series]:
    """By the name of its file, its column or both, each series before any transform."""
    stems = [Path(file).stem for file in files]
    labels = stems if len(set(stems)) == len(stems) else files
    wanted: list[str | None] = [*columns] if columns else [reading.column]
    found = {}
    for file, label in zip(files, labels, strict=True):
        for column in wanted:
            parts = [label] if len(files) > 1 or not columns else []
            name = " ".join(parts + ([str(column)] if columns else []))
            found[name] = replace(reading, column=column, transform=None).load(file)[0]
    return found


def _as_text(test: EqualityTest, kind: str) -> str:
    table = test.table.reset_index()
    if kind == "json":
        facts = {
            key: getattr(test, key) for key in ("parameter", "case", "statistic", "df", "pvalue")
        }
        tables = {"samples": table, "pairs": test.pairs.reset_index()}
        records = {key: each.to_dict("records") for key, each in tables.items()}
        return json.dumps(
            {"format": FORMAT, **facts, "sentence": test.sentence, **records}, indent=1
        )
    if kind == "csv":
        return as_csv(table.drop(columns="conf_set").assign(pvalue=test.pvalue))
    if kind == "latex":
        return f"{test.summary().as_latex()}\n\n{test.pairs_summary().as_latex()}"
    return repr(test)


@with_groups
def compare(
    files: Annotated[list[str], typer.Argument(help=f"One file or more. {FILE_HELP}")],
    columns: Annotated[
        str | None,
        typer.Option(help="Several series in a file: their headings, with commas between."),
    ] = None,
    split: Annotated[
        list[str] | None,
        typer.Option(help="For one series: the first date of a new period. Repeat it for more."),
    ] = None,
    parameter: Annotated[str, typer.Option(help="d or trend")] = "d",
    independent: Annotated[
        bool | None,
        typer.Option(
            "--independent/--same-dates",
            help="How series without dates lie in time. By default the dates decide.",
        ),
    ] = None,
    output: Format = "table",
    out: Out = None,
    *,
    reading: Reading,
) -> None:
    """Analyse several series, or periods of one, and test that d or the trend is the same in all."""
    kind = as_choice(output, "--format", FORMATS)
    has_trend = as_choice(parameter, "--parameter", ("d", "trend")) == "trend"
    transform = as_choice(reading.transform or "none", "--transform", TRANSFORMS)
    for file in files:
        refuse_overwriting(file, out)
    if columns and reading.column:
        raise InputError("give --columns or --column, not both")
    samples = _samples(
        files, [each.strip() for each in columns.split(",")] if columns else [], reading
    )
    if bool(split) == (len(samples) > 1):
        raise InputError(
            "give several files or --columns to compare series, or one series and --split"
        )
    if split:
        (whole,) = samples.values()
        samples = dict(_periods(whole, split))
    elif independent is None and any(as_times(y.index) is None for y in samples.values()):
        raise InputError(
            "a series has no dates, so it is unknown whether the samples overlap in time. "
            "Give --same-dates or --independent"
        )
    studies = {}
    for name, y in samples.items():
        try:
            studies[name] = analyse(y, transform=transform, trend=has_trend)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
    emit(_as_text(comparing.compare(studies, parameter, independent=independent), kind), out)
