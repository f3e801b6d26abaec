"""The benchmark's judgement of answers. Times themselves are not tested."""

import numpy as np
import pytest

import weakrepro as wr
from weakrepro.benchmark.races import Peer, Race, simulated
from weakrepro.benchmark.timing import race_table


@pytest.mark.parametrize(("shift", "word"), [(0.0, "within"), (0.5, "DISAGREES")])
def test_a_wrong_answer_is_caught(shift, word):
    def peer(x):
        return Peer("shifted", lambda: wr.local_whittle(x).d + shift, np.atleast_1d)

    race = Race("work", lambda: simulated(2000), wr.local_whittle, peer, 1)
    table = race_table([race], 0.05)
    assert word in table.rows[0][-1]
    assert table.has_disagreement == bool(shift)


def test_a_missing_peer_is_listed():
    def peer(x):
        raise wr.UnavailableError("no such tool")

    table = race_table([Race("work", lambda: simulated(2000), wr.local_whittle, peer, 1)], 0.05)
    assert (table.rows, table.below) == ([], ["Skipped work: no such tool"])
