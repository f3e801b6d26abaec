"""From a run to a folder with the rendered report and its claims."""

import shutil
import tempfile
from pathlib import Path

from weakrepro.paths import bundled
from weakrepro.replication.recorded import write_results
from weakrepro.replication.run import Run
from weakrepro.reporting.render import choose_engine, keep_pages, render


def build(run: Run, out: Path, engine: str = "auto") -> Path:
    """Render the report into ``out``, which stays as it was if anything fails. Returns its index."""
    engine = choose_engine(engine)
    if out.exists() and not out.is_dir():
        raise ValueError(f"{out} is a file; --out needs a folder")
    with tempfile.TemporaryDirectory(prefix="weakrepro-") as scratch:
        handover = run.hand_over(Path(scratch, "run.pickle"))
        project = Path(scratch, "paper")
        project.mkdir()
        for file in bundled("paper").glob("[!.]*.*"):
            shutil.copyfile(file, project / file.name)
        keep_pages(project, ["index", *run.papers, "sources"])
        site = render(project, engine, handover)
        write_results(run, site)
        shutil.copytree(site, out, dirs_exist_ok=True)
    return out.absolute() / "index.html"
