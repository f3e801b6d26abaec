"""Series with gaps, against dense matrices."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, optimize

import weakrepro as wr

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")

WHOLE = wr.Process([0.4], d=0.25, mean=5).simulate(160, rng=0)
GAPS = [0, 7, 8, 9, 50, 90, 91, 159]


def without(y, gaps):
    y = y.copy()
    y[list(gaps)] = np.nan
    return y


Y = without(WHOLE, GAPS)


def dense(y, process, mean=None):
    """The log-likelihood of the observed values with σ² at its best, and their GLS mean."""
    seen = ~np.isnan(y)
    S = linalg.toeplitz(process.autocovariances(y.size))[np.ix_(seen, seen)]
    if mean is None:
        weights = np.linalg.solve(S, np.ones(seen.sum()))
        mean = weights @ y[seen] / weights.sum()
    x = y[seen] - mean
    variance = x @ np.linalg.solve(S, x) / x.size
    return -(x.size * np.log(2 * np.pi * np.e * variance) + np.linalg.slogdet(S)[1]) / 2, mean


@given(
    st.floats(-0.9, 0.9),
    st.floats(-0.95, 0.95),
    st.floats(-0.45, 0.45),
    st.sets(st.integers(0, 159), min_size=1, max_size=90),
)
def test_the_likelihood_is_the_dense_one(ar, ma, d, gaps):
    y = without(WHOLE, gaps)
    found = wr.FARIMA(y, mean=5, missing="skip").loglike([ar, ma, d])
    assert found == pytest.approx(dense(y, wr.Process([ar], [ma], d), 5)[0], abs=1e-7)


def test_the_fit_is_the_dense_maximum():
    fit = wr.FARIMA(Y, (1, 0), missing="skip").fit()
    best = optimize.minimize(
        lambda theta: -dense(Y, wr.Process([theta[0]], d=theta[1]))[0],
        [0.4, 0.25],
        bounds=[(-0.95, 0.95), (-0.49, 0.49)],
        tol=1e-13,
    )
    assert (fit.method, fit.nobs) == ("exact", 152)
    assert_allclose(fit.params, best.x, atol=1e-4)
    assert_allclose(
        [fit.llf, fit.mean], dense(Y, fit.model.dynamics.process(fit.params.to_numpy()))
    )
    assert np.flatnonzero(fit.resid.isna()).tolist() == GAPS


def test_missing_values_and_forecasts_are_conditional_means():
    fit = wr.FARIMA(Y, (1, 0), missing="skip").fit()
    S = linalg.toeplitz(wr.Process([fit.params["ar.L1"]], d=fit.params["d"]).autocovariances(163))
    seen = np.flatnonzero(~np.isnan(Y))
    unseen = [*GAPS, 160, 161, 162]
    weights = np.linalg.solve(S[np.ix_(seen, seen)], S[np.ix_(seen, unseen)])
    found = pd.concat([fit.missing_values(), fit.forecast(3)])
    assert found.index.tolist() == unseen
    assert_allclose(found["mean"], fit.mean + (Y[seen] - fit.mean) @ weights)
    variances = S[0, 0] - (S[np.ix_(seen, unseen)] * weights).sum(axis=0)
    assert_allclose(found["se"] ** 2, fit.sigma2 * variances)


def test_a_gap_in_a_random_walk_is_a_bridge():
    y = without(WHOLE.cumsum(), [0, 20, 21])
    fit = wr.ARMA(y, (0, 0), differences=1, missing="skip").fit()
    found = fit.missing_values()
    assert_allclose(found["mean"], [y[1], (2 * y[19] + y[22]) / 3, (y[19] + 2 * y[22]) / 3])
    assert_allclose(found["se"] ** 2 / fit.sigma2, [1, 2 / 3, 2 / 3])


def test_robust_errors_have_the_spread_of_the_estimates():
    process = wr.Process([0.5], noise=wr.noise.Product(1))
    rng = np.random.default_rng(0)
    fits = [
        wr.ARMA(
            without(process.simulate(1000, rng), rng.integers(0, 1000, 150)), (1, 0), missing="skip"
        ).fit()
        for _ in range(150)
    ]
    table = pd.concat([fit.tidy() for fit in fits])
    assert table["se"].mean() == pytest.approx(table["estimate"].std(), rel=0.17)
    assert table["se_iid"].mean() < 0.8 * table["estimate"].std()


@pytest.mark.parametrize("method", ["exact", "reml"])
def test_with_regressors_profiles_and_files(method, tmp_path):
    z = np.sin(np.arange(160.0) ** 2)
    fit = wr.FARIMA(Y + 2 * z, (0, 0), exog=without(z, [50]), missing="skip").fit(method)
    assert abs(fit.params["x1"] - 2) < 3 * fit.bse["x1"]
    assert fit.missing_values()["mean"].isna().to_dict() == {gap: gap == 50 for gap in GAPS}
    ends = fit.conf_int(method="profile")
    assert ((ends["lower"] < fit.params) & (fit.params <= ends["upper"])).all()
    fit.save(tmp_path / "fit.json")
    assert str(wr.load(tmp_path / "fit.json").summary()) == str(fit.summary())


def test_a_fit_takes_in_a_gap():
    fit = wr.ARMA(WHOLE, (1, 1), missing="skip").fit()
    assert_allclose(fit.append(np.nan).forecast(1), fit.forecast(2)[1:])
    assert wr.select_order(Y, wr.ARMA, (1, 0), missing="skip").order == (1, 0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: wr.ARMA(Y), 'missing="skip"'),
        (lambda: wr.ARMA(Y, missing="skip").fit("ls"), 'use method="exact"'),
        (lambda: wr.ARMA(Y, missing="skip").fit(cov="keenan"), 'cov="spectral"'),
        (lambda: wr.ARMA(Y, missing="skip").fit(cov="small-sample"), 'cov="spectral"'),
        (lambda: wr.ARMA(Y, missing="skip").lm_test("ar.L1 = 0"), "use wald_test"),
        (lambda: wr.ARMA(np.append(Y, np.inf), missing="skip"), "infinite"),
        (lambda: wr.ARMA(np.full(50, np.nan), missing="skip"), "too few values"),
        (lambda: wr.ARMA(WHOLE, exog=without(WHOLE, [3])), "regressor x1"),
        (
            lambda: wr.ARMA(
                without(WHOLE, range(0, 160, 4)),
                seasonal=(0, 0, 4),
                seasonal_differences=1,
                missing="skip",
            ),
            "a season is never observed",
        ),
    ],
)
def test_refusals_name_what_serves(call, cause):
    with pytest.raises(wr.WeakReproError, match=cause):
        call()
