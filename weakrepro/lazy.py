"""Work that is put off: a value until it is first needed, and the collection of garbage."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Lazy(Generic[Value]):
    """``function(*arguments)``, computed once. Unlike a closure, it can be pickled."""

    def __init__(self, function: Callable[..., Value], *arguments: Any) -> None:
        self._function = function
        self._arguments = arguments

    @cached_property
    def _value(self) -> Value:
        return self._function(*self._arguments)

    def __call__(self) -> Value:
        return self._value


@contextmanager
def without_collecting() -> Iterator[None]:
    """Pause Python's collector, which only slows an import."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
