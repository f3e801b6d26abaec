"""What several commands share: the options for reading a file, and messages."""

import inspect
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pandas as pd
import typer

from weakrepro.checks import as_choice
from weakrepro.data.layout import Sheet
from weakrepro.data.reading import read_columns
from weakrepro.data.transforms import TRANSFORMS, transform
from weakrepro.exceptions import InputError
from weakrepro.inference.covariance import ESTIMATORS
from weakrepro.models.export import FORMATS
from weakrepro.models.farima import FarimaFamily
from weakrepro.paths import write_whole
from weakrepro.tables import printable

Item = TypeVar("Item")

FILE_HELP = "CSV, TSV, plain numbers, xlsx, Parquet, Stata or R data; - for standard input."
File = Annotated[str, typer.Argument(help=FILE_HELP)]
Method = Annotated[str, typer.Option(help=", ".join(FarimaFamily.methods))]
Cov = Annotated[str, typer.Option(help=", ".join(ESTIMATORS))]
Format = Annotated[str, typer.Option("--format", help=", ".join(FORMATS))]
Out = Annotated[Path | None, typer.Option(help="A file to write, in place of standard output.")]


def say(message: str) -> None:
    """One line on standard error."""
    print(printable(message), file=sys.stderr)


def emit(text: str, out: Path | None) -> None:
    """Print a result, or write it to ``out``."""
    if out is None:
        print(text)
    else:
        write_whole(out, text + "\n")


def refuse_overwriting(file: str | None, *outputs: Path | None) -> None:
    """Stop before any work if an output is a folder, the input, or another output."""
    taken = {Path(file).resolve()} if file else set()
    for path in filter(None, outputs):
        if path.is_dir() or path.resolve() in taken:
            raise InputError(
                f"{path} is a folder, the input or another output; choose another file"
            )
        taken.add(path.resolve())


def pair(text: str, option: str, kind: Callable[[str], Item]) -> tuple[Item, Item]:
    """Two values with a comma between."""
    try:
        first, second = map(kind, text.split(","))
    except ValueError:
        raise InputError(f"{option} needs two numbers with a comma between; got {text!r}") from None
    return first, second


def number_or_word(text: str) -> int | float | str:
    """The value of an option such as ``--mean 0`` or ``--option kernel=parzen``."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def assignments(items: Sequence[str] | None, option: str) -> dict[str, Any]:
    """NAME=VALUE pairs."""
    pairs = [item.rpartition("=") for item in items or ()]
    if not all(name for name, _, _ in pairs):
        raise InputError(f"{option} takes NAME=VALUE")
    return {name.strip(): number_or_word(value) for name, _, value in pairs}


@dataclass(frozen=True)
class Reading:
    """How to get a series out of a file."""

    column: Annotated[str | None, typer.Option(help="A heading, or a position from 1.")] = None
    transform: Annotated[str | None, typer.Option(help=", ".join(TRANSFORMS))] = None
    date_column: Annotated[str | None, typer.Option(help="The column of dates.")] = None
    dayfirst: Annotated[
        bool | None, typer.Option("--dayfirst/--monthfirst", help="How to read 01/02/2024.")
    ] = None
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: . or ,")] = None
    duplicates: Annotated[
        str | None, typer.Option(help="first or last: which repeat of a date to keep.")
    ] = None
    encoding: Annotated[str | None, typer.Option(help="The text encoding.")] = None
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook, or the R object.")] = (
        None
    )

    def options(self) -> dict[str, Any]:
        """Those that were given, as :func:`read_series` takes them."""
        return {
            key: value
            for key, value in vars(self).items()
            if key != "transform" and value is not None
        }

    def load(self, file: str, others: Sequence[str] = ()) -> tuple[pd.Series, Sheet]:
        """The transformed series, and other columns on the rows of the file. Says what it did."""
        try:
            series, sheet = read_columns(file, others=others, **self.options())
            series = transform(series, as_choice(self.transform or "none", "transform", TRANSFORMS))
        except ValueError as error:
            raise InputError(f"{file}: {error}") from None
        say(f"{file}: {'; '.join(series.attrs['notes'])}")
        return series, sheet


def reads_a_file(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of :class:`Reading` in place of its ``reading`` argument."""

    @wraps(command)
    def expanded(**options: Any) -> None:
        command(
            reading=Reading(**{item.name: options.pop(item.name) for item in fields(Reading)}),
            **options,
        )

    own = [p for name, p in inspect.signature(command).parameters.items() if name != "reading"]
    parameters = [
        p.replace(kind=p.KEYWORD_ONLY)
        for p in (*own, *inspect.signature(Reading).parameters.values())
    ]
    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {p.name: p.annotation for p in parameters}
    return expanded
