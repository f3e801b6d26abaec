"""``weakrepro fit``."""

import warnings
from typing import Annotated, Any

import typer

from weakrepro.checks import as_choice
from weakrepro.cli.common import File, Reading, assignments, number_or_word, pair, reads_a_file
from weakrepro.exceptions import WeakReproWarning
from weakrepro.inference.covariance import ESTIMATORS
from weakrepro.models.export import FORMATS, export
from weakrepro.models.farima import ARMA, FARIMA, LinearModel


@reads_a_file
def fit(
    reading: Reading,
    file: File,
    model: Annotated[str, typer.Option(help="farima or arma")] = "farima",
    order: Annotated[str, typer.Option(help="P,Q")] = "1,1",
    method: Annotated[str, typer.Option(help=", ".join(LinearModel.methods))] = "ls",
    cov: Annotated[str, typer.Option(help=", ".join(ESTIMATORS))] = "spectral",
    d_bounds: Annotated[str, typer.Option(help="LOW,HIGH")] = "-0.5,0.5",
    mean: Annotated[str, typer.Option(help="sample, or a known number")] = "sample",
    fix: Annotated[list[str] | None, typer.Option(help="NAME=VALUE: hold a parameter.")] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(help="NAME=VALUE for the method or covariance, such as lag=5."),
    ] = None,
    output: Annotated[str, typer.Option("--format", help=", ".join(FORMATS))] = "table",
) -> None:
    """Fit a model to a series in a file."""
    as_choice(output, "--format", FORMATS)
    settings: dict[str, Any] = {"order": pair(order, "--order", int), "mean": number_or_word(mean)}
    if as_choice(model, "--model", ("farima", "arma")) == "farima":
        settings["d_bounds"] = pair(d_bounds, "--d-bounds", float)
    series, _ = reading.load(file)
    chosen = (FARIMA if model == "farima" else ARMA)(series, **settings)
    options: dict[str, Any] = {"method": method, "cov": cov, "fixed": assignments(fix, "--fix")}
    with warnings.catch_warnings():
        if output == "table":  # the summary repeats them
            warnings.simplefilter("ignore", WeakReproWarning)
        print(export(chosen.fit(**options | assignments(option, "--option")), output))
