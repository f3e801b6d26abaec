"""Regressors and regimes that arrive with dates, with gaps, with an intercept, or as rounding error."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr

N = 100
TIME = np.arange(N + 6)
MONTHS = pd.date_range("2010-01-01", periods=TIME.size, freq="MS")
X = pd.DataFrame({"x": np.random.default_rng(0).standard_normal(TIME.size)}, MONTHS)
Y = (5 * X["x"] + wr.Process([0.5], mean=3).simulate(TIME.size, rng=1))[:N]
FIT = wr.ARMA(Y, (1, 0), exog=X[:N]).fit()


@pytest.mark.parametrize("start", [N - 1, N + 1])
def test_dates_that_do_not_follow_the_data_are_refused(start):
    rows = slice(start, start + 3)
    regimes = pd.Series(TIME % 2, MONTHS)
    by_regime = wr.RegimeARMA(Y, regimes[:N], (1, 0)).fit()
    for call in (
        lambda: FIT.forecast(exog=X[rows]),
        lambda: FIT.append([1.0, 2.0, 3.0], exog=X[rows]),
        lambda: by_regime.forecast(regimes=regimes[rows]),
    ):
        with pytest.raises(wr.DataError, match="where 2018-05-01 is needed"):
            call()


def test_other_names_for_the_same_dates_are_taken():
    expected = FIT.forecast(exog=X[N:].to_numpy())
    for index in (MONTHS[N:], MONTHS[N:].to_period(), MONTHS[N:] + pd.offsets.MonthEnd()):
        assert FIT.forecast(exog=X[N:].set_axis(index)).equals(expected)


def test_a_market_may_skip_a_holiday_but_not_go_back():
    days = pd.bdate_range("2020-01-01", periods=TIME.size + 2).delete([9, N + 2])
    fit = wr.ARMA(Y.set_axis(days[:N]), (1, 0), exog=X[:N].to_numpy()).fit()
    future = pd.DataFrame(X.to_numpy(), days)
    assert_allclose(fit.forecast(exog=future[N:]), FIT.forecast(exog=X[N:]))
    with pytest.raises(wr.DataError, match="is needed"):
        fit.forecast(exog=future[N - 1 :])


def test_a_column_of_ones_is_the_mean():
    with_ones = X.assign(Intercept=1.0)[["Intercept", "x"]]
    for table in (with_ones, with_ones.to_numpy(), X.assign(const=1)):
        fit = wr.ARMA(Y, (1, 0), exog=table[:N]).fit()
        assert_allclose([*fit.params, fit.mean], [*FIT.params, FIT.mean])
        assert_allclose(fit.forecast(exog=table[N:]), FIT.forecast(exog=X[N:]))
    assert "Intercept" in wr.ARMA(Y, (1, 0), mean=0, exog=with_ones[:N]).names


def test_a_missing_regressor_makes_a_gap():
    is_gap = TIME[:N] % 20 == 7
    found = wr.ARMA(Y, (1, 0), exog=X["x"][:N].mask(is_gap), missing="skip").fit()
    expected = wr.ARMA(Y.mask(is_gap), (1, 0), exog=X[:N], missing="skip").fit()
    assert_allclose([*found.params, found.llf], [*expected.params, expected.llf], rtol=1e-5)
    assert found.append([1.0, 2.0], exog=[np.nan, 0.0]).nobs == found.nobs + 1


@pytest.mark.parametrize("column", [np.sin(np.pi * TIME), np.sin(2 * np.pi * (24_000 + TIME))])
def test_rounding_error_is_no_regressor_but_tiny_units_are(column):
    with pytest.raises(wr.DataError, match="x1 is zero but for rounding error"):
        wr.ARMA(Y, (1, 0), exog=column[:N]).fit()
    tiny = wr.ARMA(Y, (1, 0), exog=1e-14 * X[:N]).fit()
    assert 1e-14 * tiny.params["x"] == pytest.approx(FIT.params["x"])


def test_absent_holidays_in_a_weekday_season_get_a_warning():
    days = pd.bdate_range("2015-01-01", periods=300)
    y = pd.Series(wr.Process(period=5, seasonal_ar=[0.5]).simulate(300, rng=1), days)
    short = y.drop(days[13::27])
    for terms in ({"seasonal": (1, 0, 5)}, {"waves": {5: 1}}):
        with pytest.warns(wr.CalendarWarning, match="lacks 11 working day"):
            wr.ARMA(short, (0, 0), **terms).fit()
        assert not wr.ARMA(short.asfreq("B"), (0, 0), missing="skip", **terms).fit().warnings
    assert not wr.ARMA(short, (1, 0), trend=True).fit().warnings


@pytest.mark.parametrize("kind", ["timestamp[ns][pyarrow]", "date32[day][pyarrow]"])
def test_dates_held_by_arrow_are_dates(kind):
    y = Y.set_axis(
        pd.Index(pd.array(MONTHS[:N].to_pydatetime(), "timestamp[ns][pyarrow]")).astype(kind)
    )
    assert wr.ARMA(y, (1, 0)).fit().forecast(6).index.tolist() == MONTHS[N:].tolist()
    with pytest.raises(wr.DataError, match="newest date to the oldest"):
        wr.ARMA(y[::-1], (1, 0))


def test_dates_before_1677_continue():
    months = pd.DatetimeIndex((np.datetime64("1659-01") + TIME).astype("M8[s]"))
    fit = wr.ARMA(Y.set_axis(months[:N]), (1, 0), seasonal=(1, 0, 12)).fit()
    assert fit.forecast(6).index.tolist() == months[N:].tolist()
