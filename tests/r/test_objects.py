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
