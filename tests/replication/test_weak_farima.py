import pytest

from weakrepro.replication.claims import published
from weakrepro.replication.weak_farima import application


@pytest.mark.full_data
def test_table_2_estimates(num_regression):
    found = application.table_2()
    cells = {
        cell: text for cell, text in published("weak-farima", "Table 2").items() if cell[1] in "abd"
    }
    assert len(cells) == 12
    for cell, text in cells.items():
        assert found[cell].value == pytest.approx(float(text), abs=0.0005), cell
    num_regression.check(
        {"estimate": [found[cell].value for cell in cells]}, default_tolerance={"atol": 1e-7}
    )


@pytest.mark.full_data
def test_table_3_intervals(num_regression):
    found = application.table_3()
    cells = {
        c: text
        for c, text in published("weak-farima", "Table 3").items()
        if c[0].startswith(("S&P", "Nikkei"))
    }
    assert len(cells) == 24
    for cell, text in cells.items():
        assert found[cell].value == pytest.approx(float(text), abs=0.006), cell
    num_regression.check(
        {"end": [found[cell].value for cell in cells]}, default_tolerance={"atol": 1e-7}
    )
