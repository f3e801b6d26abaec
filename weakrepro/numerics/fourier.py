"""Parts of a discrete Fourier transform, for less than one plain FFT costs."""

from functools import lru_cache

import numpy as np
from scipy import fft

from weakrepro.checks import Array
from weakrepro.numerics.jit.decorators import borrowing

TABLE_FROM = 1 << 16  # a series this long is transformed as a table


@lru_cache(maxsize=8)
def _twiddles(n: int, m: int, stride: int) -> np.ndarray:
    """The twiddle factors of the FFT's last step, conjugated as ``vecdot`` wants them."""
    return np.exp(2j * np.pi / n * np.outer(np.arange(1, m + 1), np.arange(stride)))


def low_transform(x: Array, m: int) -> np.ndarray:
    """Σₜ xₜ exp(−2πijt/n) for j = 1, …, m < n.

    The interleaved subseries are transformed side by side, in vector registers, and the last
    step of the FFT, which joins them, is taken for these frequencies only.
    """
    n = x.size
    if 2 * m > n:
        return fft.fft(x)[1 : m + 1]
    stride = next(r for r in range(16, 0, -1) if n % r == 0 and n // r >= 2 * m)
    parts = fft.rfft(x.reshape(-1, stride), axis=0)[1 : m + 1]
    return np.vecdot(_twiddles(n, m, stride), parts)


@borrowing
def add_squares(parts: Array, factor: float, out: Array) -> None:
    """Add factor · |z|² to ``out``, from the real and imaginary parts of each z in turn."""
    for j in range(out.size):
        out[j] += factor * (np.float64(parts[2 * j]) ** 2 + np.float64(parts[2 * j + 1]) ** 2)


@lru_cache(maxsize=8)
def _turns(n: int, height: int) -> tuple[np.ndarray, np.ndarray]:
    """Two small factors of exp(−2πi · row · column/n): for column mod 256, and for the rest."""
    rows = -2j * np.pi / n * np.arange(height // 2 + 1)[:, None]
    return np.exp(rows * np.arange(256)), np.exp(rows * np.arange(0, n // height, 256))


@borrowing
def _turn(table: np.ndarray, fine: np.ndarray, coarse: np.ndarray) -> None:
    for row in range(table.shape[0]):
        for b in range(coarse.shape[1]):
            part = table[row][256 * b : 256 * b + 256]
            small = fine[row]
            large = coarse[row, b]
            for i in range(part.size):
                part[i] *= small[i] * large


@borrowing
def _read_squares(table: np.ndarray, height: int, factor: float, out: Array) -> None:
    """Frequency row + height · column is in ``table``, or else its mirror image is."""
    for column in range((out.size + height - 1) // height):
        part = out[column * height : (column + 1) * height]
        mirror = table.shape[1] - 1 - column
        for row in range(part.size):
            z = table[row, column] if 2 * row <= height else table[height - row, mirror]
            part[row] = factor * (z.real**2 + z.imag**2)


def squared_transform(x: Array, factor: float) -> Array:
    """factor · |Σₜ xₜ exp(−2πijt/n)|² for j = 0, …, ⌊n/2⌋.

    A long series is laid out as a table, and transformed down the columns and then along the rows.
    These short transforms run side by side in vector registers, and stay in the processor's cache.
    """
    n = x.size
    out = np.zeros(x.size // 2 + 1)
    heights = (*range(50, 512), *range(49, 7, -1)) if n >= TABLE_FROM else ()
    height = next((h for h in heights if n % h == 0), None)
    if height is None:
        add_squares(fft.rfft(x).view(float), factor, out)
    else:
        table = fft.rfft(x.reshape(height, -1), axis=0)
        _turn(table, *_turns(n, height))
        _read_squares(fft.fft(table, overwrite_x=True), height, factor, out)
    return out
