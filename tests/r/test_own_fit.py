"""A user's own fit from R: its check from Python and from the command line, its dates, and rpy2's converters."""

import html
import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.r import session

pytestmark = [
    pytest.mark.r("forecast", "fracdiff"),
    pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning"),
]


def r(code):
    return session.robjects().r(code)


def test_the_page_has_rs_numbers_and_code_that_repeats_them(tmp_path):
    fit = r('fracdiff::fracdiff(abs(diff(log(EuStockMarkets[, "DAX"]))), nma = 1)')
    found = wr.validate(None, fit=fit)
    assert found.fit.coefficients["r_estimate"].tolist() == list(r("coef")(fit))
    assert found.fit.coefficients["r_se"].tolist() == list(fit.rx2("stderror.dpq"))
    assert found.fit.likelihood["r_value"].iloc[0] == fit.rx2("log.likelihood")[0]
    page = found.to_html(tmp_path / "check.html").read_text("utf-8")
    assert f"weakrepro {wr.__version__}" in page
    assert f"fracdiff {session.package_version('fracdiff')}" in page
    _, data, code = map(html.unescape, re.findall("<pre>(.*?)</pre>", page, re.S))
    again = r(f"local({{{data}\n{code.splitlines()[0]}\ncoef(fit)}})")
    assert_allclose(again, r("coef")(fit), atol=1e-6)
    restored = wr.Validation.from_json(found.as_json())
    assert restored.to_html(tmp_path / "again.html").read_text("utf-8") == page


@pytest.mark.r("arfima")
@pytest.mark.parametrize(
    "call",
    [
        "LakeHuron, c(1, 0, 1), xreg = cbind(wave = sin(1:98)), fixed = list(theta = 0.2)",
        "log(USAccDeaths), c(0, 1, 0), seasonal = list(order = c(0, 1, 0), period = 12)",
    ],
)
def test_we_get_the_numbers_of_arfima(call):
    fit = r(f"suppressWarnings(arfima::arfima({call}, quiet = TRUE))")
    statuses = wr.validate(fit=fit).rows.set_index("quantity")["status"]
    assert set(statuses[["log-likelihood", "forecasts", "forecast intervals"]]) == {"agrees"}


def test_a_fit_of_arima_needs_its_own_series_and_regressors():
    fit = r("arima(2 * lh, c(1, 0, 0), xreg = sin(1:48))")
    y = 2 * np.array(r("lh"))
    wave = np.sin(np.arange(1, 49))
    assert wr.validate(y, fit=fit, exog=wave).passed
    with pytest.raises(wr.InputError, match="give y"):
        wr.validate(fit=fit)
    with pytest.raises(wr.InputError, match="not the data of the fit"):
        wr.validate(y[::-1], fit=fit, exog=wave)
    with pytest.raises(wr.InputError, match="must be an R object of class"):
        wr.validate(fit=r("lm(dist ~ speed, cars)"))


def test_the_command_takes_a_saved_fit(run_cli, tmp_path):
    saved = tmp_path / "fit.rds"
    out = tmp_path / "check.json"
    r("saveRDS")(r("forecast::Arima(Nile, c(1, 0, 1))"), str(saved))
    status, printed, _ = run_cli("validate", saved, "--out", out)
    assert status == 0
    assert "Is R at the best optimum? Yes" in printed
    assert len(json.loads(out.read_text())["fit"]["answers"]) == 3
    assert "sigma^2 = 20" in (tmp_path / "check.html").read_text("utf-8")

    r("saveRDS")(r("arima(log(lh), c(1, 0, 0))"), str(saved))
    assert "does not hold its series" in run_cli("validate", saved, "--out", out)[2]
    pd.Series(np.log(r("lh")), name="y").to_csv(tmp_path / "y.csv", index=False)
    assert run_cli("validate", tmp_path / "y.csv", "--fit", saved, "--out", out)[0] == 0


def rows(series, order):
    return wr.validate(np.array(r(series)), order=order).rows


def test_a_series_without_a_fit_is_said_to_be_standardised():
    found = wr.validate(np.array(r("Nile")), order=(1, 1))
    assert "standardised" in str(found.table())
    assert "standardised" in found.as_json()
    row = found.rows[found.rows["package"] == "fracdiff"].iloc[0]
    assert row["status"] == "R approximates"
    assert "its own criterion is worse" in row["note"]


@pytest.mark.r("sandwich")
def test_each_disagreement_has_a_note():
    found = rows("WWWusage", (1, 1)).query("status == 'DISAGREES'")
    assert (found["note"] != "").all()
    assert "inverse root of 1.0038" in found.query("package == 'sandwich'")["note"].iloc[0]


@pytest.mark.r("longmemo")
def test_a_bound_is_called_a_bound():
    row = rows("sunspot.year", (0, 0)).query("package == 'longmemo'").iloc[0]
    assert (row["status"], row["note"][-9:]) == ("R on a bound", "H = 0.99.")


def test_the_bridge_works_under_the_pandas_converter():
    from rpy2.robjects import pandas2ri

    fit = r("(fit_of_nile <- forecast::Arima(Nile, c(1, 0, 0)))")
    expected = wr.from_r(fit)
    with (session.robjects().default_converter + pandas2ri.converter).context():
        for given in (fit, "fit_of_nile"):
            assert wr.from_r(given).params.equals(expected.params)
        assert wr.validate(fit=fit).passed
        assert wr.validate(np.array(r("lh")).repeat(2), order=(1, 0)).rows.size
        moved = expected.to_r()
        ahead = r("function(fit) c(predict(fit, 2)$pred)")(moved)
        assert_allclose(ahead, expected.forecast(2)["mean"])


@pytest.mark.r("zoo")
@pytest.mark.parametrize(
    ("index", "following"),
    [
        (pd.period_range("1871", periods=100, freq="Y"), "1971"),
        (pd.period_range("1950Q2", periods=100, freq="Q"), "1975.25"),
        (pd.date_range("1950-01-31", periods=102, freq="ME"), "1958.5"),
        (pd.bdate_range("2024-01-01", periods=100), "2024-05-20"),
        (pd.period_range("2024-01-01", periods=100, freq="D"), "2024-04-10"),
        (
            pd.date_range("2024-01-01", periods=100, freq="h", tz="Asia/Tokyo"),
            "2024-01-05 04:00:00",
        ),
    ],
)
def test_to_r_keeps_the_dates(index, following):
    fit = wr.ARMA(pd.Series(wr.Process([0.5]).simulate(index.size, rng=0), index), (1, 0)).fit()
    assert r("function(fit) format(time(predict(fit)$pred))")(fit.to_r())[0] == following


def test_from_r_keeps_the_dates_and_the_noise_variance_also_when_saved(tmp_path):
    fit = r("forecast::Arima(AirPassengers, c(0, 1, 1), c(0, 1, 1))")
    wr.from_r(fit).save(tmp_path / "fit.json")
    for ours in (wr.from_r(fit), wr.load(tmp_path / "fit.json")):
        assert str(ours.forecast(1).index[0]) == "1961-01"
        assert ours.sigma2 == pytest.approx(fit.rx2("sigma2")[0])
    assert wr.from_r(r("forecast::Arima(lh, c(1, 0, 0))")).forecast(1).index[0] == 48
