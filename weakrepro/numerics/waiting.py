"""While our code compiles: say so, and pause Python's collector, which would only slow it."""

import multiprocessing
import sys
from contextlib import ExitStack
from typing import Any

from numba.core import event

from weakrepro.lazy import without_collecting
from weakrepro.progress import working

NOTICE = (
    "weakrepro is compiling for this machine. It takes some seconds, and later runs reuse the "
    "result. `weakrepro compile` builds everything at once."
)


def _has_a_reader() -> bool:
    return multiprocessing.parent_process() is None and sys.stderr is not None


def _is_ours(compiling: Any) -> bool:
    return str(compiling.data["dispatcher"].py_func.__module__).startswith("weakrepro.")


class _Listener(event.Listener):
    def __init__(self) -> None:
        self.has_spoken = False
        self._open: list[ExitStack] = []  # a function's callees compile inside its own compilation

    def on_start(self, compiling: Any) -> None:
        if not _is_ours(compiling):
            return
        if not self.has_spoken and _has_a_reader():
            self.has_spoken = True
            print(NOTICE, file=sys.stderr, flush=True)
        module = compiling.data["dispatcher"].py_func.__module__.removeprefix("weakrepro.")
        self._open.append(contexts := ExitStack())
        contexts.enter_context(without_collecting())
        contexts.enter_context(working(f"Compiling {module}", delay=0))

    def on_end(self, compiling: Any) -> None:
        if _is_ours(compiling):
            self._open.pop().close()


_LISTENER = _Listener()


def listen() -> None:
    """Register for Numba's events of compiling."""
    event.register("numba:compile", _LISTENER)


def say_nothing() -> None:
    """Drop the notice about compiling, for a caller that tells the user itself."""
    _LISTENER.has_spoken = True
