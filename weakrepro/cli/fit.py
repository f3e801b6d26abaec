"""``weakrepro fit``."""

import warnings
from typing import Annotated, Any

import typer

from weakrepro.checks import as_choice
from weakrepro.cli.common import File, Reading, assignments, number_or_word, pair, reads_a_file
from weakrepro.data.layout import Sheet
from weakrepro.exceptions import WeakReproWarning
from weakrepro.inference.covariance import ESTIMATORS
from weakrepro.models.base import Model
from weakrepro.models.export import FORMATS, export
from weakrepro.models.farima import ARMA, FARIMA, LinearModel
from weakrepro.models.regime import RegimeARMA


def _labels(sheet: Sheet, count: int) -> list[str]:
    """The regimes of the last ``count`` rows. A return takes the regime of its later date."""
    labels, lines = list(sheet.columns[0][-count:]), sheet.lines[-count:]
    for label, line in zip(labels, lines, strict=True):
        if label in ("", ".", "NA", "N/A", "#N/A", "NaN", "nan", "null", "<NA>"):
            raise ValueError(f"line {line} has no regime in column {sheet.names[0]!r}")
    return labels


def build_model(
    reading: Reading,
    file: str,
    model: str | None,
    order: str,
    regimes: str | None,
    d_bounds: str,
    mean: str,
) -> Model:
    """The model that the options describe."""
    settings: dict[str, Any] = {"order": pair(order, "--order", int), "mean": number_or_word(mean)}
    model = as_choice(
        model or ("farima" if regimes is None else "arma"), "--model", ("farima", "arma")
    )
    if model == "farima":
        if regimes is not None:
            raise ValueError("--regimes fits an ARMA; it cannot go with --model farima")
        settings["d_bounds"] = pair(d_bounds, "--d-bounds", float)
    series, sheet = reading.load(file, [] if regimes is None else [regimes])
    if regimes is not None:
        return RegimeARMA(series, _labels(sheet, series.size), **settings)
    return (FARIMA if model == "farima" else ARMA)(series, **settings)


@reads_a_file
def fit(
    reading: Reading,
    file: File,
    model: Annotated[str | None, typer.Option(help="farima (the default) or arma")] = None,
    regimes: Annotated[
        str | None, typer.Option(help="A column of labels: fits a regime ARMA.")
    ] = None,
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
    chosen = build_model(reading, file, model, order, regimes, d_bounds, mean)
    options: dict[str, Any] = {"method": method, "cov": cov, "fixed": assignments(fix, "--fix")}
    with warnings.catch_warnings():
        if output == "table":  # the summary repeats them
            warnings.simplefilter("ignore", WeakReproWarning)
        print(export(chosen.fit(**options | assignments(option, "--option")), output))
