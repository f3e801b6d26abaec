"""The ``weakrepro`` command."""

import gc
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from weakrepro.cli import backtest, benchmark, cite, data, fit, memory, replicate, report, validate
from weakrepro.cli.common import say
from weakrepro.cli.compile import compile_all
from weakrepro.cli.streams import tolerate_any_encoding
from weakrepro.exceptions import RenderError, UnavailableError, WeakReproWarning
from weakrepro.version import __version__

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for command in (
    fit.fit,
    memory.memory,
    backtest.backtest,
    report.report,
    replicate.replicate,
    validate.validate,
    cite.cite,
    benchmark.benchmark,
):
    app.command()(command)
app.command("compile")(compile_all)
app.add_typer(data.app, name="data")


@app.callback(invoke_without_command=True)
def _overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Time-series inference that stays valid when the noise is uncorrelated but not independent."""
    if version or context.invoked_subcommand is None:
        print(f"weakrepro {__version__}" if version else context.get_help())
        raise typer.Exit


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives one line on standard error and a non-zero status."""
    tolerate_any_encoding()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", WeakReproWarning)
            warnings.showwarning = lambda message, category, *_: say(
                f"{category.__name__}: {message}"
            )
            command = typer.main.get_command(app)
            return command.main(arguments, "weakrepro", standalone_mode=False) or 0
    except BrokenPipeError:
        return 1
    except typer.Abort:
        return 130
    except RenderError as error:
        print(f"error: {error}", file=sys.stderr)
    except OSError as error:
        say(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except (ValueError, UnavailableError) as error:
        say(f"error: {error}")
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer does not export its usage errors
            raise
        say(f"error: {error.format_message()}")
        return 2
    return 1


def program() -> None:
    """The entry point. Frozen objects are spared by the collector, which shortens start and exit."""
    gc.freeze()
    status = main()
    gc.freeze()
    sys.exit(status)
