"""From a run to a folder with the rendered report and its claims."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from weakrepro.exceptions import InputError
from weakrepro.paths import bundled, write_whole
from weakrepro.replication.from_record.shown import RecordedRun
from weakrepro.replication.from_record.spot_check import spot_check
from weakrepro.replication.listings import link_code
from weakrepro.replication.recorded import write_results
from weakrepro.replication.run import Run
from weakrepro.reporting.render import (
    ARTICLE,
    check_links,
    choose_engine,
    keep_pages,
    pages,
    render,
    with_alt_texts,
)
from weakrepro.reporting.search import add_search

_FILES = ("report.pdf", "article.pdf", "manifest.json", "claims.csv", "checks.csv", "joint.csv")


def checked_record(run: Run) -> RecordedRun:
    """The record of the same chapters, once a sample of its cells has been computed here."""
    return RecordedRun(run.papers, workers=run.workers, spots=list(spot_check(run)))


def _stems(run: Run) -> list[str]:
    """The pages. The article draws on every chapter."""
    return ["index", *([ARTICLE] if run.is_whole else []), *run.papers, "sources"]


def complete(run: Run, project: Path, site: Path) -> None:
    """Add to a rendered site the run's tables, the source behind its cells, alt texts and search."""
    write_results(run, site)
    link_code(pages(project), site)
    rendered = [site / f"{page.stem}.html" for page in pages(project)]
    for page in rendered:
        write_whole(page, with_alt_texts(page.read_text("utf-8")))
    add_search(site, rendered)
    check_links(site)


def _is_ours(out: Path) -> bool:
    """Whether a run wrote this folder, as its manifest shows."""
    with suppress(OSError, ValueError, TypeError):
        return {"format", "cells", "quick"} <= set(json.loads((out / "manifest.json").read_bytes()))
    return False


def refuse_clash(out: Path, names: Iterable[str]) -> None:
    """Stop if one of ``names`` is taken in a folder that holds no earlier report."""
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file; --out needs a folder")
    taken = [name for name in names if os.path.lexists(out / name)]
    if taken and not _is_ours(out):
        raise InputError(
            f"{out} has its own {taken[0]}, which the report would overwrite; give --out another folder"
        )


def check_folder(run: Run, out: Path) -> None:
    """The same before any work, for the files that every report has."""
    refuse_clash(out, [*(f"{stem}.html" for stem in _stems(run)), *_FILES])


def build(run: Run, out: Path, engine: str = "auto") -> Path:
    """Render the report into ``out``, which stays as it was if anything fails. Returns its index."""
    engine = choose_engine(engine)
    check_folder(run, out)
    with tempfile.TemporaryDirectory(prefix="weakrepro-") as scratch:
        handover = run.hand_over(Path(scratch, "run.pickle"))
        project = Path(scratch, "paper")
        project.mkdir()
        for pattern in ("*.qmd", "*.bib", "*.css", "_quarto.yml"):
            for file in bundled("paper").glob(pattern):
                shutil.copyfile(file, project / file.name)
        keep_pages(project, _stems(run))
        if run.workers.progress:
            renderer = "Quarto" if engine == "quarto" else "the built-in renderer"
            print(f"Rendering with {renderer}", file=sys.stderr, flush=True)
        site = render(project, engine, handover)
        complete(run, project, site)
        names = [file.relative_to(site).as_posix() for file in site.rglob("*") if file.is_file()]
        refuse_clash(out, names)
        for name in sorted(names, key=lambda name: name != "manifest.json"):  # it marks the folder
            write_whole(out / name, (site / name).read_bytes())
    return out.absolute() / "index.html"
