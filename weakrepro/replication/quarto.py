"""What ``quarto render`` runs before and after the pages of ``paper/``."""

import os
from pathlib import Path

from weakrepro.parallel.workers import Workers
from weakrepro.paths import cache_folder
from weakrepro.replication import report
from weakrepro.replication.run import VARIABLE, Run
from weakrepro.reporting import render
from weakrepro.reporting.execute import kept_notebooks

QUICK_PROFILE = "quick"
RECORDED_PROFILE = "recorded"


def _is_whole_render() -> bool:
    return bool(os.environ.get("QUARTO_PROJECT_RENDER_ALL"))


def _remove_notebooks(project: Path) -> None:
    for page in render.pages(project):
        for notebook in kept_notebooks(page):
            notebook.unlink()


def before_render(project: Path) -> None:
    """Compute once, with progress, what the pages to be rendered will show."""
    render.choose_engine("auto")  # a missing extra must not show only after the simulations
    _remove_notebooks(project)
    inputs = {Path(file).stem for file in os.environ["QUARTO_PROJECT_INPUT_FILES"].splitlines()}
    chapters = Run.papers
    if inputs <= set(chapters):  # the front page and the sources need every chapter
        chapters = tuple(chapter for chapter in chapters if chapter in inputs)
    profiles = os.environ.get("QUARTO_PROFILE", "").split(",")
    run = Run(
        papers=chapters,
        quick=QUICK_PROFILE in profiles,
        workers=Workers(progress=True),
        cache=cache_folder("results"),
    )
    if RECORDED_PROFILE in profiles:
        run = report.checked_record(run)
    handover = Path(os.environ[VARIABLE])
    handover.parent.mkdir(exist_ok=True)
    run.hand_over(handover)


def after_render(project: Path) -> None:
    """After a whole render, add the PDF, the run's tables and the source."""
    if _is_whole_render():
        site = Path(os.environ["QUARTO_PROJECT_OUTPUT_DIR"]).absolute()
        render.print_after_quarto(project, site)
        report.complete(Run.current(), project, site)
    _remove_notebooks(project)
