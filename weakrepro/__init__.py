"""ARMA, FARIMA and long-memory inference when the noise is uncorrelated but not independent."""

import importlib
import os
from typing import TYPE_CHECKING, Any

from weakrepro.aliases import old_attributes, serve_old_paths
from weakrepro.version import __version__ as __version__

if TYPE_CHECKING:
    from weakrepro.__api__ import *  # noqa: F403
    from weakrepro.r.objects import from_r as from_r
    from weakrepro.r.validation.results import Validation as Validation
    from weakrepro.r.validation.verdicts import validate as validate

if os.environ.get("NUMBA_DISABLE_JIT", "0").strip() not in ("", "0"):
    raise ImportError(
        "weakrepro cannot run with NUMBA_DISABLE_JIT set, because its kernels use pointers and vector "
        "instructions that exist only in compiled code; unset that variable"
    )

serve_old_paths()

_FOR_R = {
    "from_r": "r.objects",
    "Validation": "r.validation.results",
    "validate": "r.validation.verdicts",
}


def _load() -> None:
    """NumPy, pandas and Numba take over a second to import, which ``weakrepro --help`` must not wait for."""
    api = importlib.import_module("weakrepro.__api__")
    globals().update({name: getattr(api, name) for name in api.__all__})
    globals()["__all__"] = [*api.__all__, *_FOR_R]


def __getattr__(name: str) -> Any:
    if name in _FOR_R:
        return getattr(importlib.import_module(f"weakrepro.{_FOR_R[name]}"), name)
    if name == "__all__" or not name.startswith("_"):
        _load()
    return globals()[name] if name in globals() else old_attributes(__name__)(name)


def __dir__() -> list[str]:
    _load()
    return [*globals(), *_FOR_R]
