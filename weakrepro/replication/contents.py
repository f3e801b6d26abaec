"""Every table and figure of the report, and the code that makes it, read from the pages."""

import ast
import re
from collections.abc import Iterator
from typing import NamedTuple

from weakrepro.paths import bundled
from weakrepro.replication.run import OWN_CHAPTERS, PAPERS, Run
from weakrepro.tables import Markup, markdown_table

_CELL = re.compile(r"^#\| label: ((fig|tbl)-\S+)\n#\| \w+-cap: ([^\n]*)\n(.*?)\n```", re.M | re.S)
_KINDS = {"fig": "Figure", "tbl": "Table"}


class Exhibit(NamedTuple):
    """A table or a figure."""

    kind: str
    number: int
    target: str
    caption: str
    code: str  # the function, relative to weakrepro.replication


def _function(chapter: str, page: str, source: str) -> str:
    """Where the numbers of a cell come from. A ``Chapter`` only lays out its study's results."""
    call = ast.parse(source).body[-1]
    owner, _, name = ast.unparse(call).partition("(")[0].rpartition(".")
    if owner == "chapter":
        return f"{chapter.replace('-', '_')}.{'checks' if name == 'checks' else 'findings'}"
    (package,) = re.findall(
        rf"^from weakrepro\.replication\.?(\w*) import .*\b{owner}\b", page, re.M
    )
    return ".".join(filter(None, [package, owner, name]))


def exhibits(chapter: str) -> Iterator[Exhibit]:
    """The tables and figures of a chapter, in order."""
    page = (bundled("paper") / f"{chapter}.qmd").read_text("utf-8")
    counts = dict.fromkeys(_KINDS, 0)
    for label, kind, caption, source in _CELL.findall(page):
        counts[kind] += 1
        opening = re.split(r"\.(?:\s|$)", caption.strip('"'))[0]
        yield Exhibit(
            _KINDS[kind],
            counts[kind],
            f"{chapter}.qmd#{label}",
            opening,
            _function(chapter, page, source),
        )


def _title(chapter: str) -> str:
    return (PAPERS | OWN_CHAPTERS)[chapter]


def links(run: Run) -> Markup:
    """A row for each chapter, with a link to each of its tables and figures."""
    rows = [
        [
            Markup(f"[{_title(chapter)}]({chapter}.qmd)"),
            *(
                Markup(
                    " ".join(
                        f"[{e.number}]({e.target})" for e in exhibits(chapter) if e.kind == kind
                    )
                )
                for kind in ("Table", "Figure")
            ),
        ]
        for chapter in run.papers
    ]
    return markdown_table(["Chapter", "Tables", "Figures"], rows, labels=3)


def code_map(run: Run) -> Markup:
    """A section for each chapter, with the function behind each table and figure."""
    sections = []
    for chapter in run.papers:
        rows = [
            [
                Markup(f"[{e.kind}\u00a0{e.number}]({e.target})"),
                Markup(e.caption),
                Markup(f"`{e.code}`"),
            ]
            for e in exhibits(chapter)
        ]
        table = markdown_table(["Item", "Shows", "Function"], rows, labels=3)
        sections.append(f"### {_title(chapter)}\n\n{table}")
    return Markup("\n\n".join(sections))
