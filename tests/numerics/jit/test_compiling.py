"""Compiling ahead of time, and the notice of a first fit."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from weakrepro.numerics import waiting
from weakrepro.parallel import compiling
from weakrepro.paths import PACKAGE

# Prints each compiled function that ordinary use still had to build or load.
COVERAGE = """
import sys, warnings, numba, weakrepro as wr
from weakrepro.parallel import compiling

def signatures():
    return {
        f"{name}.{key}": len(value.signatures)
        for name, module in list(sys.modules.items()) if name.startswith("weakrepro.numerics.")
        for key, value in vars(module).items()
        if isinstance(value, numba.core.dispatcher.Dispatcher) and value.stats.cache_path
    }

for calls in compiling.ROUNDS:
    for call in calls:
        compiling.run(call)
before = signatures()
warnings.simplefilter("ignore")
for n in (150, 3000):
    y = wr.Process([0.5], [0.3], 0.2).simulate(n, rng=0)
    for order in ((0, 0), (1, 1), (2, 2)):
        for method in wr.FARIMA.methods:
            fit = wr.FARIMA(y, order, mean="estimate").fit(method, "hac")
            fit.summary(), fit.forecast(), fit.portmanteau()
    wr.ARMA(y).fit(cov="small-sample")
    wr.memory_table(y)
    wr.RegimeARMA(y, y.argsort() % 2, (2, 1)).fit().summary()
print([name for name, count in signatures().items() if count != before[name]])
"""


def python(program, **variables):
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_ordinary_use_needs_nothing_that_the_command_does_not_build():
    assert python(COVERAGE).stdout.strip() == "[]"


def test_compiling_is_announced_once_and_only_when_it_happens(tmp_path):
    program = (
        "import gc, numpy as np; from weakrepro.numerics import filters;"
        "filters.dot(np.ones(3), np.ones(3)); filters.running_sum(np.ones(3)); assert gc.isenabled()"
    )
    assert python(program, WEAKREPRO_CACHE=str(tmp_path)).stderr == waiting.NOTICE + "\n"
    assert python(program, WEAKREPRO_CACHE=str(tmp_path)).stderr == ""


def test_the_command_says_where_the_code_is(run_cli):
    status, out, _ = run_cli("compile", "--jobs", 1)
    assert status == 0
    assert list(Path(out.split("The code is in ")[1].strip()).rglob("*.nbi"))
    status, _, message = run_cli("compile", "--jobs", 0)
    assert status == 1
    assert "--jobs must be a whole number" in message


def test_a_change_anywhere_in_the_layer_gives_a_new_cache(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "weakrepro", ignore=shutil.ignore_patterns("__pycache__"))
    decorators = tmp_path / "weakrepro/numerics/jit/decorators.py"
    program = f"import runpy, sys; sys.path.insert(0, {str(tmp_path)!r})\n"
    program += f"""
from pathlib import Path

def cache():
    return runpy.run_path({str(decorators)!r})["CACHE"]

files = list(Path({str(tmp_path)!r}, "weakrepro/numerics").rglob("*.py"))
caches = {{cache()}}
for file in files:
    file.write_bytes(file.read_bytes() + b"# changed\\n")
    caches.add(cache())
print(len(files), len(caches))
"""
    files, caches = map(int, python(program).stdout.split())
    assert caches == files + 1 > 30


def test_a_second_compiler_starts_only_on_an_empty_cache_and_ends_with_the_work(tmp_path):
    program = """
import psutil
from weakrepro.parallel import compiling
compiling.thread_count = lambda: 2
with compiling.second_compiler():
    print(len(psutil.Process().children()))
print(len(psutil.Process().children()))
"""
    assert python(program, WEAKREPRO_CACHE=str(tmp_path)).stdout.split() == ["1", "0"]
    compiling.build_the_end_of_a_page()
    assert python(program).stdout.split() == ["0", "0"]
