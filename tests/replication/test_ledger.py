"""What the committed results say, and that earlier formats still open."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from weakrepro.paths import PACKAGE
from weakrepro.r.validation import Validation
from weakrepro.replication import front_page, recorded
from weakrepro.replication.claims import SETTLED
from weakrepro.replication.run import PAPERS, Run

FORMAT_1 = Path(__file__).with_name("format-1")  # some rows of files that version 0.1.0 wrote
LEDGER = recorded.read_results().of_papers(list(PAPERS))
SETTLED_CLAIMS = LEDGER.claims[LEDGER.claims["verdict"].isin(SETTLED)]


def test_every_erratum_meets_the_rule():
    errata = LEDGER.claims.query("verdict == 'erratum'")
    printed = errata["published"].astype(float)
    gaps = (errata["by_mistake"] - printed).abs()
    assert len(errata) > 0
    assert (gaps < (errata["recomputed"] - printed).abs()).all()
    assert (gaps <= errata["mistake_tolerance"] * (1 + 1e-6)).all()


def test_only_a_claim_with_a_wrong_design_is_informative():
    assert LEDGER.claims["informative"].dtype == bool
    informative = LEDGER.claims[LEDGER.claims["informative"]]
    gaps = (informative["by_wrong_design"] - informative["published"].astype(float)).abs()
    assert (gaps > informative["tolerance"]).all()


def test_every_simulated_table_has_a_joint_test_that_its_wrong_design_fails():
    simulated = LEDGER.claims.query("kind == 'simulated'")
    tables = set(zip(simulated["paper"], simulated["item"], strict=True))
    assert set(zip(LEDGER.joint["paper"], LEDGER.joint["item"], strict=True)) == tables
    assert (LEDGER.joint["pvalue_wrong_design"] < 0.001).all()


def test_every_check_has_a_control_that_fails():
    checks = LEDGER.checks[~LEDGER.checks["is_control"]]
    controls = LEDGER.checks[LEDGER.checks["is_control"]]
    assert sorted(checks[["paper", "theorem", "case"]].values.tolist()) == sorted(
        controls[["paper", "theorem", "control_of"]].values.tolist()
    )
    assert not controls["met"].any()


def test_a_quick_run_headlines_the_recorded_counts_and_no_percentage():
    headline = front_page.headline(Run(quick=True))
    assert "%" not in headline
    assert f"**{len(SETTLED_CLAIMS):,} are settled**" in headline
    assert f"**{SETTLED_CLAIMS['informative'].sum():,} of those are informative**" in headline


def test_the_readme_has_the_recorded_counts():
    readme = " ".join((PACKAGE.parent / "README.md").read_text("utf-8").split())
    counts = LEDGER.claims["verdict"].value_counts()
    figures = re.search(r"Of the ([\d,]+) numbers.*?wrong design", readme)[0]
    expected = [len(LEDGER.claims), *counts[list(SETTLED)], SETTLED_CLAIMS["informative"].sum()]
    for count in expected:
        assert f" {count:,} " in figures


def test_a_change_of_informativeness_or_of_a_joint_test_is_found():
    claims, joint = LEDGER.claims.copy(), LEDGER.joint.copy()
    claims.loc[0, "informative"] = not claims.loc[0, "informative"]
    joint.loc[0, "pvalue"] = 0.5
    assert len(recorded.changed_claims(LEDGER.claims, claims)) == 1
    assert len(recorded.changed_joint_tests(LEDGER.joint, joint)) == 1
    assert not recorded.changed_joint_tests(LEDGER.joint, LEDGER.joint)


def test_results_of_format_1_open_whole():
    old = recorded.read_results(FORMAT_1)
    claims = pd.read_csv(FORMAT_1 / "claims.csv", dtype={"published": str})
    checks = pd.read_csv(FORMAT_1 / "checks.csv", dtype={"observed": str})
    pd.testing.assert_frame_equal(old.claims[claims.columns], claims)
    pd.testing.assert_frame_equal(old.checks[checks.columns], checks)
    assert old.claims["informative"].isna().all()
    assert old.joint.empty
    assert not recorded.changed_claims(old.claims, old.claims.assign(informative=True))


def test_a_validation_of_format_1_opens_whole():
    text = (FORMAT_1 / "validation.json").read_text("utf-8")
    stored = json.loads(text)["comparisons"]
    found = Validation.from_json(text)
    assert found.rows[list(stored[0])].to_dict("records") == stored
    assert "fault in R" in str(found.table())
    pd.testing.assert_frame_equal(Validation.from_json(found.as_json()).rows, found.rows)


def test_a_later_format_is_refused(tmp_path):
    shutil.copytree(FORMAT_1, tmp_path, dirs_exist_ok=True)
    (tmp_path / "manifest.json").write_text('{"format": 99}')
    with pytest.raises(ValueError, match="upgrade"):
        recorded.read_results(tmp_path)
    with pytest.raises(ValueError, match="upgrade"):
        Validation.from_json('{"format": 99}')
