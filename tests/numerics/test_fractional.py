import literal
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from weakrepro.numerics import fractional


@given(st.integers(1, 700), st.floats(-2.4, 2.4), literal.seeds)
def test_filter_equals_the_literal_sum(n, d, seed):
    x = np.random.default_rng(seed).standard_normal(n)
    expected = literal.fractional_difference(x, d)
    assert_allclose(fractional.difference(x, d), expected, atol=1e-10 * np.abs(expected).max())


@pytest.mark.parametrize("d", [fractional.LOWEST_D, -0.49, -0.1, 0.0, 0.3, 0.5, 1.0, 2.5])
def test_a_million_values_are_right_to_1e_10(d):
    n = 10**6
    x = np.random.default_rng(0).standard_normal(n) + 1
    out = np.empty((1, fractional.padded(n)))
    fractional.difference_rows(fractional.summarise(x), d, out)
    j = np.arange(1, n, dtype=np.longdouble)
    alpha = np.concatenate([[1], np.cumprod((j - 1 - d) / j)])
    for t in (40, 12_345, n - 1):
        assert out[0, t] == pytest.approx(float(alpha[: t + 1] @ x[t::-1]), rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("d", [-0.8, 0.0, 0.4, 1.0])
def test_derivatives_of_the_coefficients(d):
    out = np.empty((3, 512))
    fractional.difference_rows(fractional.summarise(np.eye(1, 512)[0]), d, out)
    for order in (1, 2):
        for j in (1, 17, 40, 511):
            expected = (-1) ** j * mpmath.diff(lambda s, j=j: mpmath.binomial(s, j), d, order)
            assert out[order, j] == pytest.approx(float(expected), rel=1e-9, abs=1e-13)
