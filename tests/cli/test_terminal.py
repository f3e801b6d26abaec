"""What a terminal shows during long work, and what Ctrl-C does. Each test runs a process on a terminal of its own."""

import os
import select
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

pty = pytest.importorskip("pty")

PATIENCE = 120  # seconds, for a busy machine
# A command that waits in machine code for its own lock, and so never returns to Python.
IN_FOREIGN_CODE = """
import ctypes, weakrepro.cli as cli
def main():
    print("started")
    library = ctypes.CDLL(None)
    lock = ctypes.create_string_buffer(128)
    library.pthread_mutex_lock(lock)
    library.pthread_mutex_lock(lock)
cli.main = main
cli.program()
"""


@contextmanager
def on_a_terminal(*arguments, **variables):
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, *arguments],
        stdin=subprocess.DEVNULL,
        stdout=theirs,
        stderr=theirs,
        env=os.environ | {"TERM": "xterm"} | variables,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    try:
        yield process, ours
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        os.close(ours)


def shown(terminal, until=None):
    """What was written, up to some text or to the end."""
    written = b""
    while until is None or until.encode() not in written:
        assert select.select([terminal], [], [], PATIENCE)[0], written
        try:
            chunk = os.read(terminal, 4096)
        except OSError:  # every writer has closed it
            chunk = b""
        if not chunk:
            assert until is None, written
            break
        written += chunk
    return written.decode()


def on_screen(text):
    """The lines that stay, once each carriage return has done its overwriting."""
    lines = []
    for written in text.split("\r\n"):
        line = ""
        for part in written.split("\r"):
            line = part + line[len(part) :]
        lines.append(line.rstrip())
    return lines


SLOW_EXPERIMENT = """
import time, weakrepro as wr
def once(rng):
    time.sleep(1)
    print("a line")
    return {"u": rng.random()}
wr.monte_carlo(once, 4, seed=0, jobs=1)
"""


def test_long_work_shows_its_count_and_leaves_only_the_programs_own_lines():
    with on_a_terminal("-c", SLOW_EXPERIMENT) as (_, terminal):
        text = shown(terminal)
    assert "the experiment: 3 of 4 (" in text
    assert on_screen(text) == ["a line"] * 4 + [""]


def test_a_pipe_gets_no_progress():
    done = subprocess.run([sys.executable, "-c", SLOW_EXPERIMENT], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("a line\n" * 4, "")


def test_compilation_shows_progress(tmp_path):
    code = "import weakrepro as wr; wr.Process(ar=[0.5], d=0.2).simulate(50); wr.ARMA([1, 3, 2, 5] * 9).fit()"
    with on_a_terminal("-c", code, WEAKREPRO_CACHE=str(tmp_path)) as (_, terminal):
        assert "is compiling for this machine" in shown(terminal, "Compiling numerics.")


def interrupt(process, terminal):
    """Press Ctrl-C, which a terminal sends to the whole group. Returns what is then written."""
    family = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(PATIENCE) == 130
    text = shown(terminal)
    _, alive = psutil.wait_procs(family, timeout=5)
    assert [each for each in alive if each.status() != psutil.STATUS_ZOMBIE] == []
    return text


def test_ctrl_c_stops_compiled_code():
    with on_a_terminal("-c", IN_FOREIGN_CODE) as (process, terminal):
        shown(terminal, "started\r\n")
        time.sleep(0.5)
        assert interrupt(process, terminal) == ""


def test_ctrl_c_leaves_no_worker_and_no_traceback(tmp_path):
    command = "-m", "weakrepro", "replicate", "small-samples", "--no-cache", "--jobs=2"
    with on_a_terminal(*command, f"--out={tmp_path / 'report'}") as (process, terminal):
        text = shown(terminal, ": 1 of ")
        while len(psutil.Process(process.pid).children()) < 3:
            time.sleep(0.1)
        text += interrupt(process, terminal)
    assert "Traceback" not in text
    assert "Warning" not in text
