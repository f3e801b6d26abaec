"""One pass over the series gives the forecasts of a fit that is applied afresh at each origin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.forecasting import one_pass

Y = np.exp(wr.Process(ar=[0.3], d=0.3).simulate(260, rng=0) / 3)
START = 240
MODELS = {
    "FARIMA": lambda y: wr.FARIMA(y, (1, 1)).fit("whittle"),
    "differences": lambda y: wr.ARMA(y, (1, 0), differences=1).fit(),
    "season": lambda y: wr.ARMA(
        y, (1, 0), seasonal=(0, 1, 4), seasonal_differences=1, boxcox=0
    ).fit("ls"),
}


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
@pytest.mark.parametrize("interval", ["normal", "adaptive", "widening"])
@pytest.mark.parametrize("name", MODELS)
def test_each_origin_has_the_forecast_of_the_applied_fit(name, interval):
    fit = MODELS[name](Y[:START])
    assert one_pass.is_enough_for(fit.fitted_series, Y, interval)
    found = wr.backtest(Y, {name: MODELS[name]}, START, 5, 20, interval=interval, jobs=1).forecasts
    for origin in (START, START + 7, START + 15):
        expected = fit.apply(Y[:origin]).forecast(5, interval=interval)
        rows = found[(found["model"] == name) & (found["origin"] == origin - 1)]
        assert_allclose(rows[expected.columns], expected, rtol=1e-9)
