"""The compiled spread of past forecast errors, against NumPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from weakrepro.models.results.adaptive import volatility
from weakrepro.numerics.historical import LEAST_SIZE, past_errors


def literal(resid, levels, weights, tail):
    """One horizon, by weighted least squares and NumPy's quantiles."""
    errors = np.convolve(resid, weights)[weights.size : resid.size]
    before = levels[: errors.size]
    sizes = np.abs(errors)
    w = 1 / (before + before.mean())
    slope = max(np.polyfit(before, sizes, 1, w=w)[0], 0)
    intercept = np.average(sizes - slope * before, weights=w**2)
    if intercept < LEAST_SIZE * sizes.mean():
        intercept = LEAST_SIZE * sizes.mean()
        slope = max(w**2 @ (sizes - intercept), 0) / (w**2 @ before)
    fitted = intercept + slope * before
    ratios = errors / fitted
    return [
        intercept + slope * levels[-1],
        np.sqrt(np.mean(fitted**2)),
        np.sqrt(np.mean(ratios**2)),
        *np.quantile(ratios, [tail, 1 - tail], method="weibull"),
    ]


@given(
    seed=st.integers(0, 1000),
    n=st.integers(25, 400),
    tail=st.sampled_from([1e-4, 0.025, 0.25, 0.4999]),
    zeros=st.sampled_from([0.0, 0.7]),
)
def test_each_horizon_is_the_literal_one(seed, n, tail, zeros):
    rng = np.random.default_rng(seed)
    resid = rng.standard_t(3, n) * np.exp(rng.standard_normal(n).cumsum() / 8)
    resid[rng.random(n) < zeros] = 0.0  # ties
    levels = volatility(resid)
    weights = 0.7 ** np.arange(4)
    found = past_errors(resid, levels, weights, tail)
    for step in range(weights.size):
        expected = literal(resid, levels, weights[: step + 1], tail)
        assert_allclose(found[:, step], expected, rtol=1e-8, atol=1e-12)


def test_residuals_that_are_all_zero_have_no_size():
    assert not past_errors(np.zeros(50), np.zeros(50), np.ones(3), 0.025).any()
