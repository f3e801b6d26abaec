import numpy as np
import pandas as pd
import pytest
from literal import INPUTS
from numpy.testing import assert_allclose, assert_array_equal

import weakrepro as wr

CLEAN = pd.read_csv(INPUTS / "clean.csv", index_col=0, parse_dates=True)["Close"]


@pytest.mark.parametrize("path", sorted(INPUTS.iterdir()), ids=lambda path: path.name)
def test_downloaded_layouts(path):
    series = wr.read_series(path)
    assert_array_equal(series, CLEAN)
    assert isinstance(series.index, pd.RangeIndex) or series.index.equals(CLEAN.index)


def test_notes_say_what_was_taken_and_dropped():
    assert wr.read_series(INPUTS / "yahoo-null-rows.csv", "open").attrs["notes"] == [
        "took column 'Open'",
        "dropped 12 row(s) without a value: lines 7, 43, 79, 115, 151 and 7 more",
    ]


def test_transforms():
    returns = np.diff(np.log(CLEAN))
    for kind, expected in (
        ("log-returns", returns),
        ("squared-returns", returns**2),
        ("abs-returns", abs(returns)),
    ):
        assert_allclose(wr.transform(CLEAN, kind), expected)
    assert wr.transform(CLEAN).index.equals(CLEAN.index[1:])
    with pytest.raises(ValueError, match=r"row 3 \(2021-01-06\) has 0"):
        wr.transform(CLEAN.where(CLEAN.index != "2021-01-06", 0))
