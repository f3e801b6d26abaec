"""The commands as a user's shell runs them, outside the checkout."""

import json

import numpy as np
import pytest

import weakrepro as wr


def test_fit_report_and_validate(tmp_path, run_installed):
    np.savetxt(tmp_path / "y.txt", y := wr.Process(ar=[0.5]).simulate(300, rng=0))
    done = run_installed("fit", "y.txt", "--model", "arma", "--order", "1,0", "--format", "json")
    assert json.loads(done.stdout)["params"] == pytest.approx(
        wr.ARMA(y, (1, 0)).fit().params.to_dict()
    )
    for command in (["report", "y.txt", "--out", "y.html"], ["validate", "--recorded"]):
        done = run_installed(*command)
        assert done.returncode == 0, done.stderr
    assert "y.txt" in (tmp_path / "y.html").read_text("utf-8")
