"""What a user waits for: imports, compilation, a page, a backtest. Each program runs in a new Python."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from weakrepro.benchmark.timing import duration
from weakrepro.checks import require_extra
from weakrepro.data import sources
from weakrepro.exceptions import InputError, UnavailableError
from weakrepro.paths import PACKAGE
from weakrepro.progress import working
from weakrepro.tables import Table

_START = "import numpy as np; y = np.random.default_rng(0).standard_normal({n}); "
_FIRST_FIT = _START.format(n=2000) + "import weakrepro as wr; wr.FARIMA(y, (1, 1)).fit({method!r})"
_SCRIPT = _START.format(n=500) + "import weakrepro as wr; print(wr.ARMA(y, (1, 1)).fit().bse)"
_STATSMODELS = _START.format(n=500) + (
    "from statsmodels.tsa.arima.model import ARIMA; print(ARIMA(y, order=(1, 0, 1)).fit().bse)"
)
_PAGE = (
    "import runpy, sys; "
    "sys.argv[1:] = ['report', {file!r}, '--out', sys.argv[1] + '/page.html']; "
    "runpy.run_module('weakrepro', None, '__main__')"
)
# These print the time of one call, after a short one that loads the code and starts the workers.
_CALL = """
import time, weakrepro as wr
y = wr.Process(ar=[0.3], d=0.3).simulate({n}, rng=0)
call = lambda y: {call}
call(y[:1000])
started = time.perf_counter()
call(y)
print("seconds", time.perf_counter() - started)
"""
_ANALYSE = "wr.analyse(y).sentence"
_BACKTEST = "wr.backtest(y, {'FARIMA': lambda y: wr.FARIMA(y, (1, 0)).fit()})"


class Program(NamedTuple):
    """Python code, and the folder from which it imports the package."""

    code: str
    root: Path = PACKAGE.parent
    is_first_run: bool = False  # whether the cache of compiled code is empty

    def seconds(self) -> float:
        """The time that it prints, or else its whole time."""
        with tempfile.TemporaryDirectory(prefix="weakrepro-") as scratch:
            variables = os.environ | ({"WEAKREPRO_CACHE": scratch} if self.is_first_run else {})
            command = [sys.executable, "-c", self.code, scratch]
            started = time.perf_counter()
            done = subprocess.run(
                command, cwd=self.root, env=variables, capture_output=True, text=True, check=False
            )
            whole = time.perf_counter() - started
        if done.returncode:
            cause = done.stderr.strip().rpartition("\n")[2]
            raise InputError(f"the program failed in {self.root}: {cause}")
        return float(done.stdout.split()[1]) if done.stdout.startswith("seconds") else whole


class Wait(NamedTuple):
    """A row: our program, and what its time is divided by. Without a yardstick, that is the other checkout's time."""

    work: str
    program: Program
    target: float | None = None  # the largest acceptable ratio
    yardstick: tuple[str, Program] | None = None
    repeats: int = 1


def _medians(programs: Sequence[Program], repeats: int) -> list[float]:
    """The programs take turns. If they repeat, the first turn is a warm-up."""
    turns = [[each.seconds() for each in programs] for _ in range(repeats + (repeats > 1))]
    return [statistics.median(times[1:] or times) for times in zip(*turns, strict=True)]


def _row(wait: Wait, other: Path | None) -> list[str]:
    yardstick = wait.yardstick
    if yardstick is None and other is not None:
        yardstick = "the other checkout", wait.program._replace(root=other)
    if yardstick is None:
        return [wait.work, "", duration(*_medians([wait.program], wait.repeats)), "", "", ""]
    name, program = yardstick
    ours, theirs = _medians([wait.program, program], wait.repeats)
    target = "" if wait.target is None else f"{wait.target:.2g}"
    if wait.target is not None and ours / theirs > wait.target:
        target += ", missed"
    return [wait.work, name, duration(ours), duration(theirs), f"{ours / theirs:.2f}", target]


def _table(waits: Sequence[Wait], other: Path | None, title: str, notes: list[str]) -> Table:
    if other is not None and not (other / "weakrepro" / "__init__.py").is_file():
        raise InputError(f"{other} is not a checkout of weakrepro")
    rows = []
    for wait in waits:
        with working(f"Timing: {wait.work}"):
            rows.append(_row(wait, other))
    header = ["Work", "Yardstick", "Ours", "Yardstick's", "Ours over it", "Target"]
    return Table(header, rows, title, [], notes, labels=2)


def first_fit_table(other: Path | None) -> Table:
    """With the same for ``other``, a checkout of another version."""
    waits = [
        Wait(method, Program(_FIRST_FIT.format(method=method), is_first_run=True))
        for method in ("ls", "exact")
    ]
    return _table(waits, other, "First fit with an empty cache, with the import", [])


def _script() -> list[Wait]:
    require_extra("statsmodels", "dev")
    yardstick = "statsmodels", Program(_STATSMODELS)
    return [Wait("A script that fits an ARMA(1, 1)", Program(_SCRIPT), 0.55, yardstick, repeats=5)]


def _pages() -> list[Wait]:
    require_extra("pypandoc", "paper")
    code = _PAGE.format(file=str(sources.verified_path("yahoo-N225.csv").absolute()))
    return [
        Wait("The Nikkei's page", Program(code), 1 / 2, repeats=3),
        Wait("The same on a first run", Program(code, is_first_run=True), 1 / 2),
    ]


def _long_calls() -> list[Wait]:
    short, long = (Program(_CALL.format(n=n, call=_BACKTEST)) for n in (5000, 50_000))
    return [
        Wait("backtest on 50,000 values", long, 12, ("the same on 5,000", short)),
        Wait("analyse on 1,000,000 values", Program(_CALL.format(n=10**6, call=_ANALYSE)), 1 / 3),
    ]


def waiting_table(other: Path | None) -> Table:
    """A row whose peer or data is missing is listed below the table."""
    waits = []
    skipped = []
    for make in (_script, _pages, _long_calls):
        try:
            waits += make()
        except UnavailableError as error:
            skipped.append(f"Skipped a row: {error}")
    return _table(waits, other, "Waiting, in seconds on the clock", skipped)
