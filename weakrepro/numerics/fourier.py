"""The lowest frequencies of a discrete Fourier transform, for less than the whole costs."""

from functools import lru_cache

import numpy as np
from scipy import fft

from weakrepro.checks import Array


@lru_cache(maxsize=8)
def _twiddles(n: int, m: int, stride: int) -> np.ndarray:
    return np.exp(-2j * np.pi / n * np.outer(np.arange(1, m + 1), np.arange(stride)))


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
    return np.einsum("jr,jr->j", parts, _twiddles(n, m, stride))
