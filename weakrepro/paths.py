"""Where the package finds its bundled files and keeps its caches."""

import hashlib
import os
import shutil
from collections.abc import Iterable
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).parent


def bundled(name: str) -> Path:
    """A folder that sits beside the package in a checkout, and inside it in a wheel."""
    inside = PACKAGE / "bundled" / name
    return inside if inside.is_dir() else PACKAGE.parent / name


def cache_folder(name: str) -> Path:
    """A folder under ``WEAKREPRO_CACHE``, or else under the user's cache."""
    root = os.environ.get("WEAKREPRO_CACHE") or platformdirs.user_cache_dir("weakrepro")
    return Path(root).absolute() / name


def digest(files: Iterable[Path]) -> str:
    """A short hash of the contents of ``files``."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:16]


def _is_stream(path: Path) -> bool:
    """Whether it is a pipe, a device or an open descriptor, which must not be replaced."""
    is_descriptor = (
        path.absolute().as_posix().startswith(("/dev/std", "/dev/fd/", "/proc/self/fd/"))
    )
    return is_descriptor or (path.exists() and not path.is_file())


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace a file in one step, so that a failure leaves the earlier one whole.

    The file keeps its permissions. A link or a pipe is written through.
    """
    data = content.encode() if isinstance(content, str) else content
    if _is_stream(path):
        with path.open("ab") as stream:
            stream.write(data)
        return
    path = Path(os.path.realpath(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name[:100]}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            if path.exists():
                shutil.copymode(path, partial)
            file.write(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
