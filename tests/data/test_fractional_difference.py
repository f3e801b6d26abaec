import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special

import weakrepro as wr


@given(st.floats(-3, 3), st.integers(1, 150))
def test_it_is_the_binomial_sum(d, n):
    y = np.random.default_rng(n).standard_normal(n)
    weights = np.cumprod([1, *((lag - 1 - d) / lag for lag in range(1, n))])
    expected = np.convolve(weights, y)[:n]
    assert_allclose(wr.fractional_difference(y, d), expected, atol=1e-9 * np.abs(expected).max())


def test_it_keeps_the_index_and_takes_a_constant():
    y = pd.Series(1.0, pd.date_range("2020", periods=5), name="y")
    found = wr.fractional_difference(y, 0.4)
    assert found.index.equals(y.index)
    assert found.name == "y"
    assert_allclose(found, special.binom(np.arange(5) - 0.4, np.arange(5)))


def test_a_gap_is_refused():
    with pytest.raises(wr.DataError, match="1 NaN"):
        wr.fractional_difference([1, np.nan, 2], 0.4)
