"""From a run to a folder with the rendered report and its claims."""

import json
import shutil
import tempfile
from pathlib import Path

import pandas as pd

from weakrepro.data import sources
from weakrepro.paths import bundled, write_whole
from weakrepro.replication.claims import as_frame
from weakrepro.replication.run import PAPERS, Run
from weakrepro.reporting.render import choose_engine, keep_pages, render
from weakrepro.version import __version__

FORMAT = 1  # of manifest.json, and of the claims.csv beside it


def all_claims(run: Run) -> pd.DataFrame:
    """Compute every paper of the run."""
    return as_frame(claim for paper in run.replicated for claim in run.outcome(paper).claims)


def write_results(run: Run, folder: Path) -> None:
    """Write claims.csv and manifest.json."""
    manifest = {"format": FORMAT, "version": __version__, "papers": run.papers, "quick": run.quick}
    write_whole(
        folder / "claims.csv",
        all_claims(run).to_csv(index=False, float_format="%.8g", lineterminator="\n"),
    )
    write_whole(folder / "manifest.json", json.dumps(manifest, indent=1) + "\n")


def record(run: Run) -> Path:
    """Replace the committed results, which need every paper, the published sizes and all data."""
    if run.quick or run.replicated != list(PAPERS):
        raise ValueError("--record needs all papers at the published sizes")
    for file in sources.registry():
        sources.verified_path(file)
    write_results(run, folder := bundled("paper") / "recorded")
    return folder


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
        keep_pages(project, ["index", *run.papers])
        site = render(project, engine, handover)
        write_results(run, site)
        shutil.copytree(site, out, dirs_exist_ok=True)
    return out.absolute() / "index.html"
