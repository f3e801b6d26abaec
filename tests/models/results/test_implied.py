"""Impulse responses, spectra and paths of a fitted model."""

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, signal, special

import weakrepro as wr

Y = wr.Process([0.5], [0.3], 0.2, wr.noise.Product(1), mean=3).simulate(2000, rng=0)
REGIMES = np.array(["a", "b"])[np.arange(2000) // 5 % 2]


def test_t_values():
    fit = wr.FARIMA(Y, (1, 0)).fit(fixed={"d": 0.2})
    assert fit.tvalues["ar.L1"] ** 2 == pytest.approx(fit.wald_test("ar.L1 = 0").statistic)
    assert np.isnan(fit.tvalues["d"])


@pytest.mark.parametrize("cov", ["spectral", "small-sample", "self-normalized"])
def test_the_response_of_an_autoregression_and_its_interval(cov):
    fit = wr.ARMA(Y, (1, 0), exog=np.sin(np.arange(2000))).fit(cov=cov)
    a = fit.params["ar.L1"]
    lags = np.arange(6)
    found = fit.impulse_response(6, alpha=0.1)
    half = fit.conf_int(0.1).loc["ar.L1", "upper"] - a
    assert found.index.tolist() == lags.tolist()
    assert_allclose(found["response"], a**lags)
    assert_allclose(found["se"][1:], (lags * a ** (lags - 1.0) * fit.bse["ar.L1"])[1:], rtol=1e-6)
    assert_allclose(found["upper"] - a**lags, lags * a ** (lags - 1.0) * half, rtol=1e-6)
    assert_allclose(found["lower"] + found["upper"], 2 * a**lags)


def test_the_response_of_fractional_noise():
    fit = wr.FARIMA(wr.Process(d=0.3).simulate(500, rng=0), (0, 0)).fit()
    lags = np.arange(20)
    assert_allclose(
        fit.impulse_response()["response"], special.binom(lags + fit.params["d"] - 1, lags)
    )


def test_the_intervals_of_a_response_cover():
    process = wr.Process([-0.5], d=0.2, noise=wr.noise.Product(1))
    truth = process.impulse_response(5)[1:]
    rng = np.random.default_rng(0)
    fits = (wr.FARIMA(process.simulate(4000, rng), (1, 0), mean=0).fit() for _ in range(300))
    tables = [fit.impulse_response(5)[1:] for fit in fits]
    literal.assert_mean([(t["lower"] < truth) & (truth < t["upper"]) for t in tables], 0.95)


def test_responses_follow_the_regimes():
    fit = wr.RegimeARMA(Y, REGIMES, (1, 0)).fit()
    a, b = fit.params
    assert_allclose(
        fit.impulse_response(regimes=list("abba"))["response"], [1, b, b * b, b * b * a]
    )
    assert_allclose(fit.impulse_response(3).loc["a", "response"], [1, a, a * a])


def test_the_spectrum_against_scipy_and_the_variance():
    fit = wr.ARMA(Y, (2, 1)).fit()
    a1, a2, b = fit.params
    found = fit.spectrum()
    assert_allclose(found.index, 2 * np.pi * np.arange(1, 1001) / 2000)
    _, response = signal.freqz([1, b], [1, -a1, -a2], found.index.to_numpy())
    assert_allclose(found, fit.sigma2 / (2 * np.pi) * np.abs(response) ** 2)

    fit = wr.FARIMA(Y).fit()
    a, b, d = fit.params
    total, _ = integrate.quad(lambda frequency: fit.spectrum([frequency]).item(), 0, np.pi)
    assert 2 * total == pytest.approx(fit.sigma2 * wr.Process([a], [b], d).autocovariances(1)[0])
    assert fit.spectrum([0]).item() == np.inf
    with pytest.raises(wr.InputError, match="between 0 and π"):
        fit.spectrum([4])


def test_a_users_density_gives_the_spectrum_of_the_same_model():
    def density(frequencies, a):
        return 7 / np.abs(1 - a * np.exp(1j * frequencies)) ** 2

    found = wr.SpectralModel(Y, density, {"a": (-0.99, 0.99)}).fit().spectrum()
    assert_allclose(found, wr.ARMA(Y, (1, 0)).fit("whittle").spectrum(), rtol=0.01)


@pytest.mark.parametrize("noise", [None, wr.noise.Student(8)])
def test_paths_have_the_fitted_moments_from_their_first_value(noise):
    fit = wr.FARIMA(Y).fit()
    a, b, d = fit.params
    rng = np.random.default_rng(0)
    x = np.array([fit.simulate(3, rng, noise=noise) for _ in range(2000)]) - fit.mean
    literal.assert_mean(x, 0)
    literal.assert_mean(x * x[:, :1], fit.sigma2 * wr.Process([a], [b], d).autocovariances(3))
    assert_array_equal(fit.simulate(rng=1), fit.simulate(2000, rng=1))


def test_a_path_with_regimes_and_regressors_gives_back_the_estimates():
    z = np.cos(np.arange(2000))
    fit = wr.RegimeARMA(Y + 2 * z, REGIMES, (1, 0), exog=z).fit()
    again = wr.RegimeARMA(fit.simulate(rng=0), REGIMES, (1, 0), exog=z).fit()
    assert again.wald_test(fit.params).pvalue > 0.01
    assert again.sigma2 == pytest.approx(fit.sigma2, rel=0.1)
    assert fit.simulate(regimes=list("aab"), exog=[0, 1, 2]).shape == (3,)
    with pytest.raises(wr.InputError, match="another length needs exog"):
        fit.simulate(50)


def test_a_non_stationary_model_is_simulated_from_rest():
    fit = wr.FARIMA(wr.Process(d=0.9).simulate(500, 0, "zero"), (0, 0), (0, 2), mean=0).fit()
    noise = np.sqrt(fit.sigma2) * np.random.default_rng(3).standard_normal(40)
    assert_allclose(literal.fractional_difference(fit.simulate(40, 3), fit.params["d"]), noise)
