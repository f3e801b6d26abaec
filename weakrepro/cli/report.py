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
from weakrepro.cli.common import Reading, pair, refuse_overwriting, say, with_groups
from weakrepro.cli.options import Cov, File, Method
from weakrepro.exceptions import InputError
from weakrepro.paths import write_whole


def _flags(name: str, value: Any) -> list[str]:
    """The options that give a value."""
    if name == "dayfirst":
        return ["--dayfirst" if value else "--monthfirst"]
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
    file: File,
    out: Annotated[Path, typer.Option(help="The page to write.")] = Path("report.html"),
    qmd: Annotated[
        Path | None, typer.Option(help="Also write the page's Quarto source here.")
    ] = None,
    model: Annotated[str, typer.Option(help="farima or arma")] = "farima",
    order: Annotated[str, typer.Option(help="P,Q or auto")] = "auto",
    method: Method = "ls",
    cov: Cov = "small-sample",
    steps: Annotated[int, typer.Option(help="How far to forecast.")] = 20,
    name: Annotated[str | None, typer.Option(help="What the page calls the series.")] = None,
    *,
    reading: Reading,
) -> None:
    """Write one self-contained page about a series. Prices become absolute returns by default."""
    from weakrepro.reporting import analysis, user_report
    from weakrepro.reporting.render import choose_engine

    choose_engine("pandoc")
    refuse_overwriting(file, out, qmd)
    if file == "-" and qmd:
        raise InputError("--qmd needs a file that it can read again, not standard input")
    with tempfile.TemporaryDirectory(prefix="weakrepro-") as scratch:
        path = Path(scratch, "standard input") if file == "-" else Path(file).absolute()
        if file == "-":
            path.write_bytes(sys.stdin.buffer.read())
        arguments: dict[str, Any] = {
            "file": str(path),
            "reading": reading.options(),
            "kind": reading.transform,
            "model": as_choice(model, "--model", ("farima", "arma")),
            "order": None if order == "auto" else pair(order, "--order", int),
            "method": method,
            "cov": "spectral" if cov == "small-sample" and method != "ls" else cov,
            "steps": steps,
            "name": name,
        }
        found = analysis.analyse(**arguments, adapt=True)
        say(f"{file}: {'; '.join(found.series.attrs['notes'])}")
        flags = {
            **reading.options(),
            "transform": found.kind,
            "model": model,
            "order": order,
            "method": method,
            "cov": arguments["cov"],
            "steps": steps,
        }
        if name is not None:
            flags["name"] = name
        command = shlex.join(["weakrepro", "report", file, *chain(*starmap(_flags, flags.items()))])
        title = found.name[:1].upper() + found.name[1:]
        page = user_report.source(arguments, command, title)
        write_whole(out, user_report.render_page(page, found))
    if qmd:
        arguments["file"] = _relative(path, qmd.absolute().parent)
        write_whole(qmd, user_report.source(arguments, command, title))
    print(out.absolute())
