import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weakrepro as wr

Y = wr.Process([0.5], noise=wr.noise.Product(1)).simulate(400, rng=0)


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (pd.bdate_range(end="2024-03-01", periods=401).delete(390), ["2024-03-04", "2024-03-05"]),
        (
            pd.DatetimeIndex(pd.date_range(end="2024-01-31", periods=400, freq="ME").values),
            ["2024-02-29", "2024-03-31"],
        ),
        (pd.period_range(end="2023Q4", periods=400, freq="Q"), ["2024Q1", "2024Q2"]),
        (pd.Index(range(1600, 2000)), ["2000", "2001"]),
    ],
)
def test_forecasts_continue_the_index(index, following):
    fit = wr.ARMA(pd.Series(Y, index), (1, 0)).fit()
    found, a = fit.forecast(2), fit.params["ar.L1"]
    assert found.index.astype(str).tolist() == following
    assert_allclose(found["mean"], fit.mean + (Y[-1] - fit.mean) * np.array([a, a * a]))
    assert_allclose(found["se"] ** 2, fit.sigma2 * np.array([1, 1 + a * a]))


@pytest.mark.parametrize("alpha", [0.05, 0.3])
def test_the_interval_holds_its_level_on_each_side(alpha):
    found = wr.ARMA(Y, (1, 1)).fit().forecast(4, alpha)
    law = stats.norm(found["mean"], found["se"])
    assert_allclose(law.cdf(found["lower"]), alpha / 2)
    assert_allclose(law.sf(found["upper"]), alpha / 2)


def test_the_default_horizon():
    assert len(wr.ARMA(Y, (1, 0)).fit().forecast()) == 10
    assert len(wr.ARMA(Y, (1, 0), exog=np.sin(np.arange(400))).fit().forecast(exog=[1, 2, 3])) == 3


def test_forecasts_follow_the_latest_calendar():
    daily = pd.date_range("2000-01-01", periods=330)
    weekly = pd.date_range("2001-01-05", periods=250, freq="W-FRI")
    y = pd.Series(wr.Process([0.5]).simulate(580, rng=0), daily.append(weekly))
    earlier = pd.Series(np.resize(Y, 600), pd.date_range(end="1999-12-31", periods=600))
    found = wr.ARMA(pd.concat([earlier, y]), (1, 0)).fit().forecast(1)
    assert found.index[0] == weekly[-1] + pd.Timedelta(weeks=1)


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
def test_an_adaptive_interval_holds_a_negative_forecast_of_a_positive_series():
    y = 45 - 0.3 * np.arange(120) + wr.Process(ma=[-0.5], differences=1).simulate(120, rng=1) / 2
    fit = wr.ARMA(y, (0, 1), differences=1, mean="estimate").fit()
    table = fit.forecast(50, interval="adaptive")
    assert table["mean"].iloc[-1] < 0 < y.min()
    assert ((table["lower"] < table["mean"]) & (table["mean"] < table["upper"])).all()


def test_exact_zeros_keep_the_floor_of_an_adaptive_interval():
    for seed in range(30):
        y = np.maximum(wr.Process([0.5]).simulate(200, rng=seed), 0)
        table = wr.ARMA(y, (1, 0)).fit().forecast(interval="adaptive")
        assert table["lower"].min() >= 0
