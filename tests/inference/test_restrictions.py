import numpy as np
import pytest
from numpy.testing import assert_array_equal

from weakrepro.inference.restrictions import parse

NAMES = ("ar.L1", "ar.L10", "d", "ar.L1[a, b=c]")


@pytest.mark.parametrize(
    ("hypothesis", "R", "r"),
    [
        ("ar.L10 = 0", [[0, 1, 0, 0]], [0]),
        ("2*ar.L1 - d*3 + 1 = 1e-1 + 0.5 d", [[2, 0, -3.5, 0]], [-0.9]),
        ("ar.L1 = d = -0.2", [[1, 0, 0, 0], [0, 0, 1, 0]], [-0.2, -0.2]),
        ("d == 0; ar.L1[a, b=c] = ar.L1", [[0, 0, 1, 0], [-1, 0, 0, 1]], [0, 0]),
        (["d = 1", "ar.L1 = 2"], [[0, 0, 1, 0], [1, 0, 0, 0]], [1, 2]),
        ({"d": 0.3}, [[0, 0, 1, 0]], [0.3]),
        (([1, 0, 1, 0], 1), [[1, 0, 1, 0]], [1]),
    ],
)
def test_forms(hypothesis, R, r):
    found = parse(hypothesis, NAMES)
    assert_array_equal(found.R, R)
    assert_array_equal(found.r, r)


@pytest.mark.parametrize(
    ("hypothesis", "cause"),
    [
        ("ma.L1 = 0", "cannot read the hypothesis at 'ma.L1 = 0'"),
        ("d * d = 0", "cannot read"),
        ("__import__('os') = 0", "cannot read"),
        ("d =", "cannot read"),
        ("", "cannot read"),
        ("d", "needs an = sign"),
        ("d = 0, d = 1", "contradict"),
        ({"D": 0}, "unknown parameter 'D'"),
        ((np.eye(2), [0, 0]), "R needs a column"),
    ],
)
def test_errors(hypothesis, cause):
    with pytest.raises(ValueError, match=cause):
        parse(hypothesis, NAMES)
