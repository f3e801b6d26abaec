from itertools import product

import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

from weakrepro.numerics import css, filters, matrices, polynomials, whittle
from weakrepro.numerics.fourier import TABLE_FROM, low_transform, squared_transform
from weakrepro.numerics.fractional import KEPT_UP_TO, NO_STATE, summarise
from weakrepro.numerics.optimiser.newton import Objective
from weakrepro.numerics.optimiser.space import _place_each, locate, make_space
from weakrepro.numerics.spectrum import SEGMENT, binned

orders = st.integers(0, 4)


def problem_of(x, p, q, has_d):
    return css.SquaresProblem(x, p, q, summarise(x) if has_d else NO_STATE)


def draw(p, q, fractional, seed, n=70):
    rng = np.random.default_rng(seed)
    theta = np.concatenate(
        [literal.stable(p, rng), -literal.stable(q, rng), rng.uniform(-0.45, 0.9, int(fractional))]
    )
    return rng.standard_normal(n), theta


@given(orders, orders, st.booleans(), literal.seeds)
def test_residuals_and_their_derivatives_for_random_orders(p, q, fractional, seed):
    x, theta = draw(p, q, fractional, seed)
    problem = problem_of(x, p, q, fractional)

    def resid(theta):
        return literal.residuals(x, theta[:p], theta[p : p + q], theta[p + q :].sum())

    def gradient(theta):
        at = css.derivatives(problem, theta)
        return at.slopes @ at.resid / x.size

    found = css.derivatives(problem, theta)
    assert_allclose(found.resid, resid(theta), atol=1e-10)
    if theta.size:
        assert_allclose(
            found.slopes, literal.central_difference(resid, theta, 1e-6), rtol=1e-5, atol=1e-5
        )
        assert_allclose(found.J, found.slopes @ found.slopes.T / x.size, rtol=1e-10, atol=1e-12)
        assert_allclose(
            found.J_star, literal.central_difference(gradient, theta, 1e-6), rtol=1e-5, atol=1e-5
        )


@given(orders, orders, literal.seeds)
def test_derivatives_of_the_spectral_objective(p, q, seed):
    x, theta = draw(p, q, True, seed, 300)
    spectrum = binned(x, p, q)
    _, gradient, hessian, _ = whittle.evaluate(spectrum, theta)
    for order, exact in enumerate((gradient, hessian)):
        numeric = literal.central_difference(
            lambda t, k=order: whittle.evaluate(spectrum, t)[k], theta, 1e-6
        )
        assert_allclose(exact, numeric, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("n", [50_001, 5 * SEGMENT + 7])
def test_binned_objective_tracks_the_sum_of_squares(n):
    x, theta = draw(1, 1, True, 3, n)
    resid = css.derivatives(problem_of(x, 1, 1, True), theta).resid
    assert_allclose(2 * whittle.evaluate(binned(x, 1, 1), theta)[0], np.mean(resid**2), rtol=2e-3)


@given(orders, orders, st.integers(1, 40), literal.seeds)
def test_arma_filter_equals_scipy(p, q, n, seed):
    x, theta = draw(p, q, False, seed, n)
    expected = signal.lfilter([1, *theta[p:]], [1, *-theta[:p]], x)
    assert_allclose(filters.arma_filter(theta[:p], theta[p:], x), expected, atol=1e-10)


@given(st.lists(st.floats(-0.95, 0.95), min_size=1, max_size=6))
def test_partial_autocorrelations_give_stable_polynomials(values):
    partial = np.array(values)
    p = partial.size
    space = make_space(
        np.tile([[-np.inf], [np.inf]], p), [(0, p, 1)], np.empty((0, p)), np.empty(0)
    )
    jacobian = np.zeros((p, p))
    thetas = np.empty((1, p))
    _place_each(space, partial[None], thetas, jacobian)
    assert polynomials.radius(thetas[0]) < 1
    assert_allclose(polynomials.to_partial(thetas[0], 1.0), partial, atol=1e-8)
    numeric = literal.central_difference(lambda r: locate(space, r[None])[0], partial)
    assert_allclose(jacobian, numeric.T, atol=1e-7)


@pytest.mark.parametrize(("p", "q", "has_d"), [*product((0, 1), (0, 1), (False, True))][1:])
def test_fused_passes_equal_the_general_ones(p, q, has_d):
    x = np.random.default_rng(0).normal(size=777)
    theta = np.array([0.8] * p + [-0.9] * q + [0.3] * has_d)
    problem, spectrum = problem_of(x, p, q, has_d), binned(x, p, q)
    general_squares = Objective(css._loop, (problem, css._buffers(problem)))
    fused_whittle = whittle.objective(spectrum, theta.size)
    for fused, general in zip(
        css.objective(problem).evaluate(theta) + fused_whittle.evaluate(theta),
        general_squares.evaluate(theta) + whittle.evaluate(spectrum, theta),
        strict=True,
    ):
        assert_allclose(fused, general, rtol=1e-10)


@given(st.integers(4, 400), st.floats(0, 1))
def test_low_transform_against_the_whole(n, share):
    x, m = np.random.default_rng(n).normal(size=n), 1 + int(share * (n - 2))
    assert_allclose(low_transform(x, m), np.fft.fft(x)[1 : m + 1], atol=1e-11)


@pytest.mark.parametrize("n", [9, 10, TABLE_FROM, 65_537, 3**11, 10**5, 11 * 10_007, 53 * 1301])
def test_squared_transform_for_even_odd_and_prime_lengths(n):
    x = np.random.default_rng(n).normal(size=n)
    assert_allclose(squared_transform(x, 1 / n), np.abs(np.fft.rfft(x)) ** 2 / n, atol=1e-11)


@pytest.mark.parametrize("p", [1, 2])
def test_residuals_and_slopes_where_the_summary_is_not_kept(p):
    x, theta = draw(p, 1, True, 5, KEPT_UP_TO + 301)
    lags = np.arange(1, x.size)

    def resid(theta):
        binomial = np.cumprod([1, *((lags - 1 - theta[-1]) / lags)])
        differenced = signal.fftconvolve(x, binomial)[: x.size]
        return signal.lfilter([1, *-theta[:p]], [1, theta[p]], differenced)

    found = css.derivatives(problem_of(x, p, 1, True), theta)
    assert_allclose(found.resid, resid(theta), atol=1e-10)
    assert_allclose(found.slopes, literal.central_difference(resid, theta, 1e-6), atol=1e-5)


@given(st.floats(-99, 99))
def test_vector_exp(x):
    assert filters.vector_exp(x) == pytest.approx(np.exp(x), rel=1e-13, abs=0)


@given(st.floats(-20, 20))
def test_vector_turn(x):
    assert filters.vector_turn(x) == pytest.approx((np.cos(x), np.sin(x)), abs=1e-13)


@given(st.integers(1, 6), literal.seeds)
def test_small_matrices_against_numpy(k, seed):
    a = np.random.default_rng(seed).normal(size=(k, k))
    assert_allclose(matrices.inverse(a), np.linalg.inv(a), rtol=1e-7, atol=1e-9)
    assert matrices.least_eigenvalue(a + a.T) == pytest.approx(np.linalg.eigvalsh(a + a.T)[0])
    with pytest.raises(ValueError, match="singular"):
        matrices.inverse(0 * a)
