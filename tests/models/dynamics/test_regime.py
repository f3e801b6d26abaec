import json

import literal
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.inference.covariance import ESTIMATORS

CHAIN = wr.MarkovChain(["wild", "calm"], [[0.5, 0.5], [0.1, 0.9]])
PROCESS = wr.RegimeProcess(
    CHAIN, {"wild": [1.1], "calm": [-0.3]}, {"wild": [0.3], "calm": [0.7]}, wr.noise.Ratio()
)
Y, REGIMES = PROCESS.simulate(20_000, rng=0)


def recursion(x, codes, ar, ma):
    e = np.zeros(len(x))
    for t, s in enumerate(codes):
        e[t] = x[t] - sum(a[s] * x[t - i] for i, a in enumerate(ar, 1) if t >= i)
        e[t] -= sum(b[s] * e[t - j] for j, b in enumerate(ma, 1) if t >= j)
    return e


@pytest.fixture(scope="module")
def fit():
    return wr.RegimeARMA(Y, REGIMES, (1, 1), mean=0).fit()


@given(st.integers(0, 2), st.integers(1, 3), st.integers(1, 3), literal.seeds)
def test_recursion_and_derivatives(p, q, count, seed):
    rng = np.random.default_rng(seed)
    codes = rng.permutation(np.arange(90) % count)
    model, theta = (
        wr.RegimeARMA(rng.standard_normal(90), codes, (p, q)),
        rng.uniform(-0.3, 0.3, (p + q) * count),
    )

    def resid(theta):
        return recursion(model.x, codes, *np.split(theta.reshape(-1, count), [p]))

    def gradient(theta):
        at = model.derivatives(theta)
        return at.slopes @ at.resid / 90

    found = model.derivatives(theta)
    assert_allclose(found.resid, resid(theta), atol=1e-12)
    assert_allclose(found.slopes, literal.central_difference(resid, theta), atol=1e-7)
    assert_allclose(found.J_star, literal.central_difference(gradient, theta), atol=1e-7)


@pytest.mark.parametrize("order", [(1, 0), (0, 2), (1, 1), (2, 1)])
@pytest.mark.parametrize("n", [250, 5000])
def test_one_regime_is_arma(order, n):
    y = wr.Process([0.6, -0.4], [0.5], noise=wr.noise.SquaredProduct()).simulate(n, rng=0)
    plain, single = wr.ARMA(y, order).fit(), wr.RegimeARMA(y, ["only"] * n, order).fit()
    for cov in set(ESTIMATORS) - {"keenan", "taniguchi"}:
        assert_allclose(single.with_cov(cov).tidy(), plain.with_cov(cov).tidy(), rtol=0, atol=1e-8)
    assert_allclose(single.forecast(regimes=["only"] * 4), plain.forecast(4), rtol=0, atol=1e-8)


def test_recovers_an_explosive_regime(fit):
    assert list(fit.params.index) == ["ar.L1[calm]", "ar.L1[wild]", "ma.L1[calm]", "ma.L1[wild]"]
    assert fit.conf_region(alpha=0.001).contains([-0.3, 1.1, 0.7, 0.3])
    assert fit.params["ar.L1[wild]"] > 1
    assert "Regime wild" in str(fit.summary())


def test_tests_across_regimes(fit):
    V, names = fit.cov_params(), ["ar.L1[calm]", "ar.L1[wild]"]
    gap, R = fit.params[names].diff().iloc[1], np.array([1, -1])
    assert fit.wald_test(" = ".join(names)).statistic == pytest.approx(
        gap**2 / (R @ V.loc[names, names] @ R)
    )
    null = "ma.L1[calm] - ma.L1[wild] = 0.4"
    assert fit.lm_test(null).statistic == pytest.approx(fit.wald_test(null).statistic, abs=0.1)


def test_a_regime_that_starts_late():
    rng = np.random.default_rng(0)
    y = np.concatenate(
        [
            wr.Process([0.5], [0.3]).simulate(6000, rng),
            wr.Process([-0.7], [-0.4]).simulate(3000, rng),
        ]
    )
    late = wr.RegimeARMA(y, np.arange(9000) >= 6000).fit()
    assert_allclose(
        late.params[["ar.L1[False]", "ar.L1[True]", "ma.L1[False]", "ma.L1[True]"]],
        [0.5, -0.7, 0.3, -0.4],
        atol=0.06,
    )


def test_forecast_given_future_regimes(fit):
    a0, a1, b0, b1 = fit.params
    found, first = (
        fit.forecast(regimes=["wild", "calm", "wild"]),
        a1 * Y[-1] + b1 * fit.resid.iloc[-1],
    )
    assert_allclose(found["mean"], [first, a0 * first, a1 * a0 * first])
    assert_allclose(
        found["se"] ** 2 / fit.sigma2,
        [1, 1 + (a0 + b0) ** 2, 1 + (a1 + b1) ** 2 + (a1 * (a0 + b0)) ** 2],
    )
    for options, cause in (
        ({}, "future regimes"),
        ({"regimes": ["odd"]}, "'odd' is not one of"),
        ({"steps": 3, "regimes": ["calm"]}, "1 labels"),
    ):
        with pytest.raises(ValueError, match=cause):
            fit.forecast(**options)


def test_random_walk_warns():
    with pytest.warns(wr.BoundaryWarning, match="AR recursion"):
        wr.RegimeARMA(np.cumsum(Y), REGIMES, (1, 0)).fit()


@pytest.mark.parametrize(
    ("regimes", "cause"),
    [
        (REGIMES[1:], "19,999 labels, but the series has 20,000"),
        (pd.Series(REGIMES, index=range(1, 20_001)), "different indexes"),
        ([*REGIMES[:9], None, *REGIMES[10:]], "1 missing label.*position 9"),
        (np.where(Y > 0, np.nan, 1), "missing label"),
        ([*REGIMES[:-3], "rare", "rare", "rare"], "'rare' is too rare.*3 time"),
        (Y, "20,000 different labels"),
        ([1, "1"] * 10_000, "print alike"),
        (REGIMES.reshape(-1, 2), "one label for each date"),
    ],
)
def test_bad_regimes(regimes, cause):
    with pytest.raises(ValueError, match=cause):
        wr.RegimeARMA(pd.Series(Y), regimes, (1, 1))


def test_command_lines_up_regimes_with_returns(tmp_path, run_cli):
    dates, path = pd.date_range("2001-01-01", periods=900, name="Date"), tmp_path / "prices.csv"
    table = pd.DataFrame({"Level": np.exp(np.cumsum(Y[:900] / 100)), "State": REGIMES[:900]}, dates)
    table[::-1].to_csv(path)
    arguments = "fit", path, "--regimes", "State", "--transform", "log-returns", "--format", "json"
    assert json.loads(run_cli(*arguments)[1])["params"] == pytest.approx(
        wr.RegimeARMA(Y[1:900], REGIMES[1:900]).fit().params.to_dict()
    )
    table.iloc[5, 1] = None
    table.to_csv(path)
    assert "line 7 has no regime" in run_cli(*arguments)[2]


def cancelling_sample(seed):
    """The first regime's roots cancel, so descents can run into explosive MA recursions."""
    chain = wr.MarkovChain((1, 2), [[0.95, 0.05], [0.05, 0.95]])
    process = wr.RegimeProcess(chain, {1: [0.9], 2: [-0.45]}, {1: [-0.9], 2: [0.85]})
    return process.simulate(300, seed)


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
def test_a_bound_on_ma_gives_a_minimum_that_rounding_does_not_move():
    endless = 0
    for seed in range(150):
        y, regimes = cancelling_sample(seed)
        free = wr.RegimeARMA(y, regimes, mean=0.0).fit(cov="iid")
        if not free.converged:
            endless += 1
            assert any("ma_bound" in str(warning) for warning in free.warnings)
        rounded = y * (1 + 1e-14 * np.random.default_rng(seed).standard_normal(y.size))
        fit, twin = (
            wr.RegimeARMA(x, regimes, mean=0.0, ma_bound=0.9999).fit(cov="iid")
            for x in (y, rounded)
        )
        assert fit.converged
        assert fit.params.iloc[2:].abs().max() <= 0.9999
        np.testing.assert_allclose(fit.params, twin.params, atol=1e-8)
    assert endless > 0


def test_a_bound_on_ma_that_binds_is_a_fixed_value_and_warns():
    y, regimes = cancelling_sample(0)
    with pytest.warns(wr.BoundaryWarning, match="on its bound, 0.1"):
        bounded = wr.RegimeARMA(y, regimes, (0, 1), ma_bound=0.1).fit(cov="iid")
    fixed = wr.RegimeARMA(y, regimes, (0, 1)).fit(cov="iid", fixed={"ma.L1[2]": 0.1})
    np.testing.assert_allclose(bounded.params, fixed.params, atol=1e-8)
    with pytest.raises(ValueError, match="ma_bound"):
        wr.RegimeARMA(y, regimes, ma_bound=0)
    with pytest.raises(ValueError, match="one regime"):
        wr.RegimeARMA(y, np.ones(y.size), ma_bound=0.5)
