import json

import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, special

from weakrepro.inference import lobato


@pytest.mark.parametrize("u", [0.5, 28.0, 100.0])
def test_one_dimension_against_imhof(u):
    weights = np.concatenate([[1.0], -u / (np.pi * np.arange(1, 3001)) ** 2])
    rest = -u / 6 - weights[1:].sum()

    def integrand(t):
        angle = (np.arctan(weights * t).sum() + rest * t) / 2
        return np.sin(angle) / t * np.exp(-np.log1p((weights * t) ** 2).sum() / 4)

    expected = 0.5 + integrate.quad(integrand, 0, np.inf, limit=500)[0] / np.pi
    assert lobato.sf(u) == pytest.approx(expected, abs=1e-7)


def test_known_quantiles():
    assert_allclose(
        [lobato.isf(a) for a in (0.1, 0.05, 0.01)], [28.331, 45.526, 100.346], atol=5e-4
    )


def test_table_agrees_with_the_exact_law_in_one_dimension():
    scales, shares = lobato.mixture(1)
    u = np.array([1.0, 28.3, 100.0, 200.0])
    assert_allclose(special.chdtrc(1, u[:, None] * scales) @ shares, lobato.sf(u), rtol=0.01)


@pytest.mark.parametrize("m", [2, 5, 20])
def test_table_against_random_walks(m):
    steps = np.random.default_rng(m).standard_normal((2000, m, 600))
    bridge = np.cumsum(steps - steps.mean(axis=2, keepdims=True), axis=2)
    total = steps.sum(axis=2)
    u = 600 * np.einsum(
        "ri,rij,rj->r", total, np.linalg.inv(bridge @ bridge.transpose(0, 2, 1)), total
    )
    literal.assert_mean(lobato.sf(u, m)[:, None] < [0.05, 0.5], [0.05, 0.5])


def test_table_can_be_made_again():
    for m, law in enumerate(json.loads(lobato.tabulate(4000, seed=1))["laws"], start=1):
        logs = 0.04 * np.repeat(law["first_bin"] + np.arange(len(law["counts"])), law["counts"])
        scales, shares = lobato.mixture(m)
        literal.assert_mean(logs, np.log(scales) @ shares)


@given(st.floats(1e-6, 0.999), st.integers(1, 20))
def test_quantiles_invert_pvalues(alpha, m):
    assert lobato.sf(lobato.isf(alpha, m), m) == pytest.approx(alpha, rel=1e-8)


def test_limits():
    assert_allclose(lobato.sf([0, np.inf]), [1, 0], atol=1e-12)
    with pytest.raises(ValueError, match="from 1 to 20"):
        lobato.sf(1.0, 21)
