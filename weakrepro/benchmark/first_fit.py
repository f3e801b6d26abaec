"""The wait for a first fit, which compiles."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from weakrepro.exceptions import InputError
from weakrepro.paths import PACKAGE
from weakrepro.tables import Table

_PROGRAM = """
import sys, time, numpy, weakrepro
y = numpy.random.default_rng(0).standard_normal(2000)
weakrepro.FARIMA(y, (1, 1)).fit(sys.argv[1])
print(time.process_time())
"""


def _seconds(root: Path, method: str) -> float:
    """The processor's time in a new Python that imports the package under ``root``."""
    with tempfile.TemporaryDirectory() as cache:
        done = subprocess.run(
            [sys.executable, "-c", _PROGRAM, method],
            cwd=root,
            env={**os.environ, "WEAKREPRO_CACHE": cache},
            capture_output=True,
            text=True,
            check=False,
        )
    if done.returncode:
        raise InputError(f"the fit failed in {root}: {done.stderr.strip().splitlines()[-1]}")
    return float(done.stdout)


def first_fit_table(other: Path | None) -> Table:
    """With the same for ``other``, a checkout of another version."""
    if other is not None and not (other / "weakrepro" / "__init__.py").is_file():
        raise InputError(f"{other} is not a checkout of weakrepro")
    header = ["Method", "Ours"]
    if other is not None:
        header += ["The other checkout", "Ours over theirs"]
    rows = []
    for method in ("ls", "exact"):
        ours = _seconds(PACKAGE.parent, method)
        rows.append([method, f"{ours:.1f} s"])
        if other is not None:
            theirs = _seconds(other, method)
            rows[-1] += [f"{theirs:.1f} s", f"{ours / theirs:.2f}"]
    return Table(header, rows, "First fit with an empty cache, in processor time with the import")
