"""A confidence set prints itself."""

from weakrepro.inference.profile import ConfidenceSet


def test_a_set_prints_every_piece_and_is_still_a_list():
    pieces = [(-0.05, 0.02), (0.3, 0.44)]
    found = ConfidenceSet(pieces)
    assert str(found) == "−0.05 to 0.02 and 0.30 to 0.44"
    assert f"{found:.1e}" == "−5.0e-02 to 2.0e-02 and 3.0e-01 to 4.4e-01"
    assert str(ConfidenceSet([(0.00041, 0.00113)])) == "0.00041 to 0.00113"
    assert (found, repr(found)) == (pieces, repr(pieces))
    assert [found.holds(d) for d in (0, 0.1, 0.37)] == [True, False, True]
