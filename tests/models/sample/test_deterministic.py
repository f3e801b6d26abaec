"""A trend and waves, against the same regressors given by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import weakrepro as wr

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

N = 150
TIME = np.arange(N + 30)
ANGLE = 2 * np.pi * TIME / 12.5
X = np.column_stack([TIME, np.cos(ANGLE), np.sin(ANGLE), np.cos(2 * ANGLE), np.sin(2 * ANGLE)])
Y = wr.Process([0.4], mean=2).simulate(TIME.size, rng=0) + X @ [0.05, 1, 0, 0, 0.5]
TERMS = {"trend": True, "waves": {12.5: 2}}


@pytest.mark.parametrize("family", [wr.ARMA, wr.FARIMA])
@pytest.mark.parametrize("method", ["ls", "exact"])
def test_they_continue_in_forecasts_append_and_saved_fits(family, method, tmp_path):
    fit = family(Y[:N], (1, 0), **TERMS).fit(method)
    by_hand = family(Y[:N], (1, 0), exog=X[:N]).fit(method)
    assert list(fit.params.index[-5:-2]) == ["trend", "cos1[12.5]", "sin1[12.5]"]
    assert_allclose(fit.params, by_hand.params, atol=1e-7)
    assert_allclose(fit.forecast(5), by_hand.forecast(exog=X[N : N + 5]), atol=1e-6)
    fit.append(Y[N : N + 7]).save(tmp_path / "fit.json")
    expected = by_hand.append(Y[N : N + 7], exog=X[N : N + 7]).forecast(exog=X[N + 7 : N + 12])
    assert_allclose(wr.load(tmp_path / "fit.json").forecast(5), expected, atol=1e-6)


def test_they_go_with_other_regressors():
    z = np.random.default_rng(1).standard_normal((TIME.size, 1))
    both = np.column_stack([z, X])
    fit = wr.ARMA(Y[:N], (1, 0), exog=z[:N], **TERMS).fit()
    by_hand = wr.ARMA(Y[:N], (1, 0), exog=both[:N]).fit()
    assert_allclose(fit.forecast(exog=z[N:]), by_hand.forecast(exog=both[N:]), atol=1e-6)


def test_a_later_stretch_of_dates_keeps_the_phase():
    y = pd.Series(Y, pd.date_range("2000-01-01", periods=Y.size, freq="MS"))
    fit = wr.ARMA(y[:N], (1, 0), **TERMS).fit()
    assert_allclose(fit.apply(y[40:]).forecast(3)["mean"], fit.apply(y).forecast(3)["mean"])


def test_they_continue_in_a_backtest():
    def forecasts(model, **arguments):
        found = wr.backtest(Y, {"m": model}, N, 2, 10, interval="normal", jobs=1, **arguments)
        return found.forecasts.query("model == 'm'")["mean"].to_numpy()

    own = forecasts(lambda y: wr.ARMA(y, (1, 0), **TERMS).fit())
    by_hand = forecasts(lambda y: wr.ARMA(y, (1, 0), exog=X[: len(y)]).fit(), exog=X)
    assert_allclose(own, by_hand, atol=1e-6)


@settings(max_examples=15)
@given(st.floats(2.2, 60), st.floats(0, 6), st.floats(-1, 1))
def test_a_wave_of_any_period_is_recovered(period, phase, slope):
    signal = slope * TIME + 50 * np.cos(2 * np.pi * TIME / period + phase)
    fit = wr.ARMA(signal[:N] + np.sin(TIME[:N] ** 2), (0, 0), trend=True, waves={period: 1}).fit()
    assert_allclose(fit.forecast(30)["mean"], signal[N:], atol=1.0)


def test_the_last_harmonic_has_no_sine_and_shared_ones_come_once():
    names = wr.ARMA(Y, (0, 0), waves={4: 2, 8: 2}).names
    assert names == ("cos1[4]", "sin1[4]", "cos2[4]", "cos1[8]", "sin1[8]")


def test_the_command_takes_them(run_cli, tmp_path):
    np.savetxt(tmp_path / "y.csv", Y)
    status, out, _ = run_cli("fit", tmp_path / "y.csv", "--trend", "--waves", "12.5=2")
    assert status == 0
    assert "95% set for trend" in out
    assert "sin2[12.5]" in out
    assert "PERIOD=HARMONICS" in run_cli("fit", tmp_path / "y.csv", "--waves", "12")[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"trend": "ct"}, "trend must be True"),
        ({"waves": 12}, "must map each period"),
        ({"waves": {1.5: 1}}, "at least 2 steps"),
        ({"waves": {12: 7}}, "harmonics of the period 12"),
        ({"trend": True, "exog": pd.Series(2.0 * TIME, name="t")}, "t.*trend"),
        ({"trend": True, "differences": 2}, "trend"),
        ({"waves": {12: 1}, "seasonal": (0, 0, 12), "seasonal_differences": 1}, r"cos1\[12\]"),
    ],
)
def test_refusals_name_the_cause(arguments, message):
    with pytest.raises(wr.WeakReproError, match=message):
        wr.ARMA(Y, (1, 0), **arguments).fit()


def test_few_cycles_get_a_warning():
    y = wr.Process([0.5]).simulate(260, rng=0)
    with pytest.warns(wr.FewCyclesWarning, match="1.3 cycles"):
        wr.ARMA(y[:70], (1, 0), seasonal=(1, 0, 52)).fit()
    assert not wr.ARMA(y, (1, 0), seasonal=(1, 0, 52)).fit().warnings
    assert not wr.ARMA(y[:70], (1, 0), seasonal=(1, 0, 52)).fit(fixed={"ar.S.L52": 0}).warnings
