import pytest
from numpy.testing import assert_allclose

from weakrepro.r import cases, recordings
from weakrepro.r.comparison import DISAGREES

CASES = cases.standard_cases()


def disagreements(case, answer):
    found = list(case.judge(answer.output))
    assert found
    return [row for row in found if row.status == DISAGREES]


@pytest.mark.parametrize(
    "case", [pytest.param(c, marks=pytest.mark.r(c.package), id=c.name) for c in CASES]
)
def test_live_r(case):
    live, recorded = recordings.live(case), recordings.recorded(case)
    assert not disagreements(case, live)
    if live[2:] == recorded[2:]:  # the same versions must give the recorded numbers
        for name, values in live.output.items():
            assert_allclose(recorded.output[name], values, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_recorded_r(case):
    assert not disagreements(case, recordings.recorded(case))
