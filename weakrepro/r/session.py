"""A running R. Data and names cross as objects, and are never pasted into R source."""

import atexit
import importlib.metadata
import logging
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import UnavailableError
from weakrepro.paths import bundled

Output = dict[str, Array]


class RError(RuntimeError):
    """R stopped with an error."""


@cache
def _installed_version() -> tuple[int, int]:
    home = os.environ.get("R_HOME")
    program = shutil.which("R", path=str(Path(home, "bin")) if home else None)
    if program is None:
        raise UnavailableError(
            "R was not found. Install it (on Debian or Ubuntu: apt-get install r-base), "
            "or set R_HOME to its folder"
        )
    answer = subprocess.run([program, "--version"], capture_output=True, text=True, check=False)
    found = re.search(r"version (\d+)\.(\d+)", answer.stdout + answer.stderr)
    return (int(found[1]), int(found[2])) if found else (99, 0)


def suitable_rpy2() -> str:
    """The rpy2 to install. Its 3.6 series calls functions that R gained in 4.5."""
    return "rpy2==3.5.17" if _installed_version() < (4, 5) else "rpy2==3.6.*"


@cache
def robjects() -> Any:
    """The module ``rpy2.robjects``, with R started."""
    version = _installed_version()
    fix = f'Run: pip install "{suitable_rpy2()}"'
    try:
        installed = importlib.metadata.version("rpy2")
    except importlib.metadata.PackageNotFoundError:
        raise UnavailableError(f"rpy2 is not installed. {fix}") from None
    logging.getLogger("rpy2").setLevel(logging.CRITICAL)  # R's console; its errors are raised
    libraries = os.environ.get("LD_LIBRARY_PATH")
    try:
        return importlib.import_module("rpy2.robjects")
    except Exception as error:  # a mismatch shows as ImportError, OSError or a cffi error
        cause = str(error).strip().splitlines()[0] if str(error).strip() else type(error).__name__
        raise UnavailableError(
            f"rpy2 {installed} does not work with R {version[0]}.{version[1]} ({cause}). {fix}"
        ) from None
    finally:
        # rpy2 adds R's folders here, which can make a child Python load the wrong libpython.
        os.environ.pop("LD_LIBRARY_PATH", None)
        if libraries is not None:
            os.environ["LD_LIBRARY_PATH"] = libraries


@contextmanager
def _unconverted() -> Iterator[None]:
    """Keep R's objects as they are, whichever converter of rpy2's the user has switched on."""
    conversion = robjects().conversion
    with conversion.localconverter(robjects().default_converter):
        yield


@cache
def _door() -> Any:
    """The R function through which the R package's methods reach this Python. They call it by name."""

    def answer(name: Any, arguments: Any) -> Any:
        bridge = importlib.import_module("weakrepro.r.bridge")
        return from_plain(bridge.call(name[0], _to_plain(arguments)))

    atexit.register(_door.cache_clear)  # rpy2 cannot release it once Python is shutting down
    return importlib.import_module("rpy2.rinterface").rternalize(answer)


def _to_plain(value: Any) -> Any:
    """An R list or vector as reticulate would give it."""
    if value.typeof.name == "NILSXP":
        return None
    if value.typeof.name != "VECSXP":
        items = list(value)
        return items[0] if len(items) == 1 else items
    items = list(map(_to_plain, value))
    return dict(zip(value.names, items, strict=True)) if "names" in value.list_attrs() else items


@_unconverted()
def from_plain(value: Any) -> Any:
    """A mapping as an R list, and anything else as a vector."""
    if not isinstance(value, dict):
        return to_r(value)
    return robjects().ListVector([(name, from_plain(item)) for name, item in value.items()])


@cache
@_unconverted()
def functions() -> Any:
    """The R environment that holds the functions of our .R files."""
    base = robjects().baseenv
    environment = base["new.env"](parent=robjects().globalenv)
    package = bundled("rpackage")
    for folder in (bundled("validation"), package / "R", Path(__file__).parent):
        for file in sorted(folder.glob("*.R")):
            base["sys.source"](str(file), environment)
    environment["register_methods"](str(package), environment)
    environment["open_door_to"](_door(), environment)
    return environment


@cache
def package_version(package: str) -> str:
    """The version of an installed R package."""
    version = ask("version_of", package)
    if not version:
        raise UnavailableError(
            f'the R package {package} is not installed. In R, run: install.packages("{package}")'
        )
    return str(version)


@_unconverted()
def to_r(value: Any) -> Any:
    """A Python value as an R vector or matrix."""
    if isinstance(value, str):
        return robjects().StrVector([value])
    array = np.asarray(value)
    if array.dtype.kind == "U":
        return robjects().StrVector(array.ravel().tolist())
    if array.dtype.kind == "b":
        return robjects().BoolVector(array.ravel().tolist())
    vector = robjects().FloatVector(array.astype(float).ravel(order="F"))
    return robjects().baseenv["matrix"](vector, *array.shape) if array.ndim == 2 else vector


@_unconverted()
def call(function: str, *objects: Any, **arguments: Any) -> Any:
    """Call one of those functions on R ``objects`` and Python ``arguments``."""
    target = functions()[function]
    failure = importlib.import_module("rpy2.rinterface_lib.embedded").RRuntimeError
    try:
        return target(*objects, **{name: to_r(value) for name, value in arguments.items()})
    except failure as error:
        raise RError(" ".join(str(error).split())) from None


@_unconverted()
def ask(function: str, *objects: Any, **arguments: Any) -> Any:
    """The same call, with its value as Python's numbers, text, lists and mappings."""
    return _to_plain(call(function, *objects, **arguments))


@_unconverted()
def numbers(result: Any) -> Output:
    """A named R list of numbers as flat arrays."""
    return {
        str(name): np.array(list(value), dtype=float)
        for name, value in zip(robjects().baseenv["names"](result), result, strict=True)
    }
