"""What the committed results say, and that earlier formats still open."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

from weakrepro.paths import PACKAGE
from weakrepro.r.validation.results import Validation
from weakrepro.replication import front_page, recorded
from weakrepro.replication.causes import SIDES
from weakrepro.replication.claims import Claim, at_a_small_size
from weakrepro.replication.from_record.calibration import recorded_calibration
from weakrepro.replication.run import PAPERS, Run
from weakrepro.replication.theorems import LEVEL, NEAR, NEAR_LAWS

FORMAT_1 = Path(__file__).with_name("format-1")  # some rows of files that version 0.1.0 wrote
LEDGER = recorded.read_results().of_papers(list(PAPERS))
REPRODUCED = LEDGER.claims.query("verdict == 'reproduced'")


def test_every_erratum_meets_the_rule():
    errata = LEDGER.claims.query("verdict == 'erratum'")
    printed = errata["published"].astype(float)
    gaps = (errata["by_mistake"] - printed).abs()
    assert len(errata) > 0
    assert (gaps < (errata["recomputed"] - printed).abs()).all()
    assert (gaps <= errata["mistake_tolerance"] * (1 + 1e-6)).all()


def test_every_reproduced_number_meets_the_rule():
    rows = LEDGER.claims.query("verdict == 'reproduced'")
    gaps = (rows["recomputed"] - rows["published"].astype(float)).abs()
    assert (gaps <= rows["tolerance"] * (1 + 1e-6)).all()
    assert rows["by_mistake"].isna().all()


def test_a_number_within_tolerance_is_never_called_a_miss():
    rows = LEDGER.claims.query("verdict in ('differs', 'conjecture')")
    assert ((rows["recomputed"] - rows["published"].astype(float)).abs() > rows["tolerance"]).all()
    undecided = LEDGER.claims.query("verdict == 'undecided'")
    assert ((undecided["side"] == "copy") | undecided["by_mistake"].notna()).all()


def test_each_conjecture_says_how_it_was_found():
    notes = LEDGER.claims.query("verdict == 'conjecture'")["note"]
    assert notes.nunique() == 3
    assert notes.str.contains("after seeing the misses").all()


def test_every_failure_has_a_cause_and_a_side():
    differing = LEDGER.claims.query("verdict == 'differs'")
    rejected = LEDGER.joint[LEDGER.joint["pvalue_with_errata"] < LEVEL]
    for rows in differing, rejected:
        assert rows["note"].str.endswith(".").all()
        assert rows["side"].isin(SIDES).all()
    assert differing.query("kind == 'simulated'")["gap"].notna().all()
    assert LEDGER.checks.query("result == 'fails'")["note"].str.endswith(".").all()


def test_every_joint_test_passes_on_our_own_simulations():
    calibration = recorded_calibration()
    tables = zip(LEDGER.joint["paper"], LEDGER.joint["item"], strict=True)
    assert list(calibration.index) == list(tables)
    assert (calibration["least_pvalue"] >= LEVEL).all()


def test_a_new_miss_of_a_quick_run_is_inconclusive():
    def verdict_of_a_miss(recorded_verdict):
        rows = LEDGER.claims.query("kind == 'simulated' and verdict == @recorded_verdict")
        row = rows.iloc[0]
        miss = Claim(
            *row[["paper", "item"]], *row["cell"].split("; "), "0", 1, 0, "differs", "simulated"
        )
        return at_a_small_size([miss])[0].verdict

    assert verdict_of_a_miss("reproduced") == "inconclusive"
    assert verdict_of_a_miss("differs") == "differs"


def test_only_a_claim_with_a_wrong_design_is_informative():
    assert LEDGER.claims["informative"].dtype == bool
    informative = LEDGER.claims[LEDGER.claims["informative"]]
    gaps = (informative["by_wrong_design"] - informative["published"].astype(float)).abs()
    assert (gaps > informative["tolerance"])[informative["kind"] != "real data"].all()
    assert (gaps > 0).all()


def test_every_simulated_table_has_a_joint_test_that_its_wrong_design_fails():
    simulated = LEDGER.claims.query("kind == 'simulated'")
    tables = set(zip(simulated["paper"], simulated["item"], strict=True))
    assert set(zip(LEDGER.joint["paper"], LEDGER.joint["item"], strict=True)) == tables
    assert (LEDGER.joint["pvalue_wrong_design"] < 0.001).all()


# Inequalities and limits of 0, which have no half or double.
WITHOUT_A_LIMIT = (
    "the minimum|its bias, n|n = 200$|The mended M|martingale difference|the "
    "gap in|The largest|where T = 0|^Rate|× bias"
)


def test_every_check_is_fed_its_near_false_claims_and_passes_only_if_they_fail():
    controls = LEDGER.checks[LEDGER.checks["is_control"]]
    groups = controls.groupby(["paper", "theorem", "control_of"])
    for check in LEDGER.checks[~LEDGER.checks["is_control"]].itertuples():
        own = groups.get_group((check.paper, check.theorem, check.case))
        names = set(own["case"].str.partition("; control: ")[2])
        is_fed = names >= set(NEAR_LAWS) or names >= {"half the limit", "twice the limit"}
        assert is_fed != bool(re.search(WITHOUT_A_LIMIT, check.case)), check.case
        if "Distance to" not in check.criterion and is_fed:
            assert names >= set(NEAR)
        assert (check.result == "passes") == (check.met and not own["met"].any())


def test_a_quick_run_headlines_the_recorded_counts_and_no_percentage():
    headline = front_page.headline(Run(quick=True))
    assert "%" not in headline
    assert f"We reproduce {len(REPRODUCED):,} of the {len(LEDGER.claims):,}" in headline


def test_the_readme_has_the_recorded_counts():
    readme = " ".join((PACKAGE.parent / "README.md").read_text("utf-8").split())
    figures = re.search(r"\*\*Replication\.\*\*.*?docs/replication", readme)[0]
    verdicts = LEDGER.claims["verdict"].value_counts()
    results = LEDGER.checks["result"].value_counts()
    expected = [
        len(LEDGER.claims),
        REPRODUCED["informative"].sum(),
        *verdicts[["reproduced", "erratum", "conjecture"]],
    ]
    for count in (*expected, *results[["passes", "not resolved", "fails"]]):
        assert f" {count:,} " in figures
    assert "five mistakes" in figures
    assert LEDGER.claims["mistake"].nunique() == 5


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
