"""The set for a trend beside an estimated d, against a quadrature with dense matrices."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

import weakrepro as wr
from weakrepro.replication.small_samples import trends

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.BoundaryWarning")

N = 100
TIME = np.arange(N)


def dense_slope(y, d):
    """REML's deviance, and the slope with its standard error, from the differences. They exist up to d = 1½."""
    gamma = wr.Process(d=d - 1).autocovariances(N - 1)
    z = np.diff(y)
    weights = linalg.solve_toeplitz(gamma, np.ones(N - 1))
    slope = weights @ z / weights.sum()
    squares = (z - slope) @ linalg.solve_toeplitz(gamma, z - slope)
    logs = np.linalg.slogdet(linalg.toeplitz(gamma))[1] + np.log(weights.sum())
    return (N - 2) * np.log(squares) + logs, slope, np.sqrt(squares / (N - 2) / weights.sum())


@pytest.mark.parametrize("d", [0.3, 0.48])
def test_the_set_averages_student_laws_over_d(d):
    y = wr.Process(d=d, mean=1).simulate(N, rng=2)
    grid = np.linspace(0.005, 0.995, 100)
    deviances, slopes, errors = np.array([dense_slope(y, each) for each in grid]).T
    weights = np.exp((deviances.min() - deviances) / 2)

    def quantile(share):
        def excess(value):
            below = stats.t.cdf((value - slopes) / errors, N - 2)
            return np.average(below, weights=weights) - share

        return optimize.brentq(excess, -1, 1)

    expected = [quantile(0.025), quantile(0.975)]
    (found,) = wr.FARIMA(y, (0, 0), (0, 0.5), trend=True).fit(cov="iid").conf_set("trend")
    assert_allclose(found, expected, atol=0.01 * np.ptp(expected))


@settings(max_examples=10)
@given(st.integers(0, 1000), st.floats(-0.03, 0.03), st.floats(0.02, 0.3))
def test_pvalues_agree_with_the_sets(seed, slope, alpha):
    y = wr.Process([0.3], d=0.2).simulate(N, rng=seed) + slope * TIME
    table = wr.FARIMA(y, (1, 0), trend=True).fit().tidy(alpha, method="profile")
    table = table[(table["pvalue"] - alpha).abs() > 0.002]
    is_outside = (table["lower"] > 0) | (table["upper"] < 0)
    assert is_outside.equals(table["pvalue"] < alpha)


@pytest.mark.parametrize("options", [{}, {"missing": "skip"}, {"seasonal": (1, 0, 4)}])
def test_adding_a_trend_and_changing_units_moves_the_set_alike(options):
    y = wr.Process(d=0.4).simulate(N, rng=0)
    if "missing" in options:
        y[[10, 50, 51]] = np.nan
    plain, moved = (
        np.array(wr.FARIMA(each, (0, 0), trend=True, **options).fit().conf_set("trend"))
        for each in (y, 1000 * (y + 0.5 * TIME + 7))
    )
    assert_allclose(moved / 1000 - 0.5, plain, atol=0.01 * np.ptp(plain))
    whole = wr.FARIMA(wr.Process(d=0.4).simulate(N, rng=0), (0, 0), trend=True).fit()
    assert_allclose(plain, whole.conf_set("trend"), atol=0.25 * np.ptp(plain))


def test_wald_keeps_its_numbers_and_warns():
    y = wr.Process(d=0.4).simulate(N, rng=0) - 0.009 * TIME
    fit = wr.FARIMA(y, (0, 0), trend=True).fit()
    assert fit.tidy(method="profile").loc["trend", "pvalue"] > 0.05
    with pytest.warns(wr.WaldWarning, match="interval for trend misleads"):
        pvalue = fit.pvalues["trend"]
    assert pvalue == pytest.approx(2 * stats.norm.sf(abs(fit.params["trend"] / fit.bse["trend"])))
    assert pvalue < 0.05
    text = str(fit.summary())
    assert text.index("95% set for trend") < text.index("robust se")


def test_a_random_walk_as_the_regressor_is_seldom_significant():
    rng = np.random.default_rng(0)
    misses = 0
    for _ in range(100):
        y = wr.Process(d=0.4).simulate(N, rng)
        fit = wr.FARIMA(y, (0, 0), exog=rng.standard_normal(N).cumsum()).fit()
        ((low, high),) = fit.conf_set(fit.params.index[-1])
        misses += not low <= 0 <= high
    assert misses <= 10


@pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")
def test_what_the_chapter_says_of_temperature():
    whole, recent = (
        wr.select_order(trends.temperature().loc[first:].to_numpy(), trend=True, d_bounds=(-0.5, 1))
        for first in trends.FIRST_YEARS
    )
    assert min(recent.conf_set("trend")[0][0], recent.fit.conf_int().loc["trend"].min()) > 0
    assert whole.conf_set("d")[-1][1] == pytest.approx(1)
    assert np.ptp(whole.conf_set("trend")) > 2 * np.ptp(whole.fit.conf_int().loc["trend"])
