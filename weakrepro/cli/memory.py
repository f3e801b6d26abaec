"""``weakrepro memory``."""

import json
from pathlib import Path
from typing import Annotated

import typer

from weakrepro.checks import as_choice
from weakrepro.cli.common import (
    File,
    Format,
    Out,
    Reading,
    emit,
    refuse_overwriting,
    say,
    with_groups,
)
from weakrepro.memory.local import long_memory_test
from weakrepro.memory.survey import ESTIMATORS, memory_table, summarise_memory
from weakrepro.models.export import FORMAT, FORMATS
from weakrepro.tables import as_csv


@with_groups
def memory(
    file: File,
    m: Annotated[
        int | None,
        typer.Option("--m", "-m", help="The number of frequencies. The default is n^0.65."),
    ] = None,
    method: Annotated[
        list[str] | None, typer.Option(help=f"{', '.join(ESTIMATORS)}. The default is all.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(help="A PNG, PDF or SVG file for d against the bandwidth.")
    ] = None,
    output: Format = "table",
    out: Out = None,
    *,
    reading: Reading,
) -> None:
    """Estimate the memory parameter d of a series in a file, and test d = 0."""
    as_choice(output, "--format", FORMATS)
    refuse_overwriting(file, out, plot)
    series, _ = reading.load(file)
    methods = [as_choice(name, "method", ESTIMATORS) for name in method or ()]
    table = memory_table(series, m, methods or None)
    test = long_memory_test(series, m)
    if plot:
        from weakrepro.reporting.plots import save_bandwidth_plot

        save_bandwidth_plot(series, methods or ["local-whittle", "noise"], plot)
        say(f"Wrote {plot}")
    if output == "json":
        record = {
            "format": FORMAT,
            "nobs": series.size,
            "params": table["d"].to_dict(),
            "bse": table["se"].to_dict(),
        }
        rows = json.loads(table.to_json(orient="index", double_precision=15))
        emit(json.dumps(record | {"estimates": rows, "test": vars(test)}, indent=1), out)
    elif output == "csv":
        emit(as_csv(table), out)
    else:
        summary = summarise_memory(table, test, series.size)
        emit(summary.as_latex() if output == "latex" else summary.as_text(), out)
