"""``weakrepro replicate``."""

from pathlib import Path
from typing import Annotated

import typer

from weakrepro.checks import as_choice
from weakrepro.cli.streams import say
from weakrepro.exceptions import InputError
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
    scheduler: Annotated[
        str | None, typer.Option(help="The address of a Dask scheduler, to use instead.")
    ] = None,
    engine: Annotated[str, typer.Option(help="auto, quarto or pandoc")] = "auto",
    cache: Annotated[bool, typer.Option(help="Reuse and store finished Monte Carlo cells.")] = True,
    check: Annotated[
        bool, typer.Option("--check", help="Recompute, and fail if the committed results change.")
    ] = False,
    record: Annotated[
        bool, typer.Option("--record", help="Replace the committed results of these chapters.")
    ] = False,
    from_record: Annotated[
        bool,
        typer.Option(
            "--recorded",
            help="Show the committed full run, and recompute only a sample of its cells.",
        ),
    ] = False,
) -> None:
    """Recompute the papers' numbers, check their theorems, and render the report."""
    from weakrepro.parallel.workers import Workers
    from weakrepro.replication import recorded, report
    from weakrepro.replication.chapter import count_verdicts
    from weakrepro.replication.run import Run

    if check and (quick or record):
        raise InputError("--check compares a full run; it cannot go with --quick or --record")
    if from_record and (quick or check or record):
        raise InputError(
            "--recorded shows the committed run; it cannot go with --quick, --check or --record"
        )
    asked = {as_choice(Path(paper).stem, "PAPER", Run.papers) for paper in papers or Run.papers}
    chosen = tuple(paper for paper in Run.papers if paper in asked)
    run = Run(
        chosen,
        quick,
        Workers(jobs, progress=True, scheduler=scheduler),
        cache_folder("results") if cache and not (check or record) else None,
    )
    report.check_folder(run, out)
    if record:
        say(f"Recorded in {recorded.record(run)}")
    differing = []
    if from_record:
        run = report.checked_record(run)
        differing = [spot.name for spot in run.spots if not spot.agrees]
        say(
            f"Of {len(run.spots)} cells computed again, {len(run.spots) - len(differing)} agree with the record"
        )
    index = report.build(run, out, engine)
    for paper in run.replicated:
        say(f"{paper}: {count_verdicts(run.outcome(paper).claims)}")
    print(index)
    if differing:
        say(f"These differ from the record: {'; '.join(differing)}")
        raise typer.Exit(1)
    if check:
        changes = recorded.changes(run)
        verdicts = recorded.all_claims(run)["verdict"]
        for line in changes:
            say(f"changed: {line}")
        say(
            f"{len(changes):,} changes from the committed results; "
            f"{(verdicts == 'no-data').sum():,} claims had no data and were not compared"
        )
        raise typer.Exit(bool(changes))
