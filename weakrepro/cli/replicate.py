"""``weakrepro replicate``."""

from pathlib import Path
from typing import Annotated

import typer

from weakrepro.checks import as_choice
from weakrepro.cli.common import say
from weakrepro.paths import cache_folder


def replicate(
    papers: Annotated[
        list[str] | None, typer.Argument(help="Such as weak-farima. The default is all.")
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Use a tenth of the replications.")
    ] = False,
    out: Annotated[Path, typer.Option(help="The folder to write.")] = Path("report"),
    jobs: Annotated[
        int | None, typer.Option(help="Local processes. The default is one a core.")
    ] = None,
    engine: Annotated[str, typer.Option(help="auto, quarto or pandoc")] = "auto",
    cache: Annotated[bool, typer.Option(help="Reuse and store finished Monte Carlo cells.")] = True,
    record: Annotated[
        bool, typer.Option("--record", help="Replace the committed results.")
    ] = False,
) -> None:
    """Recompute the papers' numbers, check their theorems, and render the report."""
    from weakrepro.replication import report
    from weakrepro.replication.chapter import count_verdicts
    from weakrepro.replication.run import Run
    from weakrepro.replication.workers import Workers

    asked = {as_choice(Path(paper).stem, "PAPER", Run.papers) for paper in papers or Run.papers}
    chosen = tuple(paper for paper in Run.papers if paper in asked)
    run = Run(
        chosen, quick, Workers(jobs, progress=True), cache_folder("results") if cache else None
    )
    if record:
        say(f"Recorded in {report.record(run)}")
    index = report.build(run, out, engine)
    for paper in run.replicated:
        say(f"{paper}: {count_verdicts(run.outcome(paper).claims)}")
    print(index)
