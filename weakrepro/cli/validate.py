"""``weakrepro validate``."""

from typing import Annotated

import typer

from weakrepro.cli.common import say
from weakrepro.exceptions import UnavailableError
from weakrepro.tables import Table


def validate(
    record: Annotated[bool, typer.Option("--record", help="Record R's answers again.")] = False,
) -> None:
    """Compare with R: live if it is installed, and otherwise as recorded."""
    from weakrepro.r import cases, recordings
    from weakrepro.r.comparison import DISAGREES

    if record:
        say(
            f"Recorded {', '.join(path.name for path in recordings.record(cases.standard_cases()))}"
        )
    rows = []
    for case in cases.standard_cases():
        try:
            answer = recordings.live(case)
        except UnavailableError:
            answer = recordings.recorded(case)
        rows += [
            [
                case.name,
                found.quantity,
                f"{case.package} ({answer.source})",
                f"{found.difference:.1e}",
                found.status,
            ]
            for found in case.judge(answer.output)
        ]
    print(Table(["case", "quantity", "reference", "difference", "status"], rows, labels=3))
    raise typer.Exit(any(row[-1] == DISAGREES for row in rows))
