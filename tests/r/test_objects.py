import os
import re
import subprocess
import sys

import numpy as np
import pytest
from literal import ROOT
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.r import session

pytestmark = pytest.mark.r
Y = 10 + wr.Process([-0.6], [-0.3], 0.3, wr.noise.Product(1)).simulate(1500, rng=0)


def r(code):
    return session.robjects().r(code)


@pytest.mark.parametrize("cov", ["spectral", "small-sample"])
def test_coef_vcov_and_confint_in_r(cov):
    hostile = 'x"); stop("boom'
    fit = wr.RegimeARMA(Y, np.where(np.arange(1500) % 2, hostile, "é"), (1, 0)).fit(cov=cov)
    obj = fit.to_r()
    assert list(r("names")(r("coef")(obj))) == list(fit.params.index)
    assert_allclose(r("coef")(obj), fit.params)
    assert_allclose(r("vcov")(obj), fit.cov_params())
    assert_allclose(r("confint")(obj, level=0.9), fit.conf_int(0.1))
    with pytest.raises(ValueError, match="no covariance matrix"):
        fit.with_cov("self-normalized").to_r()


@pytest.mark.parametrize(
    "call",
    [
        pytest.param(
            "suppressWarnings(fracdiff::fracdiff(x, 1, 1))", marks=pytest.mark.r("fracdiff")
        ),
        pytest.param("arfima::arfima(x, c(1, 0, 1), quiet = TRUE)", marks=pytest.mark.r("arfima")),
    ],
)
def test_robust_errors_for_a_fit_made_in_r(call):
    theirs = r(f"function(x) {call}")(session.to_r(Y))
    brought, ours = wr.from_r(theirs), wr.FARIMA(Y).fit("exact")
    assert_allclose(brought.params, ours.params, atol=0.005)
    assert_allclose(brought.bse, ours.bse, rtol=0.03)
    assert "R's " in str(brought.summary())
    with pytest.raises(ValueError, match="y has 9 values"):
        wr.from_r(theirs, Y[:9])
    with pytest.raises(ValueError, match="class fracdiff or arfima"):
        wr.from_r(r("lm(dist ~ speed, cars)"))


@pytest.mark.r("zoo")
@pytest.mark.parametrize(
    ("value", "dated"),
    [
        ("x", False),
        ("ts(x, start = 2000)", False),
        ("cbind(Open = x + 1, Close = x)", False),
        ("data.frame(Date = as.Date('2020-01-01') + 2:0, Close = rev(x), Tag = factor('a'))", True),
        ("zoo::zoo(x, as.Date('2020-01-01') + 0:2)", True),
    ],
)
def test_files_written_by_r(tmp_path, value, dated):
    save = f"function(a, b) {{ x <- c(1.5, 2.25, 1/3); v <- {value}; saveRDS(v, a); save(v, file = b) }}"
    r(save)(str(tmp_path / "a.rds"), str(tmp_path / "b.rda"))
    for name in ("a.rds", "b.rda"):
        series = wr.read_series(tmp_path / name)
        assert series.tolist() == [1.5, 2.25, 1 / 3]
        assert (str(series.index[0]) == "2020-01-01 00:00:00") == dated


@pytest.mark.r("reticulate", "fracdiff")
def test_the_reticulate_example_in_the_docs(tmp_path):
    (code,) = re.findall(r"```r\n(.*?)```", (ROOT / "docs" / "r.md").read_text("utf-8"), re.S)
    (tmp_path / "example.R").write_text(code)
    # R puts the system's libraries first, and they may hold another build of this libpython.
    libraries = f"{sys.base_prefix}/lib:{session.robjects().r('R.home')('lib')[0]}"
    environment = {
        **os.environ,
        "RETICULATE_PYTHON": sys.executable,
        "R_LD_LIBRARY_PATH": libraries,
    }
    done = subprocess.run(
        ["Rscript", tmp_path / "example.R"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    ours, theirs = map(float, done.stdout.split()[-2:])
    assert ours == pytest.approx(theirs, abs=0.005)


def test_the_r_object_prints_our_summary():
    fit = wr.FARIMA(Y).fit()
    assert fit.to_r().rx2("summary")[0] == str(fit.summary())


@pytest.mark.r("stats")
@pytest.mark.parametrize(
    ("series", "arguments"),
    [
        ("log(AirPassengers)", "c(0, 1, 1), c(0, 1, 1)"),
        ("presidents", "c(1, 0, 0)"),
        ("lh", "c(2, 0, 0), fixed = c(NA, 0, NA), transform.pars = FALSE"),
        ("LakeHuron", "c(2, 0, 0), xreg = cbind(trend = 1:98, wave = sin(1:98))"),
    ],
)
def test_from_arima(series, arguments):
    fit = r(f"arima({series}, {arguments})")
    y = np.array(r(f"as.numeric({series})"))
    exog = (
        np.column_stack([np.arange(1, 99), np.sin(np.arange(1, 99))])
        if "xreg" in arguments
        else None
    )
    found = wr.from_r(fit, y, exog=exog)
    theirs = dict(zip(r("names")(fit.rx2("coef")), fit.rx2("coef"), strict=True))
    assert found.mean == pytest.approx(theirs.pop("intercept", 0))
    assert_allclose(found.params, [*theirs.values()])
    assert found.aic == pytest.approx(fit.rx2("aic")[0], abs=0.01)
    with pytest.raises(wr.InputError, match="not the data of the fit"):
        wr.from_r(fit, np.where(np.arange(y.size) % 2, y, 0), exog=exog)


@pytest.mark.r("arfima")
@pytest.mark.parametrize(
    "arguments",
    [
        "c(1, 1, 0), seasonal = list(order = c(0, 1, 1), period = 12)",
        "c(1, 0, 0), xreg = cbind(wave = sin(1:144)), fixed = list(phi = 0.9)",
    ],
)
@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
def test_from_arfima_with_seasons_or_regressors(arguments):
    fit = r(
        f"suppressWarnings(arfima::arfima(log(AirPassengers), order = {arguments}, quiet = TRUE))"
    )
    found = wr.from_r(fit)
    theirs = fit.rx2("modes")[0].rx2("loglik")[0] - found.nobs / 2 * np.log(2 * np.pi * np.e)
    assert found.llf == pytest.approx(theirs, abs=0.01)


@pytest.mark.r("forecast")
def test_a_fit_with_drift_and_lambda_forecasts_as_in_r():
    fit = r("forecast::Arima(WWWusage, c(1, 1, 0), include.drift = TRUE, lambda = 0)")
    expected = np.array(r("function(fit) forecast::forecast(fit, 3)$mean")(fit))
    found = wr.from_r(fit)
    assert_allclose(found.forecast(3)["mean"], expected, rtol=1e-5)
    assert_allclose(found.forecast(exog=[101, 102, 103])["mean"], expected, rtol=1e-5)
    assert_allclose(found.append(expected[0]).forecast(2)["mean"], expected[1:], rtol=1e-5)


@pytest.mark.r("arfima")
@pytest.mark.parametrize(
    "arguments",
    [
        "Nile",
        "Nile, dmean = FALSE",
        "Nile, dmean = 900",
        "Nile, c(1, 0, 1)",
        "Nile, c(1, 0, 0), fixed = list(frac = 0.3)",
        "WWWusage, c(1, 1, 0)",
        "WWWusage, c(1, 1, 0), dmean = FALSE",
        "ldeaths, seasonal = list(order = c(1, 0, 0), period = 12), fixed = list(seasonal = list(frac = 0))",
        "log(UKgas), c(0, 1, 0), seasonal = list(order = c(0, 1, 1), period = 4), dmean = FALSE",
    ],
)
@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
def test_a_fit_of_arfima_keeps_its_forecasts_and_the_error_of_its_mean(arguments):
    fit = r(f"suppressWarnings(arfima::arfima({arguments}, quiet = TRUE))")
    found = wr.from_r(fit)
    ours = found.forecast(4)
    theirs = np.array(r("function(fit) predict(fit, n.ahead = 4)[[1]]$Forecast")(fit))
    assert_allclose((ours["mean"] - theirs) / ours["se"], 0, atol=0.02)
    assert (found.mean_se == 0) == ("900" in arguments)


@pytest.mark.r("arfima")
def test_a_fit_of_arfima_that_is_not_stationary_is_refused():
    seasonal = "list(order = c(1, 0, 0), period = 12)"
    fit = r(f"suppressWarnings(arfima::arfima(nottem, seasonal = {seasonal}, quiet = TRUE))")
    with pytest.raises(wr.InputError, match="not stationary"):
        wr.from_r(fit)
