import json

import numpy as np
import pandas as pd
import pytest

import weakrepro as wr

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

PROCESS = wr.Process([0.5], period=12, seasonal_ar=[0.6], mean=50)
WHOLE = pd.Series(PROCESS.simulate(240, rng=0), pd.date_range("2000-01-31", periods=240, freq="ME"))
GAPPY = WHOLE.mask(np.isin(np.arange(240), [30, 100]))


@pytest.fixture
def file(tmp_path):
    """One month is blank, and another has no row."""
    GAPPY.drop(GAPPY.index[100]).rename("sales").rename_axis("date").to_csv(tmp_path / "y.csv")
    return tmp_path / "y.csv"


def fitted(run_cli, *arguments):
    status, out, said = run_cli("fit", *arguments, "--model=arma", "--format=json")
    assert status == 0, said
    return json.loads(out), said


def test_the_reader_keeps_gaps_in_their_place(file):
    kept = wr.read_series(file, gaps="keep")
    assert kept.index.tolist() == GAPPY.index.tolist()
    np.testing.assert_allclose(kept, GAPPY)
    assert wr.read_series(file).size == 238


@pytest.mark.parametrize("command", ["fit", "memory"])
def test_closing_a_gap_is_never_silent(file, run_cli, command):
    assert (
        "2 date(s) of a regular calendar have no value, from 2002-07-31"
        in run_cli(command, file)[2]
    )


def test_a_holiday_needs_no_caution(tmp_path):
    days = pd.bdate_range("2020-01-01", periods=241).delete(9)
    GAPPY.set_axis(days).rename("close").to_csv(tmp_path / "y.csv")
    assert "CAUTION" not in str(wr.read_series(tmp_path / "y.csv").attrs["notes"])


def test_missing_skip(file, run_cli):
    record, _ = fitted(run_cli, file, "--order=1,0", "--missing=skip")
    assert record["llf"] == pytest.approx(wr.ARMA(GAPPY, (1, 0), missing="skip").fit().llf)


def test_a_seasonal_fit_keeps_gaps_unasked(file, run_cli):
    record, said = fitted(run_cli, file, "--order=1,0", "--seasonal=1,0,12")
    assert "kept 2 gap(s)" in said
    expected = wr.ARMA(GAPPY, (1, 0), seasonal=(1, 0, 12), missing="skip").fit()
    assert record["llf"] == pytest.approx(expected.llf)


def test_a_period_lets_the_data_choose_the_seasonal_orders(file, run_cli):
    record, _ = fitted(run_cli, file, "--order=auto", "--period=12", "--gaps=drop")
    assert "ar.S.L12" in record["params"]


def test_differences_have_a_mean_only_if_asked(file, run_cli):
    options = "--order=0,1", "--seasonal=0,1,12", "--seasonal-differences=1"
    assert fitted(run_cli, file, *options)[0]["mean"] == 0
    assert fitted(run_cli, file, *options, "--mean=sample")[0]["mean"] != 0
