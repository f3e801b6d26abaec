"""Sentences of the report that state a result without computing it are true of the recorded run."""

import json
import re

import pytest

from weakrepro.paths import bundled
from weakrepro.replication import recorded
from weakrepro.replication.from_record import summaries
from weakrepro.replication.theorems import LEVEL

LEDGER = recorded.read_results()
SUMMARIES = json.loads(summaries.FILE.read_text("utf-8"))


def says(page, sentence):
    return sentence in " ".join((bundled("paper") / f"{page}.qmd").read_text("utf-8").split())


def rows_of(summary):
    lines = SUMMARIES[summary].splitlines()[2:]
    return [[cell.strip() for cell in line.strip("|").split("|")] for line in lines]


def number(cell):
    return float(re.search(r"\d+(\.\d+)?", cell)[0])


def rejected(paper):
    tests = LEDGER.of_papers([paper]).joint
    return set(tests["item"][tests["pvalue_with_errata"] < LEVEL])


@pytest.mark.parametrize(
    ("paper", "sentence", "items"),
    [
        ("weak-farima", "shows which rows make it fail", {"Figure 4", "Table 1"}),
        ("regime-changes", "is allowed for, the paper's Table 1 passes", {"Figure 4"}),
        ("fast-whittle", "Every table passes its joint test", set()),
        ("volatility-memory", "rejects the table even once the mistake", {"Table 1"}),
    ],
)
def test_the_joint_tests_that_reject(paper, sentence, items):
    assert says(paper, sentence)
    assert rejected(paper) == items


def test_the_rows_of_the_weak_farima_table_that_pass():
    assert says("weak-farima", "The strong and the weak rows pass from either start.")
    assert says("weak-farima", "pass only with a heavier GARCH, and two different ones do.")
    rows = rows_of("weak_farima.simulation.design_variants")
    passing = {(noise, start) for noise, start, _, p in rows if number(p) >= LEVEL}
    assert len(passing) == 6
    assert all(noise != "Semi-strong" for noise, _ in passing)


def test_the_application_to_four_indices_reproduces():
    claims = LEDGER.of_papers(["weak-farima"]).claims.query("kind != 'simulated'")
    assert set(claims["verdict"]) == {"reproduced"}


def test_the_lags_at_which_the_sums_were_cut():
    assert says("information-matrices", "lags 20 and 21 fit far better than any other")
    rows = rows_of("information_matrices.estimators.truncation_evidence")
    assert [lag for lag, p, _ in rows if "<" not in p] == ["20", "21"]
    assert says("information-matrices", "the joint test rejects lag 20 at our level")
    assert number(rows[2][1]) < LEVEL
    assert all(number(misses) <= 4 for *_, misses in rows)


def test_the_subsample_of_figure_1_misses_more():
    assert says("fast-whittle", "Figure 1 misses more of the printed numbers")
    rows = rows_of("fast_whittle.cumulants.subsamples")
    assert sum(number(row[2]) for row in rows) > sum(number(row[1]) for row in rows)


def test_the_verdicts_on_the_four_indices():
    assert says("real-series", 'seven of the eight verdicts are "long". For the DAX\'s log squares')
    rows = rows_of("real_series.memory.index_table")
    assert len(rows) == 8
    assert [row[:2] for row in rows if row[2] != "long"] == [["DAX", "Log squared"]]
    assert min(number(row[5]) for row in rows) >= 0.5


def test_the_gains_of_long_memory_in_forecasts():
    assert says("real-series", "gains under 1% a day ahead, and at most 3.5% a month ahead")
    rows = [
        row for row in rows_of("real_series.forecasts.contest_table") if row[0] in ("ARMA", "HAR")
    ]
    for days, least in (("1", 0.99), ("22", 0.965)):
        assert min(number(cell) for row in rows if row[1] == days for cell in row[2:]) >= least
    assert says("real-series", "It beats ARMA clearly only on the Nikkei.")
    clear = {i for row in rows if row[0] == "ARMA" for i, cell in enumerate(row) if "**" in cell}
    assert clear == {4}


def test_the_bias_of_non_stationary_volatility():
    assert says("volatility-memory", "For $d$ = 0.7 it still rises")
    (row,) = (
        row for row in rows_of("volatility_memory.limits.bias_table") if row[0].endswith("0.7")
    )
    assert list(map(number, row[2:])) == sorted(map(number, row[2:]))


def test_the_cumulant_estimators_are_not_resolved():
    assert says("article", "the bias of its estimator exceeds the term that it estimates")
    checks = LEDGER.checks.query("paper == 'fast-whittle' and case == 'All-pass noise'")
    assert checks["result"].tolist() == ["not resolved"] * 2
    assert float(checks["observed"].iloc[0].split(", ")[-1]) > 1


def test_the_headings_of_the_findings():
    assert says("article", "### The memory of volatility is long")
    assert {each["conclusion"] for each in SUMMARIES["indices.estimates.answers"].values()} == {
        "long"
    }
    assert SUMMARIES["indices.equality.markets"]["pvalue"] > 0.05
    robustness = SUMMARIES["indices.estimates.robustness"].values()
    assert min(each["rival"] for each in robustness) < 0
    assert min(each["se"][1] / each["se"][0] for each in robustness) > 2
