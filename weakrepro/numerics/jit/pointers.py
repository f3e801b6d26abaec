"""Raw pointers into arrays, which Numba compiles several times faster than it does arrays.

``bare(array)`` points to floats, and ``lanes(array)`` to groups of eight. No bound is checked, and a
negative index looks backwards. A pointer does not keep its array alive, so take one only of an argument.
"""

import operator
from ctypes import addressof, c_double
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from weakrepro.checks import Array
from weakrepro.numerics.jit.lanes import LANES, LANES_TYPE, broadcast, intrinsic, or_float

Vector: TypeAlias = Any  # a pointer: vector[i] is an entry, and vector + i skips i entries
Matrix: TypeAlias = (
    Any  # a pointer: matrix[i, j] is an entry, matrix[i] a row; matrix + i skips i rows
)


class _PointerType(types.Type):
    def __init__(self, entry: types.Type, ndim: int) -> None:
        super().__init__(f"pointer({entry}, {ndim})")
        self.entry = entry
        self.ndim = ndim


@register_model(_PointerType)
class _PointerModel(models.PrimitiveModel):
    """An address, and the doubles from one entry or row to the next."""

    def __init__(self, manager: Any, kind: Any) -> None:
        parts = [ir.DoubleType().as_pointer(), cgutils.intp_t]
        super().__init__(manager, kind, ir.LiteralStructType(parts))


def _width(entry: types.Type) -> Any:
    return cgutils.intp_t(LANES if entry == LANES_TYPE else 1)


def _pointer_to(entry: types.Type) -> Any:
    def typed(_: Any, array: Any) -> Any:
        if isinstance(array, _PointerType):  # the same address, with other entries
            return _PointerType(entry, array.ndim)(array), lambda _, __, ___, values: values[0]
        if array.layout != "C" or array.dtype != types.float64:
            return None

        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            parts = context.make_array(array)(context, builder, values[0])
            step = _width(entry) if array.ndim == 1 else cgutils.intp_t(1)
            for axis in range(1, array.ndim):
                step = builder.mul(step, builder.extract_value(parts.shape, axis))
            return cgutils.make_anonymous_struct(builder, [parts.data, step])

        return _PointerType(entry, min(array.ndim, 2))(array), emit

    return intrinsic(typed)


bare = _pointer_to(types.float64)  # a row or a table of floats
lanes = _pointer_to(LANES_TYPE)  # the same memory, eight doubles to an entry


def _address(builder: Any, kind: _PointerType, pointer: Any, indices: list[Any]) -> Any:
    steps = [builder.extract_value(pointer, 1), _width(kind.entry)]
    if kind.ndim == 1:
        steps = steps[1:]
    address = builder.extract_value(pointer, 0)
    for index, step in zip(indices, steps, strict=False):
        address = builder.gep(address, [builder.mul(index, step)], inbounds=True)
    return address


def _entry(context: Any, builder: Any, kind: _PointerType, pointer: Any, index: Any) -> Any:
    indices = [index] if kind.ndim == 1 else cgutils.unpack_tuple(builder, index, 2)
    wanted = context.get_value_type(kind.entry).as_pointer()
    return builder.bitcast(_address(builder, kind, pointer, indices), wanted)


def _index_type(kind: _PointerType) -> types.Type:
    return types.intp if kind.ndim == 1 else types.UniTuple(types.intp, 2)


@infer_global(operator.getitem)
class _Get(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        kind, index = arguments
        if not isinstance(kind, _PointerType):
            return None
        if kind.ndim == 2 and isinstance(index, types.Integer):
            return _PointerType(kind.entry, 1)(kind, types.intp)
        return kind.entry(kind, _index_type(kind))


@infer_global(operator.setitem)
class _Set(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        kind, _, value = arguments
        if not isinstance(kind, _PointerType):
            return None
        stored = or_float(value) if kind.entry == LANES_TYPE else types.float64
        return types.none(kind, _index_type(kind), stored)


@lower_builtin(operator.getitem, _PointerType, types.Any)
def _get(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    if isinstance(signature.return_type, _PointerType):
        return _moved(context, builder, signature, values)
    return builder.load(_entry(context, builder, kind, *values), align=8)


@lower_builtin(operator.setitem, _PointerType, types.Any, types.Any)
def _set(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = signature.args[0]
    pointer, index, value = values
    if kind.entry == LANES_TYPE:
        value = broadcast(builder, value)
    builder.store(value, _entry(context, builder, kind, pointer, index), align=8)
    return context.get_dummy_value()


@lower_builtin(operator.add, _PointerType, types.Integer)
def _moved(_: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer, count = values
    address = _address(builder, signature.args[0], pointer, [count])
    return builder.insert_value(pointer, address, 0)


@infer_global(operator.add)
class _Move(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        kind = arguments[0]
        return kind(kind, types.intp) if isinstance(kind, _PointerType) else None


@intrinsic
def matrix_of(_: Any, row: Any, width: Any) -> Any:
    """A row of floats, cut into the rows of a table."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.insert_value(values[0], values[1], 1)

    return _PointerType(types.float64, 2)(row, types.intp), emit


@intrinsic
def columns_from(_: Any, matrix: Any, column: Any) -> Any:
    """The same matrix without its columns before ``column``."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        pointer, count = values
        address = _address(builder, _PointerType(matrix.entry, 1), pointer, [count])
        return builder.insert_value(pointer, address, 0)

    return matrix(matrix, types.intp), emit


def aligned_zeros(size: int) -> Array:
    """A flat array in which no entry of eight lanes crosses a line of the processor's cache."""
    buffer = np.zeros(size + LANES)
    skipped = -addressof(c_double.from_buffer(buffer.data)) // 8 % LANES
    return buffer[skipped : skipped + size]
