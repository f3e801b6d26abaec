"""The results behind the pages, as the record holds them: text, numbers and figures, but never prices."""

import io
import json
import math
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache, partial, wraps
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar, get_type_hints

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from weakrepro.data import sources
from weakrepro.paths import write_whole
from weakrepro.plots.figures import Picture
from weakrepro.replication.claims import RECORDED
from weakrepro.replication.runner import Runner
from weakrepro.tables import Markup

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

FILE = RECORDED / "summaries.json"
FIGURES = RECORDED / "figures"


@cache
def _recorded() -> dict[str, Any]:
    return json.loads(FILE.read_text("utf-8"))


def _plain(value: Any) -> Any:
    """As JSON can hold it, with null for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and math.isnan(value) else value


def _restored(plain: Any, kind: Any = None) -> Any:
    if kind is Markup:
        return Markup(plain)
    if hasattr(kind, "_fields"):
        return kind(*map(_restored, plain))
    if isinstance(plain, dict):
        return {key: _restored(part) for key, part in plain.items()}
    return np.array(plain, dtype=float) if isinstance(plain, list) else plain


def marked_as_recorded(table: Markup) -> Markup:
    """A table with a mark in its first heading."""
    first, bar, rest = table.removeprefix("| ").partition(" |")
    return Markup(f"| {first} [recorded\u00a0run]{{.recorded}}{bar}{rest}")


def _key(function: Callable[..., Any], arguments: Iterable[Any]) -> str:
    module = function.__module__.removeprefix("weakrepro.replication.")
    names = (str(getattr(each, "name", each)) for each in arguments)
    return ", ".join([f"{module}.{function.__name__}", *names])


def _keeping(
    function: Callable[..., Any], is_read: Callable[[Runner], bool], takes_run: bool = True
) -> Any:
    """``function`` with a run as its first argument. A run keeps its result, or reads the recorded one."""
    kind = get_type_hints(function)["return"]

    @wraps(function)
    def kept(run: Runner, /, *arguments: Any, **keywords: Any) -> Any:
        key = _key(function, (*arguments, *keywords.values()))
        compute = partial(function, *([run] if takes_run else []), *arguments, **keywords)
        if kind in (Figure, Picture):
            file = re.sub(r"[^\w.]+", "-", key) + ".png"
            if is_read(run):
                return Picture((FIGURES / file).read_bytes())
            if file not in run.pictures:
                run.pictures[file] = compute().png
            return Picture(run.pictures[file])
        if is_read(run):
            found = _restored(_recorded()[key], kind)
            is_table = kind is Markup and found[:1] == "|"
            return marked_as_recorded(found) if is_table and not run.is_the_record else found
        if key not in run.summaries:
            run.summaries[key] = _plain(compute())
        return _restored(run.summaries[key], kind)

    return kept


def at_full_size(
    function: Callable[Concatenate[Runner, Arguments], Value],
) -> Callable[Concatenate[Runner, Arguments], Value]:
    """For a result that means nothing on a few replications, so that a quick run reads it from the record too.

    It is text, numbers, an array, or a named tuple or dictionary of those. The function's other arguments are plain, or
    have names. A study's ``checks`` must call it, so that ``--record`` keeps it.
    """
    return _keeping(function, lambda run: run.takes_the_record)


def of_draws(
    function: Callable[Concatenate[Runner, Arguments], Value],
) -> Callable[Concatenate[Runner, Arguments], Value]:
    """For a table or a figure of a paper's page, which every run computes from its own draws."""
    return _keeping(function, lambda run: run.is_the_record)


def of_prices(
    function: Callable[Arguments, Value],
) -> Callable[Concatenate[Runner, Arguments], Value]:
    """The same for one from the prices that a run has. The call gains the run as its first argument."""
    return _keeping(function, lambda run: run.is_the_record, takes_run=False)


def of_all_prices(
    function: Callable[Concatenate[Runner, Arguments], Value],
) -> Callable[Concatenate[Runner, Arguments], Value]:
    """As :func:`at_full_size`, for a result that also needs every file of prices."""
    return _keeping(function, lambda run: run.takes_the_record or not has_all_prices())


def has_all_prices() -> bool:
    return all(sources.status(file) == "verified" for file in sources.registry())


def prefix_of(chapter: str) -> str:
    """How the names of its results begin."""
    return f"{chapter.replace('-', '_')}."


def prefixes_of(run: Runner) -> tuple[str, ...]:
    return tuple(map(prefix_of, run.papers))


def write_figures(run: Runner, folder: Path) -> None:
    """Replace those of the run's chapters. A palette makes each a third of the size."""
    for file in folder.glob("*.png"):
        if file.name.startswith(prefixes_of(run)):
            file.unlink()
    for name, png in run.pictures.items():
        small = io.BytesIO()
        Image.open(io.BytesIO(png)).convert("RGB").quantize(128, dither=Image.Dither.NONE).save(
            small, "png", optimize=True
        )
        write_whole(folder / name, small.getvalue())


def as_json(run: Runner, earlier: Mapping[str, Any] | None = None) -> str:
    """The text of the file, with a line for each result. Chapters that ``run`` lacks keep their ``earlier`` ones."""
    replaced = prefixes_of(run)
    kept = {key: value for key, value in (earlier or {}).items() if not key.startswith(replaced)}
    lines = (
        f"{json.dumps(key, ensure_ascii=False)}: {json.dumps(value, ensure_ascii=False)}"
        for key, value in (kept | run.summaries).items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"
