"""The results that a quick run takes from the record are those that a full run computes."""

import json
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from weakrepro.parallel.workers import Workers
from weakrepro.replication.from_record import summaries
from weakrepro.replication.indices import estimates
from weakrepro.replication.real_series import forecasts, memory
from weakrepro.replication.run import Run
from weakrepro.replication.samples import available
from weakrepro.tables import Markup, markdown_table


class TinyRun(Run):
    def replications(self, full=0):
        return 2


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("chapter", ["small-samples", "one-answer", "real-series"])
def test_our_own_chapters_compute_and_cache_every_recorded_summary(chapter, monkeypatch, tmp_path):
    prices = available("sp500", None, None)
    short = {"S&P 500": replace(prices, close=prices.close.iloc[-1150:])}
    for module in forecasts, memory:
        monkeypatch.setattr(module, "four_indices", lambda: short)
    run = TinyRun((chapter,), workers=Workers(jobs=1), cache=tmp_path)
    run.outcome(chapter)
    recorded = json.loads(summaries.FILE.read_text("utf-8"))
    assert set(run.summaries) == {
        key for key in recorded if key.startswith(chapter.replace("-", "_"))
    }
    stored = set(tmp_path.iterdir())
    resumed = TinyRun((chapter,), workers=Workers(jobs=1), cache=tmp_path)
    resumed.outcome(chapter)
    assert resumed.summaries == run.summaries
    assert set(tmp_path.iterdir()) == stored


class Pair(NamedTuple):
    rate: float
    sizes: np.ndarray


def test_a_summary_comes_back_from_the_file_as_it_was_computed(monkeypatch):
    @summaries.at_full_size
    def pair(run, name) -> Pair:
        return Pair(np.float64(1 / 3), np.array([[1.5, np.nan]]))

    @summaries.at_full_size
    def table(run) -> Markup:
        return markdown_table(["Noise", "Rate"], [["GARCH", 5]])

    full = Run()
    computed = pair(full, "a"), table(full)
    monkeypatch.setattr(summaries, "_recorded", lambda: json.loads(summaries.as_json(full)))
    quick = Run(quick=True)
    assert pair(quick, "a").rate == computed[0].rate == 1 / 3
    assert_array_equal(pair(quick, "a").sizes, [[1.5, np.nan]])
    assert "recorded" in table(quick).splitlines()[0]
    assert table(quick).splitlines()[1:] == computed[1].splitlines()[1:]
    with pytest.raises(KeyError):
        pair(quick, "b")


@pytest.mark.full_data
@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
def test_the_recorded_answers_for_the_indices_are_those_of_this_code():
    ours, theirs = (estimates.answers(run) for run in (Run(), Run(quick=True)))
    for title, answer in ours.items():
        assert answer["d"] == pytest.approx(theirs[title]["d"], abs=1e-4)
        assert answer["set"] == pytest.approx(theirs[title]["set"], abs=1e-3)


def test_the_record_holds_no_series():
    def longest(value):
        parts = (
            value.values() if isinstance(value, dict) else value if isinstance(value, list) else []
        )
        return max([len(parts), *map(longest, parts)])

    recorded = json.loads(summaries.FILE.read_text("utf-8"))
    assert (
        max(
            longest(value) for key, value in recorded.items() if not key.startswith("small_samples")
        )
        < 30
    )
