"""A real Dask scheduler on this machine, with two worker processes."""

import os

import distributed
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal

import weakrepro as wr
from weakrepro.parallel import cache, cluster


@pytest.fixture(scope="module")
def address():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as local:
        yield local.scheduler_address


def test_numbers_survive_a_killed_worker(address, tmp_path):
    parent, marker = os.getpid(), tmp_path / "killed"

    def experiment(rng):
        fit = wr.FARIMA(wr.Process(d=0.3).simulate(1000, rng), (1, 0)).fit()
        with (tmp_path / "log").open("a") as log:
            if os.getpid() != parent and log.write(".") and log.tell() > 20 and not marker.exists():
                marker.touch()
                os._exit(1)
        return {"theta": fit.params, "se": fit.bse}

    remote = wr.monte_carlo(experiment, 100, 3, scheduler=address)
    local = wr.monte_carlo(experiment, 100, 3, jobs=1)
    assert marker.exists()
    assert not remote.failures
    for name in ("theta", "se"):
        assert_array_equal(remote[name], local[name])


def test_fit_many_on_the_cluster(address):
    series = np.random.default_rng(0).normal(size=(300, 5))
    assert_frame_equal(wr.fit_many(series, scheduler=address), wr.fit_many(series, jobs=1))


def test_a_worker_with_other_code_is_refused(address, monkeypatch):
    monkeypatch.setattr(cluster, "code_version", lambda: ("other",))
    with pytest.raises(wr.UnavailableError, match="another version"):
        wr.monte_carlo(lambda rng: {"x": 1}, 3, 0, scheduler=address)


def test_a_backtest_is_the_same_on_the_cluster(address):
    y = wr.Process(d=0.3).simulate(300, rng=0)
    models = {"farima": lambda past: wr.FARIMA(past, (0, 0)).fit()}
    remote = wr.backtest(y, models, steps=2, scheduler=address)
    assert_frame_equal(remote.forecasts, wr.backtest(y, models, steps=2, jobs=1).forecasts)


def test_a_wheel_and_a_clone_have_the_same_version(tmp_path, monkeypatch):
    (tmp_path / "model.py").write_text("x = 1")
    monkeypatch.setattr(cache, "PACKAGE", tmp_path)
    of_clone = cache.code_version.__wrapped__()
    (tmp_path / "bundled").mkdir()
    (tmp_path / "bundled" / "manifest.json").write_text("{}")
    assert cache.code_version.__wrapped__() == of_clone
    (tmp_path / "model.py").write_text("x = 2")
    assert cache.code_version.__wrapped__() != of_clone
