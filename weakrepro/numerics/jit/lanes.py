"""SIMD arithmetic for compiled code: eight doubles, each in its own lane, that act as one number.

A recursion cannot vectorise along time, but eight copies of it can run side by side. Arithmetic on
``Lanes`` reads as on floats, and happens in the order written.
"""

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model

LANES = 8  # doubles in the widest register

Lanes: TypeAlias = Any

intrinsic: Any = extending.intrinsic  # callers leave out the first argument

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_WORD = ir.IntType(32)


class _LanesType(types.Type):
    pass


LANES_TYPE = _LanesType("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def broadcast(builder: Any, value: Any) -> Any:
    """Emit the code that copies a float into every lane."""
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_WORD, LANES)(None))


def or_float(kind: types.Type) -> types.Type:
    """The type of an operand: lanes, or else a float."""
    return kind if kind == LANES_TYPE else types.float64


class _Arithmetic(AbstractTemplate):
    def generic(self, arguments: Any, _: Any) -> Any:
        return LANES_TYPE(*map(or_float, arguments)) if LANES_TYPE in arguments else None


def _define(instruction: str, *operators: Any) -> None:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        vectors = [broadcast(builder, value) for value in values]
        return getattr(builder, instruction)(*vectors, flags=["contract"])

    for function in operators:
        infer_global(function)(_Arithmetic)
        lower_builtin(function, LANES_TYPE, LANES_TYPE)(emit)
        lower_builtin(function, LANES_TYPE, types.float64)(emit)
        lower_builtin(function, types.float64, LANES_TYPE)(emit)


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
        return LANES_TYPE(LANES_TYPE), emit

    return intrinsic(typed)


sqrt = _each_lane("sqrt")
log = _each_lane("log")  # this and exp are eight calls, so keep them out of long loops
exp = _each_lane("exp")


@intrinsic
def repeat(_: Any, value: Any) -> Any:
    """One float in every lane."""
    return LANES_TYPE(types.float64), lambda _, builder, __, values: broadcast(builder, values[0])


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

    return types.float64(LANES_TYPE), emit


def whole_lanes(count: int) -> int:
    """``count`` rounded up to a multiple of LANES."""
    return count + -count % LANES
