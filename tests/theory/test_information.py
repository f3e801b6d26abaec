import itertools

import literal
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

import weakrepro as wr
from weakrepro import noise
from weakrepro.replication.information_matrices.examples import truncation_error
from weakrepro.theory import bahadur_slopes, information_matrices, truncation_bound

EXAMPLE = wr.Process(ma=[0.5], noise=noise.Product(3))
orders = st.integers(0, 2)


def weights(process, theta, p, size):
    """cₕ in ε(θ) = Σ cₕεₜ₋ₕ, by SciPy."""
    top = np.convolve([1, *-theta[:p]], [1, *process.ma])
    bottom = np.convolve([1, *theta[p:]], [1, *-np.array(process.ar)])
    return signal.lfilter(top, bottom, np.eye(1, size)[0])


def test_section_3_1_3():
    m = information_matrices(EXAMPLE, ar=[-0.4], ma=[-0.5])
    assert_allclose(m.J, [[2.33, 4.33], [4.33, 11.25]], atol=0.005)
    assert_allclose(m.J_star, [[2.33, 6.33], [6.33, 17.65]], atol=0.005)
    assert_allclose(m.I, [[1648.63, 3001.34], [3001.34, 5581.55]], atol=0.005)


def test_closed_form_at_the_truth():
    m, b = information_matrices(EXAMPLE, ar=[0.0]), 0.5
    last = (1 - (b * b / 3) ** 4) / (1 - b * b / 3) + b**8 / (27 * (1 - b * b))
    assert_allclose(m.I, 27 * np.array([[1, 1], [1, last]]))
    assert_allclose(m.J_star, [[1, 1], [1, 1 / (1 - b * b)]])


@settings(max_examples=12)
@given(
    orders,
    orders,
    st.sampled_from(
        [noise.Student(9), noise.Garch(0.1, 0.1, 0.8), noise.SquaredProduct(), noise.AllPass()]
    ),
    literal.seeds,
)
def test_against_derivatives_and_the_fourfold_sum(p, q, source, seed):
    rng, size = np.random.default_rng(seed), 30
    process = wr.Process(literal.stable(2, rng, 0.35), -literal.stable(1, rng, 0.35), noise=source)
    theta = np.concatenate([literal.stable(p + 1, rng), -literal.stable(q, rng, 0.35)])
    m = information_matrices(process, theta[: p + 1], theta[p + 1 :])

    def c(theta):
        return weights(process, theta, p + 1, size)

    def gradient(theta):
        return source.variance * literal.central_difference(c, theta, 1e-4) @ c(theta)

    slopes, lags = literal.central_difference(c, theta), np.arange(size)
    gaps = abs(lags[:, None] - lags)
    gamma = source.gamma(size).toarray()[gaps[:, :, None, None], gaps]
    I = np.einsum("a,ib,c,kd,abcd->ik", c(theta), slopes, c(theta), slopes, gamma, optimize=True)
    assert_allclose(m.I, I, rtol=1e-6, atol=1e-6)
    assert_allclose(m.J, source.variance * slopes @ slopes.T, atol=1e-7)
    assert_allclose(m.J_star, literal.central_difference(gradient, theta, 1e-4), atol=1e-4)


@pytest.mark.parametrize(("b", "tolerance"), list(itertools.product([-0.5, 0.97], [1e-1, 1e-5])))
def test_truncation_meets_the_tolerance(b, tolerance):
    whole = information_matrices(EXAMPLE, [-0.4], [b], truncation=5000).I
    for options in (
        {"tolerance": tolerance},
        {"truncation": truncation_bound(EXAMPLE, [-0.4], [b], tolerance)},
    ):
        assert_allclose(
            information_matrices(EXAMPLE, [-0.4], [b], **options).I, whole, rtol=0, atol=tolerance
        )
    assert information_matrices(EXAMPLE, [-0.4], [b], tolerance).truncation < truncation_bound(
        EXAMPLE, [-0.4], [b], tolerance
    )


def test_a_users_gamma():
    def gamma(m, k):
        return 0.0 if m != k else 152.0 if m == 0 else 3.0 ** max(4 - m, 0)

    mine = wr.Process(ma=[0.5], noise=noise.Custom(1.0, gamma))
    assert_allclose(
        information_matrices(mine, [0.2], [0.3]).I, information_matrices(EXAMPLE, [0.2], [0.3]).I
    )
    with pytest.raises(ValueError, match="no sampler"):
        mine.simulate(10)


def test_estimates_approach_the_exact_matrices_and_six_omegas_the_exact_omega():
    process = wr.Process([0.5], [0.7], noise=noise.Gaussian(3))
    model = wr.ARMA(process.simulate(400_000, rng=0), (1, 1))
    exact, found = (
        information_matrices(process, [0.2], [-0.3]),
        model.information_matrices([0.2, -0.3], max_lag=15),
    )
    for ours, theirs in zip(found[:5], exact[:5], strict=True):
        assert_allclose(ours, theirs, rtol=0.08)
    fit, omega = model.fit(), wr.theory.asymptotic_covariance(process).omega
    for cov, bread in itertools.product(("iid", "mds", "spectral"), ("outer", "hessian", "model")):
        assert_allclose(400_000 * fit.with_cov(cov, bread=bread).cov_params(), omega, rtol=0.04)


@pytest.mark.parametrize("b", [-0.8, -0.3, 0.4])
def test_bahadur_slopes_against_the_papers_closed_forms(b):
    psi = wr.Process([0.5], [b]).impulse_response(200)
    g0, g1, g2, g3 = (psi[h:] @ psi[: 200 - h] for h in range(4))
    a = g1 / g0
    top = (a * g1 - g2) ** 2 * g0 / ((1 + a * a) * g0 - 2 * a * g1)
    star = g0**2 + 2 * g0 * g2 - 2 * g0 * g3 / a - g2**2 / a**2 - 4 * g1**2 + 4 * g1 * g2 / a
    slopes = bahadur_slopes(wr.Process([0.5], [b]), (1, 1), "ma.L1 = 0")
    assert_allclose(
        [slopes.lm, slopes.lm_star, *slopes.theta],
        [top / (g0**2 - g1**2), top / star, a, 0],
        atol=1e-9,
    )


def test_slopes_are_the_limits_of_the_three_tests():
    process, null = (
        wr.Process([0.3, 0.2], [0.5], noise=noise.Product(1)),
        "ar.L1 + ma.L1 = 0.4, ar.L2 = 0",
    )
    model, slopes = (
        wr.ARMA(process.simulate(500_000, rng=0), (2, 1)),
        bahadur_slopes(process, (2, 1), null),
    )
    tests = (
        model.lm_test(null, "iid"),
        model.lm_test(null, "iid", bread="hessian"),
        model.lm_test(null, lag=30),
    )
    assert_allclose([test.statistic / 500_000 for test in tests], slopes[:3], rtol=0.1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [((wr.Process(d=0.2),), "d ≠ 0"), ((EXAMPLE, [], [1.0]), "not invertible")],
)
def test_bad_points(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        information_matrices(*arguments)


@pytest.mark.parametrize("M", [1, 9, 20])
def test_dropped_terms_add_up_to_the_truncation_error(M):
    whole, cut = (information_matrices(EXAMPLE, [-0.4], [-0.5], truncation=m).I for m in (200, M))
    assert truncation_error(M) == pytest.approx(np.abs(whole - cut).sum() / 4, rel=1e-4)
