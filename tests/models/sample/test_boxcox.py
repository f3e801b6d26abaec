"""A model with ``boxcox`` is that of the transformed series, and answers in the data's units."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, stats

import weakrepro as wr
from weakrepro.models.sample.boxcox import BoxCox

X = 3 + 0.4 * wr.Process(ar=[0.6]).simulate(400, rng=0)
Y = pd.Series(np.exp(X), pd.period_range("1990-01", periods=X.size, freq="M"))
ENDS = ["mean", "lower", "upper"]


def literal(y, power):
    return np.log(y) if power == 0 else (y**power - 1) / power


def undone(x, power):
    return np.exp(x) if power == 0 else (power * x + 1) ** (1 / power)


@pytest.mark.parametrize("power", [0, 0.5, -0.25])
@pytest.mark.parametrize("settings", [{}, {"differences": 1}, {"trend": True, "waves": {12: 1}}])
def test_everything_is_that_of_the_transformed_series_turned_back(power, settings, tmp_path):
    ours = wr.ARMA(Y[:-5], (1, 0), boxcox=power, **settings).fit()
    twin = wr.ARMA(literal(Y[:-5], power), (1, 0), **settings).fit()
    assert_allclose(ours.params, twin.params, atol=1e-7)
    assert_allclose(ours.resid, twin.resid, atol=1e-7)
    assert_allclose(ours.fittedvalues, undone(twin.fittedvalues, power), rtol=1e-6)
    assert_allclose(ours.simulate(9, 1), undone(twin.simulate(9, 1), power), rtol=1e-6)
    paths = twin.simulate_future(4, 3, rng=1)
    assert_allclose(ours.simulate_future(4, 3, rng=1), undone(paths, power), rtol=1e-6)
    ours.save(tmp_path / "fit.json")
    later = wr.load(tmp_path / "fit.json").append(Y[-5:])
    assert later.boxcox == power
    for interval in ("normal", "adaptive", "small-sample"):
        expected = twin.append(literal(Y[-5:], power)).forecast(4, interval=interval)
        found = later.forecast(4, interval=interval)
        is_floored = expected["lower"] == 0  # the twin takes its positive values for the data's own
        assert_allclose(
            found[ENDS][~is_floored], undone(expected[ENDS][~is_floored], power), rtol=1e-6
        )
        assert not is_floored.all()


@pytest.mark.parametrize("power", [0, 0.3])
def test_the_mean_forecast_and_its_error_are_the_moments_of_the_law(power):
    fit = wr.ARMA(Y, (1, 0), boxcox=power).fit()
    mean, se = wr.ARMA(literal(Y, power), (1, 0)).fit().forecast(3).iloc[-1][["mean", "se"]]

    def moment(order):
        def term(z):
            return undone(mean + se * z, power) ** order * stats.norm.pdf(z)

        return integrate.quad(term, -6, 9)[0]

    found = fit.forecast(3, point="mean")
    assert found["mean"].iloc[-1] == pytest.approx(moment(1), rel=1e-6)
    assert found["se"].iloc[-1] == pytest.approx(np.sqrt(moment(2) - moment(1) ** 2), rel=1e-5)
    assert (found.attrs["point"], fit.forecast(3).attrs["point"]) == ("mean", "median")
    assert "Forecasts are medians" in str(fit.summary())


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_auto_finds_the_power(power):
    y = undone(4 + 0.8 * wr.Process(ar=[0.6]).simulate(3000, rng=1), power)
    assert wr.ARMA(y, (1, 0), boxcox="auto").fit().boxcox == pytest.approx(power, abs=0.15)


def test_a_backtest_and_a_gap_are_in_the_units_of_the_data():
    def logged(y):
        return wr.ARMA(y, (1, 0), boxcox=0).fit()

    for point in ("median", "mean"):
        rows = wr.backtest(Y, {"m": logged}, start=390, point=point, jobs=1).forecasts.iloc[0]
        assert rows["actual"] == Y.iloc[390]
        expected = logged(Y[:390]).forecast(1, interval="adaptive", point=point).iloc[0]
        assert_allclose(rows[ENDS].astype(float), expected[ENDS])
    gappy = Y.mask(np.arange(Y.size) == 50)
    twin = wr.ARMA(np.log(gappy), (1, 0), missing="skip").fit().missing_values()
    found = wr.ARMA(gappy, (1, 0), missing="skip", boxcox=0).fit().missing_values()
    assert_allclose(found[ENDS], np.exp(twin[ENDS]), rtol=1e-6)


def test_every_model_and_the_command_take_it(tmp_path, run_cli):
    regimes = np.arange(Y.size) // 20 % 2
    for make in (
        lambda y, **more: wr.FARIMA(y, (0, 0), **more).fit(),
        lambda y, **more: wr.RegimeARMA(y, regimes, (1, 0), **more).fit(),
        lambda y, **more: wr.SpectralModel(y, wr.fgn_density, {"H": (0.01, 0.99)}, **more).fit(),
        lambda y, **more: wr.select_order(y, wr.ARMA, **more).fit,
    ):
        assert_allclose(make(Y, boxcox=0).params, make(np.log(Y)).params, atol=1e-7)
    Y.rename("y").to_timestamp().to_csv(tmp_path / "y.csv")
    _, out, _ = run_cli("fit", tmp_path / "y.csv", "--model=arma", "--order=1,0", "--boxcox=0")
    assert "(log(y[t]) - 2.9" in out


def test_refusals_name_the_cause():
    with pytest.raises(wr.DataError, match="needs positive values, but value 3 is 0"):
        wr.ARMA(Y.mask(np.arange(Y.size) == 2, 0), boxcox="auto")
    with pytest.raises(wr.DataError, match="needs positive values, but value 1 is -1"):
        wr.ARMA(Y, (1, 0), boxcox=0).fit().append(-1.0)
    for power in (True, "log"):
        with pytest.raises(wr.InputError, match="0 for logarithms"):
            wr.ARMA(Y, boxcox=power)


@given(st.floats(-1, 2), st.floats(0.01, 100))
def test_the_inverse_undoes_the_transformation(power, value):
    transformation = BoxCox(power)
    assert transformation.invert(transformation.apply(np.array([value]))) == pytest.approx(value)
