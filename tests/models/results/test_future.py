"""Future paths, intervals that allow for the estimation, and what a fit shows."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import weakrepro as wr

Y = wr.Process(ar=[0.5], d=0.2).simulate(300, rng=0)
REGIMES = np.arange(Y.size) // 15 % 2


@pytest.mark.parametrize(
    ("model", "method", "future"),
    [
        (wr.FARIMA(Y, (1, 0)), "ls", {}),
        (wr.FARIMA(Y[:40], (0, 0)), "exact", {}),
        (wr.ARMA(Y.cumsum(), (1, 0), differences=1, mean="sample"), "ls", {}),
        (wr.ARMA(np.append(Y, np.nan), (1, 0), missing="skip"), "exact", {}),
        (wr.RegimeARMA(Y, REGIMES, (1, 0)), "ls", {"regimes": [0, 1, 1, 0, 0]}),
    ],
)
@pytest.mark.parametrize("bootstrap", [False, True])
def test_paths_have_the_mean_and_the_error_of_the_forecasts(model, method, future, bootstrap):
    fit = model.fit(method)
    paths = fit.simulate_future(5, 10_000, rng=0, bootstrap=bootstrap, **future)
    forecast = fit.forecast(5, **future)
    assert paths.index.equals(forecast.index)
    assert_allclose((paths.mean(axis=1) - forecast["mean"]) / forecast["se"], 0, atol=0.04)
    assert_allclose(paths.std(axis=1), forecast["se"], rtol=0.03)


def test_a_path_follows_the_recursion():
    fit = wr.ARMA(Y, (1, 0)).fit()
    paths = fit.simulate_future(2, 20_000, rng=0)
    slope = np.polyfit(paths.iloc[0], paths.iloc[1], 1)[0]
    assert slope == pytest.approx(fit.params["ar.L1"], abs=0.03)


def test_the_small_sample_interval_of_a_line_is_that_of_linear_regression():
    n = 15
    y = Y[:n] + np.arange(n)
    found = wr.ARMA(y, (0, 0), trend=True).fit("exact").forecast(4, interval="small-sample")
    design = np.vander(np.arange(n + 4), 2)
    past = design[:n]
    beta, (squares,) = np.linalg.lstsq(past, y)[:2]
    leverage = np.einsum("ij,jk,ik->i", design[n:], np.linalg.inv(past.T @ past), design[n:])
    half = stats.t.isf(0.025, n - 2) * np.sqrt(squares / (n - 2) * (1 + leverage))
    assert_allclose(found["upper"], design[n:] @ beta + half)


def test_the_small_sample_error_of_a_walk_with_drift_has_its_closed_form():
    walk = (Y[:16] + 1).cumsum()
    fit = wr.ARMA(walk, (0, 0), differences=1, mean="estimate").fit("exact")
    steps = np.arange(1, 7)
    expected = np.diff(walk).std(ddof=1) * np.sqrt(steps + steps**2 / 15)
    assert_allclose(fit.forecast(6, interval="small-sample")["se"], expected)


def test_the_plot_shows_the_series_and_its_forecasts():
    y = pd.Series(np.exp(Y), pd.period_range("2000-01", periods=Y.size, freq="M"))
    fit = wr.ARMA(y, (1, 0), boxcox=0).fit()
    ax = fit.plot_forecast(6, 0.2, ax=Figure().subplots(), point="mean")
    lines = {line.get_label(): line.get_ydata() for line in ax.lines}
    assert_allclose(lines["observed"], y[-80:])
    assert_allclose(lines["mean forecast"], fit.forecast(6, point="mean")["mean"])
    assert ax.collections[0].get_label() == "80% interval"


def test_the_hurst_exponent():
    fit = wr.FARIMA(Y, (1, 0)).fit()
    assert fit.hurst == fit.params["d"] + 0.5
    assert wr.ARMA(Y, (1, 0)).fit().hurst == 0.5
    assert wr.local_whittle(Y).hurst == wr.local_whittle(Y).d + 0.5


def test_a_fit_a_selection_and_a_study_show_their_estimates():
    chosen = wr.select_order(Y)
    study = wr.analyse(Y)
    for shown, fit in ((chosen.fit, chosen.fit), (chosen, chosen.fit), (study, study.fit)):
        for name, value in fit.params.items():
            assert [name, f"{value:.4f}"] in [line.split()[:2] for line in repr(shown).splitlines()]
            assert f">{value:.4f}</td>" in shown._repr_html_()
