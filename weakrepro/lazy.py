"""A value that is computed when it is first needed."""

from collections.abc import Callable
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
