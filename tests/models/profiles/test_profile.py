"""Profile sets, REML and the mean's interval, against dense matrices and closed forms."""

import json
import pickle

import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, optimize, stats

import weakrepro as wr
from weakrepro.inference.profile import Point, Scale, trace

pytestmark = pytest.mark.filterwarnings("ignore::weakrepro.BoundaryWarning")

N = 120
CHI2 = stats.chi2.isf(0.05, 1)
Y = wr.Process([-0.4], d=0.2, mean=5).simulate(N, rng=0)
Z = np.random.default_rng(1).standard_normal(N)
ONE = np.ones((N, 1))
# Least squares finds the wrong local minimum here: the truth is ar = 0.3 and d = 0.2.
FAR = next(
    fit
    for seed in range(50)
    if (
        fit := wr.FARIMA(wr.Process([0.3], d=0.2).simulate(250, seed), (1, 0), (-0.9, 0.9)).fit()
    ).params["d"]
    < -0.3
)


def dense(y, X, ar=(), ma=(), d=0.0):
    """REML's deviance, with the coefficients, σ² and their covariance."""
    G = linalg.toeplitz(wr.Process(ar, ma, d).autocovariances(len(y)))
    solved = np.linalg.solve(G, np.column_stack([X, y]))
    information = X.T @ solved[:, :-1]
    beta = np.linalg.solve(information, X.T @ solved[:, -1])
    squares = (y - X @ beta) @ solved[:, -1]
    freedom = len(y) - X.shape[1]
    logs = np.linalg.slogdet(G)[1] + np.linalg.slogdet(information)[1]
    sigma2 = squares / freedom
    return freedom * np.log(squares) + logs, beta, sigma2, sigma2 * np.linalg.inv(information)


def least(function, low, high):
    return optimize.minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-6}).fun


@pytest.mark.parametrize("exog", [None, Z])
def test_reml_against_dense_matrices(exog, tmp_path):
    X = ONE if exog is None else np.column_stack([Z, ONE])
    fit = wr.FARIMA(Y, (1, 0), exog=exog).fit("reml", "iid")
    best = optimize.minimize(
        lambda t: dense(Y, X, t[:1], d=t[1])[0], [0, 0.1], method="Nelder-Mead", tol=1e-8
    ).x
    _, beta, sigma2, V = dense(Y, X, best[:1], d=best[1])
    assert_allclose([*fit.params, fit.mean], [*best, *beta], atol=1e-5)
    assert_allclose([fit.sigma2, fit.mean_se**2], [sigma2, V[-1, -1]], rtol=1e-4)
    G = linalg.toeplitz(wr.Process(best[:1], d=best[1]).autocovariances(N))
    plain = stats.multivariate_normal(X @ beta, sigma2 * (N - X.shape[1]) / N * G)
    assert fit.llf == pytest.approx(plain.logpdf(Y), abs=1e-4)
    fit.save(tmp_path / "fit.json")
    again = wr.load(tmp_path / "fit.json")
    assert_allclose([again.sigma2, again.llf, again.mean], [fit.sigma2, fit.llf, fit.mean])
    assert_allclose(again.conf_set("d"), fit.conf_set("d"))
    assert "Patterson" in fit.cite()


def test_reml_of_white_noise_and_with_a_known_mean():
    assert wr.ARMA(Y, (0, 0)).fit("reml").sigma2 == pytest.approx(Y.var(ddof=1))
    model = wr.ARMA(Y, (1, 0), mean=5)
    assert_allclose(model.fit("reml").params, model.fit("exact").params, atol=1e-6)


def test_the_ends_of_an_ar_set_are_on_the_dense_threshold():
    def deviance(a):
        return least(lambda d: dense(Y, ONE, [a], d=d)[0], -0.5, 0.4999)

    ((low, high),) = wr.FARIMA(Y, (1, 0)).fit(cov="iid").conf_set("ar.L1")
    assert_allclose([deviance(low), deviance(high)], least(deviance, low, high) + CHI2, atol=0.01)


def test_the_ends_of_the_set_for_d_are_on_the_literal_threshold():
    def deviance(d):
        u, c = (literal.fractional_difference(x, d) for x in (Y, ONE[:, 0]))
        found = optimize.minimize_scalar(lambda a: dense(u, c[:, None], [a])[0], bounds=(-0.9, 0.9))
        return found.fun - np.log(1 - found.x**2)

    fit = wr.FARIMA(Y, (1, 0), (-0.5, 0.8)).fit()
    iid = fit.with_cov("iid").bse["d"]
    threshold = CHI2 * max(1, (fit.bse["d"] / iid) ** 2) * (1 + min(iid, 0.1))
    ((low, high),) = fit.conf_set("d")
    found = np.array([deviance(low), deviance(high)]) - least(deviance, low, high)
    assert_allclose(found, threshold, atol=0.01)


def test_a_regressors_set_has_its_closed_form():
    X = np.column_stack([Z, ONE])
    beta, (squares,), *_ = np.linalg.lstsq(X, Y)
    half = np.sqrt(np.expm1(CHI2 / (N - 1)) * squares * np.linalg.inv(X.T @ X)[0, 0])
    found = wr.ARMA(Y, (0, 0), exog=1e3 * Z).fit(cov="iid").conf_set("x1")
    assert_allclose(1e3 * np.array(found), [[beta[0] - half, beta[0] + half]], atol=1e-3 * half)


def test_a_regimes_set_against_a_literal_loop():
    codes = np.arange(N) // 7 % 2

    def deviance(a, b):
        ar = np.where(codes, b, a)
        e, c = (x - ar * np.append(0, x[:-1]) for x in (Y, ONE[:, 0]))
        return (N - 1) * np.log(e @ e - (e @ c) ** 2 / (c @ c)) + np.log(c @ c)

    def profiled(a):
        return least(lambda b: deviance(a, b), -1, 1)

    ((low, high),) = wr.RegimeARMA(Y, codes, (1, 0)).fit(cov="iid").conf_set("ar.L1[0]")
    assert_allclose([profiled(low), profiled(high)], least(profiled, low, high) + CHI2, atol=0.01)


def test_restrictions():
    model = wr.FARIMA(Y, (1, 0))
    tied = model.fit("reml", "iid", restrictions="ar.L1 + d = -0.2").conf_int(method="profile")
    assert_allclose(tied.loc["ar.L1"], -0.2 - tied.loc["d"].to_numpy()[::-1], atol=0.02)
    held = model.fit(cov="iid", fixed={"ar.L1": 0})
    assert held.conf_int(method="profile").loc["ar.L1"].isna().all()
    pure = wr.FARIMA(Y, (0, 0)).fit(cov="iid")
    assert_allclose(held.conf_set("d"), pure.conf_set("d"), atol=1e-3)
    with pytest.raises(wr.InputError, match="held fixed"):
        held.conf_set("ar.L1")
    with pytest.raises(wr.InputError, match="unknown parameter 'd'"):
        wr.ARMA(Y, (1, 0)).fit().conf_set("d")
    with pytest.raises(wr.InputError, match="method must be"):
        held.conf_int(method="bootstrap")
    with pytest.raises(wr.UnsupportedError, match="no recursion"):
        wr.SpectralModel(Y, wr.fgn_density, {"H": (0.01, 0.99)}).fit().conf_set("H")


def test_in_a_long_series_the_set_is_the_robust_interval():
    y = wr.Process([-0.5], d=0.2, noise=wr.noise.Product(1)).simulate(20_000, rng=0)
    fit = wr.FARIMA(y, (1, 0)).fit()
    gaps = (fit.conf_int(method="profile") - fit.conf_int()).div(fit.bse, axis=0)
    assert gaps.abs().max(axis=None) < 0.2


@given(st.floats(0.2, 0.6), st.floats(0.0, 6.0), st.floats(0.02, 0.1))
def test_two_parabolas_give_their_known_set(gap, height, se):
    def curve(x):
        return np.minimum((x / se) ** 2, height + ((x - gap) / se) ** 2)

    seeds = [Point(x, np.nan, np.empty(0)) for x in (0.0, gap)]
    scale = Scale(0.0, 2 * se, (-1.0, gap + 0.01), 0.02)
    found = trace(lambda x, at: Point(x, curve(x), at.theta), seeds, scale, 4.0)
    for x in np.linspace(*scale.bounds, 201):
        if abs(curve(x) - 4) > 0.5:
            assert any(low <= x <= high for low, high in found.intervals) == (curve(x) < 4)


def test_a_set_says_if_it_is_a_union_or_reaches_a_bound():
    def described(*intervals):
        return str(wr.Profile(np.zeros(1), np.zeros(1), 4.0, list(intervals), (0.0, 1.0)))

    assert described((0.1, 0.2)) == "[0.1000, 0.2000]"
    assert described((0.0, 1.0)).endswith("which reaches both bounds")
    assert described((0.1, 0.2), (0.5, 1.0)).endswith("2 intervals and reaches the upper bound")


def test_the_warning_comes_only_from_a_call_without_a_method():
    assert FAR.conf_int(method="wald").loc["d", "upper"] < 0.2 < FAR.conf_set("d")[-1][1]
    for call in (FAR.conf_int, FAR.tidy):
        with pytest.warns(wr.WaldWarning, match='conf_set\\("d"\\)') as caught:
            table = call()
        assert caught[0].filename == __file__
        assert table.equals(call(method="wald"))
    summary = FAR.summary()
    assert summary.above[1].startswith(f"95% profile set for d: {FAR.profile('d')}")
    assert "mislead here" in summary.below[-1]
    record = json.loads(wr.export(FAR, "json"))
    assert record["wald_misleads"]
    assert_allclose(record["conf_set"]["d"], FAR.conf_set("d"))
    assert pickle.loads(pickle.dumps(FAR)).conf_set("d") == FAR.conf_set("d")
    assert FAR.append([0.0]).conf_set("d") == FAR.conf_set("d")


def test_the_plot_shows_the_set():
    axes = FAR.plot_profile()
    (spans,) = (each for each in axes.collections if each.get_label() == "95% profile set")
    ends = [(path.vertices[:, 0].min(), path.vertices[:, 0].max()) for path in spans.get_paths()]
    assert_allclose(ends, FAR.conf_set("d"))


def test_the_mean_of_white_noise_has_students_interval():
    expected = stats.ttest_1samp(Y, 0).confidence_interval(0.9)
    assert_allclose(wr.ARMA(Y, (0, 0)).fit().mean_conf_int(0.1), expected)
    line = stats.linregress(Z + 3, Y)
    half = stats.t.isf(0.025, N - 2) * line.intercept_stderr
    found = wr.ARMA(Y, (0, 0), exog=Z + 3).fit().mean_conf_int()
    assert_allclose(found, [line.intercept - half, line.intercept + half])
    with pytest.raises(wr.InputError, match="the mean was given"):
        wr.ARMA(Y, (0, 0), mean=0).fit().mean_conf_int()


@pytest.mark.parametrize("model", [wr.FARIMA(Y, (0, 0)), wr.RegimeARMA(Y, np.zeros(N), (1, 0))])
def test_the_means_interval_against_dense_quadrature(model):
    is_fractional = "d" in model.names
    grid = np.linspace(-0.495, 0.495, 100)
    rows = [dense(Y, ONE, d=x) if is_fractional else dense(Y, ONE, [x]) for x in grid]
    deviances, centres, _, variances = (np.ravel(each) for each in zip(*rows, strict=True))
    weights = np.exp((deviances.min() - deviances) / 2)
    if is_fractional:
        weights /= (0.5 - grid) ** 0.25
    shares = [
        np.average(stats.t.cdf(end, N - 1, centres, variances**0.5), weights=weights)
        for end in model.fit(cov="iid").mean_conf_int()
    ]
    assert_allclose(shares, [0.025, 0.975], atol=0.002)


def test_a_wandering_series_is_not_spoilt_by_its_sample_mean():
    y = 100 + wr.Process(d=1.3).simulate(500, rng=0, start="zero")
    model = wr.FARIMA(y, (0, 0), (0, 2))
    fit = model.fit()
    assert fit.params.equals(wr.FARIMA(y, (0, 0), (0, 2), "estimate").fit().params)
    assert abs(fit.params["d"] - 1.3) < 3 * (6 / np.pi**2 / 500) ** 0.5
    assert fit.sigma2 == pytest.approx(1, abs=0.2)
    assert model.sample.mean == "sample"
    with pytest.raises(wr.EstimationError, match="no mean"):
        fit.mean_conf_int()
    assert wr.FARIMA(Y, (1, 0), (-0.5, 2)).fit().mean == pytest.approx(Y.mean())


@pytest.mark.parametrize(
    "cov", ["mds", "spectral", "hac", "self-normalized", "small-sample", "keenan"]
)
def test_the_dummy_of_one_date_has_the_error_of_one_value(cov):
    y = wr.noise.Gaussian().simulate(N, rng=0)
    dummy = np.arange(N) == 40
    fit = wr.ARMA(y, (0, 0), exog=np.column_stack([dummy, Z])).fit(cov=cov)
    low, high = fit.conf_int().loc["x1"]
    assert (high - low) / 2 == pytest.approx(1.96 * y.std(), rel=0.03)
    assert "Too few dates for a robust error: x1." in " ".join(fit.summary().below)
    if cov == "self-normalized":
        with pytest.raises(wr.UnsupportedError, match="rests on few dates"):
            fit.wald_test("x1 = 0, x2 = 0")


def test_a_dummy_of_wild_dates_has_a_larger_error():
    dummy = np.arange(400) % 20 == 0
    y = np.where(dummy, 5, 1) * wr.noise.Gaussian().simulate(400, rng=0)
    fit = wr.ARMA(y, (0, 0), exog=dummy).fit()
    assert fit.bse.item() == pytest.approx(y[dummy].std() / 20**0.5, rel=0.02)
