"""The committed results, and the comparison behind ``replicate --check``."""

import json
import pkgutil
import shutil

import pandas as pd
import pytest

from weakrepro.data import sources
from weakrepro.exceptions import InputError
from weakrepro.replication import contents, recorded
from weakrepro.replication.claims import RECORDED, published, published_files, recorded_claims
from weakrepro.replication.from_record.moves import moves
from weakrepro.replication.run import PAPERS, Outcome, Run
from weakrepro.replication.theorems import Check


def test_the_record_is_whole():
    manifest, claims = json.loads((RECORDED / "manifest.json").read_text()), recorded_claims()
    assert not manifest["quick"]
    assert manifest["data"] == {file: source.sha256 for file, source in sources.registry().items()}
    assert len(claims) == sum(
        len(published(p, item)) for p in PAPERS for item in published_files(p)
    )
    errata = claims.query("verdict == 'erratum'")
    declared = {(name, each.key) for name, paper in PAPERS.items() for each in paper.errata}
    assert set(zip(errata["paper"], errata["mistake"], strict=True)) == declared
    assert claims["mistake"].count() == len(errata)


@pytest.mark.parametrize(
    ("column", "change", "count"),
    [
        ("recomputed", lambda value: value * (1 + 1e-8), 0),
        ("recomputed", lambda value: value + 0.01, 1),
        ("recomputed", lambda value: float("nan"), 1),
        ("verdict", lambda value: "differs", 1),
        ("verdict", lambda value: "no-data", 0),
        ("cell", lambda value: "elsewhere", 2),
    ],
)
def test_a_changed_claim_is_found(column, change, count):
    old, new = recorded_claims(), recorded_claims()
    new.loc[0, column] = change(new.loc[0, column])
    assert len(recorded.changed_claims(old, new)) == count


def test_a_changed_check_is_found():
    old = pd.read_csv(RECORDED / "checks.csv")
    new = old.copy()
    assert not recorded.changed_checks(old, new)
    new.loc[0, "passed"] = not new.loc[0, "passed"]
    assert len(recorded.changed_checks(old, new.iloc[:-1])) == 2


@pytest.mark.parametrize(
    ("old", "new", "found"),
    [
        ({"d": 0.46, "set": [[0.3, 0.6]]}, {"d": 0.460001, "set": [[0.3, 0.6]]}, []),
        ({"d": 0.46}, {"d": 0.47}, ["[d] 0.46 is now 0.47"]),
        ({"d": 0.46}, {"d": None}, ["[d] 0.46 is now None"]),
        ({"d": 0.46}, {"d": 0.46, "p": 0.7}, ["[p] None is now 0.7"]),
        ([[0.3, 0.6]], [[0.3, 0.6], [0.8, 1.0]], ["[1] None is now [0.8, 1.0]"]),
        ([200, 59], [200, 60], []),
        ([200, 10], [200, 8], ["[1] 10 is now 8"]),
        (True, False, ["True is now False"]),
        ("| a |\n| 5 |", "| a |\n| 6 |", ["[1] | 5 | is now | 6 |"]),
    ],
)
def test_a_moved_result_is_found_and_rounding_is_not(old, new, found):
    assert list(moves(old, new)) == found


def test_a_changed_answer_for_an_index_is_a_change():
    run = Run(("indices",))
    run.summaries.update(json.loads((RECORDED / "summaries.json").read_text("utf-8")))
    assert not recorded.changes(run)
    run.summaries["indices.estimates.answers"]["DAX"]["d"] += 0.01
    (line,) = recorded.changes(run)
    assert line.startswith("indices.estimates.answers: [DAX][d]")


def test_the_code_map_names_real_functions():
    exhibits = [item for chapter in Run.papers for item in contents.exhibits(chapter)]
    assert len(exhibits) > 90
    for item in exhibits:
        assert callable(pkgutil.resolve_name(f"weakrepro.replication.{item.code}"))


def test_one_chapter_is_recorded_and_the_others_are_left_alone(tmp_path, monkeypatch):
    shutil.copytree(RECORDED, tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(sources, "verified_path", lambda file: file)
    run = Run(("small-samples",))
    check = Check("Coverage", "A design", "At least 90", "93.5", met=True)
    run._outcomes["small-samples"] = Outcome([], [check], {"small-samples, new": 7}, {})
    run.summaries["small_samples.new"] = 1.5
    recorded.record(run, tmp_path)

    def lines(folder, name, are_own):
        text = (folder / name).read_text("utf-8").splitlines()
        own = ("small-samples,", '"small_samples.')
        return [line.rstrip(",") for line in text if line.startswith(own) == are_own]

    for name in ("claims.csv", "checks.csv", "joint.csv", "summaries.json"):
        assert lines(tmp_path, name, are_own=False) == lines(RECORDED, name, are_own=False)
    assert lines(tmp_path, "summaries.json", are_own=True) == ['"small_samples.new": 1.5']
    checks = recorded.read_results(tmp_path).of_papers(["small-samples"]).checks
    assert checks["observed"].tolist() == ["93.5"]
    old, new = (json.loads((each / "manifest.json").read_text()) for each in (RECORDED, tmp_path))
    assert new["commit"] == old["commit"]
    assert new["chapters"]["small-samples"]["started"] > old["started"]
    others = [name for name in old["cells"] if not name.startswith("small-samples")]
    assert list(new["cells"]) == [*others, "small-samples, new"]


def test_a_quick_run_is_not_recorded(tmp_path):
    with pytest.raises(InputError, match="published sizes"):
        recorded.record(Run(("small-samples",), quick=True), tmp_path)
