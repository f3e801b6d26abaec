"""Features work together, or the refusal names the true cause."""

from itertools import product

import literal
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.inference.covariance import ESTIMATORS

N = 3000
X = pd.DataFrame({"wave": 1e4 * np.cos(np.arange(N) / 3), "step": np.arange(N) // 50 % 2})
Y = wr.Process([-0.5], d=0.2, noise=wr.noise.Product(1)).simulate(N, rng=0) + X @ [1e-4, 0.5]
REGIMES = np.arange(N) // 10 % 2
BREADS = ("outer", "hessian", "model")


@pytest.mark.parametrize("method", wr.FARIMA.methods)
@pytest.mark.filterwarnings("ignore::weakrepro.StepWarning")
def test_every_covariance_and_bread_with_regressors(method):
    fit = wr.FARIMA(Y, (1, 0), exog=X).fit(method)
    errors = Y - fit.mean - X @ fit.params[X.columns]
    alone = wr.FARIMA(errors, (1, 0), mean=0).fit(method)
    for cov, bread in product(ESTIMATORS, BREADS):
        if cov == "small-sample" and method != "ls":
            with pytest.raises(wr.UnsupportedError, match="for least squares"):
                fit.with_cov(cov, bread=bread)
            continue
        found = fit.with_cov(cov, bread=bread)
        widths = found.conf_int().diff(axis=1)["upper"]
        expected = fit.with_cov(cov).conf_int().diff(axis=1)["upper"]
        assert_allclose(widths[X.columns], expected[X.columns], rtol=0.01)
        if method == "reml":  # it allows for the regression, so it differs from a fit to the errors
            continue
        if cov in ("iid", "mds", "keenan", "taniguchi"):  # these treat each block on its own
            assert_allclose(found.bse[:2], alone.with_cov(cov, bread=bread).bse, rtol=1e-4)


def test_keenans_intervals_cover_with_a_regressor():
    rng = np.random.default_rng(0)
    process = wr.Process([0.5], noise=wr.noise.Product(1))
    z = X["step"][:1500]
    hits = []
    for _ in range(300):
        ends = wr.ARMA(process.simulate(1500, rng) + z, (1, 0), exog=z).fit(cov="keenan").conf_int()
        hits.append((ends["lower"] < [0.5, 1]) & (ends["upper"] > [0.5, 1]))
    literal.assert_mean(hits, 0.95)


def test_a_regression_with_no_dynamics_has_every_covariance():
    fit = wr.ARMA(Y, (0, 0), exog=X).fit()
    assert_allclose(fit.with_cov("keenan").bse, fit.bse)
    for cov, bread in product(ESTIMATORS, BREADS):
        assert fit.with_cov(cov, bread=bread).conf_int().notna().all(axis=None)


@pytest.mark.parametrize("exog", [None, X])
def test_regimes_are_the_cause_of_their_refusals(exog):
    fit = wr.RegimeARMA(Y, REGIMES, (1, 0), exog=exog).fit(bread="hessian")
    for call, cause in [
        (lambda: fit.with_cov("keenan"), "spectral density"),
        (lambda: fit.spectrum(), "spectral density"),
        (lambda: fit.with_cov("hac", bread="model"), "implied information"),
    ]:
        with pytest.raises(wr.UnsupportedError, match=rf"Regime ARMA\(1, 0\) has no {cause}"):
            call()


@pytest.mark.parametrize("method", ["ls", "whittle", "exact"])
@pytest.mark.parametrize("settings", [{}, {"exog": X}, {"exog": X, "mean": 0}])
@pytest.mark.filterwarnings("ignore::weakrepro.BoundaryWarning")
def test_a_fits_own_estimates_can_be_fixed(method, settings):
    fit = wr.FARIMA(Y, (1, 0), **settings).fit(method)
    held = fit.model.fit(method, fixed=fit.params)
    assert_allclose(held.params, fit.params)
    assert held.bse.isna().all()
    assert held.llf == pytest.approx(fit.llf)
    assert held.mean == pytest.approx(fit.mean, abs=1e-6)
    assert held.n_params == fit.n_params - fit.params.size
    partly = fit.model.fit(method, fixed=fit.params[1:])
    assert partly.params["ar.L1"] == pytest.approx(fit.params["ar.L1"], abs=1e-5)
    assert partly.lm_test("ar.L1 = 0").pvalue < 1e-6


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
@pytest.mark.parametrize(
    "call",
    [
        lambda k: wr.ARMA(Y, (k, k)).fit(lag=k).forecast(k),
        lambda k: wr.FARIMA(Y, np.array([k, 0])).fit("one-step", steps=k).impulse_response(k),
        lambda k: wr.ARMA(Y).fit(cov="small-sample", block=k).simulate(k, k),
        lambda k: wr.portmanteau(Y, k),
        lambda k: wr.portmanteau(Y, [k, 3 * k]),
        lambda k: wr.portmanteau(Y, np.array([k, 3 * k])),
        lambda k: wr.autocorrelations(Y, k),
        lambda k: wr.select_order(Y, wr.ARMA, (k, 0)).table["bic"],
        lambda k: wr.log_periodogram(Y, 50 * k, k).d,
        lambda k: wr.bandwidth_profile(Y, bandwidths=[50 * k])["d"],
        lambda k: wr.Process(noise=wr.noise.Product(k)).simulate(5 * k, k),
        lambda k: wr.noise.Garch(1, 0.1, 0.1).moment_factor(2 * k),
        lambda k: wr.noise.AllPass().gamma(k).toarray(),
        lambda k: wr.noise.Product().gamma(k).toarray(),
        lambda k: wr.LMSV(0.3).simulate(5 * k, k),
        lambda k: wr.INAR(0.3).simulate(5 * k, k),
        lambda k: wr.theory.information_matrices(wr.Process([0.5]), truncation=5 * k).I,
        lambda k: wr.monte_carlo(lambda rng: {"u": rng.random()}, k, k, jobs=k / 2)["u"],
        lambda k: wr.read_series(literal.INPUTS / "clean.csv", k, date_column=k / 2),
    ],
)
def test_a_whole_number_may_be_a_float(call):
    assert_allclose(call(2.0), call(2))


@pytest.mark.parametrize("value", [1.5, np.nan, np.inf, True, "2"])
def test_other_values_are_no_whole_numbers(value):
    with pytest.raises(wr.InputError, match="whole number"):
        wr.ARMA(Y).fit().forecast(value)
