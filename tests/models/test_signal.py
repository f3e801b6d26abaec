"""A signal in noise, against literal formulas, dense matrices and a dense grid."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, linalg, stats

import weakrepro as wr
from weakrepro.models.dynamics.signal import SignalDynamics

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

X = wr.LMSV(d=0.4).simulate_log_squares(3000, rng=0)
HELD = {"ar.L1": 0.5, "d": 0.3, "noise": 2.0, "rho": 0.6}


def literal_density(frequencies, ar, ma, d, noise, rho):
    z = np.exp(-1j * frequencies)
    psi = np.polyval([*ma[::-1], 1], z) / np.polyval([*-np.array(ar)[::-1], 1], z) * (1 - z) ** -d
    return np.abs(psi) ** 2 + 2 * rho * noise * (z * psi).real + noise**2


def literal_variance(x, *parameters):
    """Whittle's contrast with σ² profiled out, from a transform written as a sum over all n − 1 frequencies."""
    frequencies = 2 * np.pi / x.size * np.arange(1, x.size)
    ordinates = np.abs(np.exp(-1j * np.outer(frequencies, np.arange(x.size))) @ x) ** 2 / x.size
    f = literal_density(frequencies, *parameters)
    return np.mean(ordinates / f) * np.exp(np.log(f).mean())


def covariances(n, ar, d, noise, rho):
    """Of n values of the series, and of the signal with them, for shocks of variance 1."""
    process = wr.Process([ar], d=d)
    of_signal = linalg.toeplitz(process.autocovariances(n))
    with_noise = linalg.toeplitz(
        np.append(0, rho * noise * process.impulse_response(n - 1)), np.zeros(n)
    )
    return of_signal + with_noise + with_noise.T + noise**2 * np.eye(n), of_signal + with_noise


@settings(max_examples=30)
@given(
    st.integers(60, 90),
    st.lists(st.floats(-0.45, 0.45), max_size=2),
    st.lists(st.floats(-0.45, 0.45), max_size=2),
    st.floats(0.01, 0.99),
    st.floats(0.1, 20),
    st.floats(-0.95, 0.95),
)
def test_the_criterion_and_its_derivatives_are_the_literal_ones(n, ar, ma, d, noise, rho):
    theta = np.array([*ar, *ma, d, noise, rho])
    contrast = SignalDynamics(len(ar), len(ma), True).periodogram(X[:n]).contrast
    value, gradient, hessian, _ = contrast(theta).evaluation
    assert 2 * value == pytest.approx(literal_variance(X[:n], ar, ma, d, noise, rho), rel=1e-10)
    for row, move in enumerate(1e-6 * np.eye(theta.size)):
        above, below = contrast(theta + move).evaluation, contrast(theta - move).evaluation
        assert_allclose((above[0] - below[0]) / 2e-6, gradient[row], rtol=1e-4, atol=1e-6)
        assert_allclose((above[1] - below[1]) / 2e-6, hessian[row], rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("order", [(0, 0), (1, 0), (1, 1)])
@pytest.mark.parametrize("correlated", [False, True])
def test_without_noise_it_is_whittles_farima(order, correlated):
    y = wr.Process([0.4], [0.3], d=0.3).simulate(1500, rng=1)
    ours = wr.SignalPlusNoise(y, order, correlated).fit(cov="iid", fixed={"noise": 0})
    farima = wr.FARIMA(y, order, (0, 1)).fit("whittle")
    names = farima.params.index
    assert_allclose(ours.params[names], farima.params, atol=1e-6)
    assert ours.llf == pytest.approx(farima.llf)
    at_the_estimate = wr.FARIMA(y, order, (0, 1)).information_matrices(farima.params)
    usual = np.sqrt(np.diag(at_the_estimate.variance * np.linalg.inv(at_the_estimate.J)) / y.size)
    assert_allclose(ours.bse[names], usual, rtol=1e-4)
    assert_allclose(ours.resid, farima.resid, atol=1e-5)
    assert_allclose(ours.forecast(5), farima.forecast(5), atol=1e-5)
    assert_allclose(ours.signal(), y)


def dense_profile(x, ds):
    """The least deviance at each d, over a grid of the other three parameters."""
    frequencies = 2 * np.pi / x.size * np.arange(1, (x.size + 1) // 2)
    ordinates = np.abs(np.fft.rfft(x)[1 : frequencies.size + 1]) ** 2 / x.size
    noises = np.geomspace(0.1, 1000, 45)[:, None, None]
    rhos = np.linspace(-1, 1, 9)[:, None]
    least = dict.fromkeys(ds, np.inf)
    for d, ar in product(ds, np.tanh(np.linspace(-2.5, 3.5, 25))):
        f = literal_density(frequencies, [ar], [], d, noises, rhos)
        least[d] = min(least[d], (np.log((ordinates / f).mean(-1)) + np.log(f).mean(-1)).min())
    return x.size * np.array(list(least.values()))


@pytest.mark.parametrize(
    "x",
    [
        wr.LMSV(0.45, scale=0.7).simulate_log_squares(1001, rng=2),
        wr.FIEGARCH(0.6, [0.4]).simulate_log_squares(1001, rng=3),
        np.log(wr.noise.Garch(0.02, 0.1, 0.88).simulate(1001, rng=4) ** 2),
        wr.noise.Gaussian().simulate(1001, rng=5),
    ],
    ids=["LMSV", "FIEGARCH", "GARCH", "white"],
)
def test_no_point_of_a_dense_grid_beats_the_search_or_escapes_the_set(x):
    ds = np.linspace(0, 1, 11).tolist()
    res = wr.SignalPlusNoise(x).fit()
    excess = dense_profile(x, ds) - (-2 * res.llf - x.size * np.log(2 * np.pi * np.e))
    assert -0.01 < excess.min() < 1
    intervals = res.conf_set("d")
    for d in np.array(ds)[excess < stats.chi2.isf(0.05, 1)]:
        assert any(low <= d <= high for low, high in intervals)


def test_an_end_of_the_set_is_where_the_likelihood_ratio_meets_the_threshold():
    model = wr.SignalPlusNoise(X, (0, 0), correlated=False)
    res = model.fit(cov="iid")
    for name in ("d", "noise"):
        for end in res.conf_set(name)[0]:
            ratio = 2 * (res.llf - model.fit(fixed={name: end}).llf)
            assert ratio == pytest.approx(stats.chi2.isf(0.05, 1), abs=0.05)


def test_the_deviance_at_zero_has_more_degrees_of_freedom_when_rho_is_free():
    model = wr.SignalPlusNoise(X)
    res = model.fit(cov="iid")
    ratio = 2 * (res.llf - model.fit(fixed={"d": 0}).llf)
    assert res.tidy(method="profile").loc["d", "pvalue"] == pytest.approx(
        stats.chi2.sf(ratio, 3), rel=0.1
    )


def test_the_set_widens_under_dependent_noise():
    y = wr.Process(d=0.3, noise=wr.noise.Product(3)).simulate(6000, rng=0)
    res = wr.SignalPlusNoise(y, (0, 0), correlated=False).fit(fixed={"noise": 0})
    robust, usual = (np.ptp(each.conf_set("d")) for each in (res, res.with_cov("iid")))
    assert robust > 1.5 * usual


@pytest.mark.parametrize("rho", [-0.7, 0.0, 0.6])
def test_the_signal_and_the_forecasts_are_the_best_linear_ones(rho):
    n, steps = 1000, 5
    held = HELD | {"rho": rho}
    x = X[:n] - X[:n].mean()
    res = wr.SignalPlusNoise(x, mean=0).fit(fixed=held)
    whole, of_signal = covariances(n + steps, *held.values())
    weights = linalg.solve(whole[:n, :n], np.column_stack([x, whole[:n, n:]]))
    assert_allclose(res.signal(), of_signal[:n, :n] @ weights[:, 0], atol=0.02)
    forecast = res.forecast(steps)
    assert_allclose(forecast["mean"], whole[n:, :n] @ weights[:, 0], atol=0.02)
    variances = np.diag(whole[n:, n:] - whole[n:, :n] @ weights[:, 1:])
    assert_allclose(forecast["se"] ** 2 / res.sigma2, variances / variances[0], rtol=1e-3)
    expected = res.sigma2 / variances[0] * whole[:n, :n].mean()
    assert wr.SignalPlusNoise(x).fit(fixed=held).mean_se ** 2 == pytest.approx(expected, rel=1e-3)


def test_the_spectrum_integrates_to_the_variance_and_paths_have_its_covariances():
    res = wr.SignalPlusNoise(X).fit(fixed=HELD | {"d": 0.1})
    whole, _ = covariances(3, 0.5, 0.1, 2.0, 0.6)
    variance = 2 * integrate.quad(lambda at: res.spectrum([at]).item(), 0, np.pi)[0]
    path = res.simulate(400_000, rng=0) - res.mean
    found = [np.mean(path[lag:] * path[: path.size - lag]) for lag in range(3)]
    assert_allclose(found, variance * whole[0] / whole[0, 0], rtol=0.03)
    assert res.spectrum([0]).item() == np.inf


def test_the_residuals_slopes_are_their_derivatives():
    model = wr.SignalPlusNoise(X[:400], (1, 1))
    theta = np.array([0.5, -0.2, 0.6, 3.0, 0.4])
    slopes = model.dynamics.derivatives(model.sample, theta).slopes
    for row, move in zip(slopes, 1e-5 * np.eye(5), strict=True):
        above, below = (
            model.dynamics.residuals(model.sample, theta + side * move) for side in (1, -1)
        )
        assert_allclose(row, (above - below) / 2e-5, atol=1e-5)


def test_it_is_saved_cited_plotted_and_backtested(tmp_path):
    y = pd.Series(np.exp(X[:800] / 4), pd.bdate_range("2001", periods=800))
    res = wr.SignalPlusNoise(y, boxcox=0).fit()
    res.save(tmp_path / "fit.json")
    again = wr.load(tmp_path / "fit.json")
    assert json.loads((tmp_path / "fit.json").read_text())["format"] == 4
    assert again.conf_set("d") == res.conf_set("d")
    assert str(again.summary()) == str(res.summary())
    assert again.signal().equals(res.signal())
    assert res.signal().index.equals(y.index)
    assert "breidt1998" in res.cite()
    points, line = res.plot_signal().lines
    assert_allclose(points.get_ydata(), np.log(y))
    assert_allclose(line.get_ydata(), res.signal())
    race = wr.backtest(X, {"ours": wr.SignalPlusNoise}, 2700, refit_every=150, jobs=1)
    losses = race.losses["squared"]
    assert losses["ours", 1] < losses["mean", 1]


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(30, 300), st.sampled_from([0, 1, 2]), st.booleans())
def test_any_series_gets_a_set_that_holds_its_estimate(seed, n, sums, correlated):
    rng = np.random.default_rng(seed)
    y = rng.standard_t(3, n)
    for _ in range(sums):
        y = y.cumsum()
    res = wr.SignalPlusNoise(1e6 + y, correlated=correlated).fit()
    assert any(low <= res.params["d"] <= high for low, high in res.conf_set("d"))
    assert np.isfinite(res.forecast(3)).all(axis=None)
    assert np.isfinite(res.signal()).all()
    assert "plus" in str(res.summary())


def test_rounding_does_not_move_a_fit_at_zero():
    """At d = 0, a ridge of pairs (noise, rho) gives one ARMA(1, 1). A true d below 0 leads there."""
    at_zero = 0
    for seed in range(12):
        rng = np.random.default_rng(seed)
        y = wr.Process([0.95], d=-0.2).simulate(3000, rng=rng) + 2 * rng.standard_normal(3000)
        res, rounded = (wr.SignalPlusNoise(scale * y).fit() for scale in (1, 1 + 3e-15))
        if res.params["d"] > 0:
            continue
        at_zero += 1
        assert res.params["rho"] == 0
        assert res.llf == pytest.approx(res.model.fit(fixed={"d": 0, "rho": 0.5}).llf, abs=1e-5)
        assert_allclose(rounded.params, res.params, rtol=1e-6)
        assert_allclose(rounded.bse, res.bse, rtol=1e-4)
        assert_allclose(rounded.conf_set("d"), res.conf_set("d"), atol=1e-6)
    assert at_zero


def test_refusals_name_the_cause():
    with pytest.raises(wr.InputError, match="correlated must be True or False"):
        wr.SignalPlusNoise(X, correlated=0.5)
    with pytest.raises(wr.InputError, match=r"d is fixed at 1.2, outside \[0, 1\]"):
        wr.SignalPlusNoise(X).fit(fixed={"d": 1.2})
    with pytest.raises(wr.InputError, match="whittle"):
        wr.SignalPlusNoise(X).fit("exact")
    with pytest.raises(wr.UnsupportedError, match="no interval for its mean"):
        wr.SignalPlusNoise(X).fit().mean_conf_int()
    with pytest.raises(wr.UnsupportedError, match="fit a SignalPlusNoise"):
        wr.FARIMA(X).fit().signal()
