"""Slow implementations that follow the papers line by line, and test helpers."""

from pathlib import Path

import numpy as np
from hypothesis import strategies as st

INPUTS = Path(__file__).parent / "data" / "inputs"
ROOT = Path(__file__).parent.parent
seeds = st.integers(0, 2**31)


def fractional_difference(x, d):
    alpha = [1.0]
    for j in range(1, len(x)):
        alpha.append(-alpha[-1] * (d - j + 1) / j)  # (−1)ʲ times "d choose j"
    return np.convolve(x, alpha)[: len(x)]


def residuals(x, ar, ma, d=0.0):
    y, e = fractional_difference(x, d), np.zeros(len(x))
    for t in range(len(x)):
        e[t] = y[t]
        e[t] -= sum(a * y[t - i] for i, a in enumerate(ar, 1) if t >= i)
        e[t] -= sum(b * e[t - j] for j, b in enumerate(ma, 1) if t >= j)
    return e


def central_difference(function, theta, step=1e-5):
    steps = step * np.eye(len(theta))
    return np.array([(function(theta + h) - function(theta - h)) / (2 * step) for h in steps])


def stable(order, rng, largest=0.8):
    """Coefficients c of a stable 1 − Σ cᵢLⁱ, from random real roots and complex pairs."""
    pairs = rng.uniform(0.2, largest, order // 2) * np.exp(1j * rng.uniform(0, np.pi, order // 2))
    roots = [*pairs, *pairs.conj(), *rng.uniform(-largest, largest, order % 2)]
    return -np.atleast_1d(np.poly(roots)).real[1:]


def assert_mean(draws, expected, errors=4.0):
    """The mean over replications is within Monte Carlo error of what is expected."""
    draws = np.asarray(draws)
    error = draws.std(axis=0) / np.sqrt(len(draws))
    np.testing.assert_array_less(np.abs(draws.mean(axis=0) - expected), errors * error + 1e-12)
