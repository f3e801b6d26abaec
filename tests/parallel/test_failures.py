"""A bug stops a study; a sample that cannot be fitted does not."""

import numpy as np
import pytest

import weakrepro as wr
from weakrepro.models.dynamics.farima import FarimaDynamics

Y = wr.Process([0.5]).simulate(200, rng=0)


def sometimes(accident):
    def experiment(rng):
        if rng.random() < 0.3:
            accident()
        return {"one": 1}

    return wr.monte_carlo(experiment, 20, 0, jobs=1)


def reject():
    raise ValueError("not this sample")


@pytest.mark.parametrize(
    ("accident", "reason"),
    [
        (lambda: wr.ARMA(np.ones(50)), "DataError: the series is constant"),
        (lambda: np.linalg.inv(np.zeros((2, 2))), "LinAlgError"),
        (reject, "ValueError: not this sample"),
    ],
)
def test_a_refused_sample_is_listed(accident, reason):
    (found,) = set(sometimes(accident).failures.values())
    assert found.startswith(reason)


def test_a_bug_in_the_experiment_is_raised():
    with pytest.raises(ValueError, match="broadcast"):
        sometimes(lambda: np.ones(2) + np.ones(3))


@pytest.mark.parametrize(
    "study",
    [
        lambda: sometimes(lambda: wr.ARMA(Y, (1, 0))),
        lambda: wr.select_order(Y, wr.ARMA),
        lambda: wr.fit_many([Y], wr.ARMA, jobs=1),
    ],
)
def test_a_bug_in_the_package_is_raised(study, monkeypatch):
    def check(self, sample):
        if self.p:
            raise ValueError("a planted bug")

    monkeypatch.setattr(FarimaDynamics, "check", check)
    with pytest.raises(ValueError, match=r"^a planted bug"):
        study()
