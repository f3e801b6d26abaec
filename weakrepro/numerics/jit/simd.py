"""Two small matrix products that stay in vector registers.

BLAS spends more time packing such small matrices than multiplying them, and Numba does not
vectorise an array of running sums.
"""

from llvmlite import binding

from weakrepro.numerics.jit.decorators import helper
from weakrepro.numerics.jit.lanes import LANES, repeat
from weakrepro.numerics.jit.pointers import Matrix, Vector, columns_from, lanes

WIDTH = 2 * LANES  # columns of the product
HEIGHT = 4  # rows of the product
# Otherwise only half of the product fits in the registers. The sums are the same either way.
_HAS_WIDE_REGISTERS = bool(binding.get_host_cpu_features().get("avx512f"))


@helper
def multiply_rows(left: Matrix, right: Vector, out: Vector, inner: int) -> None:
    """HEIGHT rows of left · right. ``right`` and ``out`` are laid flat, in rows of WIDTH."""
    sums = lanes(out)
    for half in range(1 if _HAS_WIDE_REGISTERS else 2):
        a0 = a1 = b0 = b1 = c0 = c1 = d0 = d1 = repeat(0.0)
        for j in range(inner):
            first = lanes(right)[2 * j + half]
            a0 += left[0, j] * first
            b0 += left[1, j] * first
            c0 += left[2, j] * first
            d0 += left[3, j] * first
            if _HAS_WIDE_REGISTERS:
                second = lanes(right)[2 * j + 1]
                a1 += left[0, j] * second
                b1 += left[1, j] * second
                c1 += left[2, j] * second
                d1 += left[3, j] * second
        sums[half] = a0
        sums[half + 2] = b0
        sums[half + 4] = c0
        sums[half + 6] = d0
        if _HAS_WIDE_REGISTERS:
            sums[1] = a1
            sums[3] = b1
            sums[5] = c1
            sums[7] = d1


@helper
def follow_row(powers: Matrix, table: Matrix, size: int) -> None:
    """Advance the fractional filter's exponentially weighted sums s by one block a of the series.

    Under the row (a, b, s) of ``table``, it writes (b, ·, s · powers[WIDTH] + Σ aᵢ · powers[WIDTH − 1 − i]).
    """
    rows = lanes(table)
    rows[1, 0] = rows[0, 2]
    rows[1, 1] = rows[0, 3]
    sums = lanes(columns_from(table, 2 * WIDTH))
    factors = lanes(powers)
    for group in range(size // LANES):
        even = odd = repeat(0.0)  # two short chains
        for i in range(0, WIDTH, 2):
            even += table[0, i] * factors[WIDTH - 1 - i, group]
            odd += table[0, i + 1] * factors[WIDTH - 2 - i, group]
        sums[1, group] = even + odd + sums[0, group] * factors[WIDTH, group]
