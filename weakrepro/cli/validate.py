"""``weakrepro validate``."""

from pathlib import Path
from typing import Annotated

import typer

from weakrepro.cli.common import Reading, pair, refuse_overwriting, with_groups
from weakrepro.cli.options import FILE_HELP
from weakrepro.cli.streams import say
from weakrepro.exceptions import InputError, UnavailableError
from weakrepro.paths import write_whole
from weakrepro.r import session
from weakrepro.r.validation import recordings, suite, verdicts


def _holds_a_fit(file: str) -> bool:
    if Path(file).suffix.lower() != ".rds":
        return False
    try:
        return bool(session.ask("is_saved_fit", file))
    except session.RError:  # the reader of series names the fault
        return False


@with_groups
def validate(
    file: Annotated[
        str | None,
        typer.Argument(
            help=f"{FILE_HELP} Or a fit that R saved as .rds. The default is our own cases."
        ),
    ] = None,
    order: Annotated[str, typer.Option(help="P,Q, for FILE")] = "1,1",
    out: Annotated[Path, typer.Option(help="The JSON file to write.")] = Path("validation.json"),
    recorded: Annotated[
        bool, typer.Option("--recorded", help="Use recorded answers even if R is here.")
    ] = False,
    record: Annotated[
        bool, typer.Option("--record", help="First record R's answers again.")
    ] = False,
    fit: Annotated[
        Path | None, typer.Option(help="A fit that R saved as .rds, if FILE has its series.")
    ] = None,
    page: Annotated[
        Path | None,
        typer.Option(help="A web page to write. For a fit, the default is validation.html."),
    ] = None,
    *,
    reading: Reading,
) -> None:
    """Check a fit from R, or compare with R: live where its packages are installed, and otherwise as recorded."""
    if fit is None and file is not None and _holds_a_fit(file):
        fit = Path(file)
        file = None
    if fit is not None:
        page = page or out.with_suffix(".html")
        refuse_overwriting(str(fit), out, page)
    if (file or fit) is not None and (record or recorded):
        raise InputError("only the package's own cases have recordings; leave out FILE")
    refuse_overwriting(file, out, page)
    if record:
        say(
            f"Recorded {', '.join(path.name for path in recordings.record(suite.standard_cases()))}"
        )
    if fit is not None:
        found = verdicts.validate(None if file is None else reading.load(file)[0], fit=fit)
    elif file is not None:
        found = verdicts.validate(reading.load(file)[0], pair(order, "--order", int))
    elif record or recorded:
        found = verdicts.validate(live_up_to=-1)
    else:
        try:
            session.robjects()
        except UnavailableError as error:
            say(f"Using recorded results: {error}")
        found = verdicts.validate()
    print(found)
    write_whole(out, found.as_json())
    say(f"Wrote {out}")
    if page is not None:
        say(f"Wrote {found.to_html(page)}")
    raise typer.Exit(not found.passed)
