"""``weakrepro report``."""

import os
import shlex
import sys
import tempfile
from itertools import chain, starmap
from pathlib import Path
from typing import Annotated, Any

import typer

from weakrepro.checks import as_choice
from weakrepro.cli.common import Reading, pair, refuse_overwriting, with_groups
from weakrepro.cli.modelling import is_given
from weakrepro.cli.options import File
from weakrepro.cli.streams import say
from weakrepro.exceptions import InputError
from weakrepro.paths import write_whole


def _flags(name: str, value: Any) -> list[str]:
    """The options that give a value."""
    if name == "dayfirst":
        return ["--dayfirst" if value else "--monthfirst"]
    if name in ("trend", "keep_outliers"):
        return [f"--{name.replace('_', '-')}"]
    if name == "where":
        value = [f"{column}={wanted}" for column, wanted in value.items()]
    values = (value or ["none"]) if isinstance(value, list) else [value]
    return [f"--{name.replace('_', '-')}={each}" for each in values]


def _relative(path: Path, folder: Path) -> str:
    """So that a page can move with its data. No such path leads to another drive."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        return str(path)


@with_groups
def report(
    context: typer.Context,
    file: File,
    out: Annotated[Path, typer.Option(help="The page to write.")] = Path("report.html"),
    qmd: Annotated[
        Path | None, typer.Option(help="Also write the page's Quarto source here.")
    ] = None,
    model: Annotated[
        str, typer.Option(help="The model that forecasts: auto, farima or arma")
    ] = "auto",
    order: Annotated[str, typer.Option(help="P,Q or auto")] = "auto",
    period: Annotated[
        float | None,
        typer.Option(help="The length of a seasonal cycle, in place of the dates'. 1 for none."),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(help="As in fit. The default is exact up to 500 values, then ls or rebuilt."),
    ] = None,
    cov: Annotated[
        str | None,
        typer.Option(
            help="As in fit. The default is small-sample for an ARMA by ls, else spectral."
        ),
    ] = None,
    trend: Annotated[
        bool, typer.Option("--trend", help="Also ask whether there is a linear trend.")
    ] = False,
    keep_outliers: Annotated[
        bool,
        typer.Option(
            "--keep-outliers", help="Fit isolated outliers, and do not take them for gaps."
        ),
    ] = False,
    steps: Annotated[int, typer.Option(help="How far to forecast.")] = 20,
    name: Annotated[str | None, typer.Option(help="What the page calls the series.")] = None,
    *,
    reading: Reading,
) -> None:
    """Write one self-contained page about a series. Daily market prices become absolute returns by default."""
    from weakrepro.parallel.compiling import second_compiler
    from weakrepro.reporting import analysis, user_report
    from weakrepro.reporting.render import choose_engine

    choose_engine("pandoc")
    refuse_overwriting(file, out, qmd)
    if file == "-" and qmd:
        raise InputError("--qmd needs a file that it can read again, not standard input")
    with tempfile.TemporaryDirectory(prefix="weakrepro-") as scratch, second_compiler():
        path = Path(scratch, "standard input") if file == "-" else Path(file).absolute()
        if file == "-":
            path.write_bytes(sys.stdin.buffer.read())
        arguments: dict[str, Any] = {
            "file": str(path),
            "reading": reading.options(),
            "kind": reading.transform,
            "model": as_choice(model, "--model", ("auto", "farima", "arma")),
            "order": None if order == "auto" else pair(order, "--order", int),
            "period": period,
            "method": method,
            "cov": cov,
            "trend": trend,
            "keep_outliers": keep_outliers,
            "steps": steps,
            "name": name,
        }
        study = analysis.analyse(**arguments, adapt=True).study
        say(f"{file}: {'; '.join(study.series.attrs['notes'])}")
        flags = reading.options() | {"transform": study.inquiry.kind}
        for key, value in (arguments | {"order": order}).items():
            if key != "file" and is_given(context, key):
                flags[key] = value
        shown = path.name if Path(file).is_absolute() else file  # no folder of the author's machine
        command = shlex.join(
            ["weakrepro", "report", shown, *chain(*starmap(_flags, flags.items()))]
        )
        write_whole(out, user_report.page_of(study, command))
    if qmd:
        arguments["file"] = _relative(path, qmd.absolute().parent)
        write_whole(qmd, user_report.source(arguments, command, study))
    print(out.absolute())
