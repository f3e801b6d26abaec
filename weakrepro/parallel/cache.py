"""Finished results on disk, keyed by everything that could change them."""

import hashlib
import importlib.metadata
import pickle
import sys
import sysconfig
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle

from weakrepro.paths import PACKAGE, digest, write_whole

Value = TypeVar("Value")

_HEADER = b"weakrepro cache 1\n"


@cache
def code_version() -> tuple[str, ...]:
    """A hash of the package's source and tables, and the versions of the numerical libraries."""
    files = [path for pattern in ("*.py", "*.json", "*.R") for path in PACKAGE.rglob(pattern)]
    files = [
        path for path in files if not path.is_relative_to(PACKAGE / "bundled")
    ]  # only a wheel has it
    return digest(files), *map(importlib.metadata.version, ("numpy", "scipy", "numba", "pandas"))


def fingerprint(function: Callable[..., Any]) -> tuple[bytes, str, list[str]]:
    """What a user's function depends on, short of the files that it reads.

    That is its code with the values that it refers to, the source of every module loaded from
    outside Python's own folders, and the versions of the installed packages.
    """
    installed = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    files = {
        Path(file)
        for name, module in list(sys.modules.items())
        if name not in ("__main__", "__mp_main__")  # their functions are pickled by value
        and not name.startswith("weakrepro")
        and isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
        and not file.startswith(installed)
    }
    packages = sorted(
        path.name for folder in installed for path in Path(folder).glob("*.dist-info")
    )
    return cloudpickle.dumps(function), digest(filter(Path.is_file, files)), packages


def remember(folder: Path | None, key: Any, compute: Callable[[], Value]) -> Value:
    """The stored result for ``key`` and this code, or else a new one, which is then stored.

    An entry is a pickle behind a header and its own SHA-256. A damaged one is computed again.
    """
    import joblib

    if folder is None:
        return compute()
    path = folder / f"{joblib.hash((code_version(), key), 'sha1')}.bin"
    with suppress(OSError):
        content = path.read_bytes().removeprefix(_HEADER)
        if hashlib.sha256(content[32:]).digest() == content[:32]:
            return pickle.loads(content[32:])
    value = compute()
    payload = pickle.dumps(value)
    with suppress(OSError):  # a full or read-only disk must not lose the result
        write_whole(path, _HEADER + hashlib.sha256(payload).digest() + payload)
    return value
