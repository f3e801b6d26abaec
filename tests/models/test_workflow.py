import json

import literal
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import weakrepro as wr
from weakrepro.inference import lobato
from weakrepro.inference.laws import Hotelling, weighted_chi_square_sf
from weakrepro.r import session

Y = wr.Process([0.5], noise=wr.noise.Product(1)).simulate(400, rng=0)


def test_jackknife_equals_refitting_an_autoregression():
    fit, X = (
        wr.ARMA(Y, (2, 0), mean=0).fit(cov="small-sample", block=7),
        np.column_stack([np.pad(Y, (i, 0))[:-i] for i in (1, 2)]),
    )
    u = np.array(
        [
            np.linalg.lstsq(X[keep], Y[keep])[0] - fit.params
            for keep in np.arange(400) // 7 != np.arange(58)[:, None]
        ]
    )
    u *= np.sqrt(57 / 58)  # J does not depend on θ, so only the blocks set the freedom
    freedom = 3 * (u**2).sum(axis=0) ** 2 / (u**4).sum(axis=0)
    assert_allclose(fit.cov_params(), u.T @ u, rtol=1e-7)
    assert_allclose(fit.conf_int()["upper"], fit.params + stats.t.isf(0.025, freedom) * fit.bse)
    assert_allclose(fit.pvalues, 2 * stats.t.sf(abs(fit.params / fit.bse), freedom))
    assert Hotelling(9.0).sf(Hotelling(9.0).isf(0.01, 3), 3) == pytest.approx(0.01)
    with pytest.raises(ValueError, match="for least squares"):
        fit.model.fit("whittle", "small-sample")


def test_freedom_falls_where_the_variance_moves_with_the_parameter():
    fit = wr.ARMA(wr.Process(ma=[0.9]).simulate(3000, rng=0), (0, 1)).fit(cov="small-sample")
    b, law = fit.params.item(), fit.covariance.law_of
    u = law.influences[:, 0]
    # J(θ) is the variance of (1 + bL)ε/(1 + θL)², whose logarithm has slope 4b/(1 − b²) at b.
    drift = (4 * b / (1 - b * b) * fit.bse.item()) ** 2 / 2
    assert 1 / law(np.eye(1)).freedom - (u**4).sum() / (3 * (u @ u) ** 2) == pytest.approx(
        drift, rel=0.3
    )


def test_small_sample_joint_test_keeps_its_size():
    rng, process = np.random.default_rng(0), wr.Process([0.5, -0.3], noise=wr.noise.Product(1))
    fits = [
        wr.ARMA(process.simulate(200, rng), (2, 0)).fit(cov="small-sample") for _ in range(1000)
    ]
    literal.assert_mean(
        [fit.wald_test("ar.L1 = 0.5, ar.L2 = -0.3").pvalue < 0.05 for fit in fits], 0.05
    )


@pytest.mark.parametrize("x", [1e-6, 0.3, 12.0, 400.0])
def test_weighted_chi_square(x):
    for m in (1, 7, 150):
        assert weighted_chi_square_sf(2 * x, np.full(m, 2.0)) == pytest.approx(
            stats.chi2.sf(x, m), rel=1e-6, abs=0
        )
    two_exponentials = (3 * np.exp(-x / 6) - np.exp(-x / 2)) / 2
    assert weighted_chi_square_sf(x, np.array([3.0, 3, 1, 1, 0])) == pytest.approx(
        two_exponentials, rel=1e-6, abs=0
    )


def test_bands_and_ljung_box():
    x = wr.noise.Product(1).simulate(200_000, rng=0)
    found, x = wr.autocorrelations(x, 3), x - x.mean()
    rho = np.array([x[h:] @ x[:-h] / (x @ x) for h in (1, 2, 3)])
    assert_allclose(found["acf"], rho)
    assert_allclose(found["band"] / found["band_iid"], [3**0.5, 1, 1], rtol=0.05)
    assert_allclose(
        wr.portmanteau(x, 3)["statistic"],
        np.cumsum(x.size * (x.size + 2) * rho**2 / (x.size - np.arange(1, 4))),
    )
    # In an AR(1), estimation shrinks the first residual autocorrelation's variance to a².
    fit = wr.ARMA(wr.Process([0.5]).simulate(100_000, rng=0), (1, 0)).fit()
    assert fit.autocorrelations(1)["se"].item() == pytest.approx(0.5 / 100_000**0.5, rel=0.03)


def test_portmanteau_finds_a_missing_term():
    found = wr.ARMA(wr.Process([0.5], [0.5]).simulate(3000, rng=0), (1, 0)).fit().portmanteau(25)
    assert (found.loc[6, ["pvalue", "pvalue_standard", "pvalue_sn"]] < 0.01).all()
    assert found["pvalue_standard"].isna().sum() == 1
    assert found["pvalue_sn"].isna().sum() == 5


def test_order_selection():
    y = wr.Process([0.5, -0.4], noise=wr.noise.Product(1)).simulate(3000, rng=0)
    chosen = wr.select_order(y, wr.ARMA, (3, 1))
    assert chosen.order == (2, 0)
    assert chosen.table.loc[(1, 1), "bic"] == pytest.approx(wr.ARMA(y, (1, 1)).fit().bic)
    assert (chosen.table["aic-weak"] > chosen.table["aic"]).iloc[1:].all()
    with pytest.raises(ValueError, match="constant"):
        wr.select_order(np.ones(50))


def regression(n, process, rng):
    rng = np.random.default_rng(rng)
    X = pd.DataFrame({"trend": 1e3 * np.arange(n), "shock": rng.standard_normal(n)})
    return 4 + X @ [1e-5, 0.5] + process.simulate(n, rng), X


def test_regression_is_generalised_least_squares():
    y, X = regression(300, wr.Process([-0.5], d=0.3), 0)
    fit = wr.FARIMA(y, (1, 0), exog=X).fit("exact", "iid")
    G = fit.sigma2 * linalg.toeplitz(
        wr.Process(fit.params[:1], d=fit.params["d"]).autocovariances(302)
    )
    Z, inverse = np.column_stack([X, np.ones(300)]), np.linalg.inv(G[:300, :300])
    V = np.linalg.inv(Z.T @ inverse @ Z)
    beta = V @ Z.T @ inverse @ y
    assert_allclose([*fit.params[2:], fit.mean], beta, rtol=1e-6)
    assert_allclose([*fit.bse[2:], fit.mean_se], np.sqrt(V.diagonal()), rtol=1e-6)
    assert fit.llf == pytest.approx(stats.multivariate_normal(Z @ beta, G[:300, :300]).logpdf(y))
    future = pd.DataFrame({"shock": [1.0, -1], "trend": [3e5, 3.01e5]})
    assert_allclose(
        fit.forecast(exog=future)["mean"],
        future[X.columns] @ beta[:2] + beta[2] + G[300:, :300] @ inverse @ (y - Z @ beta),
    )
    assert " trend[t]" in str(fit.summary())


@pytest.mark.r
def test_regression_against_arima():
    y, X = regression(300, wr.Process([0.5], [0.3]), 0)
    call = (
        "function(y, X) coef(arima(y, c(1, 0, 1), xreg = X, optim.control = list(reltol = 1e-14)))"
    )
    theirs, fit = (
        session.robjects().r(call)(session.to_r(y), session.to_r(X / [1e5, 1])),
        wr.ARMA(y, exog=X / [1e5, 1]).fit("exact"),
    )
    assert_allclose(np.insert(fit.params, 2, fit.mean), theirs, atol=1e-4)


def test_regression_works_with_everything():
    y, X = regression(600, wr.Process([0.5]), 0)
    for model in (wr.ARMA(y, (1, 0), exog=X), wr.RegimeARMA(y, np.arange(600) % 2, (1, 0), exog=X)):
        fit = model.fit(cov="small-sample")
        assert fit.wald_test("trend = 1e-5, shock = 0.5").pvalue > 0.01
        assert fit.lm_test({model.names[0]: 0}).pvalue < 0.01 < fit.portmanteau()["pvalue"].iloc[-1]
    for make, cause in [
        (lambda: wr.ARMA(y, exog=X[1:]), "599 rows"),
        (lambda: wr.ARMA(y, exog=X.assign(one=1.0)).fit(), "collinear"),
        (lambda: wr.ARMA(y, exog=X.where(X > 0)), "regressor trend has 1 NaN"),
        (lambda: wr.ARMA(y, (1, 0), exog=X).fit().forecast(), "future values of trend, shock"),
        (lambda: wr.ARMA(y, exog=X).fit(fixed={"shock": 0}), "cannot be restricted"),
    ]:
        with pytest.raises(ValueError, match=cause):
            make()


@pytest.mark.parametrize("mean", ["sample", "estimate"])
def test_error_of_the_mean_allows_for_long_memory(mean):
    rng, process = np.random.default_rng(0), wr.Process(d=0.3, noise=wr.noise.Ratio(), mean=5)
    fits = [wr.FARIMA(process.simulate(2000, rng), (0, 0), mean=mean).fit() for _ in range(300)]
    assert np.median([fit.mean_se for fit in fits]) == pytest.approx(
        np.std([fit.mean for fit in fits]), rel=0.15
    )


@pytest.mark.parametrize(
    ("index", "following"),
    [
        (pd.bdate_range(end="2024-03-01", periods=401).delete(390), ["2024-03-04", "2024-03-05"]),
        (
            pd.DatetimeIndex(pd.date_range(end="2024-01-31", periods=400, freq="ME").values),
            ["2024-02-29", "2024-03-31"],
        ),
        (pd.period_range(end="2023Q4", periods=400, freq="Q"), ["2024Q1", "2024Q2"]),
        (pd.Index(range(1600, 2000)), ["2000", "2001"]),
    ],
)
def test_forecasts_continue_the_index(index, following):
    fit = wr.ARMA(pd.Series(Y, index), (1, 0)).fit()
    found, a = fit.forecast(2), fit.params["ar.L1"]
    assert found.index.astype(str).tolist() == following
    assert_allclose(found["mean"], fit.mean + (Y[-1] - fit.mean) * np.array([a, a * a]))
    assert_allclose(found["se"] ** 2, fit.sigma2 * np.array([1, 1 + a * a]))


def test_users_text_stays_text_in_every_format():
    name = "=cmd|<b>\\input{x}_&"
    fit = wr.ARMA(Y, (1, 0), exog=pd.DataFrame({name: np.sin(np.arange(400))})).fit()
    fits = {"@one": fit, "two": wr.ARMA(Y, (0, 1)).fit(cov="self-normalized")}
    assert f"'@one,'{name}," in wr.export(fits, "csv")
    assert name in json.loads(wr.export(fits, "json"))["fits"]["@one"]["params"]
    assert f"({fit.bse['ar.L1']:.4f})" in wr.export(fits)
    for table in (fit.summary(), wr.side_by_side(fits)):
        assert "<b>" not in table.as_html()
        assert r"\textbackslash{}input\{x\}\_\&" in table.as_latex()
        assert r"\input" not in table.as_latex()


def test_self_normalised_portmanteau_drops_a_direction_that_the_fit_empties():
    y = wr.Process([0.1]).simulate(2000, rng=1)
    first, second = (wr.ARMA(x, (1, 0)).fit().portmanteau([12]).iloc[0] for x in (y, 3 * y + 1))
    assert first["pvalue_sn"] == pytest.approx(lobato.sf(first["statistic_sn"], 11))
    assert first["statistic_sn"] == pytest.approx(second["statistic_sn"], rel=1e-6)
