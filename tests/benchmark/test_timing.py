"""The benchmark's judgement of answers. Times themselves are not tested."""

import numpy as np
import pytest

import weakrepro as wr
from weakrepro.benchmark import waits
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


def test_a_wait_is_divided_by_its_yardstick_or_by_the_other_checkout(tmp_path):
    (tmp_path / "weakrepro").mkdir()
    (tmp_path / "weakrepro" / "__init__.py").touch()
    ours = waits.Program(
        "import weakrepro; print('seconds', 3 if dir(weakrepro).count('ARMA') else 4)"
    )
    peer = "a peer", waits.Program("print('seconds', 12)")
    rows = [waits.Wait("A", ours, 0.5), waits.Wait("B", ours, 0.5, peer, repeats=2)]
    assert waits._table(rows, tmp_path, "", []).rows == [
        ["A", "the other checkout", "3 s", "4 s", "0.75", "0.5, missed"],
        ["B", "a peer", "3 s", "12 s", "0.25", "0.5"],
    ]
    with pytest.raises(wr.InputError, match=r"failed in .*ZeroDivisionError"):
        waits.Program("1 / 0").seconds()
