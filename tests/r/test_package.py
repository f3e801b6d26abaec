"""The R package, and the same methods on ``to_r()``."""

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

SUGGESTED = "broom", "forecast", "fracdiff", "lmtest", "sandwich", "testthat", "xts"
pytestmark = pytest.mark.r("reticulate", *SUGGESTED)
Y = 10 + wr.Process([0.4], d=0.1, noise=wr.noise.Product(1)).simulate(3000, rng=0)


def r(code):
    return session.robjects().r(code)


@pytest.fixture
def shell(tmp_path):
    """Run a command of R's with this Python, an empty library first, and no repository to ask."""
    (contrib := tmp_path / "src" / "contrib").mkdir(parents=True)
    (contrib / "PACKAGES").touch()
    (tmp_path / "profile").write_text(f'options(repos = c(CRAN = "{tmp_path.as_uri()}"))\n')
    (library := tmp_path / "library").mkdir()
    environment = {
        **os.environ,
        "RETICULATE_PYTHON": sys.executable,
        # R puts the system's libraries first, and they may hold another build of this libpython.
        "R_LD_LIBRARY_PATH": f"{sys.base_prefix}/lib:{r('R.home')('lib')[0]}",
        "R_LIBS": str(library),
        "R_PROFILE_USER": str(tmp_path / "profile"),
        "WEAKREPRO_REQUIRE_R": "1",
    }

    def run(*command, **variables):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_r_cmd_check_with_the_packages_own_tests(shell, tmp_path):
    shell("R", "CMD", "build", ROOT / "rpackage")
    log = shell("R", "CMD", "check", "--no-manual", f"weakrepro_{wr.__version__}.tar.gz")
    assert (
        "FAIL 0 | WARN 0 | SKIP 0"
        in (tmp_path / "weakrepro.Rcheck/tests/testthat.Rout").read_text()
    )
    assert not re.search("WARNING|ERROR", log), log
    assert log.count("NOTE") <= 2 * ("enhances but not available" in log), log


def test_the_chapter_for_users_of_fracdiff_and_a_missing_python_package(shell, tmp_path):
    shell("R", "CMD", "INSTALL", ROOT / "rpackage")
    page = (ROOT / "docs" / "fracdiff.md").read_text("utf-8")
    blocks = re.findall(r"```r\n(.*?)```", page, re.S)
    (tmp_path / "chapter.R").write_text(
        "\n".join([*blocks, 'cat(before$d, coef(after)[["d"]], logLik(fit) - logLik(after))'])
    )
    printed = shell("Rscript", "chapter.R")
    before, after, gain = map(float, printed.split()[-3:])
    assert after == before
    assert 0 < gain < 1
    assert "Verdict" in printed
    if "Num.Obs." in printed:  # modelsummary is installed
        table = page[page.index("| | Usual errors") :]
        shown = re.findall(r"\d+\.\d+", printed[printed.index("Usual errors") :])
        assert re.findall(r"\d+\.\d+", table) == shown[:-3]

    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    (tmp_path / "check.html").unlink()
    (tmp_path / "tutorial.R").write_text(*re.findall(r"```r\n(.*?)```", tutorial, re.S))
    shell("Rscript", "tutorial.R")
    assert "fracdiff" in (tmp_path / "check.html").read_text("utf-8")

    (tmp_path / "hidden").mkdir()
    (tmp_path / "hidden" / "weakrepro.py").write_text("raise ModuleNotFoundError('weakrepro')")
    code = "cat(tryCatch(weakrepro::weak_arma(Nile), UnavailableError = conditionMessage))"
    assert "-m pip install ." in shell("Rscript", "-e", code, PYTHONPATH=str(tmp_path / "hidden"))


def test_to_r_answers_as_the_python_fit_does(tmp_path):
    fit = wr.FARIMA(Y, (1, 0), exog=np.sin(np.arange(3000.0))).fit(
        cov="hac", kernel="parzen", bandwidth=8
    )
    r("saveRDS")(fit.to_r(), str(tmp_path / "fit.rds"))
    obj = r("readRDS")(str(tmp_path / "fit.rds"))

    def ask(code):
        return np.array(r(f"function(fit) {code}")(obj))

    expected = fit.forecast(exog=[1, 0])
    assert_allclose(ask("predict(fit, newxreg = c(1, 0))$se"), expected["se"])
    assert_allclose(ask("forecast::forecast(fit, xreg = c(1, 0))$upper[, 2]"), expected["upper"])
    assert_allclose(ask("c(logLik(fit), AIC(fit), BIC(fit))"), [fit.llf, fit.aic, fit.bic])
    assert_allclose(ask("fitted(fit)"), fit.fittedvalues)
    assert_allclose(ask("confint(fit, 'd', method = 'profile')")[0], fit.profile("d").hull)
    assert_allclose(ask("broom::tidy(fit)$std.error"), fit.bse)
    weights = "sandwich::kweights(0:8 / 8, 'Parzen')"
    assert_allclose(
        ask(f"sandwich::vcovHAC(fit, weights = {weights}, adjust = FALSE)"), fit.cov_params()
    )
    assert "need exog" in ask("tryCatch(predict(fit), InputError = conditionMessage)")[0]


def test_an_object_of_version_0_1_0_answers_what_it_can():
    session.functions()
    old = r("readRDS")(str(ROOT / "tests" / "release" / "0.1.0" / "fit.rds"))
    assert r("logLik")(old)[0] == old.rx2("loglik")[0]
    assert_allclose(r("function(fit) coef(summary(fit))[, 1]")(old), old.rx2("coef"))
    assert (
        "fit the model again"
        in r("function(fit) tryCatch(predict(fit), error = conditionMessage)")(old)[0]
    )


def test_a_saved_fit_loads_its_methods_when_it_is_read(shell):
    shell("R", "CMD", "INSTALL", ROOT / "rpackage")
    saved = shell(
        "Rscript", "-e", 'saveRDS(fit <- weakrepro::weak_arma(lh), "fit.rds"); predict(fit)'
    )
    assert shell("Rscript", "-e", 'predict(readRDS("fit.rds"))') == saved


def test_tables_have_the_intercept_and_warn_of_walds_interval(shell, tmp_path):
    if shell("Rscript", "-e", 'cat(nzchar(system.file(package = "modelsummary")))') != "TRUE":
        pytest.skip("modelsummary is not installed; make test-current-r has it")
    shell("R", "CMD", "INSTALL", ROOT / "rpackage")
    code = """
        fit <- weakrepro::weak_farima(Nile, c(1, 0))
        said <- function(warning) { kind <<- class(warning)[1]; invokeRestart("muffleWarning") }
        table <- withCallingHandlers(
          modelsummary::modelsummary(fit, "data.frame", statistic = "conf.int"), warning = said
        )
        profile <- modelsummary::modelsummary(fit, "data.frame", statistic = "conf.int", ci_method = "profile")
        ends <- confint(fit, "d", method = "profile")
        stopifnot(profile[profile$term == "d", 4][2] == sprintf("[%.3f, %.3f]", ends[1], ends[2]))
        usual <- function(fit) suppressWarnings(modelsummary::modelsummary(fit, "data.frame", vcov = "iid"))
        stopifnot(inherits(tryCatch(usual(fit), error = identity), "UnsupportedError"))
        stopifnot("IID" %in% usual(weakrepro::weak_arma(Nile, cov = "iid"))[[4]])
        cat(kind, "\\n")
        cat(table[table$term == "intercept", 4][1], sprintf("%.3f", mean(Nile)), "\\n")
        cat(suppressWarnings(texreg::extract(fit))@coef.names)
    """
    (tmp_path / "tables.R").write_text(code)
    warning, means, names = shell("Rscript", "tables.R").splitlines()[-3:]
    assert warning.strip() == "WaldWarning"
    assert means.split() == ["919.350"] * 2
    assert names == "ar.L1 d intercept"


def test_a_fit_from_python_forecasts_in_another_session_of_r(shell, tmp_path):
    shell("R", "CMD", "INSTALL", ROOT / "rpackage")
    fit = wr.FARIMA(Y, (1, 0)).fit()
    r("saveRDS")(fit.to_r(), str(tmp_path / "fit.rds"))
    printed = shell("Rscript", "-e", 'cat(predict(readRDS("fit.rds"))$pred)')
    assert float(printed) == pytest.approx(fit.forecast(1)["mean"].item())
