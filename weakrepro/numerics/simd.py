"""Two small matrix products that stay in vector registers.

BLAS spends more time packing such small matrices than multiplying them, and Numba does not
vectorise an array of running sums, so these loops are written in LLVM's vector types. All arrays
are C-contiguous doubles, and no bound is checked.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

WIDTH = 16  # columns of the product
HEIGHT = 4  # rows of the product
LANES = 8  # doubles in the widest register


class _Vectors:
    """Emits operations on vectors of ``size`` doubles."""

    def __init__(self, builder: Any, size: int) -> None:
        self.builder = builder
        self.kind = ir.VectorType(ir.DoubleType(), size)

    def at(self, array: Any, row: Any, column: Any = 0) -> Any:
        """The address of an entry of a matrix, or of a flat array taken in rows of WIDTH."""
        b = self.builder
        is_flat = array.shape.type.count == 1
        length = cgutils.intp_t(WIDTH) if is_flat else b.extract_value(array.shape, 1)
        row, column = (cgutils.intp_t(i) if isinstance(i, int) else i for i in (row, column))
        return b.gep(array.data, [b.add(b.mul(row, length), column)])

    def load(self, address: Any) -> Any:
        return self.builder.load(self.builder.bitcast(address, self.kind.as_pointer()), align=8)

    def store(self, value: Any, address: Any) -> None:
        self.builder.store(value, self.builder.bitcast(address, self.kind.as_pointer()), align=8)

    def repeat(self, address: Any) -> Any:
        b = self.builder
        word = ir.IntType(32)
        entry = b.insert_element(self.kind(None), b.load(address), word(0))
        return b.shuffle_vector(entry, entry, ir.VectorType(word, self.kind.count)(None))

    def add_product(self, total: Any, a: Any, b: Any) -> Any:
        term = self.builder.fmul(a, b, flags=["contract"])
        return self.builder.fadd(total, term, flags=["contract"])


def _kernel(emit: Callable[..., None]) -> Any:
    """A function of three arrays and an index for compiled code, from what emits its body."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args[:3], arguments, strict=False)
        )
        emit(builder, *arrays, arguments[3])
        return context.get_dummy_value()

    def typed(_: Any, a: Any, b: Any, out: Any, row: Any) -> Any:
        if all(array.layout == "C" and array.dtype == types.float64 for array in (a, b, out)):
            return types.none(a, b, out, types.intp), generate
        return None

    return intrinsic(typed)


@_kernel
def multiply_rows(builder: Any, left: Any, right: Any, out: Any, first: Any) -> None:
    """HEIGHT rows of left · right from ``first`` on, into the flat ``out``. ``right`` has WIDTH columns."""
    v = _Vectors(builder, WIDTH)
    rows = [builder.add(first, first.type(i)) for i in range(HEIGHT)]
    sums = [cgutils.alloca_once_value(builder, v.kind(None)) for _ in rows]
    with cgutils.for_range(builder, builder.extract_value(left.shape, 1)) as loop:
        weights = v.load(v.at(right, loop.index))
        for row, total in zip(rows, sums, strict=True):
            entry = v.repeat(v.at(left, row, loop.index))
            builder.store(v.add_product(builder.load(total), entry, weights), total)
    for row, total in zip(rows, sums, strict=True):
        v.store(builder.load(total), v.at(out, row))


@_kernel
def follow_row(builder: Any, block: Any, powers: Any, table: Any, row: Any) -> None:
    """After the row (a, b, s) of ``table``, write (b, block, s · powers[WIDTH] + Σ aᵢ · powers[WIDTH − 1 − i]).

    a, b and ``block`` have WIDTH entries, and s has a multiple of LANES.
    """
    wide = _Vectors(builder, WIDTH)
    v = _Vectors(builder, LANES)
    after = builder.add(row, row.type(1))
    wide.store(wide.load(v.at(table, row, WIDTH)), v.at(table, after))
    wide.store(wide.load(block.data), v.at(table, after, WIDTH))
    entries = [v.repeat(v.at(table, row, i)) for i in range(WIDTH)]
    limits = row.type(0), builder.extract_value(powers.shape, 1), row.type(LANES)
    with cgutils.for_range_slice(builder, *limits) as (k, _):
        column = builder.add(k, row.type(2 * WIDTH))
        sums = [v.kind(None), v.kind(None)]  # two short chains
        for i, entry in enumerate(entries):
            sums[i % 2] = v.add_product(sums[i % 2], entry, v.load(v.at(powers, WIDTH - 1 - i, k)))
        older = v.load(v.at(table, row, column))
        carried = v.load(v.at(powers, WIDTH, k))
        v.store(v.add_product(builder.fadd(*sums), older, carried), v.at(table, after, column))
