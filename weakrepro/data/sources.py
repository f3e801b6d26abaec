"""The files behind the index data sets: where they come from, and how they get here.

Only :func:`fetch` touches the network. The prices are not ours to redistribute.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from weakrepro.checks import as_choice
from weakrepro.exceptions import InputError, UnavailableError
from weakrepro.paths import cache_folder


class SourceFile(NamedTuple):
    """A file at a pinned address."""

    file: str
    credit: str
    url: str
    sha256: str


@cache
def registry() -> dict[str, SourceFile]:
    """Every source, by file name."""
    listed = json.loads(Path(__file__).with_name("sources.json").read_text())["files"]
    return {entry["file"]: SourceFile(**entry) for entry in listed}


def folder() -> Path:
    """``WEAKREPRO_DATA``, or else the package's cache."""
    return Path(os.environ.get("WEAKREPRO_DATA") or cache_folder("data")).absolute()


def status(file: str) -> str:
    """ "verified", "missing" or "corrupt"."""
    path = folder() / file
    if not path.is_file():
        return "missing"
    matches = hashlib.sha256(path.read_bytes()).hexdigest() == registry()[file].sha256
    return "verified" if matches else "corrupt"


def verified_path(file: str) -> Path:
    """The local copy of a source, if it is there and its checksum is right."""
    state = status(file)
    if state == "missing":
        raise UnavailableError(
            f"{file} is not in {folder()}; run `weakrepro data fetch`, or set WEAKREPRO_DATA"
        )
    if state == "corrupt":
        raise InputError(f"{folder() / file} has the wrong checksum; run `weakrepro data fetch`")
    return folder() / file


def download(files: Iterable[str], mirror: str | None, timeout: float) -> Iterator[tuple[str, str]]:
    """Fetch each file that is not yet verified, and yield its name with "" or the failure."""
    import pooch
    import requests

    pooch.get_logger().setLevel("WARNING")
    unreachable = ""
    for file in files:
        source = registry()[as_choice(file, "the file", registry())]
        url = f"{mirror.rstrip('/')}/{file}" if mirror else source.url
        problem = "" if status(file) == "verified" else unreachable
        try:
            if not problem:
                downloader = pooch.HTTPDownloader(timeout=timeout)
                pooch.retrieve(url, source.sha256, file, folder(), downloader=downloader)
        except (requests.ConnectionError, requests.Timeout):
            problem = unreachable = "the server cannot be reached"  # so do not wait for each file
        except OSError as error:
            problem = str(error)
        except ValueError:
            problem = "the download has the wrong checksum, and was discarded"
        yield file, problem


def fetch(
    files: Iterable[str] | None = None, mirror: str | None = None, timeout: float = 20
) -> Path:
    """Download the sources, verify their checksums, and return their folder.

    Parameters
    ----------
    files : iterable of str, optional
        The default is all of them.
    mirror : str, optional
        The address of a folder that holds the same files, to use in place of the pinned addresses.
    timeout : float
        The seconds to wait for each server.

    Returns
    -------
    pathlib.Path
        The folder: ``WEAKREPRO_DATA``, or else one in the user's data folder.

    Examples
    --------
    >>> import weakrepro as wr
    >>> folder = wr.data.fetch(files=[])  # name no file, and nothing is downloaded
    """
    results = dict(download(registry() if files is None else files, mirror, timeout))
    failed: dict[str, list[str]] = {}
    for file, problem in results.items():
        if problem:
            failed.setdefault(problem, []).append(file)
    if failed:
        reasons = "; ".join(f"{problem} ({', '.join(names)})" for problem, names in failed.items())
        raise UnavailableError(
            f"{sum(map(len, failed.values()))} of {len(results)} files were not fetched: {reasons}"
        )
    return folder()
