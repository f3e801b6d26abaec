"""Spread independent tasks over processes, in order, with a progress bar."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from weakrepro.checks import as_count
from weakrepro.exceptions import InputError
from weakrepro.parallel.cluster import on_cluster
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
            parallel = joblib.Parallel(jobs, return_as="generator", batch_size=1)
            yield from parallel(map(joblib.delayed(work), split(jobs)))

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item], label: str
    ) -> list[Result]:
        """``function`` of each item."""
        from rich.console import Console
        from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

        console = Console(stderr=True, force_jupyter=False, quiet=not self.progress)
        started = time.perf_counter()
        columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()
        results: list[Result] = []
        with Progress(
            *columns, console=console, transient=True, disable=not console.is_terminal
        ) as bar:
            task = bar.add_task(label, total=len(items))
            for batch in self._batches(function, items):
                results += batch
                bar.advance(task, len(batch))
        seconds = time.perf_counter() - started
        console.print(
            f"{label}: {len(items):,} in {seconds:.1f} s",
            markup=False,
            highlight=False,
            soft_wrap=True,
        )
        return results
