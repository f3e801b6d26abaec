"""``weakrepro fit``."""

import warnings
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import pandas as pd
import typer

from weakrepro.checks import as_choice
from weakrepro.cli.common import (
    Cov,
    File,
    Format,
    Method,
    Out,
    Reading,
    assignments,
    emit,
    number_or_word,
    pair,
    reads_a_file,
    refuse_overwriting,
    say,
)
from weakrepro.data.numbers import parse_numbers
from weakrepro.exceptions import InputError, WeakReproWarning
from weakrepro.models.base import Model
from weakrepro.models.export import FORMATS, export
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.regime import RegimeARMA
from weakrepro.models.selection import CRITERIA, select_order

_NO_LABEL = ("", ".", "NA", "N/A", "#N/A", "NaN", "nan", "null", "<NA>")  # "none" can be a regime


def _load(
    reading: Reading, file: str, regimes: str | None, exog: Sequence[str]
) -> tuple[pd.Series, dict[str, Any]]:
    """The series, with its regimes and regressors. A return takes those of its later date."""
    columns = list(exog)
    if regimes is not None:
        columns.append(regimes)
    series, sheet = reading.load(file, columns)
    lines = sheet.lines[-series.size :]
    extras: dict[str, Any] = {}
    values: dict[str, Any] = {}
    for i, (name, column) in enumerate(zip(sheet.names, sheet.columns, strict=True)):
        cells = list(column[-series.size :])
        if i < len(exog):
            values[name or exog[i]] = found = parse_numbers(
                cells, lines, reading.decimal, sheet.decimal_hint
            )
            extras["exog"] = pd.DataFrame(values, series.index)
            gaps = pd.isna(found)
        else:
            extras["regimes"] = cells
            gaps = pd.Series(cells).isin(_NO_LABEL).to_numpy()
        if gaps.any():
            raise InputError(
                f"line {lines[gaps.argmax()]} has no {'value' if i < len(exog) else 'regime'} in column {name!r}"
            )
    return series, extras


def _family(model: str | None, regimes: str | None) -> Callable[..., Model]:
    if (
        model is not None
        and as_choice(model, "--model", ("farima", "arma")) == "farima"
        and regimes is not None
    ):
        raise InputError("--regimes fits an ARMA; it cannot go with --model farima")
    if regimes is not None:
        return RegimeARMA
    return ARMA if model == "arma" else FARIMA


@reads_a_file
def fit(
    reading: Reading,
    file: File,
    model: Annotated[str | None, typer.Option(help="farima (the default) or arma")] = None,
    order: Annotated[
        list[str] | None,
        typer.Option(help="P,Q (default 1,1) or auto. Repeat it for fits side by side."),
    ] = None,
    criterion: Annotated[str, typer.Option(help=f"For auto: {', '.join(CRITERIA)}")] = "bic-weak",
    regimes: Annotated[
        str | None, typer.Option(help="A column of labels: fits a regime ARMA.")
    ] = None,
    exog: Annotated[
        list[str] | None, typer.Option(help="A column to use as a regressor. Repeat it for more.")
    ] = None,
    method: Method = "ls",
    cov: Cov = "spectral",
    d_bounds: Annotated[str, typer.Option(help="LOW,HIGH")] = "-0.5,0.5",
    mean: Annotated[str, typer.Option(help="sample, estimate, or a known number")] = "sample",
    fix: Annotated[list[str] | None, typer.Option(help="NAME=VALUE: hold a parameter.")] = None,
    option: Annotated[
        list[str] | None,
        typer.Option(help="NAME=VALUE for the method or covariance, such as lag=5."),
    ] = None,
    output: Format = "table",
    out: Out = None,
) -> None:
    """Fit a model to a series in a file."""
    kind = as_choice(output, "--format", FORMATS)
    refuse_overwriting(file, out)
    orders = [None if text == "auto" else pair(text, "--order", int) for text in order or ["1,1"]]
    family = _family(model, regimes)
    options: dict[str, Any] = {
        "method": method,
        "cov": cov,
        "fixed": assignments(fix, "--fix"),
    } | assignments(option, "--option")
    settings: dict[str, Any] = {"mean": number_or_word(mean)}
    if family is FARIMA:
        settings["d_bounds"] = pair(d_bounds, "--d-bounds", float)
    series, extras = _load(reading, file, regimes, exog or [])
    fits = []
    for chosen in orders:
        if chosen is None:
            chosen = select_order(
                series,
                family,
                criterion=as_choice(criterion, "--criterion", CRITERIA),
                method=options["method"],
                **settings,
                **extras,
            ).order
            say(f"{criterion} chose the order {chosen}")
        with warnings.catch_warnings():
            if output == "table" and out is None:  # the table repeats them
                warnings.simplefilter("ignore", WeakReproWarning)
            fits.append(family(series, order=chosen, **settings, **extras).fit(**options))
    emit(export(fits if len(fits) > 1 else fits[0], kind), out)
