import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weakrepro as wr
from weakrepro.inference.jackknife import Freedom
from weakrepro.inference.laws import Hotelling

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


def test_the_freedom_is_at_most_the_blocks_less_one():
    alike = np.tile([[1.0], [-1.0]], (5, 1))
    law = Freedom(alike, basis=np.eye(1), bread=np.eye(1), drift=np.zeros((1, 1, 1)))(np.eye(1))
    assert law.freedom == pytest.approx(9)
