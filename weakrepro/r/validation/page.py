"""A validation as one web page. It needs no extra, so that an R user's plain install can write it."""

from collections.abc import Iterator
from html import escape

from weakrepro.r.validation.own_fit.fit_check import FitCheck
from weakrepro.tables import Table

_STYLE = """
body { max-width: 56em; margin: 0 auto; padding: 1em 1.2em 4em; color: #212529; font: 16px/1.55 system-ui, sans-serif; }
h1 { line-height: 1.2; }
h2 { margin-top: 1.6em; border-bottom: 1px solid #dde; }
h3 { margin: 1.2em 0 .2em; font-size: 1.05em; }
h3 + p { margin-top: 0; }
.table { overflow-x: auto; }
.table > p:last-child { color: #555; font-size: .9em; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: .3em .6em; border-bottom: 1px solid #e3e6ea; vertical-align: top; }
th { border-bottom: 1.5px solid #444; vertical-align: bottom; }
pre { padding: .7em; background: #f5f6f8; overflow-x: auto; }
"""


def _table(table: Table) -> str:
    return f'<div class="table">{table.as_html()}</div>'


def _list(items: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"


def _of_a_fit(fit: FitCheck, verdicts: Table, notes: list[str]) -> Iterator[str]:
    yield f"<p>{escape(fit.title)}.</p>"
    for question, answer in fit.answers.items():
        yield f"<h3>{escape(question)}</h3><p>{escape(answer)}</p>"
    yield "<h2>R's numbers beside ours</h2>"
    yield from map(_table, fit.tables())
    yield f"<h2>Verdicts</h2>{_table(verdicts)}"
    yield f"<h2>The series and the conventions</h2>{_list(notes)}"
    yield f"<h2>What R prints</h2><pre>{escape(fit.printout)}</pre>"
    yield f"<h2>To repeat this check</h2><p>Run the code for the data, and then the fit. {escape(fit.code_note)}</p>"
    yield f"<details><summary>The data</summary><pre>{escape(fit.data_code)}</pre></details>"
    yield f"<pre>{escape(fit.code)}</pre>"
    versions = ", ".join(f"{name} {version}" for name, version in fit.versions.items())
    yield f"<p>Versions: {escape(versions)}.</p>"


def as_page(fit: FitCheck | None, verdicts: Table, notes: list[str]) -> str:
    """With no script, and no file beside it."""
    title = "Comparisons with R" if fit is None else "Check of a fit made in R"
    body = [_list(notes), _table(verdicts)] if fit is None else _of_a_fit(fit, verdicts, notes)
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_STYLE}</style>"
    )
    parts = ["<!DOCTYPE html>", f'<html lang="en"><head>{head}</head><body>', f"<h1>{title}</h1>"]
    return "\n".join([*parts, *body, "</body></html>\n"])
