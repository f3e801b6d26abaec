"""The ``weakrepro`` command."""

import gc
import importlib
import sys
import warnings
from collections.abc import Collection, Sequence
from typing import Annotated, Any

import typer

from weakrepro.cli import interrupt
from weakrepro.cli.streams import say, tolerate_any_encoding
from weakrepro.exceptions import RenderError, UnavailableError, WeakReproWarning
from weakrepro.progress import working
from weakrepro.version import __version__

# Each command is the function of its name, in the module of its name.
COMMANDS = {
    "fit": "Fit a model to a series in a file.",
    "memory": "Estimate d, and test whether the memory is long.",
    "compare": "Test that d, or a trend, is the same in several series or periods.",
    "backtest": "Judge a model's forecasts out of sample.",
    "report": "Write one self-contained page about a series.",
    "replicate": "Recompute the five papers, and render the report.",
    "validate": "Compare with R.",
    "cite": "Print BibTeX for the package and its methods.",
    "benchmark": "Time weakrepro beside its peers.",
    "compile": "Build all the compiled code now.",
    "data": "List or download the index prices.",
}


def _overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Time-series inference that stays valid when the noise is uncorrelated but not independent."""
    if version or context.invoked_subcommand is None:
        print(f"weakrepro {__version__}" if version else context.get_help())
        raise typer.Exit


def _app(loaded: Collection[str]) -> typer.Typer:
    """The program. It only lists the commands that are not ``loaded``, since importing one takes a second."""
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback(invoke_without_command=True)(_overview)
    for name, summary in COMMANDS.items():
        if name not in loaded:
            app.command(name, short_help=summary)(lambda: None)
            continue
        command = getattr(importlib.import_module(f"weakrepro.cli.{name}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, short_help=summary)
        else:
            app.command(name, short_help=summary)(command)
    return app


def __getattr__(name: str) -> Any:
    if name != "app":
        raise AttributeError(f"module 'weakrepro.cli' has no attribute {name!r}")
    return _app(COMMANDS)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. A user's mistake gives one line on standard error and a non-zero status."""
    tolerate_any_encoding()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", WeakReproWarning)
            warnings.showwarning = lambda message, category, *_: say(
                f"{category.__name__}: {message}"
            )
            named = [word for word in arguments if not word.startswith("-")][:1]
            with working(f"Running {' '.join(named)}"):
                command = typer.main.get_command(_app(named))
                return command.main(arguments, "weakrepro", standalone_mode=False) or 0
    except BrokenPipeError:
        return 1
    except (typer.Abort, KeyboardInterrupt):
        return interrupt.STATUS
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
    """The entry point. Fewer collections shorten the start, and frozen objects the exit."""
    gc.set_threshold(50_000)
    interrupt.watch()
    status = main()
    gc.freeze()
    sys.exit(interrupt.STATUS if interrupt.was_pressed.is_set() else status)
