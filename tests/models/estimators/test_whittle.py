import pickle

import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import linalg, optimize, special

import weakrepro as wr
from weakrepro.numerics import whittle
from weakrepro.numerics.spectrum import periodogram

PROCESS = wr.Process([-0.6], [-0.3], 0.3, wr.noise.Product(1))


def density(w, theta, p=1, q=1):
    z = np.exp(1j * w)
    top, bottom = np.polyval([*theta[p : p + q][::-1], 1], z), np.polyval([*-theta[:p][::-1], 1], z)
    return abs(top / bottom) ** 2 * abs(1 - z) ** (-2 * theta[p + q :].sum())


def contrast(x, theta, p=1, q=1):
    """Equation 2.4 with σ² profiled out, times 2, and that σ²."""
    g = density(2 * np.pi * np.arange(1, x.size) / x.size, theta, p, q)
    sigma2 = np.mean(abs(np.fft.fft(x)[1:]) ** 2 / x.size / g)
    return np.log(sigma2) + np.log(g).mean(), sigma2


@given(st.integers(0, 3), st.integers(0, 3), st.integers(20, 1200), literal.seeds)
def test_contrast_and_its_derivatives(p, q, n, seed):
    rng = np.random.default_rng(seed)
    x, theta = (
        rng.standard_normal(n),
        np.concatenate([literal.stable(p, rng), -literal.stable(q, rng), rng.uniform(-1, 2.5, 1)]),
    )
    spectrum = periodogram(x, p, q)
    found, (expected, sigma2) = whittle.contrast(spectrum, theta), contrast(x, theta, p, q)
    assert_allclose([2 * found.evaluation[0], found.sigma2], [np.exp(expected), sigma2], rtol=1e-11)
    for order in (0, 1):
        numeric = literal.central_difference(
            lambda t, k=order: whittle.evaluate(spectrum, t)[k], theta, 1e-6
        )
        assert_allclose(
            found.evaluation[order + 1], numeric, rtol=1e-5, atol=1e-6 * found.evaluation[0]
        )
    w = 2 * np.pi * np.arange(1, n // 2 + 1) / n
    slopes = literal.central_difference(lambda t: -np.log(density(w, t, p, q)), theta, 1e-6)
    assert_allclose(whittle.log_slopes(n, p, q, theta), slopes, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("n", [1009, 1024])
def test_whittle_minimises_the_literal_contrast(n):
    y = PROCESS.simulate(n, rng=0)
    fit = wr.FARIMA(y, (1, 1)).fit("whittle")
    slow = optimize.minimize(
        lambda t: contrast(y, t)[0], [-0.6, -0.3, 0.3], method="Nelder-Mead", tol=1e-9
    ).x
    assert_allclose(fit.params, slow, atol=1e-6)
    assert fit.sigma2 == pytest.approx(contrast(y, slow)[1])
    assert_allclose(
        fit.resid, literal.residuals(y - y.mean(), slow[:1], slow[1:2], slow[2]), atol=1e-4
    )
    assert_allclose(
        pickle.loads(pickle.dumps(fit)).with_cov("keenan").bse, fit.with_cov("keenan").bse
    )


def test_one_step_is_equation_2_11():
    y, w = PROCESS.simulate(4099, rng=0), 2 * np.pi * np.arange(1, 4099) / 4099
    first = wr.FARIMA(y[: int(4099**0.9)], (1, 1)).fit("whittle").params.to_numpy()
    fisher = np.cov(literal.central_difference(lambda t: np.log(density(w, t)), first), ddof=0) / 2
    gradient = literal.central_difference(lambda t: contrast(y, t)[0] / 2, first)
    assert_allclose(
        wr.FARIMA(y, (1, 1)).fit("one-step", exponent=0.9).params,
        first - np.linalg.solve(fisher, gradient),
        atol=1e-7,
    )


@pytest.mark.parametrize("information", ["fisher", "observed"])
@pytest.mark.parametrize("fixed", [{}, {"ma.L1": -0.3}])
def test_more_steps_reach_whittle(information, fixed):
    model = wr.FARIMA(PROCESS.simulate(5000, rng=0), (1, 1))
    stepped = model.fit("one-step", fixed=fixed, steps=12, information=information)
    assert_allclose(stepped.params, model.fit("whittle", fixed=fixed).params, atol=1e-7)


@pytest.mark.filterwarnings("ignore::weakrepro.BoundaryWarning")
def test_a_step_out_of_the_space_is_cut_and_reported():
    rng = np.random.default_rng(0)
    y = np.concatenate([rng.standard_normal(600), np.cumsum(rng.standard_normal(1400))])
    with pytest.warns(wr.StepWarning, match="left the parameter space.*standard errors from"):
        fit = wr.FARIMA(y, (0, 0)).fit("one-step")
    assert -0.5 < fit.params["d"] <= 0.5
    for options, cause in (
        ({"exponent": 0.1}, "too few"),
        ({"exponent": 2}, "exponent"),
        ({"steps": 0}, "steps"),
    ):
        with pytest.raises(ValueError, match=cause):
            fit.model.fit("one-step", **options)


def test_a_users_density_gives_the_built_in_results():
    y, bounds = (
        PROCESS.simulate(3000, rng=0),
        {"ar.L1": (-0.95, 0.95), "ma.L1": (-0.95, 0.95), "d": (-0.5, 0.5)},
    )
    mine = wr.SpectralModel(y, lambda w, *theta: 7 * density(w, np.array(theta)), bounds)
    for method in ("whittle", "one-step"):
        ours, theirs = mine.fit(method, "iid"), wr.FARIMA(y, (1, 1)).fit(method, "iid")
        assert_allclose(ours.tidy(), theirs.tidy(), atol=1e-5)
        for cov in ("spectral", "keenan"):
            assert_allclose(ours.with_cov(cov).bse, theirs.with_cov(cov).bse, rtol=0.05)
    with pytest.raises(ValueError, match="finite positive value"):
        wr.SpectralModel(y, lambda w, a: a - w, {"a": (0, 1)}).fit()


@pytest.mark.parametrize("H", [0.001, 0.3, 0.5, 0.8, 0.999])
def test_the_density_of_fractional_gaussian_noise_is_hurwitzs_zeta(H):
    turns = np.geomspace(1e-8, 0.99, 200)
    aliases = special.zeta(2 * H + 1, turns) + special.zeta(2 * H + 1, 1 - turns)
    expected = np.sin(np.pi * turns) ** 2 * aliases
    assert wr.fgn_density(2 * np.pi * turns, H) == pytest.approx(expected, rel=1e-12, abs=0)


def test_fractional_gaussian_noise():
    h = np.arange(1500.0)
    gamma = (abs(h + 1) ** 1.6 - 2 * h**1.6 + abs(h - 1) ** 1.6) / 2
    w = np.pi * (np.arange(400_000) + 0.5) / 400_000
    f = wr.fgn_density(w, 0.3)
    assert f @ np.cos(w) / f.sum() == pytest.approx(2**-0.4 - 1)
    y = np.linalg.cholesky(linalg.toeplitz(gamma)) @ np.random.default_rng(0).standard_normal(1500)
    fit = wr.SpectralModel(y, wr.fgn_density, {"H": (0.01, 0.99)}).fit()
    assert fit.conf_region(alpha=0.01).contains([0.8])
    assert "fgn_density" in str(fit.summary())


@pytest.mark.parametrize("method", wr.FARIMA.methods)
def test_the_models_bread_gives_the_textbook_variance(method):
    fit = wr.ARMA(wr.Process([0.8]).simulate(4000, rng=0), (1, 0)).fit(method, "iid", bread="model")
    assert fit.bse.item() ** 2 == pytest.approx((1 - fit.params.item() ** 2) / 4000, rel=0.01)


@pytest.mark.filterwarnings("ignore::weakrepro.IdentificationWarning")
def test_the_search_leaves_a_local_minimum_at_the_centre_of_the_bounds():
    def coefficient(u):  # it has a local maximum of 0.2 at the centre
        return 0.2 - u**2 + 2 * u**4

    def density(frequencies, u, b):
        return (
            np.exp(b * np.cos(3 * frequencies))
            / np.abs(1 - coefficient(u) * np.exp(1j * frequencies)) ** 2
        )

    y = wr.Process([0.6]).simulate(2000, rng=0)
    model = wr.SpectralModel(y, density, {"u": (-0.92, 0.92), "b": (-1, 1)})
    assert model.fit(start=[0, 0]).params["u"] == pytest.approx(0, abs=0.01)
    assert coefficient(model.fit().params["u"]) == pytest.approx(0.6, abs=0.05)
