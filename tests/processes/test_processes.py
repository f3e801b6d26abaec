import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate

import weakrepro as wr
from weakrepro import noise
from weakrepro.numerics.autocovariance import fractional_autocovariances
from weakrepro.numerics.fractional import coefficients
from weakrepro.processes import remote_past

NOISES = [
    noise.Gaussian(2.0),
    noise.Student(12),
    noise.Garch(0.1, 0.1, 0.8),
    noise.Product(0),
    noise.Product(2),
    noise.SquaredProduct(),
    noise.Ratio(),
    noise.AllPass(),
]


def lagged_products(source, length=500, count=12_000):
    e = source.simulate(length * count + 3, rng=1)
    return np.array(
        [(e[3:] * e[3 - m : e.size - m]).reshape(count, length).mean(axis=1) for m in range(4)]
    ).T


@pytest.mark.parametrize("source", NOISES, ids=repr)
def test_noise_is_white_and_has_the_stated_fourth_moments(source):
    means, expected = lagged_products(source), source.variance * np.eye(4)[0]
    literal.assert_mean(means, expected)
    z = np.sqrt(500) * (means - expected)
    literal.assert_mean(z[:, :, None] * z[:, None, :], source.gamma(4).toarray())


def test_moments_of_the_squared_product():
    # E εₜ²εₜ₋₁² = Eη⁴ · Eη⁶ · Eη²
    assert (noise.SquaredProduct().square_covariances() + 9).tolist() == [105 * 3, 3 * 15]


@pytest.mark.parametrize("d", [-0.3, 0.2, 0.45])
def test_fractional_autocovariances_integrate_the_spectrum(d):
    for h, gamma in enumerate(fractional_autocovariances(d, 4)):
        area, _ = integrate.quad(
            lambda w, h=h: np.cos(h * w) * np.sinc(w / (2 * np.pi)) ** (-2 * d),
            0,
            np.pi,
            weight="alg",
            wvar=(-2 * d, 0),
        )
        assert gamma == pytest.approx(area / np.pi)


@pytest.mark.parametrize(("d", "n"), [(0.4, 2000), (0.49, 2000), (-0.3, 50), (0.3, 1)])
def test_burn_in_and_remote_past_give_the_stationary_covariance(d, n):
    burn, dates = 500, np.unique(np.linspace(0, n - 1, 9).astype(int))
    psi, gamma = coefficients(-d, burn + n), fractional_autocovariances(d, n)
    near = np.array([np.pad(psi[: burn + t + 1][::-1], (0, n - t - 1)) for t in dates])
    far = np.polynomial.chebyshev.chebval(
        np.linspace(-1, 1, n)[dates], remote_past.loadings(d, n, burn)
    ).T
    assert_allclose(
        near @ near.T + far @ far.T, gamma[abs(dates[:, None] - dates)], atol=1e-6 * gamma[0]
    )


def test_first_value_has_the_stationary_variance_under_long_memory():
    process, rng = wr.Process(d=0.45, noise=noise.Gaussian(2)), np.random.default_rng(0)
    squares = [process.simulate(3, rng) ** 2 for _ in range(2000)]
    literal.assert_mean(squares, 4 * fractional_autocovariances(0.45, 1))


def test_zero_start_inverts_the_residual_recursion():
    x = wr.Process([0.5, 0.2], [0.3], 0.8, mean=7).simulate(80, rng=5, start="zero")
    assert_allclose(
        literal.residuals(x - 7, [0.5, 0.2], [0.3], 0.8),
        noise.Gaussian().simulate(80, 5),
        atol=1e-9,
    )


def test_seed_fixes_the_path():
    process = wr.Process(ar=[0.5], ma=[0.2], d=0.3, noise=noise.Garch(0.04, 0.12, 0.85))
    assert_array_equal(
        process.simulate(100, rng=1), process.simulate(100, rng=np.random.default_rng(1))
    )
    assert not np.allclose(process.simulate(100, rng=1), process.simulate(100, rng=2))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: wr.Process(d=0.5).simulate(10), 'not below 0.5; start="zero"'),
        (lambda: wr.Process(ar=[1.0]).simulate(10), "unit circle"),
        (lambda: wr.Process().simulate(0), "n must be"),
        (lambda: wr.Process(ar=[np.nan]), "NaN"),
        (lambda: wr.Process(noise="garch"), "noise must be"),
        (lambda: noise.Garch(0.1, 0.5, 0.5), "no finite variance"),
        (lambda: noise.Garch(0.1, 0.4, 0.55).gamma(2), "no fourth moment"),
        (lambda: noise.Student(4).gamma(2), "no fourth moment"),
        (lambda: noise.AllPass(0.0), "must not be 0"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize("counts", [wr.INAR(0.6, 2.0), wr.INMA(0.6, 2.0)], ids=repr)
def test_count_series_have_their_weak_representations(counts):
    truth, x = counts.weak_representation(), counts.simulate(100_000, rng=0)
    fit = wr.ARMA(x, (len(truth.ar), len(truth.ma))).fit()
    assert x.dtype.kind == "i"
    assert fit.conf_region(alpha=0.001).contains(truth.ar + truth.ma)
    assert (fit.mean, fit.sigma2) == pytest.approx((truth.mean, truth.sigma2), rel=0.02)
