"""ARMA, FARIMA and long-memory inference when the noise is uncorrelated but not independent."""

import ast
import importlib
import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from weakrepro.aliases import old_attributes, serve_old_paths
from weakrepro.lazy import without_collecting
from weakrepro.version import __version__ as __version__

if TYPE_CHECKING:
    from weakrepro.__api__ import *  # noqa: F403

if os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0"):
    raise ImportError(
        "weakrepro cannot run with NUMBA_DISABLE_JIT set, because its kernels use pointers and vector "
        "instructions that exist only in compiled code; unset that variable"
    )

serve_old_paths()


@cache
def _homes() -> dict[str, tuple[str, str | None]]:
    """For each public name, the module that ``__api__`` imports it from, and its name there."""
    source = Path(__file__).with_name("__api__.py").read_text("utf-8")
    homes: dict[str, tuple[str, str | None]] = {}
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom):
            homes |= {each.name: (str(node.module), each.name) for each in node.names}
        elif isinstance(node, ast.Import):
            homes |= {str(each.asname): (each.name, None) for each in node.names}
    return homes


def __getattr__(name: str) -> Any:
    """NumPy, pandas and Numba take a second to import, so each name is loaded when it is first used."""
    if name == "__all__":
        return sorted(_homes())
    if name not in _homes():
        return old_attributes(__name__)(name)
    home, member = _homes()[name]
    with without_collecting():
        module = importlib.import_module(home)
    globals()[name] = getattr(module, member) if member else module
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *_homes()})
