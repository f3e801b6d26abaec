"""``weakrepro benchmark``."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from weakrepro.checks import as_number
from weakrepro.exceptions import InputError, UnavailableError
from weakrepro.tables import Table

_ONLY = 'Run the rows whose work contains this text, or the table "real series", "first fit", "waiting" or "reading".'
_AGAINST = "A checkout of another version, whose waits are timed too."


def benchmark(
    only: Annotated[str, typer.Option(help=_ONLY)] = "",
    seconds: Annotated[float, typer.Option(help="How long to repeat each call.")] = 1.0,
    scaling: Annotated[bool, typer.Option(help="Also go from 1 to 10 million values.")] = True,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown.")] = False,
    against: Annotated[Path | None, typer.Option(help=_AGAINST)] = None,
) -> None:
    """Time weakrepro beside its peers, and check that the answers agree."""
    from weakrepro.benchmark import timing
    from weakrepro.benchmark.races import RACES
    from weakrepro.benchmark.reading import reading_table
    from weakrepro.benchmark.real_series import real_table, series_of_r
    from weakrepro.benchmark.waits import first_fit_table, waiting_table

    budget = as_number(seconds, "--seconds", 0.01, 600)
    wanted = only.lower()
    makers: list[Callable[[], Table]] = []
    if races := [race for race in RACES if wanted in race.work.lower()]:
        makers.append(partial(timing.race_table, races, budget))
    if wanted in ("", "real series"):
        makers.append(lambda: real_table(series_of_r()))
    if wanted in ("", "first fit"):
        makers.append(partial(first_fit_table, against))
    if wanted in ("", "waiting"):
        makers.append(partial(waiting_table, against))
    if wanted in ("", "reading"):
        makers.append(partial(reading_table, (10**6, 10**7) if scaling else (10**6,), budget))
    if scaling and not only:
        makers.append(partial(timing.scaling_table, (10**6, 10**7), budget))
    if not makers:
        raise InputError(f"no row's work contains {only!r}; try FARIMA, Whittle or One-step")
    has_disagreement = False
    for make in makers:
        try:
            table = make()
        except UnavailableError as error:
            print(f"Skipped a table: {error}\n")
            continue
        parts = [*table.above, table.as_markdown(), *table.below] if markdown else [table]
        print(*parts, "", sep="\n\n", flush=True)
        has_disagreement |= isinstance(table, timing.RaceTable) and table.has_disagreement
    if has_disagreement:
        raise typer.Exit(1)
