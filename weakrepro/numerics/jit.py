"""The decorator that compiles this layer and caches the machine code."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from weakrepro.paths import cache_folder, digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba notices a change to a cached function's own file, but not to the files of the functions
# that it calls. A folder for each state of the whole layer rules out stale code.
CACHE = cache_folder("compiled") / digest(Path(__file__).parent.glob("*.py"))

# Sums may be reordered so that they vectorise. NaN and infinity keep their meaning.
_OPTIONS: Any = {
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,
    # Otherwise each caller carries its own optimised copy of a callee, the first copy loaded serves
    # all, and the last bits of a result depend on what the process ran before.
    "forceinline": True,
}


def compiled(function: Function) -> Function:
    """Compile on first use. Where no folder is writable, each process compiles afresh."""
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(CACHE)
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        config.CACHE_DIR = previous


def before_compiling(notify: Callable[[], None]) -> AbstractContextManager[Any]:
    """Within this context, ``notify`` is called once, if anything has to be compiled."""

    class Once(event.Listener):
        done = False

        def on_start(self, _: Any) -> None:
            if not self.done:
                self.done = True
                notify()

        def on_end(self, _: Any) -> None:
            pass

    return event.install_listener("numba:compile", Once())


def inlined(function: Function) -> Function:
    """Compile into each caller, which lets a cached caller pass a function as an argument."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
