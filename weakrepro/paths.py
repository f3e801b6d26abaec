"""Where the package finds its bundled files and keeps its caches."""

import hashlib
import os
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


def write_whole(path: Path, content: str | bytes) -> None:
    """Replace ``path`` in one step, so that a failure leaves the earlier file whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
