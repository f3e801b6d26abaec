"""Inputs on which other ARMA and FARIMA software fails."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.inference.covariance import ESTIMATORS

Y = wr.Process([-0.6], [0.1], 0.05, wr.noise.SquaredProduct()).simulate(1500, rng=0)
NOISE = wr.noise.Gaussian().simulate(1500, rng=0)
MODELS = [wr.ARMA, wr.FARIMA]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("cov", ESTIMATORS)
@pytest.mark.parametrize(("factor", "shift"), [(1e-8, 0), (1e8, 0), (-1, 0), (1, 1000)])
def test_units_and_level_do_not_matter(model, cov, factor, shift):
    plain, moved = (model(y, (2, 0)).fit(cov=cov) for y in (Y, factor * Y + shift))
    assert_allclose(moved.tidy(), plain.tidy(), rtol=1e-6, atol=1e-9)
    assert moved.sigma2 == pytest.approx(factor**2 * plain.sigma2)


@pytest.mark.full_data
def test_best_of_several_minima_on_cac():
    y = wr.transform(wr.data.load_index("cac").close[:7342], "squared-returns")
    fit = wr.FARIMA(y, (1, 1)).fit()
    assert_allclose(fit.params, [0.9807, -0.8458, -0.0871], atol=1e-4)
    assert_allclose(fit.modes.iloc[0, :3], [0.1199, -0.5296, 0.4506], atol=5e-4)
    assert "Another local minimum is close" in str(fit.summary())


@pytest.mark.filterwarnings("ignore::weakrepro.BoundaryWarning")
def test_a_competing_minimum_is_a_real_one():
    model = wr.FARIMA(
        wr.Process([0.97], [-0.85], noise=wr.noise.Product(1)).simulate(4000, rng=0), (1, 1)
    )
    fit = model.fit()
    competing = fit.modes.iloc[0]
    local = model.fit(start=competing[fit.params.index] + 0.01)
    assert_allclose(local.params, competing[:3], atol=1e-6)
    assert fit.sigma2 < local.sigma2 == pytest.approx(competing["sigma2"])


@pytest.mark.parametrize(
    ("model", "order"), [(wr.FARIMA, (0, 0)), (wr.FARIMA, (1, 1)), (wr.ARMA, (1, 1))]
)
@pytest.mark.parametrize(
    ("y", "advice"), [(np.cumsum(NOISE), "difference it"), (np.diff(NOISE), "over-differenced")]
)
def test_random_walk_and_over_differenced_noise(model, order, y, advice):
    with pytest.warns(wr.BoundaryWarning, match=f"invalid.*{advice}"):
        fit = model(y, order).fit()
    assert "BoundaryWarning" in str(fit.summary())


@pytest.mark.filterwarnings("ignore::weakrepro.BoundaryWarning")
@pytest.mark.parametrize("ma", [-0.5, -0.49])
def test_cancelling_roots(ma):
    with pytest.warns(wr.IdentificationWarning, match="not identified"):
        fit = wr.ARMA(wr.Process([0.5], [ma]).simulate(1500, rng=0), (1, 1)).fit()
    assert np.isfinite(fit.bse).all()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("y", "cause"),
    [
        (
            np.insert(Y, [7, 90], [np.nan, np.inf]),
            "2 NaN or infinite values, the first at position 7",
        ),
        (
            pd.Series([*Y, None], dtype="Float64"),
            "1 NaN or infinite value, the first at position 1500",
        ),
        (np.ma.masked_greater(Y, 5), "NaN or infinite"),
        (np.full(100, 0.1), "constant"),
        (Y[:5], "too few values: the series has 5"),
        ([], "too few values"),
        (Y.reshape(-1, 2), r"one-dimensional.*\(750, 2\)"),
        (Y * 1j, "real numbers"),
    ],
)
def test_unusable_series(model, y, cause):
    with pytest.raises(ValueError, match=cause):
        model(y, (1, 1))


@pytest.mark.parametrize(
    "y",
    [np.arange(400.0), (-1.0) ** np.arange(400), np.eye(1, 400, 399)[0], np.sin(np.arange(400))],
)
@pytest.mark.parametrize("cov", ["iid", "mds", "spectral", "hac", "self-normalized"])
def test_deterministic_series_warn_and_do_not_crash(y, cov):
    with pytest.warns(wr.WeakReproWarning):
        fit = wr.FARIMA(y, (2, 1)).fit(cov=cov)
    assert np.isfinite(fit.params).all()


def test_zero_returns_before_log_squaring():
    logged = wr.transform([100, 101, 101, 99, 99, 102], "log-squared-returns")
    squares = np.diff(np.log([100, 101, 101, 99, 99, 102])) ** 2
    c = 0.02 * squares.mean()
    assert_allclose(logged, np.log(squares + c) - c / (squares + c))
    assert logged.attrs["zeros"] == 2
    assert "2 zero return(s)" in logged.attrs["notes"][-1]
