"""Eight doubles as one number, and bare pointers into arrays, for compiled code.

A recursion cannot vectorise along time, but eight copies of it can run side by side. Arithmetic on
``Lanes`` reads as on floats, and happens in the order written. A pointer also compiles several times
faster than an array does.

No bound is checked, and a negative index looks backwards. A pointer does not keep its array alive, so
take one only of an argument.
"""

import operator
from ctypes import addressof, c_double
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

from weakrepro.checks import Array

LANES = 8  # doubles in the widest register

Lanes: TypeAlias = Any
Row: TypeAlias = Any  # row[i] is an entry, and row + i the row from there on
Table: TypeAlias = Any  # table[i, j] is an entry, table[i] a row, and table + i the rows from i on
# table >> j is the columns from j on, and lanes(pointer) or bare(pointer) changes the entries' width.

intrinsic: Any = extending.intrinsic  # callers leave out the first argument

_DOUBLE = ir.DoubleType()
_VECTOR = ir.VectorType(_DOUBLE, LANES)
_WORD = ir.IntType(32)


class _LanesType(types.Type):
    pass


class _PointerType(types.Type):
    def __init__(self, entry: types.Type, ndim: int) -> None:
        super().__init__(f"pointer({entry}, {ndim})")
        self.entry = entry
        self.ndim = ndim


_LANES = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


@register_model(_PointerType)
class _PointerModel(models.PrimitiveModel):
    """An address, and the doubles from one entry or row to the next."""

    def __init__(self, manager: Any, kind: Any) -> None:
        parts = [_DOUBLE.as_pointer(), cgutils.intp_t]
        super().__init__(manager, kind, ir.LiteralStructType(parts))


def _width(entry: types.Type) -> Any:
    return cgutils.intp_t(LANES if entry == _LANES else 1)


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
lanes = _pointer_to(_LANES)  # the same memory, eight doubles to an entry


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


def _repeated(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_WORD, LANES)(None))


def _or_float(kind: types.Type) -> types.Type:
    return kind if kind == _LANES else types.float64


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
        stored = _or_float(value) if kind.entry == _LANES else types.float64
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
    if kind.entry == _LANES:
        value = _repeated(builder, value)
    builder.store(value, _entry(context, builder, kind, pointer, index), align=8)
    return context.get_dummy_value()


@lower_builtin(operator.add, _PointerType, types.Integer)
def _moved(_: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer, count = values
    address = _address(builder, signature.args[0], pointer, [count])
    return builder.insert_value(pointer, address, 0)


@lower_builtin(operator.rshift, _PointerType, types.Integer)
def _moved_along(_: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer, count = values
    address = _address(builder, _PointerType(signature.args[0].entry, 1), pointer, [count])
    return builder.insert_value(pointer, address, 0)


class _Move(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        kind = arguments[0]
        return kind(kind, types.intp) if isinstance(kind, _PointerType) else None


infer_global(operator.add)(_Move)
infer_global(operator.rshift)(_Move)


class _Arithmetic(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        return _LANES(*map(_or_float, arguments)) if _LANES in arguments else None


def _define(instruction: str, *operators: Any) -> None:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        vectors = [_repeated(builder, value) for value in values]
        return getattr(builder, instruction)(*vectors, flags=["contract"])

    for function in operators:
        infer_global(function)(_Arithmetic)
        for kinds in ((_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)):
            lower_builtin(function, *kinds)(emit)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv, operator.itruediv)


def _each_lane(name: str) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, values)

    def typed(_: Any, value: Any) -> Any:
        return _LANES(_LANES), emit

    return intrinsic(typed)


sqrt = _each_lane("sqrt")
log = _each_lane("log")  # this and exp are eight calls, so keep them out of long loops
exp = _each_lane("exp")


@intrinsic
def table_of(_: Any, row: Any, width: Any) -> Any:
    """A row of floats, cut into the rows of a table."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.insert_value(values[0], values[1], 1)

    return _PointerType(types.float64, 2)(row, types.intp), emit


@intrinsic
def repeat(_: Any, value: Any) -> Any:
    """One float in every lane."""
    return _LANES(types.float64), lambda _, builder, __, values: _repeated(builder, values[0])


@intrinsic
def total(_: Any, value: Any) -> Any:
    """The sum of the lanes."""

    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        vector = values[0]
        for shift in (4, 2, 1):
            order = ir.VectorType(_WORD, LANES)([lane ^ shift for lane in range(LANES)])
            swapped = builder.shuffle_vector(vector, vector, order)
            vector = builder.fadd(vector, swapped, flags=["contract"])
        return builder.extract_element(vector, _WORD(0))

    return types.float64(_LANES), emit


def whole_lanes(count: int) -> int:
    """``count`` rounded up to a multiple of LANES."""
    return count + -count % LANES


def aligned_zeros(size: int) -> Array:
    """A flat array in which no entry of eight lanes crosses a line of the processor's cache."""
    room = np.zeros(size + LANES)
    skipped = -addressof(c_double.from_buffer(room.data)) // 8 % LANES
    return room[skipped : skipped + size]
