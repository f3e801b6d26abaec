import json

import numpy as np
import pandas as pd
import pytest

import weakrepro as wr
from weakrepro.tables import pvalue

Y = wr.Process([0.5], noise=wr.noise.Product(1)).simulate(400, rng=0)


def test_users_text_stays_text_in_every_format():
    name = "=cmd|<b>\\input{x}_&"
    fit = wr.ARMA(Y, (1, 0), exog=pd.DataFrame({name: np.sin(np.arange(400))})).fit()
    fits = {"@one": fit, "two": wr.ARMA(Y, (0, 1)).fit(cov="self-normalized")}
    assert f"'@one,'{name}," in wr.export(fits, "csv")
    assert name in json.loads(wr.export(fits, "json"))["fits"]["@one"]["params"]
    assert f"({fit.bse['ar.L1']:.4f})" in wr.export(fits)
    for table in (fit.summary(), wr.side_by_side(fits)):
        assert "<b>" not in table.as_html()
        assert r"\textbackslash{}input\{x\}\_\&" in table.as_latex()
        assert r"\input" not in table.as_latex()


@pytest.fixture(scope="module")
def fit():
    return wr.FARIMA(Y + 3, (1, 0)).fit(cov="hac")


def by_label(table):
    """The cells of a table, by the label of the row and then by the heading of the column."""
    return {row[0]: dict(zip(table.header, row, strict=True)) for row in table.rows}


def test_each_heading_of_the_summary_has_its_number(fit):
    ends = fit.conf_int(0.1, "wald")
    for term, cells in by_label(fit.summary(0.1)).items():
        assert cells["estimate"] == f"{fit.params[term]:.4f}"
        assert cells["robust se"] == f"{fit.bse[term]:.4f}"
        assert cells["iid se"] == f"{fit.with_cov('iid').bse[term]:.4f}"
        assert cells["p-value"] == pvalue(fit.pvalues[term])
        assert cells["[0.05"] == f"{ends.loc[term, 'lower']:.4f}"
        assert cells["0.95]"] == f"{ends.loc[term, 'upper']:.4f}"


def test_each_label_above_the_summary_has_its_number(fit):
    text = str(fit.summary())
    assert text.startswith("FARIMA(1, d, 0) by conditional least squares\n")
    for words in (
        f"(y[t] - {fit.mean:.5g}) = e[t]",
        f"Mean: {fit.mean:.5g}, with standard error {fit.mean_se:.2g}.",
        f"Observations: 400. Noise variance: {fit.sigma2:.5g}.",
        f"Log-likelihood: {fit.llf:.2f}. AIC: {fit.aic:.2f}. BIC: {fit.bic:.2f}.",
        "Covariance: HAC, quadratic-spectral kernel",
    ):
        assert words in text
    assert fit.aic == pytest.approx(-2 * fit.llf + 2 * 4)
    assert fit.bic == pytest.approx(-2 * fit.llf + np.log(400) * 4)


def test_the_summary_calls_nothing_robust_or_estimated_that_is_not(fit):
    assert "robust se" not in fit.with_cov("iid").summary().header
    assert by_label(fit.model.fit(fixed={"d": 0.1}).summary())["d"]["robust se"] == "fixed"
    assert "Mean:" not in str(wr.ARMA(Y, (1, 0), mean=0).fit().summary())
    assert "no standard error" in str(fit.with_cov("self-normalized").summary())
    assert "no standard error" not in str(fit.summary())


def test_each_key_of_the_json_has_its_number(fit):
    found = json.loads(wr.export(fit, "json"))
    columns = {
        "params": fit.params,
        "bse": fit.bse,
        "bse_iid": fit.with_cov("iid").bse,
        "pvalues": fit.pvalues,
        **dict(fit.conf_int(method="wald").items()),
    }
    for key, column in columns.items():
        assert found[key] == column.to_dict()
    for key in ("mean", "mean_se", "sigma2", "llf", "aic", "bic", "nobs", "converged", "method"):
        assert found[key] == getattr(fit, key)
    assert (found["model"], found["order"], found["cov"]) == ("FARIMA(1, d, 0)", [1, 0], "hac")
    assert found["cov_settings"]["kernel"] == "quadratic-spectral"


def test_each_row_side_by_side_has_its_number(fit):
    other = wr.ARMA(Y, (0, 1)).fit("exact", "self-normalized")
    table = wr.side_by_side({"long": fit, "short": other})
    cells = by_label(table)
    for name, each in (("long", fit), ("short", other)):
        assert cells["BIC"][name] == f"{each.bic:.1f}"
        assert cells["Noise variance"][name] == f"{each.sigma2:.5g}"
        assert cells["Observations"][name] == "400"
        assert cells["Method"][name] == each.method
        assert cells["Covariance"][name] == each.cov_type
    assert cells["d"] == {"": "d", "long": f"{fit.params['d']:.4f}", "short": ""}
    below = table.rows[[row[0] for row in table.rows].index("ma.L1") + 1]
    assert below == ["", "", "[{:.4f}, {:.4f}]".format(*other.conf_int(method="wald").iloc[0])]
