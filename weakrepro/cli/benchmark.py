"""``weakrepro benchmark``."""

from typing import Annotated

import typer

from weakrepro.checks import as_number
from weakrepro.exceptions import InputError
from weakrepro.tables import Table


def benchmark(
    only: Annotated[str, typer.Option(help="Run the rows whose work contains this text.")] = "",
    seconds: Annotated[float, typer.Option(help="How long to repeat each call.")] = 1.0,
    scaling: Annotated[bool, typer.Option(help="Also go from 1 to 10 million values.")] = True,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown.")] = False,
) -> None:
    """Time weakrepro beside its peers, and check that the answers agree."""
    from weakrepro.benchmark import timing
    from weakrepro.benchmark.races import RACES

    budget = as_number(seconds, "--seconds", 0.01, 600)
    if not (races := [race for race in RACES if only.lower() in race.work.lower()]):
        raise InputError(f"no row's work contains {only!r}; try FARIMA, Whittle or One-step")
    times = timing.race_table(races, budget)
    tables: list[Table] = [times]
    if scaling and not only:
        tables.append(timing.scaling_table((10**6, 10**7), budget))
    for table in tables:
        print(
            *([*table.above, table.as_markdown(), *table.below] if markdown else [table]),
            "",
            sep="\n\n",
        )
    if times.has_disagreement:
        raise typer.Exit(1)
