import numpy as np
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.models.selection import CRITERIA


def test_order_selection():
    y = wr.Process([0.5, -0.4], noise=wr.noise.Product(1)).simulate(3000, rng=0)
    chosen = wr.select_order(y, wr.ARMA, (3, 1))
    assert chosen.order == (2, 0)
    assert chosen.table.loc[(1, 1), "bic"] == pytest.approx(wr.ARMA(y, (1, 1)).fit().bic)
    assert (chosen.table["aic-weak"] > chosen.table["aic"]).iloc[1:].all()
    with pytest.raises(ValueError, match="constant"):
        wr.select_order(np.ones(50))


def test_each_criterion_has_its_penalty():
    y = wr.Process([0.5], noise=wr.noise.Product(1)).simulate(2000, rng=0)
    table = wr.select_order(y, wr.ARMA, (2, 0)).table
    fits = [wr.ARMA(y, (p, 0)).fit() for p in range(3)]
    # tr(IJ⁻¹)/σ² is the trace of the robust covariance over the iid one.
    gains = [
        np.trace(np.linalg.solve(fit.with_cov("iid").cov_params(), fit.cov_params())) / p
        for p, fit in enumerate(fits)
        if p
    ]
    deviance = np.array([-2 * fit.llf for fit in fits])
    penalties = {"aic": 2, "bic": np.log(2000), "hq": 2 * np.log(np.log(2000))}
    for name, penalty in penalties.items():
        assert_allclose(table[name], deviance + penalty * (np.arange(3) + 2))
        assert_allclose(
            table[f"{name}-weak"], deviance + penalty * (np.median(gains) * np.arange(3) + 2)
        )
    assert table["k"].tolist() == [0, 1, 2]


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_choice_is_the_best_identified_order(criterion):
    y = wr.noise.Product(2).simulate(500, rng=3)
    chosen = wr.select_order(y, wr.ARMA, criterion=criterion)
    identified = chosen.table[chosen.table["identified"]]
    assert 0 < len(identified) < len(chosen.table) == 9
    assert chosen.order == identified[criterion].idxmin()
    assert chosen.criterion == criterion


def test_orders_too_large_for_the_series_are_left_out():
    table = wr.select_order(wr.Process([0.5]).simulate(14, rng=0), wr.ARMA).table
    assert table.index.tolist() == [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (2, 0)]


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
@pytest.mark.parametrize("n", [150, 1000])
def test_a_larger_order_fits_no_worse_than_one_within_it_or_than_alone(n):
    y = wr.Process([0.5], [0.3]).simulate(n, rng=2)
    llf = wr.select_order(y, wr.ARMA, (4, 4)).table["llf"].unstack().to_numpy()
    assert (np.diff(llf, axis=0) > -1e-6).all()
    assert (np.diff(llf, axis=1) > -1e-6).all()
    alone = [[wr.ARMA(y, (p, q)).fit(cov="iid").llf for q in range(5)] for p in range(5)]
    assert (llf > np.array(alone) - 1e-6).all()


@pytest.mark.parametrize("n", [200, 2000])
def test_the_quick_search_makes_the_same_choice_and_fit(n):
    y = wr.Process([0.5, -0.6], [0.4]).simulate(n, rng=0)
    full = wr.select_order(y, wr.ARMA, (4, 4))
    quick = wr.select_order(y, wr.ARMA, (4, 4), search="quick")
    assert quick.order == full.order
    assert quick.table.loc[quick.order, "llf"] == pytest.approx(full.table.loc[full.order, "llf"])
    assert (quick.table["llf"] < full.table["llf"] - 0.01).any()
    with pytest.raises(wr.InputError, match="search must be one of full, quick"):
        wr.select_order(y, search="fast")
