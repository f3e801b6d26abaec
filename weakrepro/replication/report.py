"""From a run to a folder with the rendered report and its claims."""

import shutil
import tempfile
from pathlib import Path

from weakrepro.exceptions import InputError
from weakrepro.paths import bundled
from weakrepro.replication.listings import link_code
from weakrepro.replication.recorded import write_results
from weakrepro.replication.run import Run
from weakrepro.reporting.render import check_links, choose_engine, keep_pages, pages, render


def complete(run: Run, project: Path, site: Path) -> None:
    """Add to a rendered site the run's tables and the source behind its cells."""
    write_results(run, site)
    link_code(pages(project), site)
    check_links(site)


def build(run: Run, out: Path, engine: str = "auto") -> Path:
    """Render the report into ``out``, which stays as it was if anything fails. Returns its index."""
    engine = choose_engine(engine)
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file; --out needs a folder")
    with tempfile.TemporaryDirectory(prefix="weakrepro-") as scratch:
        handover = run.hand_over(Path(scratch, "run.pickle"))
        project = Path(scratch, "paper")
        project.mkdir()
        for pattern in ("*.qmd", "*.bib", "*.css", "_quarto.yml"):
            for file in bundled("paper").glob(pattern):
                shutil.copyfile(file, project / file.name)
        keep_pages(project, ["index", *run.papers, "sources"])
        site = render(project, engine, handover)
        complete(run, project, site)
        shutil.copytree(site, out, dirs_exist_ok=True)
    return out.absolute() / "index.html"
