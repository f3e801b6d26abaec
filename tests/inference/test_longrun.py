import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from weakrepro.inference import longrun

A = np.array([[0.5, 0.3], [-0.2, 0.4]])


def var_path(n, seed):
    s = np.random.default_rng(seed).standard_normal((n, 2))
    for t in range(1, n):
        s[t] += A @ s[t - 1]
    return s - s.mean(axis=0)


def literal_var(s, r):
    n, k = s.shape
    past = np.hstack(
        [np.empty((n, 0)), *(np.vstack([np.zeros((i, k)), s[:-i]]) for i in range(1, r + 1))]
    )
    slopes = np.linalg.lstsq(past, s)[0]
    u = s - past @ slopes
    inverse = np.linalg.inv(np.eye(k) - slopes.reshape(r, k, k).sum(axis=0).T)
    return inverse @ (u.T @ u / n) @ inverse.T, np.log(
        np.linalg.det(u.T @ u / n)
    ) + 2 * r * k * k / n


@given(st.sampled_from([60, 2049, 4100]), st.integers(0, 7), literal.seeds)
def test_spectral_estimator_equals_the_regression(n, r, seed):
    s = var_path(n, seed)
    assert_allclose(
        longrun.autoregressive(s, lag=r)[0], literal_var(s, r)[0], rtol=1e-8, atol=1e-10
    )
    best = np.argmin([literal_var(s, order)[1] for order in range(r + 1)])
    chosen, order = longrun.autoregressive(s, max_lag=r)
    assert order == best
    assert_allclose(chosen, literal_var(s, best)[0], rtol=1e-8, atol=1e-10)


def test_estimators_find_the_long_run_covariance_of_a_var():
    s, inverse = var_path(200_000, 0), np.linalg.inv(np.eye(2) - A)
    for estimate in (
        longrun.autoregressive(s),
        *(longrun.hac(s, kernel) for kernel in longrun.KERNELS),
    ):
        assert_allclose(estimate[0], inverse @ inverse.T, atol=0.25)


@given(st.floats(0.5, 200), literal.seeds)
def test_bartlett_equals_the_double_sum_and_kernels_stay_positive(bandwidth, seed):
    s = var_path(80, seed)
    weights = np.maximum(1 - abs(np.arange(80)[:, None] - np.arange(80)) / bandwidth, 0)
    assert_allclose(longrun.hac(s, "bartlett", bandwidth)[0], s.T @ weights @ s / 80, atol=1e-10)
    assert all(
        np.linalg.eigvalsh(longrun.hac(s, k, bandwidth)[0])[0] > -1e-10 for k in longrun.KERNELS
    )


def test_self_normalizer_is_half_of_bartlett_over_the_whole_sample():
    s = var_path(150, 1)
    assert_allclose(longrun.self_normalizer(s), longrun.hac(s, "bartlett", 150)[0] / 2)


@pytest.mark.parametrize(
    "options", [{"lag": -1}, {"lag": 50}, {"max_lag": 1.5}, {"lag": 1, "max_lag": 2}]
)
def test_bad_orders(options):
    with pytest.raises(ValueError, match="lag"):
        longrun.autoregressive(var_path(60, 0), **options)


@given(st.integers(1, 7), st.integers(0, 9), st.sampled_from([10, 13, 1030, 2500]), literal.seeds)
def test_gram_equals_the_product_of_stacked_lags(k, lags, n, seed):
    s = np.random.default_rng(seed).standard_normal((n, k))
    stacked = np.hstack([np.pad(s, ((lag, 0), (0, 0)))[:n] for lag in range(lags + 1)])
    assert_allclose(longrun.gram(s, lags), stacked.T @ stacked / n, atol=1e-12)


def test_yule_walker_against_its_equations():
    scores = np.random.default_rng(0).standard_normal((40, 1)).cumsum(axis=0)
    x = scores[:, 0]
    gamma = np.array([x[lag:] @ x[: x.size - lag] for lag in range(3)]) / x.size
    phi = np.linalg.solve([gamma[:2], gamma[1::-1]], gamma[1:])
    found, _ = longrun.autoregressive(scores, lag=2, var_method="yule-walker")
    assert_allclose(found, (gamma[0] - phi @ gamma[1:]) / (1 - phi.sum()) ** 2)


def test_andrews_bandwidth_against_his_formula():
    noise = np.random.default_rng(0).standard_normal((31, 2))
    scores = 3 + noise[1:] + [0.8, -0.5] * noise[:-1]  # stationary, so that ρ is not cut at 0.999
    above = below = 0
    for x in scores.T:
        rho, constant = np.polyfit(x[:-1], x[1:], 1)
        variance = np.mean((x[1:] - rho * x[:-1] - constant) ** 2)
        above += 4 * rho**2 * variance**2 / (1 - rho) ** 8
        below += variance**2 / (1 - rho) ** 4
    expected = 1.3221 * (30 * above / below) ** 0.2
    assert_allclose(longrun.andrews_bandwidth(scores, 2, 1.3221), expected, rtol=1e-9)
