"""``weakrepro backtest``."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated, Any, get_args

import pandas as pd
import typer

from weakrepro.checks import as_choice
from weakrepro.cli.common import Reading, emit, number_or_word, refuse_overwriting, with_groups
from weakrepro.cli.modelling import Modelling, is_given
from weakrepro.cli.options import File, Format, Method, Out
from weakrepro.cli.streams import say
from weakrepro.forecasting import rolling
from weakrepro.forecasting.results import Backtest, Target
from weakrepro.inference.accuracy import LOSSES, Loss
from weakrepro.models.results.export import FORMATS
from weakrepro.models.results.predictor import IntervalKind, PointKind
from weakrepro.models.results.results import Results
from weakrepro.paths import write_whole
from weakrepro.tables import as_csv

FORMAT = 1  # of the JSON


def _fit(
    modelling: Modelling,
    order: tuple[int, int] | None,
    method: Any,
    settings: dict[str, Any],
    y: pd.Series,
) -> Results:
    """To the values so far. They alone choose an order that was not given."""
    known = {name: settings[name][: y.size] for name in ("exog", "regimes") if name in settings}
    chosen = modelling.arguments(order or modelling.select(y, method, settings | known))
    return modelling.family(y, **chosen, **settings | known).fit(method, "iid")


def _export(found: Backtest, loss: Loss, kind: str) -> str:
    if kind in ("table", "latex"):
        summary = found.summary(loss)
        return summary.as_latex() if kind == "latex" else summary.as_text()
    table = found.losses.join([found.coverage, found.compare(loss=loss)]).reset_index()
    if kind == "csv":
        return as_csv(table)
    record = {
        "format": FORMAT,
        "against": found.models[0],
        "loss": loss,
        "target": found.target,
        "interval": found.interval,
        "refit_every": found.refit_every,
        "results": json.loads(table.to_json(orient="records", double_precision=15)),
        "notes": found.notes,
    }
    return json.dumps(record, indent=1)


@with_groups
def backtest(
    context: typer.Context,
    file: File,
    modelling: Modelling,
    method: Method = "ls",
    start: Annotated[
        str | None,
        typer.Option(help="The number of values in the first fit, or the first date to forecast."),
    ] = None,
    steps: Annotated[int, typer.Option(help="The longest horizon.")] = 1,
    target: Annotated[
        str, typer.Option(help="value, or average: the mean over each horizon.")
    ] = "value",
    refit_every: Annotated[
        int | None, typer.Option(help="Dates between fits. The default makes ten fits.")
    ] = None,
    interval: Annotated[
        str, typer.Option(help="adaptive, normal, widening or small-sample")
    ] = "adaptive",
    point: Annotated[str, typer.Option(help="With --boxcox: median or mean.")] = "median",
    loss: Annotated[str, typer.Option(help=f"For the tests: {', '.join(LOSSES)}")] = "squared",
    plot: Annotated[Path | None, typer.Option(help="A PNG, PDF or SVG file to draw.")] = None,
    forecasts: Annotated[Path | None, typer.Option(help="A CSV file for every forecast.")] = None,
    jobs: Annotated[
        int | None, typer.Option(help="Local processes. The default is all cores.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="The address of a Dask scheduler.")] = None,
    output: Format = "table",
    out: Out = None,
    *,
    reading: Reading,
) -> None:
    """Judge a model's forecasts out of sample, beside the mean, a random walk and HAR."""
    as_choice(output, "--format", FORMATS)
    kind = as_choice(loss, "--loss", LOSSES)
    refuse_overwriting(file, out, plot, forecasts)
    if plot:
        from weakrepro.reporting.plots import file_type, save_figure

        file_type(plot)
    settings = modelling.settings(context)
    series, extras = modelling.load(reading, file)
    estimator = method if is_given(context, "method") else None
    models = {}
    for order in modelling.orders():
        name = f"{modelling.family.__name__}, chosen order"
        if order is not None:
            orders = modelling.arguments(order)
            name = modelling.family(series, **orders, **settings, **extras).title
        models[name] = partial(_fit, modelling, order, estimator, settings | extras)
    found = rolling.backtest(
        series,
        models,
        None if start is None else number_or_word(start),
        steps,
        refit_every,
        target=as_choice(target, "--target", get_args(Target)),
        interval=as_choice(interval, "--interval", get_args(IntervalKind)),
        point=as_choice(point, "--point", get_args(PointKind)),
        exog=extras.get("exog"),
        regimes=extras.get("regimes"),
        period=modelling.season[-1] if modelling.season else None,
        jobs=jobs,
        scheduler=scheduler,
        progress=True,
    )
    emit(_export(found, kind, output), out)
    if forecasts:
        write_whole(forecasts, as_csv(found.forecasts) + "\n")
    if plot:
        save_figure(lambda figure: found.plot(loss=kind, figure=figure), plot)
        say(f"Wrote {plot}")
