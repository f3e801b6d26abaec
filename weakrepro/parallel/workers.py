"""Spread independent tasks over processes, in order, and show their progress."""

import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from multiprocessing import resource_tracker
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from weakrepro.checks import as_count
from weakrepro.exceptions import InputError
from weakrepro.parallel.cluster import on_cluster
from weakrepro.progress import DELAY, working
from weakrepro.threads import one_thread

Item = TypeVar("Item")
Result = TypeVar("Result")


@cache
def _threads() -> ThreadpoolController:
    return ThreadpoolController()


def _run_batch(function: Callable[[Item], Result], batch: Sequence[Item]) -> list[Result]:
    # Threaded BLAS would add in an order of its own.
    with _threads().limit(limits=1), one_thread():
        return [function(item) for item in batch]


@contextmanager
def _deaf_children() -> Iterator[None]:
    """Processes that start in this context inherit a block on Ctrl-C. So their parent stops them, with no traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    from joblib.externals.loky.backend import resource_tracker as tracker_of_loky

    # Starting a tracker lifts the block, so both start first.
    resource_tracker.ensure_running()
    tracker_of_loky.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def in_processes(
    function: Callable[[Item], Result], items: Sequence[Item], jobs: int
) -> Iterator[Result]:
    """``function`` of each item, in order. One job runs in this process."""
    import joblib

    if jobs == 1:
        return map(function, items)
    parallel = joblib.Parallel(jobs, return_as="generator", batch_size=1)
    with _deaf_children():
        return parallel(map(joblib.delayed(function), items))


@dataclass(frozen=True)
class Workers:
    """``jobs`` local processes, by default one for each core, or else a Dask ``scheduler``."""

    jobs: int | None = None
    progress: bool = False
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None:
            object.__setattr__(self, "jobs", as_count(self.jobs, "jobs", 1, 4096))
            if self.scheduler is not None:
                raise InputError("give jobs, for local processes, or scheduler, not both")

    def _batches(
        self, function: Callable[[Any], Result], items: Sequence[Any]
    ) -> Iterator[list[Result]]:
        import joblib

        # The first task runs here, so that code is compiled once and a mistake shows at once.
        yield _run_batch(function, items[:1])

        def split(jobs: int) -> list[Sequence[Any]]:
            size = max(1, len(items) // (12 * jobs))
            return [items[start : start + size] for start in range(1, len(items), size)]

        work = partial(_run_batch, function)
        jobs = self.jobs or joblib.cpu_count()
        if self.scheduler is not None:
            yield from on_cluster(self.scheduler, work, split)
        else:
            yield from in_processes(work, split(jobs), jobs)

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], label: str
    ) -> list[Result]:
        """``function`` of each item."""
        started = time.perf_counter()
        results: list[Result] = []
        with working(label, len(items), 0 if self.progress else DELAY) as work:
            for batch in self._batches(function, items):
                results += batch
                work.done = len(results)
        if self.progress:
            seconds = time.perf_counter() - started
            print(f"{label}: {len(items):,} in {seconds:.1f} s", file=sys.stderr)
        return results
