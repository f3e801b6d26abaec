"""The fit of a selection, and the sets that allow for the choice of order."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import weakrepro as wr

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

Y = wr.Process([0.15], d=0.2, mean=3).simulate(400, rng=0)
GRID = np.linspace(-0.499, 0.499, 500)


def holds(intervals, values=GRID):
    return np.any([(low <= values) & (values <= high) for low, high in intervals], axis=0)


def test_the_fit_is_the_default_fit_of_the_chosen_order():
    chosen = wr.select_order(Y)
    by_hand = wr.FARIMA(Y, chosen.order).fit()
    assert_allclose(chosen.fit.tidy(), by_hand.tidy(), atol=1e-5)
    assert_allclose(chosen.fit.conf_set("d"), by_hand.conf_set("d"), atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_set_is_the_union_of_two_that_are_fitted_by_hand(seed):
    y = wr.Process([0.15], d=0.2).simulate(400, rng=seed)
    chosen = wr.select_order(y)
    by_aic = chosen.table.query("identified")["aic-weak"].idxmin()
    expected = holds(wr.FARIMA(y, by_aic).fit().conf_set("d"))
    expected |= holds(wr.FARIMA(y, (1, 1)).fit().conf_set("d", 1 - 0.95**1.5))
    assert np.mean(holds(chosen.conf_set("d")) != expected) < 0.005


def test_the_set_covers_where_the_chosen_orders_set_does_not():
    covers = []
    for seed in range(40):
        chosen = wr.select_order(wr.Process([0.85], [-0.4]).simulate(250, rng=seed))
        covers.append([holds(each.conf_set("d"), 0.0) for each in (chosen.fit, chosen)])
    if_right, after_choice = np.mean(covers, axis=0)
    assert if_right < 0.5
    assert after_choice >= 0.85


def test_an_order_beyond_those_tried_is_taken_if_it_is_clearly_better():
    y = wr.Process([0.4, -0.3, 0.4], d=0.1).simulate(2000, rng=0)
    found = holds(wr.select_order(y, max_order=(2, 0)).conf_set("d"))
    assert found[holds(wr.FARIMA(y, (3, 0)).fit().conf_set("d"))].mean() > 0.98


@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(40, 300), st.floats(0.01, 0.3))
def test_a_higher_level_gives_a_larger_set(seed, n, alpha):
    chosen = wr.select_order(wr.Process([0.3], d=0.2).simulate(n, rng=seed))
    smaller, larger = (holds(chosen.conf_set("d", each)) for each in (2 * alpha, alpha))
    assert smaller.any()
    assert np.mean(smaller & ~larger) < 0.005


@pytest.mark.parametrize(
    ("y", "arguments", "name", "truth"),
    [
        (np.where(np.arange(400) % 17 == 5, np.nan, Y), {"missing": "skip"}, "d", 0.2),
        (Y.cumsum(), {"differences": 1, "mean": "sample"}, "d", 0.2),
        (Y, {"period": 4}, "d", 0.2),
        (Y, {"search": "quick"}, "d", 0.2),
        *((Y, {"method": each}, "d", 0.2) for each in ("whittle", "one-step", "exact", "reml")),
        (Y + 0.02 * np.arange(400), {"trend": True}, "trend", 0.02),
        (Y + 0.02 * np.arange(400), {"trend": True, "model": wr.ARMA}, "trend", 0.02),
        (Y + np.cos(np.arange(400)), {"exog": pd.Series(np.cos(np.arange(400)), name="z")}, "z", 1),
        (Y[:120] + 0.1 * np.arange(120), {"trend": True, "period": 4}, "trend", 0.1),
        (
            Y + 0.02 * np.arange(400),
            {"trend": True, "model": wr.RegimeARMA, "regimes": np.arange(400) % 2},
            "trend",
            0.02,
        ),
    ],
)
def test_every_setting_has_the_set_and_keeps_it_when_saved(y, arguments, name, truth, tmp_path):
    chosen = wr.select_order(y, max_order=(1, 1), **arguments)
    found = chosen.conf_set(name)
    assert holds(found, truth)
    assert not holds(found, truth - 1)
    chosen.fit.save(tmp_path / "fit.json")
    loaded = wr.load(tmp_path / "fit.json")
    assert_allclose(loaded.conf_set(name, allow_for_choice=True), found, atol=2e-3 * truth)
    assert f"set for {name}, allowing for the choice of order" in str(loaded.summary())


def test_both_sets_are_printed_and_exported():
    chosen = wr.select_order(Y)
    low, high = chosen.conf_set("d")[0]
    for text in (str(chosen), str(chosen.fit.summary()), str(pickle.loads(pickle.dumps(chosen)))):
        assert chosen.fit.model.title in text
        assert "if this order is right" in text
        assert f"allowing for the choice of order: [{low:.4f}, {high:.4f}]" in text
    assert "choice of order" not in str(wr.FARIMA(Y, chosen.order).fit().summary())


def test_an_estimate_outside_the_set_is_pointed_out():
    selections = (wr.select_order(wr.Process([0.85], [-0.4]).simulate(250, s)) for s in range(30))
    is_said = {
        bool(holds(each.conf_set("d"), each.fit.params["d"])): "lies outside" in str(each)
        for each in selections
    }
    assert is_said == {True: False, False: True}


@pytest.mark.parametrize("kind", ["table", "latex", "json", "csv"])
def test_the_command_gives_the_set_for_a_chosen_order(run_cli, tmp_path, kind):
    np.savetxt(tmp_path / "y.csv", Y)
    status, out, _ = run_cli("fit", tmp_path / "y.csv", "--order", "auto", "--format", kind)
    assert status == 0
    assert "choice" in out
    if kind == "json":
        assert_allclose(
            json.loads(out)["conf_set_allowing_for_choice"]["d"], wr.select_order(Y).conf_set("d")
        )


def test_the_fit_warns_once_when_it_is_first_used():
    chosen = wr.select_order(Y.cumsum(), max_order=(0, 0))
    with pytest.warns(wr.BoundaryWarning) as caught:
        assert chosen.fit is chosen.fit
    assert len(caught) == 1


def test_refusals_name_the_cause():
    with pytest.raises(wr.InputError, match="every order has: here d"):
        wr.select_order(Y).conf_set("ar.L1")
    with pytest.raises(wr.InputError, match="given, not chosen"):
        wr.FARIMA(Y).fit().conf_set("d", allow_for_choice=True)
