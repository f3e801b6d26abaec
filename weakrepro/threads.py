"""Threads for the independent parts of one call. Compiled code releases Python's lock, so they use several cores."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

Result = TypeVar("Result")
Submit = Callable[..., Future[Any]]  # takes a function and its arguments

MOST_THREADS = 4  # more would only wait for Python's lock

_is_alone = ContextVar("is_alone", default=False)


@contextmanager
def one_thread() -> Iterator[None]:
    """A context in which no thread is started, because the other cores are busy."""
    token = _is_alone.set(True)
    try:
        yield
    finally:
        _is_alone.reset(token)


def thread_count() -> int:
    """One for each core, and at most OMP_NUM_THREADS."""
    if _is_alone.get():
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(cores or 1, MOST_THREADS, max(int(limit), 1) if limit.isdecimal() else MOST_THREADS)


def _run_now(function: Callable[..., Result], *arguments: Any) -> Future[Result]:
    done: Future[Result] = Future()
    done.set_result(function(*arguments))
    return done


def _run_alone(function: Callable[..., Result], *arguments: Any) -> Result:
    with one_thread():
        return function(*arguments)


@contextmanager
def threads(is_worthwhile: bool = True) -> Iterator[Submit]:
    """Gives a function that starts a task. Tasks start in order, so each may wait for an earlier one."""
    if not is_worthwhile or (count := thread_count()) == 1:
        yield _run_now
        return
    pool = ThreadPoolExecutor(count)
    try:
        yield lambda *call: pool.submit(copy_context().run, _run_alone, *call)
    finally:
        pool.shutdown(cancel_futures=True)
