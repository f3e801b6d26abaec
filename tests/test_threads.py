"""Threads change no number, and start only where they can help."""

import threading

import pandas as pd
import pytest

import weakrepro as wr
from weakrepro.threads import one_thread, thread_count, threads

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

Y = wr.Process([0.5], [0.3]).simulate(200, rng=0)


def test_an_order_search_is_the_same_on_one_thread():
    with one_thread():
        alone = wr.select_order(Y, wr.ARMA, (3, 3)).table
    pd.testing.assert_frame_equal(
        wr.select_order(Y, wr.ARMA, (3, 3)).table, alone, check_exact=True
    )


def test_an_exact_fit_is_the_same_on_one_thread():
    with one_thread():
        alone = wr.ARMA(Y, (3, 2)).fit("exact").params
    assert wr.ARMA(Y, (3, 2)).fit("exact").params.equals(alone)


def test_the_chosen_fit_has_the_local_minima_of_a_full_search():
    y = wr.Process([0.5, -0.4, 0.45], [0.8]).simulate(250, rng=1)
    chosen = wr.select_order(y, wr.ARMA, (3, 1)).fit
    assert chosen.model.order == (3, 1)
    assert len(chosen.estimate.modes) >= len(wr.ARMA(y, (3, 1)).fit().estimate.modes) > 1


def test_no_thread_starts_within_a_thread_a_worker_or_under_a_limit(monkeypatch):
    with threads() as submit:
        assert submit(thread_count).result() == 1
    assert wr.monte_carlo(lambda _: {"count": thread_count()}, 1, 0, jobs=1)["count"] == [1]
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    with threads() as submit:
        assert submit(threading.current_thread).result() is threading.current_thread()


def test_an_error_in_a_task_reaches_the_caller_and_leaves_no_thread():
    before = threading.active_count()
    with pytest.raises(ZeroDivisionError), threads() as submit:
        submit(divmod, 1, 0).result()
    assert threading.active_count() == before
