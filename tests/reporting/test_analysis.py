"""On the page about a user's series, each sentence has its condition and each label its number."""

import re

import numpy as np
import pandas as pd
import pytest

import weakrepro as wr
from weakrepro.reporting.analysis import analyse
from weakrepro.tables import pvalue

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

LONG = wr.Process(d=0.35, noise=wr.noise.Product(1)).simulate(1500, rng=0)
WHITE = wr.noise.Gaussian().simulate(1500, rng=2)
PERSISTENT = wr.Process([0.9]).simulate(1500, rng=1)


@pytest.fixture
def page(tmp_path):
    def make(y, **options):
        dates = pd.bdate_range("2010-01-04", periods=len(y), name="Date")
        pd.Series(y, dates, name="Value").to_csv(tmp_path / "series.csv")
        return analyse(str(tmp_path / "series.csv"), **options)

    return make


def plain(markup):
    return markup.replace("\\", "").replace("−", "-")


def cells(markup):
    """The rows of a pipe table, by their first cell and then by heading."""
    lines = [line for line in plain(markup).splitlines() if line.startswith("|")]
    header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines)
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def test_the_verdict_on_memory_follows_the_test(page):
    assert "finds evidence of long memory" in page(LONG, order=(0, 0)).findings()
    text = plain(page(WHITE, order=(0, 0)).findings())
    assert "finds no clear evidence of long memory" in text
    assert f"one-sided p-value {wr.long_memory_test(WHITE).pvalue:.4f}" in text


def test_the_verdict_on_the_model_follows_the_portmanteau_test(page):
    assert "rejects the model" in page(LONG, model="arma", order=(0, 0)).findings()
    found = page(LONG, order=(0, 0))
    expected = found.fit.portmanteau([20])["pvalue"].item()
    assert f"no correlation left in the residuals (p-value {expected:.4f})" in found.findings()


def test_doubt_is_raised_when_the_test_and_the_model_disagree(page):
    assert "long memory is in doubt" in page(PERSISTENT, order=(1, 0)).findings()
    for y in (LONG, WHITE):
        assert "in doubt" not in page(y, order=(0, 0)).findings()


def test_the_findings_give_the_fit(page):
    found = page(LONG, order=(0, 0))
    text = plain(found.findings())
    d = found.fit.tidy().loc["d"]
    ((low, high),) = found.fit.conf_set("d")
    assert f"the estimate is {d['estimate']:.3f}." in text
    assert f"The 95% set for its d is [{low:.4f}, {high:.4f}]." in text
    assert f"Robust standard errors are {d['se'] / d['se_iid']:.1f} times" in text
    assert "The model is FARIMA(0, d, 0)." in text
    assert "has warnings" not in text
    assert "chosen from the data" in page(LONG).findings()
    assert "has warnings" in page(WHITE.cumsum(), kind="none", order=(0, 0)).findings()


def test_prices_are_transformed_and_the_page_says_so(page):
    prices = 100 * np.exp(0.01 * WHITE.cumsum())
    guessed = page(prices, order=(0, 0))
    np.testing.assert_allclose(guessed.series, 0.01 * np.abs(WHITE[1:]), atol=1e-12)
    assert "analyses the absolute log returns" in guessed.introduction()
    assert "look like prices" in guessed.introduction()
    assert "1,500 values, from 2010-01-04 to 2015-10-02" in guessed.introduction()
    assert "look like prices" not in page(prices, kind="abs-returns", order=(0, 0)).introduction()
    assert "the values as they are" in page(10 + WHITE, order=(0, 0)).introduction()


def test_each_heading_has_its_number(page):
    found = page(LONG, order=(1, 0), steps=9)
    fit = found.fit
    rows = cells(found.intervals())
    ((low, high),) = fit.conf_set("d")
    assert rows.pop("d, by its profile")["Robust interval"] == f"{low:.4f} to {high:.4f}"
    for term, row in rows.items():
        assert row["Estimate"] == f"{fit.params[term]:.4f}"
        assert row["Robust p-value"] == pvalue(fit.pvalues[term])
        for heading, each in (
            ("Robust interval", fit),
            ("Interval for independent noise", fit.with_cov("iid")),
        ):
            assert row[heading] == "{lower:.4f} to {upper:.4f}".format(
                **each.conf_int(method="wald").loc[term]
            )

    tests = fit.portmanteau(20)
    rows = cells(found.portmanteau())
    assert list(rows) == ["5", "10", "15", "20"]
    for lag, row in rows.items():
        test = tests.loc[int(lag)]
        assert row["Ljung–Box"] == f"{test['statistic']:.1f}"
        assert row["Standard p-value"] == pvalue(test["pvalue_standard"])
        assert row["Modified p-value"] == pvalue(test["pvalue"])
        assert row["Self-normalised p-value"] == pvalue(test["pvalue_sn"])

    forecast = fit.forecast(9)
    columns = {"Forecast": "mean", "Standard error": "se", "Lower": "lower", "Upper": "upper"}
    for day, row in cells(found.forecast_table()).items():
        for heading, column in columns.items():
            assert row[heading] == f"{forecast.loc[day, column]:.4g}"

    estimate = wr.local_whittle(LONG)
    row = cells(found.memory_estimates())["Local Whittle"]
    assert row["d"] == f"{estimate.d:.3f}"
    assert row["95% interval"] == "{:.3f} to {:.3f}".format(*estimate.conf_int(method="profile"))
    assert not row.get("Warning")


def test_the_candidates_are_ranked_by_their_excess(page):
    found = page(PERSISTENT, model="arma")
    scores = found.selection.table["bic-weak"].sort_values()
    rows = cells(found.order_choice())
    assert list(rows) == [str(order) for order in scores.index[:5]]
    excesses = [row["Excess over the choice"] for row in rows.values()]
    assert excesses == [f"{excess:.1f}" for excess in scores.iloc[:5] - scores.iloc[0]]
    assert re.search(r"ARMA\(1, 0\)", found.model())
    assert page(WHITE, order=(0, 0)).order_choice() == "The order was given."


def test_every_verdict_is_at_five_percent(page):
    y = wr.noise.Gaussian().simulate(1500, rng=43)
    assert 0.05 < wr.long_memory_test(y).pvalue < 0.06
    found = page(y, order=(0, 0))
    assert found.fit.conf_int(method="wald").loc["d", "lower"] < 0
    assert "no clear evidence" in found.findings()
    assert "in doubt" not in found.findings()


def test_prices_are_known_by_their_sign_and_not_their_size(page):
    walk = np.exp(0.01 * WHITE.cumsum())
    assert page(0.001 * walk, order=(0, 0)).kind == "abs-returns"
    assert page(walk - walk.mean(), order=(0, 0)).kind == "none"
