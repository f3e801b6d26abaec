"""Render a Quarto website: with Quarto if it is installed, and otherwise with nbclient and Pandoc."""

import html
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from weakrepro.checks import as_choice, import_extra, require_extra
from weakrepro.exceptions import RenderError, UnavailableError
from weakrepro.reporting.execute import execute, executed_by_quarto
from weakrepro.reporting.pandoc import HTML_OPTIONS, pandoc
from weakrepro.reporting.pdf import write_pdf

ENGINES = ("auto", "quarto", "pandoc")
ARTICLE = "article"  # the page that is printed alone, as article.pdf
LEAST_QUARTO = (1, 4)  # the first with inline Python
TESTED_QUARTO = (1, 9)


def choose_engine(engine: str) -> str:
    """ "quarto" or "pandoc", once it is sure that the engine can run."""
    for module in ("nbclient", "ipykernel", "yaml", "pypandoc", "typst"):
        require_extra(module, "paper")
    if as_choice(engine, "engine", ENGINES) == "pandoc":
        return "pandoc"
    if (program := shutil.which("quarto")) is None:
        if engine == "quarto":
            raise UnavailableError("quarto is not on the PATH; install it, or use --engine pandoc")
        return "pandoc"
    version = _version_of(program)
    least = LEAST_QUARTO if engine == "quarto" else TESTED_QUARTO
    if version is None or version >= least:
        return "quarto"
    problem = (
        f"the Quarto on the PATH is version {version[0]}.{version[1]}, "
        f"and the report needs {least[0]}.{least[1]} or later"
    )
    if engine == "quarto":
        raise UnavailableError(f"{problem}; upgrade it, or use --engine pandoc")
    print(f"Using the built-in renderer: {problem}", file=sys.stderr)
    return "pandoc"


def _version_of(program: str) -> tuple[int, int] | None:
    try:
        printed = subprocess.run(
            [program, "--version"], capture_output=True, text=True, check=False
        ).stdout
    except OSError:
        return None
    found = re.search(r"(\d+)\.(\d+)", printed)
    return (int(found[1]), int(found[2])) if found else None


def _configuration(project: Path) -> Any:
    return import_extra("yaml", "paper").safe_load((project / "_quarto.yml").read_text("utf-8"))


def keep_pages(project: Path, stems: Sequence[str]) -> None:
    """Cut a copy of a project down to some of its pages, and drop the scripts around them."""
    configuration = _configuration(project)
    for script in ("pre-render", "post-render"):
        configuration["project"].pop(script, None)
    sidebar = configuration["website"]["sidebar"]
    sidebar["contents"] = [item for item in sidebar["contents"] if Path(item["href"]).stem in stems]
    (project / "_quarto.yml").write_text(
        import_extra("yaml", "paper").safe_dump(configuration), "utf-8"
    )
    for page in project.glob("*.qmd"):
        if page.stem not in stems:
            page.unlink()


def pages(project: Path) -> list[Path]:
    """The pages, in the order of the sidebar."""
    items = _configuration(project)["website"]["sidebar"]["contents"]
    return [project / item["href"] for item in items]


def _executed(project: Path, environment: Mapping[str, str]) -> dict[Path, str]:
    """The Markdown of each page."""
    run = partial(execute, environment=environment, echo=_configuration(project)["execute"]["echo"])
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(pages(project), pool.map(run, pages(project)), strict=True))


def _with_pandoc(project: Path, site: Path, texts: Mapping[Path, str]) -> None:
    configuration = _configuration(project)
    items = configuration["website"]["sidebar"]["contents"]
    site.mkdir()
    for page, text in texts.items():
        links = ""
        for other, item in zip(texts, items, strict=True):
            mark = " aria-current=page" if other == page else ""
            links += f'<a href="{other.stem}.html"{mark}>{html.escape(item["text"])}</a>'
        pandoc(
            re.sub(r"(\]\([\w-]+)\.qmd", r"\1.html", text),
            project,
            page.name,
            *HTML_OPTIONS,
            f"--bibliography={configuration['bibliography']}",
            "--metadata=link-citations",
            f"--css={configuration['format']['html']['css']}",
            f"--variable=navigation:{links}",
            f"--output={site / page.stem}.html",
        )


def run_quarto(project: Path, environment: Mapping[str, str]) -> None:
    """Render a project with Quarto. Any of its warnings is an error."""
    done = subprocess.run(  # on Windows the program is quarto.cmd, which only a search finds
        [shutil.which("quarto") or "quarto", "render", "--no-execute-daemon"],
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


def check_links(site: Path, with_files: bool = True, pattern: str = "*.html") -> None:
    """Raise if a page links to an anchor that is not there, or ``with_files`` to a missing file."""
    texts = {page: page.read_text("utf-8") for page in site.glob(pattern)}
    for page, text in texts.items():
        for name, anchor in set(re.findall(r'<a [^>]*href="([\w./-]*)(?:#([\w.-]+))?"', text)):
            target = page.parent / name if name else page
            if target.is_dir():
                target /= "index.html"
            if not target.is_file():
                is_dead = with_files
            elif anchor:
                is_dead = f'id="{anchor}"' not in (texts.get(target) or target.read_text("utf-8"))
            else:
                is_dead = False
            if is_dead:
                raise RenderError(f"{page.name}: the link to {name}#{anchor} is unresolved")


def with_alt_texts(page: str) -> str:
    """Each figure's image has its caption as its alt text, unless it has another."""

    def described(figure: re.Match[str]) -> str:
        caption = re.search(r"<figcaption.*?</figcaption>", figure[0], re.S)
        if caption is None or re.search(r'<img\b[^>]* alt="[^"]', figure[0]):
            return figure[0]
        words = re.sub(r"<annotation.*?</annotation>|<[^>]*>", "", caption[0], flags=re.S)
        text = html.escape(" ".join(html.unescape(words).split()))
        return figure[0].replace("<img ", f'<img alt="{text}" ', 1)

    return re.sub(r"<figure\b.*?</figure>", described, page, flags=re.S)


def _print(project: Path, site: Path, texts: Mapping[Path, str]) -> None:
    bibliography = _configuration(project)["bibliography"]
    article = {page: text for page, text in texts.items() if page.stem == ARTICLE}
    write_pdf(
        {page: texts[page] for page in texts if page not in article},
        bibliography,
        site / "report.pdf",
    )
    if article:
        write_pdf(article, bibliography, site / f"{ARTICLE}.pdf")


def print_after_quarto(project: Path, site: Path) -> None:
    """Write report.pdf from the outputs that Quarto kept. A Quarto website has no single PDF."""
    with tempfile.TemporaryDirectory(prefix="weakrepro-") as scratch:
        copy = Path(scratch)  # so that the figures and the Typst source stay out of the project
        for pattern in ("*.qmd", "*.*ipynb*", "*.bib", "_quarto.yml"):
            for file in project.glob(pattern):
                shutil.copyfile(file, copy / file.name)
        _print(copy, site, {page: executed_by_quarto(page) for page in pages(copy)})


def render(project: Path, engine: str, variables: Mapping[str, str]) -> Path:
    """Render ``project`` in place, with ``variables`` set for its cells. Returns the site's folder.

    Each page runs once, and gives both its HTML and its part of report.pdf.
    """
    site = project / "_site"
    environment = {**os.environ, **variables}
    if choose_engine(engine) == "quarto":
        run_quarto(project, environment)
        check_links(site, with_files=False)
        print_after_quarto(project, site)
    else:
        texts = _executed(project, environment)
        _with_pandoc(project, site, texts)
        check_links(site, with_files=False)
        _print(project, site, texts)
    return site
