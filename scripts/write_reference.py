"""Write docs/reference.md from the docstrings and the commands' help."""

import inspect
import re
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import typer

import weakrepro as wr
from weakrepro.cli import app
from weakrepro.models import custom

PATH = Path(__file__).parents[1] / "docs" / "reference.md"
OPENING = """# Reference

`help(name)` and `weakrepro COMMAND --help` say more. `scripts/write_reference.py` writes this page.
Modules that it does not list are private.
"""


def _entry(name: str, item: Any) -> str:
    call = ""
    if callable(item) and not (
        inspect.isclass(item) and issubclass(item, BaseException | wr.Results | wr.Study)
    ):
        parts = [
            parameter.replace(annotation=inspect.Parameter.empty)
            for parameter in inspect.signature(item).parameters.values()
            if parameter.name != "self"
        ]
        call = re.sub(
            r"<(?:class '[\w.]*?|function )(\w+)(?:'| at \w+)>",
            r"\1",
            str(inspect.Signature(parts)),
        )
    summary = " ".join((inspect.getdoc(item) or "").split("\n\n")[0].split())
    return f"- `{name}{call}`: {re.sub(r':[a-z]+:`', '`', summary).replace('``', '`')}"


def _members(title: str, prefix: str, owner: type, names: list[str] | None = None) -> list[str]:
    kinds = property, cached_property, type(_members)
    found = {}
    for base in reversed(owner.__mro__):
        found |= {name: item for name, item in vars(base).items() if isinstance(item, kinds)}
    chosen = names or [name for name in found if not name.startswith("_")]
    return [f"\n## {title}\n", *(_entry(prefix + name, found[name]) for name in chosen)]


def _module(module: ModuleType, prefix: str) -> list[str]:
    names = getattr(module, "__all__", None) or [
        name
        for name, item in vars(module).items()
        if inspect.isclass(item) and item.__module__ == module.__name__ and name[0] != "_"
    ]
    items = ((name, getattr(module, name)) for name in names)
    return [
        f"\n## `{module.__name__}`\n",
        *(_entry(prefix + name, item) for name, item in items if callable(item)),
    ]


def _commands(group: Any, prefix: str) -> list[str]:
    lines = []
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            lines += _commands(command, f"{prefix} {name}")
            continue
        arguments = [
            item.name.upper() for item in command.params if item.param_type_name == "argument"
        ]
        lines.append(f"\n## `{' '.join([prefix, name, *arguments])}`\n\n{command.help}\n")
        for item in command.params:
            if item.param_type_name == "option":
                has_default = (
                    item.default not in (None, "") and not item.is_flag and item.show_default
                )
                default = f" (default `{item.default}`)" if has_default else ""
                lines.append(
                    f"- `{'`, `'.join(item.opts + item.secondary_opts)}`{default}: {item.help or ''}"
                )
    return lines


def reference() -> str:
    """The text of the page."""
    lines = [
        *_module(wr, "wr."),
        *_members(
            "Models", "model.", wr.FARIMA, ["fit", "lm_test", "information_matrices", "loglike"]
        ),
        *_members("Results", "res.", wr.Results),
        *_members("Studies", "study.", wr.Study),
        *(
            line
            for name in ("noise", "theory", "data")
            for line in _module(getattr(wr, name), f"wr.{name}.")
        ),
        *_module(custom, ""),
        *_commands(typer.main.get_command(app), "weakrepro"),
    ]
    return OPENING + "\n".join(line.rstrip(": ") for line in lines) + "\n"


if __name__ == "__main__":
    PATH.write_text(reference(), "utf-8")
