"""The compiled likelihood against dense matrices, and the search for its maximum."""

import literal
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg
from statsmodels.tsa.arima.model import ARIMA

import weakrepro as wr
from weakrepro.benchmark import real_series
from weakrepro.numerics.exact import filtering

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.WeakReproWarning")


def dense_value(rows, process, integrated):
    n = rows.shape[1]
    factor = np.linalg.cholesky(linalg.toeplitz(process.autocovariances(n)))
    white = np.linalg.solve(factor, rows.T)
    Z = white[:, :-1]
    resid = white[:, -1] - Z @ np.linalg.lstsq(Z, white[:, -1])[0]
    determinant = 2 * np.log(factor.diagonal()).sum()
    determinant += np.linalg.slogdet(Z[:, :integrated].T @ Z[:, :integrated])[1]
    return resid @ resid / (n - integrated) * np.exp(determinant / (n - integrated)) / 2


@given(
    st.integers(0, 6),
    st.integers(0, 6),
    st.sampled_from([None, -0.6, 0.0, 0.3, 0.49]),
    st.sampled_from([30, 128, 300]),
    st.sampled_from([(0, 0), (1, 0), (1, 1), (3, 2)]),
    literal.seeds,
)
def test_regressors_are_profiled_or_integrated_as_by_dense_matrices(p, q, d, n, counts, seed):
    regressors, integrated = counts
    rng = np.random.default_rng(seed)
    ar = literal.stable(p, rng)
    ma = -literal.stable(q, rng, 0.95)
    rows = rng.standard_normal((regressors + 1, n))
    problem = filtering.make_problem(rows, p, q, d is not None, integrated)
    theta = np.concatenate([ar, ma, [] if d is None else [d]])
    expected = dense_value(rows, wr.Process(ar, ma, d or 0.0), integrated)
    assert filtering.values(problem, theta[None]).item() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("a", "b"), [(1 - 1e-7, 0.4), (0.9999, -1.0), (-0.99999, 0.5), (0.6, -0.6)]
)
def test_roots_on_the_circle_or_cancelling_against_forty_digits(a, b):
    y = wr.Process([0.5]).simulate(25, rng=0)
    with mpmath.workdps(40):
        phi = mpmath.mpf(a)
        gamma = [(1 + 2 * phi * b + b * b) / (1 - phi**2)]
        gamma += [(1 + phi * b) * (phi + b) / (1 - phi**2) * phi**h for h in range(24)]
        G = mpmath.matrix([[gamma[abs(i - j)] for j in range(25)] for i in range(25)])
        x = mpmath.matrix(y.tolist())
        variance = (x.T * mpmath.lu_solve(G, x))[0] / 25
        expected = (
            -(25 * mpmath.log(2 * mpmath.pi * mpmath.e * variance) + mpmath.log(mpmath.det(G))) / 2
        )
    assert wr.ARMA(y, mean=0.0).loglike([a, b]) == pytest.approx(float(expected), abs=1e-6)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("order", [(3, 3), (12, 1)])
def test_the_maximum_is_as_high_as_that_of_statsmodels(order):
    y = wr.Process([0.5, -0.4, 0.45], [0.4, 0.3, -0.3]).simulate(200, rng=1) + 10
    fit = wr.ARMA(y, order, mean="estimate").fit("exact")
    theirs = ARIMA(y, order=(order[0], 0, order[1]))
    assert theirs.loglike([fit.mean, *fit.params, fit.sigma2]) == pytest.approx(fit.llf, abs=1e-6)
    assert fit.llf > theirs.fit().llf - 1e-6
    assert fit.converged


@pytest.mark.r("tseries")
def test_hard_real_series_reach_the_likelihood_of_arima():
    """A yield near a unit root, a cycle beyond the usual edge, and two short seasonal series."""
    series = real_series.series_of_r()
    assert len(series) >= 40
    for name, order in (
        ("tcm tcm10y", (3, 3)),
        ("nottem", (3, 2)),
        ("mdeaths", (2, 2)),
        ("lh", (3, 3)),
    ):
        assert real_series.duel(name, series[name], order).over_true > -real_series.SAME_HEIGHT
