"""Sentences of the report that state a result without computing it are true of the recorded run."""

import json
import re

import pytest

from weakrepro.paths import PACKAGE, bundled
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
    assert says("weak-farima", "From a zero start, the strong and the weak rows pass.")
    assert says("weak-farima", "The semi-strong rows pass only with the heavier GARCH.")
    rows = rows_of("weak_farima.simulation.design_variants")
    passing = {(noise, start) for noise, start, _, p in rows if number(p) >= LEVEL}
    assert {("Strong", "zero"), ("Weak", "zero"), ("Semi-strong, α = 0.13", "zero")} <= passing
    assert all(noise != "Semi-strong" for noise, _ in passing)


def test_the_application_to_four_indices_reproduces():
    claims = LEDGER.of_papers(["weak-farima"]).claims.query("kind != 'simulated'")
    assert set(claims["verdict"]) == {"reproduced"}


def test_the_lags_at_which_the_sums_were_cut():
    assert says("information-matrices", "lags 20 and 21 fit far better than any other")
    rows = rows_of("information_matrices.estimators.truncation_evidence")
    assert [lag for lag, p, _ in rows if "<" not in p] == ["20", "21"]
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


def test_the_manual_has_the_recorded_counts():
    page = (PACKAGE.parent / "docs/replication.md").read_text("utf-8")
    counts = LEDGER.claims["verdict"].value_counts()
    verdicts = ("reproduced", "erratum", "differs", "untestable", "no-data")
    stated = re.findall(r"^\| [\w ]+ \| ([\d,]+) \|$", page, re.M)
    assert stated == [f"{counts[verdict]:,}" for verdict in verdicts]
    notes = LEDGER.claims["note"].dropna()
    assert f"{notes.str.contains('happens to be the nearer').sum()} lie in a group" in page
