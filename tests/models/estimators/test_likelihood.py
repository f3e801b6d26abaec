import tracemalloc

import literal
import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

import weakrepro as wr
from weakrepro.numerics.exact.innovations import whiten


@given(
    st.integers(0, 3),
    st.integers(0, 3),
    st.sampled_from([0.0, -0.9, -0.3, 0.2, 0.49]),
    literal.seeds,
)
def test_innovations_equal_the_cholesky_factorisation(p, q, d, seed):
    rng = np.random.default_rng(seed)
    process, x = (
        wr.Process(literal.stable(p, rng, 0.9), -literal.stable(q, rng, 0.99), d),
        rng.standard_normal(120),
    )
    covariance = linalg.toeplitz(process.autocovariances(120))
    assume(np.linalg.cond(covariance) < 1e8)  # beyond it Cholesky is the inexact side: see below
    L = np.linalg.cholesky(covariance)
    theta = np.array([*process.ar, *process.ma, *([d] if d else [])])
    errors, variances = whiten(x[None], p, q, theta).last
    assert_allclose(variances, L.diagonal() ** 2, rtol=1e-8)
    assert_allclose(errors / np.sqrt(variances), np.linalg.solve(L, x), rtol=1e-7, atol=1e-7)


def test_variances_of_an_ill_conditioned_process_against_fifty_digits():
    ma = [-2.7233298529247243, 2.496742777764296, -0.7707687860842877]
    with mpmath.workdps(50):
        d = mpmath.mpf(-0.9)
        noise = [mpmath.gamma(1 - 2 * d) / mpmath.gamma(1 - d) ** 2]
        for lag in range(1, 130):
            noise.append(noise[-1] * (lag - 1 + d) / (lag - d))
        terms = list(enumerate(map(mpmath.mpf, [1, *ma])))
        gamma = [
            sum(a * b * noise[abs(lag + i - j)] for i, a in terms for j, b in terms)
            for lag in range(120)
        ]
        expected, ar = [gamma[0]], []
        for lag in range(1, 120):
            last = (gamma[lag] - mpmath.fdot(ar, gamma[lag - 1 : 0 : -1])) / expected[-1]
            ar = [*(a - last * b for a, b in zip(ar, ar[::-1], strict=True)), last]
            expected.append(expected[-1] * (1 - last**2))
    _, variances = whiten(np.ones((1, 120)), 0, 3, np.array([*ma, -0.9])).last
    assert_allclose(variances, np.array(expected, float), rtol=1e-12)


@pytest.mark.parametrize(
    ("ar", "ma", "d"),
    [
        ([1.8, -0.81], [0.5], 0.3),
        ([0.9999], [], 0.4),
        ([2.7, -2.43, 0.729], [], -0.4),
        ([-0.999], [-1.0], 0.1),
    ],
)
def test_autocovariances_with_repeated_and_near_unit_roots(ar, ma, d):
    def spectrum(w, h):
        z = mpmath.expj(w)
        gain = abs(np.polyval([*ma[::-1], 1], z) / np.polyval([*-np.array(ar[::-1]), 1], z)) ** 2
        return gain * (2 * mpmath.sin(w / 2)) ** (-2 * d) * mpmath.cos(h * w) / mpmath.pi

    knots = np.array([0, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.5, np.pi / 2])
    knots = np.unique([*knots, *(np.pi - knots)]) ** 0.1  # w = s¹⁰ removes the pole at 0
    expected = [
        float(mpmath.quad(lambda s, h=h: 10 * s**9 * spectrum(s**10, h), knots.tolist()))
        for h in (0, 5)
    ]
    assert_allclose(wr.Process(ar, ma, d).autocovariances(6)[[0, 5]], expected, rtol=1e-9)


def dense_loglike(y, theta):
    gamma = linalg.toeplitz(wr.Process(theta[:1], theta[1:2], theta[2]).autocovariances(y.size))
    x = y - y.mean()
    return stats.multivariate_normal(cov=x @ np.linalg.solve(gamma, x) / y.size * gamma).logpdf(x)


def test_estimates_criteria_and_forecasts_against_dense_matrices():
    y = 5 + 3 * wr.Process([-0.6], [-0.3], 0.3).simulate(150, rng=0)
    fit = wr.FARIMA(y, (1, 1)).fit("exact")
    bounds = [(-0.9, 0.9), (-0.9, 0.9), (-0.45, 0.45)]
    slow = optimize.minimize(
        lambda t: -dense_loglike(y, t), [-0.6, -0.3, 0.3], bounds=bounds, tol=1e-12
    )
    assert_allclose(fit.params, slow.x, atol=1e-4)
    assert_allclose([fit.llf, fit.model.loglike(fit.params)], -slow.fun, atol=1e-7)
    assert_allclose([fit.aic, fit.bic], 2 * slow.fun + 5 * np.array([2, np.log(150)]))
    assert_allclose(fit.estimate.sandwich.scores.mean(axis=0), 0, atol=1e-6)

    G = fit.sigma2 * linalg.toeplitz(fit.model.process(fit.params.to_numpy()).autocovariances(154))
    weights = np.linalg.solve(G[:150, :150], G[:150, 150:]).T
    assert_allclose(fit.forecast(4)["mean"], y.mean() + weights @ (y - y.mean()))
    assert_allclose(fit.forecast(4)["se"] ** 2, np.diag(G[150:, 150:] - weights @ G[:150, 150:]))


def test_robust_errors_and_memory_on_a_long_series():
    process = wr.Process([-0.5], [0.2], 0.3, wr.noise.Product(1))
    model = wr.FARIMA(process.simulate(60_000, rng=0), (1, 1))
    fit, omega = model.fit("exact"), wr.theory.asymptotic_covariance(process).omega
    for options in ({"cov": "spectral"}, {"cov": "keenan"}, {"cov": "mds", "bread": "hessian"}):
        assert_allclose(fit.with_cov(**options).bse, np.sqrt(omega.diagonal() / 60_000), rtol=0.2)
    tracemalloc.start()
    model.loglike(fit.params)
    assert tracemalloc.get_traced_memory()[1] < 40 * model.x.nbytes
    tracemalloc.stop()


def test_restrictions_and_limits():
    y = wr.Process([0.5], [0.3]).simulate(400, rng=0)
    assert_allclose(
        wr.FARIMA(y).fit("exact", fixed={"d": 0}).params[:2],
        wr.ARMA(y).fit("exact").params,
        atol=1e-6,
    )
    assert wr.ARMA(y, (0, 0)).fit("exact").llf == pytest.approx(
        stats.norm(y.mean(), y.std()).logpdf(y).sum()
    )
    with pytest.warns(wr.BoundaryWarning, match="difference it"):
        wr.FARIMA(np.cumsum(y), (0, 0)).fit("exact")
    with pytest.raises(ValueError, match=r"needs d below 0\.5"):
        wr.FARIMA(y, d_bounds=(0.6, 1)).fit("exact")


@pytest.mark.parametrize(
    "process", [wr.Process(d=0.45), wr.Process([1.5, -0.9], [0.5], -0.3, wr.noise.Gaussian(2))]
)
def test_circulant_embedding_has_the_exact_covariance(process):
    rng = np.random.default_rng(0)
    paths = np.array([process.simulate(6, rng, start="exact") for _ in range(1500)])
    literal.assert_mean(paths[:, :1] * paths, process.autocovariances(6))
    with pytest.raises(ValueError, match="needs Gaussian"):
        wr.Process(noise=wr.noise.Ratio()).simulate(5, start="exact")
