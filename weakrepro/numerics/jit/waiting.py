"""While our code compiles: say so once, and pause Python's collector, which would only slow it."""

import gc
import multiprocessing
import sys
from typing import Any

from numba.core import event

NOTICE = (
    "weakrepro is compiling for this machine. It takes some seconds, and later runs reuse the "
    "result. `weakrepro compile` builds everything at once."
)


def _is_watched() -> bool:
    return multiprocessing.parent_process() is None and sys.stderr is not None


def _is_ours(compiling: Any) -> bool:
    return str(compiling.data["dispatcher"].py_func.__module__).startswith("weakrepro.")


class _Listener(event.Listener):
    has_spoken = False
    depth = 0  # a function's callees compile inside its own compilation
    was_collecting = False

    def on_start(self, compiling: Any) -> None:
        if not _is_ours(compiling):
            return
        if not self.depth:
            self.was_collecting = gc.isenabled()
            gc.disable()
        self.depth += 1
        if not self.has_spoken and _is_watched():
            self.has_spoken = True
            print(NOTICE, file=sys.stderr, flush=True)

    def on_end(self, compiling: Any) -> None:
        if not _is_ours(compiling):
            return
        self.depth -= 1
        if not self.depth and self.was_collecting:
            gc.enable()


_LISTENER = _Listener()


def listen() -> None:
    """Register for Numba's events of compiling."""
    event.register("numba:compile", _LISTENER)


def say_nothing() -> None:
    """Drop the notice about compiling, for a caller that tells the user itself."""
    _LISTENER.has_spoken = True
