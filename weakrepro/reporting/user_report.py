"""The page of ``weakrepro report``: a .qmd that calls :mod:`analysis`, rendered to one HTML file."""

import json
import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from weakrepro.analysis.study import Study
from weakrepro.lazy import without_collecting
from weakrepro.paths import bundled, write_whole
from weakrepro.progress import working
from weakrepro.reporting import sections
from weakrepro.reporting.analysis import Page
from weakrepro.reporting.execute import execute_here
from weakrepro.reporting.pandoc import HTML_OPTIONS, pandoc
from weakrepro.reporting.parts import agreement
from weakrepro.reporting.render import choose_engine
from weakrepro.tables import markdown_text
from weakrepro.threads import threads

TEMPLATE = Path(__file__).with_name("analysis.qmd")
_CALL = re.compile(r"^found = analyse\(\n.*?^\)\n", re.M | re.S)
_R_CELL = "```{python}\nfound.r_check()\n```"
_PLACE_OF_R = "<!-- the comparison with R -->"
_OPTIONAL = re.compile(r"^<!-- if ([a-z ]+) -->\n(.*?)^<!-- end -->\n", re.M | re.S)


def literal(value: Any) -> str:
    """Python source for ``value``, with nothing in it that Quarto or Markdown would act on."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{literal(key)}: {literal(item)}' for key, item in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if not isinstance(value, str):
        return repr(value)
    escaped = re.sub(
        r"[^\w ./,:=+()'-]",
        lambda mark: f"\\x{code:02x}" if (code := ord(mark[0])) < 256 else f"\\U{code:08x}",
        value,
    )
    return f'"{escaped}"'


def _applies(section: str, study: Study) -> bool:
    """Whether the analysis has anything for an optional section of the template."""
    if section == "backtest":
        return study.robustness.backtest is not None
    inquiry = study.inquiry
    if section == "other estimates":
        return inquiry.answer.fit is not None and inquiry.memory is not None
    if section == "signal":
        return inquiry.answer.fit is not None and inquiry.signal is not None
    return inquiry.tests is not None


def source(arguments: Mapping[str, Any], command: str, study: Study) -> str:
    """The .qmd that calls ``analyse(**arguments)``, without the sections for which ``study`` has nothing.

    Its cell of parameters holds the arguments.
    """
    text = _OPTIONAL.sub(
        lambda match: match[2] if _applies(match[1], study) else "", TEMPLATE.read_text("utf-8")
    )
    title = sections.title(study)
    parts = {
        "TITLE": json.dumps(markdown_text(title[:1].upper() + title[1:]), ensure_ascii=False),
        "PARAMETERS": "\n".join(f"{key} = {literal(value)}" for key, value in arguments.items()),
        "ARGUMENTS": "".join(f"\n    {key}={key}," for key in arguments) + "\n    adapt=True,\n",
        "COMMAND": literal(command),
    }
    return re.sub("|".join(parts), lambda name: parts[name[0]], text)


@contextmanager
def _scratch_page() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="weakrepro-") as scratch:
        yield Path(scratch, "report.qmd")


def _as_html(markdown: str, page: Path) -> bytes:
    style = f"--css={bundled('paper') / 'report.css'}"
    pandoc(markdown, page.parent, page.name, *HTML_OPTIONS, style, "--output=report.html")
    return page.with_suffix(".html").read_bytes()


def _executed(text: str, page: Path, study: Study | None) -> str:
    """The Markdown of a .qmd. Given ``study``, it does not analyse again."""
    page.write_text(text if study is None else _CALL.sub("", text), "utf-8")
    return execute_here(page, {"found": study and Page(study)})


def render_page(text: str, study: Study | None = None) -> bytes:
    """A self-contained page from the text of a .qmd."""
    # The page lists the warnings of the fit.
    with _scratch_page() as page, warnings.catch_warnings(action="ignore"):
        return _as_html(_executed(text, page, study), page)


def page_of(study: Study, command: str) -> bytes:
    """The page of a study. R needs the main thread, so another thread makes all the other sections meanwhile."""

    def without_r(page: Path) -> str:
        text = source({}, command, study).replace(_R_CELL, _PLACE_OF_R)
        return _executed(text, page, study)

    with _scratch_page() as page, working("Writing the page"):
        # In another thread, the collector could release an R object while R runs, and corrupt R's heap.
        with warnings.catch_warnings(action="ignore"), without_collecting(), threads() as submit:
            ours = submit(without_r, page)
            of_r = agreement.r_check(study)
            markdown = ours.result()
        return _as_html(markdown.replace(_PLACE_OF_R, f"\n{of_r}\n"), page)


def write_page(study: Study, path: str | PathLike[str]) -> None:
    """The page behind :meth:`Study.to_html`."""
    choose_engine("pandoc")
    given = "".join(f", {key}={value!r}" for key, value in study.arguments.items())
    command = f'weakrepro.analyse(y{given}).to_html("report.html", steps={study.page.steps})'
    write_whole(Path(path), page_of(study, command))
