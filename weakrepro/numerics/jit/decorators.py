"""The decorators that compile this layer and cache the machine code."""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from weakrepro.numerics import waiting
from weakrepro.numerics.jit.pipeline import Compact
from weakrepro.paths import PACKAGE, cache_folder, digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba notices a change to a cached function's own file, but not to the files of the functions
# that it calls. So the cache's folder is named by a hash of every file in numerics/ and below it.
CACHE = cache_folder("compiled") / digest((PACKAGE / "numerics").rglob("*.py"))

# Sums may be reordered so that they vectorise. NaN and infinity keep their meaning.
_OPTIONS: Any = {
    "fastmath": {"reassoc", "contract", "nsz"},
    "error_model": "numpy",
    "nogil": True,
    "no_cfunc_wrapper": True,
    # Otherwise each caller carries its own optimised copy of a callee, the first copy loaded serves
    # all, and the last bits of a result depend on what the process ran before.
    "forceinline": True,
}
_BORROWING = {"_nrt": False}  # no reference counts, so no new arrays
_HELPING: Any = {**_BORROWING, "no_cpython_wrapper": True, "pipeline_class": Compact}

waiting.listen()


def _jit(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(**_OPTIONS | options)(function)
    resolve = dispatcher.get_call_template

    def without_literals(arguments: Any, keywords: Any) -> Any:
        """Numba would compile a callee again for each constant that it is given."""
        plain = {name: types.unliteral(kind) for name, kind in keywords.items()}
        return resolve(tuple(map(types.unliteral, arguments)), plain)

    dispatcher.get_call_template = without_literals
    return cast(Function, dispatcher)


def _forgiving(dispatcher: Any) -> Any:
    """Compile again if a cached file is damaged, and go on if a new one cannot be written."""
    cache = dispatcher._cache
    load = cache.load_overload
    save = cache.save_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                cache.flush()
            return None

    def save_if_possible(*arguments: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            save(*arguments)

    cache.load_overload = load_or_forget
    cache.save_overload = save_if_possible
    return dispatcher


def _cached(function: Function, **options: Any) -> Function:
    """Where no folder is writable, each process compiles afresh."""
    config: Any = numba.config
    previous = config.CACHE_DIR
    config.CACHE_DIR = str(CACHE)
    try:
        return _forgiving(_jit(function, cache=True, **options))
    except RuntimeError:
        return _jit(function, **options)
    finally:
        config.CACHE_DIR = previous


def compiled(function: Function) -> Function:
    """Compile on first use, and cache the machine code on disk."""
    return _cached(function)


def borrowing(function: Function) -> Function:
    """As :func:`compiled`, for a function that allocates and returns no array. It compiles faster."""
    return _cached(function, **_BORROWING)


def compact(function: Function) -> Function:
    """As :func:`borrowing`, without unrolling or vectorising loops: for those that are short or use SIMD already."""
    return _cached(function, **_BORROWING, pipeline_class=Compact)


def helper(function: Function) -> Function:
    """For a function that only compiled code may call. Its caller decides how its loops are optimised."""
    return _jit(function, **_HELPING)


def recursion(function: Function) -> Function:
    """A :func:`helper` whose sums are not reordered, so that a recursion can add its newest value last."""
    return _jit(function, **_HELPING, fastmath={"contract"})


def inlined(function: Function) -> Function:
    """Compile as part of the caller, which saves time if there is only one."""
    return _jit(function, inline="always")


class Shared:
    """A large function that is compiled once. Its compiled callers hold only its address.

    They call ``through(address, arguments)``, with a tuple of arguments of the same types as
    ``example()`` gives. It returns a bool.
    """

    def __init__(self, function: Any, example: Callable[[], tuple]) -> None:
        self._function = function
        self._example = example
        self.through: Any = intrinsic(lambda _, address, arguments: self._typed(arguments))

    @cached_property
    def _types(self) -> tuple:
        return tuple(map(numba.typeof, self._example()))

    @cached_property
    def address(self) -> int:
        """Where the machine code is, in this process."""
        self._function.compile(self._types)
        found = self._function.overloads[self._types]
        assert types.unliteral(found.signature.return_type) == types.boolean
        return int(found.library.get_pointer_to_function(found.fndesc.llvm_func_name))

    def _typed(self, arguments: Any) -> Any:
        kinds = self._types

        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            convention = context.call_conv
            kind = convention.get_function_type(types.boolean, kinds)
            callee = builder.inttoptr(values[0], kind.as_pointer())
            parts = cgutils.unpack_tuple(builder, values[1])
            status, result = convention.call_function(builder, callee, types.boolean, kinds, parts)
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            return result

        return (types.boolean(types.intp, arguments), emit) if tuple(arguments) == kinds else None
