"""Batches of work on a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from weakrepro.checks import import_extra
from weakrepro.exceptions import UnavailableError
from weakrepro.parallel.cache import code_version

PATIENCE = 10  # seconds to wait for the scheduler, and then for a first worker
_turn = threading.Lock()  # warning filters and BLAS limits belong to the whole process


def _on_worker(version: tuple[str, ...], work: Callable[[Any], Any], batch: Any) -> Any:
    if version != code_version():
        raise UnavailableError(
            "a Dask worker has another version of weakrepro, NumPy, SciPy, Numba or pandas; "
            "install the same ones on every machine"
        )
    with _turn:
        return work(batch)


def on_cluster(
    address: str, work: Callable[[Any], Any], split: Callable[[int], Sequence[Any]]
) -> Iterator[Any]:
    """``work`` of each batch in ``split(number of workers)``, in order. Dask redoes what is lost."""
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise UnavailableError(f"no Dask scheduler answers at {address!r}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError:
            raise UnavailableError(f"the Dask scheduler at {address} has no workers") from None
        futures = [
            client.submit(_on_worker, code_version(), work, batch, pure=False)
            for batch in split(len(client.nthreads()))
        ]
        for future in futures:
            yield future.result()
