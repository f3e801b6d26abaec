import warnings

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import weakrepro as wr
from weakrepro.replication.cache import remember
from weakrepro.replication.montecarlo import run_experiment
from weakrepro.replication.workers import Workers


def test_numbers_do_not_depend_on_the_workers(capsys):
    def experiment(rng):
        fit = wr.FARIMA(wr.Process(d=0.3).simulate(12_000, rng), (1, 0)).fit()
        return {"d": fit.params, "se": fit.bse}

    one, three = (run_experiment(experiment, 9, 4, Workers(jobs, True), "cell") for jobs in (1, 3))
    assert_array_equal(one["d"], three["d"])
    assert_array_equal(one["se"], three["se"])
    assert np.unique(one["d"][:, 0]).size == 9
    assert "cell: 9 in" in capsys.readouterr().err


def test_failures_are_counted_with_their_reasons():
    def experiment(rng):
        u = rng.random()
        if u < 0.2:
            raise np.linalg.LinAlgError("singular")
        if u < 0.4:
            warnings.warn("stuck", wr.ConvergenceWarning, stacklevel=1)
        return {"u": np.nan if u < 0.6 else u}

    draws = run_experiment(experiment, 60, 0, Workers(1), "cell")
    assert len(draws["u"]) + len(draws.failures) == draws.replications == 60
    assert set(draws.failures.values()) == {
        "LinAlgError: singular",
        "ConvergenceWarning: stuck",
        "u is not finite",
    }


def test_a_broken_experiment_is_an_error():
    with pytest.raises(ValueError, match="all 5 replications"):
        run_experiment(lambda rng: {"x": np.inf}, 5, 0, Workers(1), "cell")
    with pytest.raises(KeyError):
        run_experiment(lambda rng: {}["x"], 5, 0, Workers(1), "cell")


def test_cache_reuses_whole_entries_only(tmp_path):
    assert [remember(tmp_path, "key", lambda value=value: value) for value in (1, 2)] == [1, 1]
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[:-2] + b"\x07.")
    assert remember(tmp_path, "key", lambda: 3) == 3
    assert remember(tmp_path, "other", lambda: 4) == 4
