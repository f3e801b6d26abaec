"""``weakrepro compile``."""

import time
from typing import Annotated

import typer

from weakrepro.checks import as_count
from weakrepro.cli.streams import say

_JOBS = "Processes to use. The default is one for each core."


def compile(jobs: Annotated[int | None, typer.Option(help=_JOBS)] = None) -> None:
    """Build all the compiled code now, so that no later call waits for it."""
    from weakrepro.numerics.jit.decorators import CACHE
    from weakrepro.parallel.compiling import build_everything

    if jobs is not None:
        as_count(jobs, "--jobs", 1, 4096)
    say("Compiling for this machine, unless that has been done.")
    started = time.perf_counter()
    build_everything(jobs)
    print(f"Ready after {time.perf_counter() - started:.0f} s. The code is in {CACHE}")
