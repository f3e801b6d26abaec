import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import weakrepro as wr
from weakrepro.r import session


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
