import literal
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import weakrepro as wr
from weakrepro.inference.restrictions import Restriction
from weakrepro.numerics import css
from weakrepro.numerics.fractional import summarise

Y = wr.Process([-0.6], [-0.3], 0.3, wr.noise.Garch(0.1, 0.1, 0.8)).simulate(400, rng=0)


def slow_minimum(resid, start):
    return optimize.least_squares(resid, start, xtol=1e-14, ftol=1e-14, gtol=1e-14, jac="3-point").x


def test_estimate_minimises_the_literal_sum_of_squares():
    fit = wr.FARIMA(Y, (1, 1)).fit()
    expected = slow_minimum(
        lambda t: literal.residuals(Y - Y.mean(), t[:1], t[1:2], t[2]), [-0.6, -0.3, 0.3]
    )
    assert fit.converged
    assert list(fit.params.index) == ["ar.L1", "ma.L1", "d"]
    assert_allclose(fit.params, expected, atol=1e-6)
    assert_allclose(
        fit.resid,
        literal.residuals(Y - Y.mean(), expected[:1], expected[1:2], expected[2]),
        atol=1e-5,
    )
    assert fit.sigma2 == pytest.approx(np.mean(fit.resid**2))


def test_fixed_parameter_and_known_mean():
    fit = wr.ARMA(Y, (3, 1), mean=0.1).fit(fixed={"ar.L2": 0.05})
    expected = slow_minimum(
        lambda t: literal.residuals(Y - 0.1, [t[0], 0.05, t[1]], t[2:]), [-0.5, 0, 0.1]
    )
    assert_allclose(fit.params, np.insert(expected, 1, 0.05), atol=1e-6)
    assert fit.bse.isna().tolist() == [False, True, False, False]
    assert fit.mean == 0.1


def test_linear_restriction():
    fit = wr.FARIMA(Y, (1, 1)).fit(restrictions="ar.L1 + d = -0.3")
    ma, d = slow_minimum(
        lambda t: literal.residuals(Y - Y.mean(), [-0.3 - t[1]], t[:1], t[1]), [-0.3, 0.3]
    )
    assert_allclose(fit.params, [-0.3 - d, ma, d], atol=1e-6)
    assert fit.bse["ar.L1"] == pytest.approx(fit.bse["d"])


def test_d_fixed_at_zero_is_arma():
    held, arma = wr.FARIMA(Y, (1, 1)).fit(fixed={"d": 0}), wr.ARMA(Y, (1, 1)).fit()
    assert_allclose(held.tidy().iloc[:2], arma.tidy(), atol=1e-8)


def test_nothing_to_estimate():
    assert wr.ARMA(Y, (0, 0)).fit().sigma2 == pytest.approx(Y.var())
    fit = wr.FARIMA(Y, (0, 0)).fit(fixed={"d": 0.3})
    assert_allclose(fit.resid, literal.fractional_difference(Y - Y.mean(), 0.3), atol=1e-10)
    assert "fixed" in str(fit.summary())


def test_wider_bounds_reach_a_non_stationary_d():
    y = wr.Process(d=1.2).simulate(3000, rng=0, start="zero")
    assert wr.FARIMA(y, (0, 0), (-1, 2), mean=0).fit().params["d"] == pytest.approx(1.2, abs=0.05)


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
def test_estimates_stay_stationary_and_invertible():
    explosive = wr.Process(ar=[1.05]).simulate(200, rng=0, start="zero")
    for fixed in ({}, {"ar.L2": 0.0}):
        ar = wr.ARMA(explosive, (2, 0)).fit(fixed=fixed).params
        assert np.abs(np.roots([1, *-ar])).max() < 1


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
def test_search_nearly_always_finds_what_sixty_random_starts_find():
    rng, gaps = np.random.default_rng(0), []
    for n in (150, 1000) * 50:
        process = wr.Process(
            *rng.uniform(-0.9, 0.9, (2, 1)), rng.uniform(-0.4, 0.45), wr.noise.SquaredProduct()
        )
        model = wr.FARIMA(process.simulate(n, rng), (1, 1))
        space, problem = (
            model.space(Restriction.none(3)),
            css.SquaresProblem(model.x, 1, 1, summarise(model.x)),
        )
        brute = css.objective(problem).minimise(space, rng.uniform(*space.box, (60, 3)), 1.0)
        gaps.append(n * np.log(model.fit().estimate.sigma2 / (2 * brute.values.min())))
    assert np.count_nonzero(np.array(gaps) > 1e-4) <= 3


def test_index_is_kept_and_data_are_left_alone():
    series = pd.Series(Y.copy(), pd.date_range("2020-01-01", periods=Y.size))
    assert wr.ARMA(series.to_frame(), (1, 1)).fit().resid.index.equals(series.index)
    assert_allclose(series, Y, rtol=0)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: wr.ARMA(Y, (1, 0, 1)), r"pair \(p, q\)"),
        (lambda: wr.ARMA(Y, (-1, 1)), "AR order"),
        (lambda: wr.ARMA(Y, (1, 31)), "from 0 to 30"),
        (lambda: wr.ARMA(Y, mean="median"), "mean must be"),
        (lambda: wr.ARMA(["a"] * 50), "numbers only"),
        (lambda: wr.FARIMA(Y, d_bounds=(0.5, 0)), "d_bounds"),
        (lambda: wr.FARIMA(Y).fit(method="mle"), "method"),
        (lambda: wr.FARIMA(Y).fit(cov="robust"), "cov must be one of"),
        (lambda: wr.FARIMA(Y).fit(cov="hac", lag=3), "its options are kernel, bandwidth"),
        (lambda: wr.FARIMA(Y).fit(fixed={"d": 0.7}), "outside d_bounds"),
        (lambda: wr.FARIMA(Y).fit(fixed={"ar.L1": 1.5}), "no starting point is stationary"),
        (lambda: wr.FARIMA(Y).fit(start=[0.1]), "a value for each"),
    ],
)
def test_bad_arguments(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
