"""Forecasts from outside, averages over the horizon, and forecasts of variances."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import arch_model
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.inference.accuracy import diebold_mariano

RETURNS = pd.Series(
    wr.noise.Garch(0.05, 0.1, 0.85).simulate(900, rng=0), pd.bdate_range("2020-01-01", periods=900)
)
SQUARES = RETURNS**2
GARCH = arch_model(RETURNS, mean="Zero").fit(last_obs=700, disp="off")
TABLE = GARCH.forecast(horizon=5, start=699).variance


def run(models, **options):
    return wr.backtest(
        SQUARES, models, 700, **{"steps": 5, "refit_every": 200, "jobs": 1} | options
    )


def forecasts(found, model, horizon):
    return found.forecasts.set_index(["model", "horizon"]).sort_index().loc[(model, horizon)]


def test_a_table_and_a_function_with_the_same_forecasts_get_the_same_losses():
    found = run({"table": TABLE, "function": lambda past: TABLE.loc[past.index[-1]].to_numpy()})
    assert_allclose(found.losses.loc["table"], found.losses.loc["function"])
    errors = SQUARES.iloc[702:].to_numpy() - TABLE["h.3"].to_numpy()[:-3]
    assert found.losses.loc[("table", 3), "squared"] == pytest.approx(np.mean(errors**2))
    assert found.coverage.loc["table"].isna().all(axis=None)
    assert "table" in repr(found)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (TABLE.iloc[1:], "no row for the origin"),
        (TABLE.shift(1), "no number for step 1"),
        (TABLE.reset_index(drop=True), "no row for the origin"),
        (TABLE.asfreq("D").ffill(), "no date of the series"),
        (TABLE.iloc[:, :3], "needs one for each of 5 steps"),
    ],
)
def test_a_table_that_does_not_fit_the_origins_is_refused(table, cause):
    with pytest.raises(wr.DataError, match=cause):
        run({"GARCH": table})


@pytest.mark.parametrize(
    ("function", "cause"),
    [(lambda past: [1.0], "must forecast the next 5"), (lambda past: [np.nan] * 5, "not a number")],
)
def test_a_function_must_return_each_step(function, cause):
    with pytest.raises(wr.InputError, match=cause):
        run({"mine": function})


def test_an_average_is_that_of_the_outcomes_and_of_the_forecasts():
    found = run({"GARCH": TABLE}, target="average")
    rows = forecasts(found, "GARCH", 5)
    actual = SQUARES.rolling(5).mean().iloc[704:].to_numpy()
    mean = TABLE.mean(axis=1).to_numpy()[:-5]
    assert_allclose(rows["actual"], actual)
    assert_allclose(rows["mean"], mean)
    assert_allclose(found.losses_by_date("qlike", 5)["GARCH"], np.log(mean) + actual / mean)


def test_the_comparison_of_overlapping_losses_keeps_its_size():
    shocks = np.random.default_rng(0).standard_normal((300, 1021))
    overlapping = [np.convolve(row, np.ones(22), "valid") for row in shocks]
    assert np.mean([diebold_mariano(each, 22).pvalue < 0.05 for each in overlapping]) < 0.1
    assert np.mean([diebold_mariano(each + 3, 22).pvalue < 0.05 for each in overlapping]) > 0.9


def test_log_har_is_least_squares_in_logarithms_with_duans_smearing():
    past = SQUARES.iloc[:700]
    offset = 0.02 * past.mean()
    logs = np.log(past + offset) - offset / (past + offset)
    means = sm.add_constant(pd.concat([logs.rolling(span).mean() for span in (1, 5, 22)], axis=1))
    fit = sm.OLS(logs.to_numpy()[22:], means.to_numpy()[21:-1]).fit()
    grid = np.append(0, np.geomspace(1e-6, 1e3, 20_000))
    outcomes = fit.params @ means.to_numpy()[-1] + fit.resid
    expected = np.interp(outcomes, np.log(grid + offset) - offset / (grid + offset), grid).mean()
    found = forecasts(run({"GARCH": TABLE}, target="average"), "log HAR", 1)
    assert found["mean"].iloc[0] == pytest.approx(expected, rel=0.01)


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
def test_a_signal_forecasts_variances_in_their_units_also_after_saving(tmp_path):
    squares = wr.LMSV(0.4, scale=0.4).simulate(6000, rng=0) ** 2
    fit = wr.SignalPlusNoise(squares, variances=True).fit()
    models = {"signal": lambda past: wr.SignalPlusNoise(past, variances=True)}
    ahead = forecasts(wr.backtest(squares, models, 4000, refit_every=2000, jobs=1), "signal", 1)
    assert ahead["mean"].mean() == pytest.approx(ahead["actual"].mean(), rel=0.1)
    larger = wr.SignalPlusNoise(1e4 * squares, variances=True).fit()
    assert_allclose(larger.forecast(5)["mean"], 1e4 * fit.forecast(5)["mean"], rtol=1e-4)
    fit.save(tmp_path / "fit.json")
    assert_allclose(wr.load(tmp_path / "fit.json").forecast(5), fit.forecast(5))
    with pytest.raises(wr.DataError, match="negative"):
        wr.SignalPlusNoise(RETURNS, variances=True)
