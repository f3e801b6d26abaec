"""What several commands share: the options for reading a file, and messages."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeVar

import pandas as pd
import typer

from weakrepro.checks import as_choice
from weakrepro.cli.streams import say
from weakrepro.data.layout import Sheet
from weakrepro.data.reading import read_columns
from weakrepro.data.transforms import TRANSFORMS, transform
from weakrepro.exceptions import InputError
from weakrepro.paths import write_whole

Item = TypeVar("Item")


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


def numbers_in(text: str, option: str, kind: Callable[[str], Item], count: int) -> list[Item]:
    """Two or three values with commas between."""
    with suppress(ValueError):
        if len(found := list(map(kind, text.split(",")))) == count:
            return found
    wanted = "two numbers with a comma" if count == 2 else "three numbers with commas"
    raise InputError(f"{option} needs {wanted} between; got {text!r}")


def pair(text: str, option: str, kind: Callable[[str], Item]) -> tuple[Item, Item]:
    """Two values with a comma between."""
    first, second = numbers_in(text, option, kind, 2)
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
    date_column: Annotated[
        str | None, typer.Option(help="The column of dates, or those of its parts: year,month.")
    ] = None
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
    missing: Annotated[
        list[str] | None,
        typer.Option(
            help="A code for a missing value, such as -99.99, or none. skip keeps gaps in their place."
        ),
    ] = None
    gaps: Annotated[str | None, typer.Option(help="drop or keep the dates that have no value.")] = (
        None
    )
    where: Annotated[
        list[str] | None, typer.Option(help="COLUMN=VALUE: the rows of one series.")
    ] = None
    table: Annotated[int | None, typer.Option(help="Which of several tables, from 1.")] = None

    def options(self) -> dict[str, Any]:
        """Those that were given, as :func:`read_series` takes them."""
        given = {key: value for key, value in vars(self).items() if value is not None}
        given.pop("transform", None)
        words = given.pop("missing", ())
        if "skip" in words and given.setdefault("gaps", "keep") != "keep":
            raise InputError("--missing skip keeps the gaps, so it cannot go with --gaps drop")
        if codes := [word for word in words if word != "skip"]:
            given["missing"] = [code for code in codes if code != "none"]
        if pairs := [item.partition("=") for item in given.pop("where", ())]:
            if not all(name and sign for name, sign, _ in pairs):
                raise InputError("--where takes COLUMN=VALUE")
            given["where"] = {name.strip(): value for name, _, value in pairs}
        return given

    def load(self, file: str, others: Sequence[str] = ()) -> tuple[pd.Series, Sheet]:
        """The transformed series, and other columns on the rows of the file. Says what it did."""
        try:
            series, sheet = read_columns(file, others=others, **self.options())
            kind = as_choice(self.transform or "none", "transform", TRANSFORMS)
            series = transform(series, kind, missing="skip")
        except ValueError as error:
            raise InputError(f"{file}: {error}") from None
        say(f"{file}: {'; '.join(series.attrs['notes'])}")
        return series, sheet


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the fields of each dataclass among its arguments, as options of their own."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)
    }

    @wraps(command)
    def expanded(**options: Any) -> None:
        for name, group in groups.items():
            options[name] = group(**{item.name: options.pop(item.name) for item in fields(group)})
        command(**options)

    parameters = []
    for name, parameter in own.items():
        members = (
            inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]
        )
        parameters += [p.replace(kind=p.KEYWORD_ONLY) for p in members]
    expanded.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    expanded.__annotations__ = {p.name: p.annotation for p in parameters}
    return expanded
