"""Write the reference from the docstrings, and the table in docs/choosing.md of what works with what."""

import ast
import doctest
import inspect
import re
import shutil
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import griffe
import numpy as np
import typer

import weakrepro as wr
from weakrepro.cli import app
from weakrepro.inference.covariance import ESTIMATORS
from weakrepro.models import custom
from weakrepro.models.estimators.methods import obstacle

PATH = Path(__file__).parents[1] / "docs" / "reference.md"
CHOOSING = PATH.with_name("choosing.md")
FOLDER = PATH.with_suffix("")
TOPICS = {
    "Choosing and fitting a model": "analyse select_order ARMA FARIMA RegimeARMA SignalPlusNoise "
    "SpectralModel fgn_density fit_many",
    "Results": (
        "Results Selection Study Answer ConfidenceSet Profile HypothesisTest "
        "Region Table load export side_by_side cite"
    ),
    "Long memory": "assess_memory local_whittle exact_local_whittle log_periodogram long_memory_test "
    "spurious_memory_test memory_table bandwidth_profile MemoryAssessment MemoryEstimate",
    "Tests and forecasts": "compare EqualityTest portmanteau autocorrelations backtest Backtest",
    "Data": "read_series transform log_squares fractional_difference data",
    "Simulation and theory": "Process RegimeProcess MarkovChain MomentCondition LMSV FIEGARCH INAR INMA "
    "WeakRepresentation noise monte_carlo Draws theory",
    "R": "from_r validate Validation",
}
# Some file systems cannot tell this name from that of the function backtest.
FILE_NAMES = {"Backtest": "backtest-results"}
MEMBERS_OF_MODELS = ("fit", "lm_test", "information_matrices", "loglike")


def _markdown(text: str) -> str:
    """A docstring's text, with its code as Markdown's, and its other stars as plain stars."""
    parts = re.split(r"(`[^`]+`)", re.sub(r":[a-z]+:`~?", "`", text).replace("``", "`"))
    return "".join(
        part if part[:1] == "`" else re.sub(r"[*|]", r"\\\g<0>", part) for part in parts
    ).strip()


def _line(text: str) -> str:
    return " ".join(_markdown(text).split())


def _summary(item: Any) -> str:
    return _line((inspect.getdoc(item) or "").split("\n\n")[0])


def _is_called(item: Any) -> bool:
    """Whether users call it. A class with attributes is a record that the package returns."""
    is_record = inspect.isclass(item) and "\nAttributes\n" in (inspect.getdoc(item) or "")
    return callable(item) and not is_record and not inspect.isabstract(item)


def _signature(name: str, item: Any) -> str:
    parameters = inspect.signature(item).parameters.values()
    plain = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    text = re.sub(
        r"<(?:class '[\w.]*?|function )(\w+)(?:'| at \w+)>", r"\1", str(inspect.Signature(plain))
    )
    return f"```python\n{name}{text}\n```"


def _as_script(session: str) -> str:
    """A doctest as code that can be copied. It prints what the prompt showed, which follows as comments."""
    lines = []
    for example in doctest.DocTestParser().get_examples(session):
        source = example.source.rstrip()
        shown = example.want.replace("<BLANKLINE>", "").rstrip()
        if shown and not source.startswith(("print(", "for ")):
            source = f"print({source})"
            if shown[0] in "'\"":
                shown = ast.literal_eval(shown)
        lines += [source, *(f"#> {line}".rstrip() for line in shown.splitlines())]
    return "\n".join(lines)


def _section(section: griffe.DocstringSection) -> str:
    kind = section.kind.value
    if kind == "text":
        return _markdown(section.value)
    if kind == "admonition":
        return f"**{section.title}.** {_markdown(section.value.description)}"
    if kind == "examples":
        return "\n\n".join(
            ["**Example**", *(f"```python\n{_as_script(code)}\n```" for _, code in section.value)]
        )
    items = []
    for entry in section.value:
        name = f"`{entry.name}` " if getattr(entry, "name", "") else ""
        of = f"*{_line(str(entry.annotation))}*" if entry.annotation else ""
        items.append(f"- {(name + of).strip()}: {_line(entry.description)}")
    return "\n".join([f"**{kind.capitalize()}**\n", *items])


def _members(owner: type) -> dict[str, Any]:
    if issubclass(owner, custom.Model):
        return {name: getattr(owner, name) for name in MEMBERS_OF_MODELS if hasattr(owner, name)}
    found = {}
    for base in reversed(owner.__mro__):
        if base.__module__.startswith("weakrepro"):
            found |= {name: getattr(owner, name, None) for name in vars(base) if name[0] != "_"}
    kinds = property, cached_property
    return {
        name: item
        for name, item in sorted(found.items())
        if (inspect.isroutine(item) or isinstance(item, kinds)) and inspect.getdoc(item)
    }


def _exports(module: Any) -> dict[str, Any]:
    """The functions and classes in a module's ``__all__``, or else the classes that it defines."""
    classes = inspect.getmembers(module, inspect.isclass)
    own = [name for name, item in classes if item.__module__ == module.__name__ and name[0] != "_"]
    items = {name: getattr(module, name) for name in getattr(module, "__all__", own)}
    return {name: item for name, item in items.items() if callable(item)}


def _entry(name: str, item: Any, depth: int) -> Iterator[str]:
    """The heading, the call and the docstring, and then those of each member."""
    yield f"{'#' * depth} {name.rpartition('.')[2] if depth > 1 else name}"
    if _is_called(item):
        yield _signature(name, item)
    docstring = griffe.Docstring(inspect.getdoc(item) or "")
    yield from map(_section, docstring.parse("numpy", warnings=False))
    if inspect.isclass(item):
        for member, inner in _members(item).items():
            yield from _entry(f"{item.__name__}.{member}", inner, depth + 1)
    elif inspect.ismodule(item):
        for member, inner in _exports(item).items():
            yield from _entry(f"{name}.{member}", inner, depth + 1)


def _commands(group: Any, prefix: str) -> Iterator[str]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{prefix} {name}")
            continue
        items = []
        for item in command.params:
            names = (
                [item.name.upper()]
                if item.param_type_name == "argument"
                else item.opts + item.secondary_opts
            )
            has_default = (
                item.default not in (None, "")
                and item.show_default
                and not getattr(item, "is_flag", False)
            )
            default = f" (default `{item.default}`)" if has_default else ""
            items.append(
                f"- `{'`, `'.join(names)}`{default}: {_line(item.help or '')}".rstrip(": ")
            )
        yield from (f"## {prefix} {name}", _line(command.help), "\n".join(items))


def _file(name: str) -> str:
    return f"{FILE_NAMES.get(name, name)}.md"


def _exceptions() -> list[str]:
    items = {name: getattr(wr, name) for name in wr.__all__}
    return [
        name
        for name, item in items.items()
        if inspect.isclass(item) and issubclass(item, Exception)
    ]


def pages() -> dict[str, str]:
    """The text of each file in the folder."""
    names = " ".join(TOPICS.values()).split()
    if missing := set(wr.__all__) - {*names, *_exceptions(), "__version__"}:
        raise SystemExit(f"Give these names a topic in {Path(__file__).name}: {sorted(missing)}")
    listed = (f"- `wr.{name}`: {_summary(getattr(wr, name))}" for name in _exceptions())
    parts = {_file(name): _entry(f"wr.{name}", getattr(wr, name), 1) for name in names}
    parts["commands.md"] = iter(
        ["# Commands", *_commands(typer.main.get_command(app), "weakrepro")]
    )
    parts["errors.md"] = iter(["# Errors and warnings", "\n".join(listed)])
    parts["custom.md"] = _entry("weakrepro.models.custom", custom, 1)
    return {file: "\n\n".join(filter(None, blocks)) + "\n" for file, blocks in parts.items()}


def reference() -> str:
    """The text of the index."""
    blocks = [
        "# Reference",
        "`scripts/write_reference.py` writes these pages from the docstrings, which `help(name)` shows too. "
        "`wr` is `weakrepro`. Modules that are not listed are private.",
        "There are also pages for the [commands](reference/commands.md), "
        "the [errors and warnings](reference/errors.md), and [models of your own](reference/custom.md).",
    ]
    for topic, names in TOPICS.items():
        rows = (
            f"| [`{name}`](reference/{_file(name)}) | {_summary(getattr(wr, name))} |"
            for name in names.split()
        )
        blocks += [f"## {topic}", "\n".join(["| Name | Purpose |", "|---|---|", *rows])]
    return "\n\n".join(blocks) + "\n"


def _listed(names: list[str]) -> str:
    return ", ".join(f'`"{name}"`' for name in names)


def _support_rows() -> Iterator[str]:
    y = np.sin(np.arange(50.0) ** 2)
    models = {
        "`ARMA`, `FARIMA`": wr.FARIMA(y),
        "The same, with gaps": wr.FARIMA(np.insert(y, 9, np.nan), missing="skip"),
        "`RegimeARMA`": wr.RegimeARMA(y, np.arange(y.size) % 2),
        "`SignalPlusNoise`": wr.SignalPlusNoise(y),
        "`SpectralModel`": wr.SpectralModel(y, wr.fgn_density, {"H": (0.1, 0.9)}),
    }
    for label, model in models.items():
        methods = defaultdict(list)  # by the covariances that they refuse
        for method in model.methods:
            request = model.dynamics, model.sample.has_gaps, method
            refused = [cov for cov in ESTIMATORS if obstacle(*request, cov)]
            if len(refused) < len(ESTIMATORS):
                methods[_listed(refused)].append(method)
        for refused, names in methods.items():
            yield f"| {label} | {_listed(names)} | {f'All but {refused}' if refused else 'All'} |"


def choosing() -> str:
    """The text of docs/choosing.md, whose table of what works with what comes from the records."""
    head = "| Model | `method` | `cov` |\n|---|---|---|\n"
    before, _, rest = CHOOSING.read_text("utf-8").partition(head)
    return before + head + "\n".join(_support_rows()) + "\n\n" + rest.partition("\n\n")[2]


if __name__ == "__main__":
    CHOOSING.write_text(choosing(), "utf-8")
    texts = pages()
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir()
    for file, text in texts.items():
        (FOLDER / file).write_text(text, "utf-8")
    PATH.write_text(reference(), "utf-8")
