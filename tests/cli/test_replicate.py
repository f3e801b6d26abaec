import pandas as pd
import pytest

from weakrepro.replication import recorded, report


@pytest.mark.parametrize("changes", [[], ["a verdict"]])
def test_check_reports_the_changes_and_what_it_could_not_compare(changes, monkeypatch, run_cli):
    claims = pd.DataFrame({"verdict": ["no-data", "reproduced", "reproduced"]})
    monkeypatch.setattr(report, "build", lambda *_: "index.html")
    monkeypatch.setattr(recorded, "changes", lambda _: changes)
    monkeypatch.setattr(recorded, "all_claims", lambda _: claims)
    status, _, message = run_cli("replicate", "validation", "--check")
    assert status == len(changes)
    assert f"{len(changes)} changes from the committed results; 1 claims had no data" in message
