"""A small matrix product that stays in vector registers.

BLAS spends more time packing such small matrices than multiplying them, and Numba does not
vectorise an array of running sums, so this one loop is written in LLVM's vector types.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WIDTH = 16  # columns of the product
HEIGHT = 4  # rows of the product


def _prefetch(builder: Any, address: Any) -> None:
    """Ask for an address to be read into the cache. One beyond the array does no harm."""
    word = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
    hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(hint, [builder.bitcast(address, cgutils.voidptr_t), word(0), word(3), word(1)])


def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    left, right, out = (
        context.make_array(kind)(context, builder, value)
        for kind, value in zip(signature.args[:3], arguments, strict=False)
    )
    vector, index = ir.VectorType(ir.DoubleType(), WIDTH), arguments[3].type
    depth = builder.extract_value(left.shape, 1)
    rows = [builder.add(arguments[3], index(row)) for row in range(HEIGHT)]
    sums = [cgutils.alloca_once_value(builder, vector(None)) for _ in rows]
    first, everywhere = ir.IntType(32)(0), ir.VectorType(ir.IntType(32), WIDTH)(None)

    def vector_at(array: Any, row: Any) -> Any:
        start = builder.gep(array.data, [builder.mul(row, index(WIDTH))])
        return builder.bitcast(start, vector.as_pointer())

    ahead = builder.mul(builder.add(rows[0], index(2 * HEIGHT)), depth)
    with cgutils.for_range(builder, depth) as loop:
        coming = builder.add(ahead, builder.mul(loop.index, index(HEIGHT)))
        _prefetch(builder, builder.gep(left.data, [coming]))
        weights = builder.load(vector_at(right, loop.index), align=8)
        for row, total in zip(rows, sums, strict=True):
            place = builder.gep(left.data, [builder.add(builder.mul(row, depth), loop.index)])
            entry = builder.insert_element(vector(None), builder.load(place), first)
            repeated = builder.shuffle_vector(entry, entry, everywhere)
            term = builder.fmul(repeated, weights, flags=["contract"])
            builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
    for row, total in zip(rows, sums, strict=True):
        builder.store(builder.load(total), vector_at(out, row), align=8)
    return context.get_dummy_value()


def _typed(_: Any, left: Any, right: Any, out: Any, row: Any) -> Any:
    """HEIGHT rows of left · right from ``row`` on, into the flat ``out``. ``right`` has WIDTH columns.

    All are C-contiguous arrays of doubles, and no bound is checked.
    """
    if all(array.layout == "C" and array.dtype == types.float64 for array in (left, right, out)):
        return types.none(left, right, out, types.intp), _generate
    return None


multiply_rows: Any = intrinsic(_typed)
