"""The files behind the index data sets: where they come from, and how they get here.

Only :func:`fetch` touches the network. The prices are not ours to redistribute.
"""

from __future__ import annotations

import hashlib
import json
import os
import time
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from weakrepro.checks import as_choice
from weakrepro.exceptions import InputError, UnavailableError
from weakrepro.paths import cache_folder, write_whole

PAUSES = (0.0, 0.5, 2.0)  # seconds before each try
MOST_SILENCES = 2  # after these, the other files are not waited for
TOO_MANY_REQUESTS = 429
UNREACHABLE = "the server cannot be reached"


class SourceFile(NamedTuple):
    """A file at a pinned address."""

    file: str
    credit: str
    url: str
    sha256: str


@cache
def registry() -> dict[str, SourceFile]:
    """Every source, by file name."""
    listed = json.loads(Path(__file__).with_name("sources.json").read_text("utf-8"))["files"]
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


def _attempt(url: str, source: SourceFile, timeout: float) -> tuple[str, bool]:
    """The failure, or "", and whether another try could mend it."""
    import requests

    try:
        reply = requests.get(url, timeout=timeout)
        reply.raise_for_status()
    except requests.HTTPError:
        may_pass = reply.status_code >= 500 or reply.status_code == TOO_MANY_REQUESTS
        return f"the server answers {reply.status_code} {reply.reason} at {url}", may_pass
    except requests.TooManyRedirects:
        return "the server redirects without end", False
    except requests.exceptions.ChunkedEncodingError:
        return "the download broke off before its end, and was discarded", True
    except (requests.ConnectionError, requests.Timeout):
        return UNREACHABLE, True
    except requests.RequestException as error:
        return str(error), not isinstance(error, ValueError)  # which a bad address is
    if hashlib.sha256(reply.content).hexdigest() != source.sha256:
        return "the download has the wrong checksum, and was discarded", True
    try:
        write_whole(folder() / source.file, reply.content)
    except OSError as error:
        return str(error), False
    return "", False


def download(files: Iterable[str], mirror: str | None, timeout: float) -> Iterator[tuple[str, str]]:
    """Fetch each file that is not yet verified, and yield its name with "" or the failure."""
    silences = 0  # files in a row for which the server could not be reached
    for file in files:
        source = registry()[as_choice(file, "the file", registry())]
        url = f"{mirror.rstrip('/')}/{file}" if mirror else source.url
        if status(file) == "verified":
            yield file, ""
            continue
        problem = UNREACHABLE
        for pause in PAUSES if silences < MOST_SILENCES else ():
            time.sleep(pause)
            problem, may_pass = _attempt(url, source, timeout)
            if not may_pass:
                break
        silences = silences + 1 if problem == UNREACHABLE else 0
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
