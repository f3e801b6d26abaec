"""The order of dates, the calendar of forecasts, and the names of polars columns."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.calendars import absent_dates

Y = wr.Process([0.5], mean=50).simulate(300, rng=0)
DATED = pd.Series(Y, pd.bdate_range("2020-01-01", periods=300))
TAKERS = [
    *(wr.transform, wr.log_squares, wr.ARMA, wr.FARIMA, wr.select_order, wr.local_whittle),
    *(wr.exact_local_whittle, wr.log_periodogram, wr.long_memory_test, wr.memory_table),
    *(wr.bandwidth_profile, wr.autocorrelations, wr.portmanteau),
    lambda y: wr.RegimeARMA(y, np.arange(300) % 2),
    lambda y: wr.SpectralModel(y, wr.fgn_density, {"H": (0.1, 0.9)}),
    lambda y: wr.ARMA(Y, (1, 0)).fit().apply(y),
    lambda y: wr.ARMA(Y, (1, 0), exog=y),
    lambda y: wr.fit_many(y.to_frame()),
    lambda y: wr.backtest(y, {"arma": wr.ARMA}),
]


@pytest.mark.parametrize("take", TAKERS)
def test_dates_out_of_order_are_refused(take):
    for series, cause in [
        (DATED[::-1], "from the newest date to the oldest"),
        (DATED.sample(frac=1, random_state=0), "out of order"),
        (DATED.iloc[[0, *range(299)]], "2020-01-01.* more than once"),
        (DATED.set_axis(DATED.index.date)[::-1], "sort_index"),
        (DATED.set_axis(DATED.index.strftime("%Y-%m-%d"))[::-1], "sort_index"),
        (DATED.to_period("D")[::-1], "sort_index"),
        (DATED.set_axis([pd.NaT, *DATED.index[1:]]), "no date at position 0"),
    ]:
        with pytest.raises(wr.DataError, match=cause):
            take(series)


def in_cairo(end):
    days = pd.date_range(end=end, periods=300)
    return days.tz_localize("Africa/Cairo", nonexistent="shift_forward")


SUNDAY_TO_THURSDAY = pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu")
LAST_TRADING_DAYS = pd.date_range(end="2024-02-29", periods=299, freq="BME")


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (
            pd.date_range(end="2024-02-29", periods=301, freq="ME").delete(290),
            ["2024-03-31", "2024-04-30"],
        ),
        (
            pd.date_range(end="2024-06-30", periods=301, freq="QE").delete(290),
            ["2024-09-30", "2024-12-31"],
        ),
        (LAST_TRADING_DAYS.append(pd.DatetimeIndex(["2024-03-28"])), ["2024-04-30", "2024-05-31"]),
        (
            pd.date_range(end="2024-03-07", periods=301, freq=SUNDAY_TO_THURSDAY).delete(280),
            ["2024-03-10", "2024-03-11"],
        ),
        (in_cairo("2024-04-25"), ["2024-04-26 01:00:00+03:00", "2024-04-27 00:00:00+03:00"]),
        (in_cairo("2024-04-26"), ["2024-04-27 00:00:00+03:00", "2024-04-28 00:00:00+03:00"]),
        (
            pd.date_range(end="2024-10-27 02:00+02:00", periods=300, freq="h").tz_convert(
                "Europe/Paris"
            ),
            ["2024-10-27 02:00:00+01:00", "2024-10-27 03:00:00+01:00"],
        ),
    ],
)
def test_forecast_dates(index, following):
    assert (
        wr.ARMA(pd.Series(Y, index), (1, 0)).fit().forecast(2).index.astype(str).tolist()
        == following
    )


def test_plain_dates_continue_as_plain_dates():
    fit = wr.ARMA(DATED.set_axis(DATED.index.date), (1, 0)).fit()
    assert fit.forecast(4).index.tolist() == [
        datetime.date(2021, 2, day) for day in (24, 25, 26)
    ] + [datetime.date(2021, 3, 1)]


@pytest.mark.parametrize("freq", ["MS", "ME", "BME", "QE", "YS", "W-FRI", "D", "h"])
def test_the_absent_dates_of_a_regular_calendar(freq):
    whole = pd.date_range("1990-01-01", periods=60, freq=freq)
    assert absent_dates(whole.delete([5, 30, 31])).tolist() == whole[[5, 30, 31]].tolist()


def test_a_holiday_is_not_an_absent_date():
    assert absent_dates(DATED.index.delete(9)) is None


def test_a_seasonal_model_refuses_a_skipped_month():
    y = pd.Series(Y, pd.period_range("1990-01", periods=301, freq="M").delete(14))
    with pytest.raises(wr.DataError, match=r"skips 1 date.*from 1991-03"):
        wr.ARMA(y, seasonal=(1, 0, 12))


def test_polars_columns_keep_their_names():
    z = {"a": np.sin(np.arange(300.0)), "b": np.arange(300.0) % 7}
    fit = wr.ARMA(pl.Series(Y + 3 * z["a"]), (1, 0), exog=pl.DataFrame(z)).fit()
    assert fit.params.index.tolist() == ["ar.L1", "a", "b"]
    swapped = fit.forecast(exog=pl.DataFrame({"b": [0.0, 1.0], "a": [2.0, 3.0]}))
    assert_allclose(swapped, fit.forecast(exog=[[2, 0], [3, 1]]))
    frame = pl.DataFrame({"day": list(DATED.index.date), "u": Y, "v": [None, *Y[1:]]}, strict=False)
    table = wr.fit_many(frame, wr.ARMA, (1, 0), jobs=1)
    assert table[["series", "nobs"]].to_numpy().tolist() == [["u", 300], ["v", 299]]
    with pytest.raises(wr.DataError, match="newest date"):
        wr.fit_many(frame.reverse())
