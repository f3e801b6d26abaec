"""The committed results, and the comparison behind ``replicate --check``."""

import json
import pkgutil

import pandas as pd
import pytest

from weakrepro.data import sources
from weakrepro.replication import contents, front_page, recorded
from weakrepro.replication.claims import RECORDED, published, published_files, recorded_claims
from weakrepro.replication.run import PAPERS, Run


def test_the_record_is_whole():
    manifest, claims = json.loads((RECORDED / "manifest.json").read_text()), recorded_claims()
    assert not manifest["quick"]
    assert manifest["data"] == {file: source.sha256 for file, source in sources.registry().items()}
    assert len(claims) == sum(
        len(published(p, item)) for p in PAPERS for item in published_files(p)
    )
    assert all(map(front_page.consequence, claims.query("verdict == 'erratum'")["note"]))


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


def test_the_code_map_names_real_functions():
    exhibits = [item for chapter in Run.papers for item in contents.exhibits(chapter)]
    assert len(exhibits) > 90
    for item in exhibits:
        assert callable(pkgutil.resolve_name(f"weakrepro.replication.{item.code}"))
