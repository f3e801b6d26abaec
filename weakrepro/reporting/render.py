"""Render a Quarto website: with Quarto if it is installed, and otherwise with nbclient and Pandoc."""

import html
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from weakrepro.checks import as_choice, import_extra
from weakrepro.exceptions import RenderError, UnavailableError
from weakrepro.reporting.execute import execute
from weakrepro.reporting.pandoc import HTML_OPTIONS, pandoc
from weakrepro.reporting.pdf import write_pdf

ENGINES = ("auto", "quarto", "pandoc")


def choose_engine(engine: str) -> str:
    """ "quarto" or "pandoc", once it is sure that the engine can run."""
    for module in ("nbclient", "ipykernel", "yaml", "pypandoc", "typst"):
        import_extra(module, "paper")
    has_quarto = shutil.which("quarto") is not None
    if as_choice(engine, "engine", ENGINES) == "quarto" and not has_quarto:
        raise UnavailableError("quarto is not on the PATH; install it, or use --engine pandoc")
    return "quarto" if has_quarto and engine != "pandoc" else "pandoc"


def _configuration(project: Path) -> Any:
    return import_extra("yaml", "paper").safe_load((project / "_quarto.yml").read_text("utf-8"))


def keep_pages(project: Path, stems: Sequence[str]) -> None:
    """Cut a copy of a project down to some of its pages."""
    configuration = _configuration(project)
    navbar = configuration["website"]["navbar"]
    navbar["left"] = [item for item in navbar["left"] if Path(item["href"]).stem in stems]
    (project / "_quarto.yml").write_text(
        import_extra("yaml", "paper").safe_dump(configuration), "utf-8"
    )
    for page in project.glob("*.qmd"):
        if page.stem not in stems:
            page.unlink()


def _executed(project: Path, environment: Mapping[str, str]) -> dict[Path, str]:
    """The Markdown of each page, in the order of the navigation bar."""
    pages = [
        project / item["href"] for item in _configuration(project)["website"]["navbar"]["left"]
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(
            zip(pages, pool.map(lambda page: execute(page, environment), pages), strict=True)
        )


def _with_pandoc(project: Path, site: Path, texts: Mapping[Path, str]) -> None:
    configuration = _configuration(project)
    items = configuration["website"]["navbar"]["left"]
    site.mkdir()
    for page, text in texts.items():
        links = "".join(
            f'<a href="{other.stem}.html"{" aria-current=page" * (other == page)}>{html.escape(item["text"])}</a>'
            for other, item in zip(texts, items, strict=True)
        )
        pandoc(
            re.sub(r"(\]\([\w-]+)\.qmd", r"\1.html", text),
            project,
            page.name,
            *HTML_OPTIONS,
            *(f"--bibliography={configuration['bibliography']}", "--metadata=link-citations"),
            *(f"--css={configuration['format']['html']['css']}", f"--variable=navigation:{links}"),
            f"--output={site / page.stem}.html",
        )


def _with_quarto(project: Path, environment: Mapping[str, str]) -> None:
    done = subprocess.run(
        ["quarto", "render", "--no-execute-daemon"],
        cwd=project,
        env={**environment, "QUARTO_PYTHON": sys.executable, "NO_COLOR": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    log = re.sub(r"\x1b\[[\d;]*m", "", done.stdout + done.stderr).strip().splitlines()
    # Quarto only warns of an unresolved reference. The kernel's own log lines are not Quarto's.
    complaints = [line for line in log if re.search(r"\bWARN", line) and "IPKernelApp" not in line]
    if done.returncode or complaints:
        raise RenderError(
            "\n".join(["Quarto failed:", *(log[-40:] if done.returncode else complaints)])
        )


def _check_links(site: Path) -> None:
    pages = {page.name: page.read_text("utf-8") for page in site.glob("*.html")}
    for name, text in pages.items():
        for target, anchor in re.findall(r'<a [^>]*href="(?:\./)?([\w-]+\.html|)#([\w-]+)"', text):
            if f'id="{anchor}"' not in pages.get(target or name, ""):
                raise RenderError(f"{name}: the link to {target}#{anchor} is unresolved")


def render(project: Path, engine: str, variables: Mapping[str, str]) -> Path:
    """Render ``project`` in place, with ``variables`` set for its cells. Returns the site's folder.

    A Quarto website has no single PDF, so report.pdf is made in the same way under either engine.
    """
    site, environment = project / "_site", {**os.environ, **variables}
    if with_quarto := choose_engine(engine) == "quarto":
        _with_quarto(project, environment)
    texts = _executed(project, environment)
    if not with_quarto:
        _with_pandoc(project, site, texts)
    _check_links(site)
    write_pdf(texts, _configuration(project)["bibliography"], site / "report.pdf")
    return site
