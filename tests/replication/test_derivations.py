"""The exact quantities behind the theorems' steps, against literal slow code."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize

import weakrepro as wr
from weakrepro.inference.wald import lm_test
from weakrepro.models.estimators.lagrange import under_null
from weakrepro.replication.claims import count_matches, published
from weakrepro.replication.fast_whittle import plain
from weakrepro.replication.information_matrices import application, estimators, lm_averages
from weakrepro.replication.volatility_memory.cases import Case, expected_periodogram
from weakrepro.replication.volatility_memory.spectral_process import EPSILON, supremum
from weakrepro.replication.weak_farima import limits, long_run, simulation

TRUTH = np.array([0.5, 0.3, 0.2])


def residual_weights(theta, size):
    ar, ma, d = theta
    return wr.Process([-ma], [-ar], -d).impulse_response(size)


def test_the_start_up_score_is_the_slope_of_the_expected_objective():
    n = 60
    covariance = linalg.toeplitz(simulation.process("Strong").autocovariances(n))

    def expected(theta):
        lower = np.tril(linalg.toeplitz(residual_weights(theta, n)))
        return np.trace(lower @ covariance @ lower.T) / (2 * np.sqrt(n))

    slope = optimize.approx_fprime(simulation.THETA, expected, 1e-7)
    assert_allclose(limits.start_up_score(n), slope, atol=1e-4)


def test_the_limit_objective_is_a_sum_of_squared_weights():
    source, theta, size = simulation.process("Strong"), np.array([-0.6, 0.1, 0.45]), 4000
    weights = np.convolve(residual_weights(theta, size), source.impulse_response(size))[:size]
    assert limits.limit_objective(source, theta) == pytest.approx(weights @ weights, rel=1e-6)


def test_the_scores_autocovariances_and_a_long_var_give_i():
    I = wr.theory.asymptotic_covariance(long_run.ALL_PASS).I
    assert_allclose(sum(map(long_run.score_autocovariance, range(-15, 16))), I, rtol=1e-6)
    assert_allclose(long_run.population_estimate(12), I, rtol=1e-5)
    assert not np.allclose(long_run.population_estimate(0), I, rtol=0.01)


@pytest.mark.parametrize("d", [0.3, 0.7])
def test_the_expected_periodogram_is_the_mean_of_simulated_ones(d):
    case, n = Case(wr.LMSV(d, correlation=-0.5), "correlated-noise", 0.5), 64
    rng = np.random.default_rng(0)
    paths = np.array([case.source.simulate_log_squares(n, rng) for _ in range(3000)])
    power = np.abs(np.fft.rfft(paths)[:, 1:9]) ** 2 / n
    errors = power.std(axis=0) / np.sqrt(len(power))
    assert np.abs((power.mean(axis=0) - expected_periodogram(case, n)) / errors).max() < 4


def test_the_plain_estimators_are_the_packages():
    x = wr.Process([0.5], [0.3], 0.2).simulate(4095, rng=0)
    model = wr.FARIMA(x, (1, 1))
    whittle = plain.whittle(x, TRUTH)
    one_step = plain.one_step(x, TRUTH, 0.9)
    assert_allclose(whittle.theta, model.fit("whittle", "iid").params, atol=5e-4)
    # The package's step sums the information over frequencies, where the paper integrates it.
    a, b, d = first = wr.FARIMA(x[:1782], (1, 1)).fit("whittle", "iid").params.to_numpy()
    information = wr.theory.asymptotic_covariance(wr.Process([a], [b], d)).J
    step = np.linalg.solve(information, plain.PlainContrast.of(x).evaluate(first)[1])
    assert_allclose(one_step.theta, first - step, atol=5e-4)
    assert whittle.terms % 2047 == 0
    assert one_step.terms < whittle.terms


def test_the_plain_derivatives():
    process = wr.Process([0.5], [0.3], 0.2)
    contrast = plain.PlainContrast.of(process.simulate(500, rng=0))
    slope = optimize.approx_fprime(TRUTH, lambda theta: contrast.evaluate(theta)[0], 1e-7)
    assert_allclose(contrast.evaluate(TRUTH)[1], slope, atol=1e-5)
    assert_allclose(plain.fisher_information(TRUTH), wr.theory.asymptotic_covariance(process).J)


def test_the_short_recursion_is_the_stated_one():
    y = wr.Process([0.5], [0.4, 0.3, 0.2]).simulate(300, rng=0)
    fit = wr.ARMA(y, (1, 3)).fit(cov="iid")
    b = fit.params.tolist()[1:]
    e = fit.resid.to_numpy()
    inputs = [(y - y.mean(), 1, 1), (e, 1, 1), (e, 2, 2), (e, 3, 3)]  # series, lag, first k
    slopes = np.zeros((4, y.size))
    for row, (series, lag, first) in zip(slopes, inputs, strict=True):
        for t in range(lag, y.size):
            row[t] = -series[t - lag] - sum(
                b[k - 1] * row[t - k] for k in range(first, 4) if k <= t
            )
    expected = np.sqrt(np.mean(e**2) * np.linalg.inv(slopes @ slopes.T).diagonal())
    assert_allclose(application.with_short_recursion(fit).with_cov("iid").bse, expected, rtol=1e-8)


@pytest.mark.full_data
def test_the_short_recursion_gives_table_6():
    found = application.table_6()
    mistakes = {
        cell: finding.mistake
        for cell, finding in found.items()
        if finding.mistake and cell[0] not in ("FTSE", "TSX")
    }
    assert count_matches("information-matrices", "Table 6", mistakes) == len(mistakes) == 42
    printed = published("information-matrices", "Table 6")
    for test in application.WALD:
        cell = "S&P 500", f"(1, 2) {test}"
        assert f"{mistakes[cell].value:.3f}" == printed[cell]


def test_the_six_covariances_are_those_that_a_user_would_ask_for():
    y = wr.Process([0.5], [0.7], noise=wr.noise.Product(1)).simulate(500, rng=1)
    fit = wr.ARMA(y, (1, 1), mean=0.0).fit()
    asked = {
        "Ω": fit.with_cov("spectral", **estimators.VAR),
        "Ω*": fit.with_cov("spectral", bread="hessian", **estimators.VAR),
        "Ω(θ)": fit.with_cov("spectral", bread="model", **estimators.VAR),
        "Ωs": fit.with_cov("iid"),
        "Ωs(θ)": fit.with_cov("iid", bread="model"),
        "Ωss": fit.with_cov("mds"),
    }
    found = estimators.covariances(fit.estimate.sandwich)
    assert tuple(found) == estimators.OMEGAS
    for name, result in asked.items():
        assert_allclose(found[name], result.cov_params(), rtol=1e-12)


def test_the_supremum_over_the_weights_is_that_of_a_linear_programme():
    m = 12
    excesses = np.random.default_rng(0).standard_exponential(m) - 1
    steps = np.eye(m) - np.eye(m, k=1)  # each weight less the next, and then the last weight
    limits = np.append(m**-EPSILON * np.arange(1, m) ** (EPSILON - 2), 1 / m)
    best = optimize.linprog(
        -excesses, np.vstack([steps, -steps]), np.tile(limits, 2), bounds=(None, None)
    )
    assert supremum(excesses) == pytest.approx(-best.fun)


def test_the_fast_statistic_of_the_bands_is_the_packages():
    paths = np.random.default_rng(0).standard_normal((2, 61))
    found = lm_averages.slopes_of(paths)
    for (i, b), (j, path) in product(list(enumerate(lm_averages.VALUES))[::6], enumerate(paths)):
        model = wr.ARMA(path[1:] + b * path[:-1], (1, 1), mean=0.0)
        sandwich, R = under_null(model.sample, model.dynamics, {"ma.L1": 0.0})
        statistic = lm_test(sandwich, R, "iid", {"bread": "hessian"}).statistic
        assert found[i, j] == pytest.approx(statistic / 60, rel=1e-5)
