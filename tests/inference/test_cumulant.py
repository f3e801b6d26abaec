import numpy as np
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro.inference.cumulant import WINDOWS, CumulantSums

SHAPES = {
    "rectangular": lambda u: 0.5 + 0 * u,
    "triangular": lambda u: 1 - u,
    "epanechnikov": lambda u: 0.75 * (1 - u**2),
}


def triple_sums(e, kernel, k, wrap):
    """Equations 2.18 and 2.19, term by term."""
    n = e.size
    I = np.array([j for j in range(-((n - 1) // 2), (n + 1) // 2) if j])
    j1, j2, j3 = np.meshgrid(I, I, I, indexing="ij")

    def w(j):
        return np.exp(-2j * np.pi / n * j[..., None] * np.arange(1, n + 1)) @ e * (2 * j % n != 0)

    def H(s):
        u = np.abs((s + n // 2) % n - n // 2 if wrap else s) * 2 / (n * k)
        return np.where(u <= 1, SHAPES[kernel](u), 0) / (np.pi * k)

    terms = (
        (2 * np.pi / n) ** 3
        * H(j2 + j3)
        * w(j1)
        * w(j2)
        * w(j3)
        * w(-j1 - j2 - j3)
        / (8 * np.pi**3 * n)
    )
    allowed = ((j1 + j2) % n != 0) & ((j1 + j3) % n != 0) & ((j2 + j3) % n != 0)
    A1, B = (
        np.einsum("abc,ka,lb->kl", t, phi(I, n), phi(I, n)).real for t in (terms, terms * allowed)
    )
    A2 = np.pi / n * 2 * (phi(I, n) * abs(w(I)) ** 4) @ phi(I, n).T / (4 * np.pi**2 * n**2)
    first = phi(I, n) @ abs(w(I)) ** 2
    V = A1 - A2 - H(np.array(0)) * np.outer(first, first) / n**4
    return (V + V.T) / 2, (B + B.T) / 2


def phi(j, n):
    return np.array([np.cos(2 * np.pi * j / n), np.log(np.abs(2 * np.sin(np.pi * j / n)))])


@pytest.mark.parametrize("n", [23, 24])
@pytest.mark.parametrize("wrap", [True, False])
@pytest.mark.parametrize(
    ("kernel", "bandwidth"),
    [("rectangular", 0.3), ("rectangular", 0.99), ("triangular", 0.95), ("epanechnikov", 0.6)],
)
def test_fast_sums_equal_the_literal_ones(n, wrap, kernel, bandwidth):
    e = np.random.default_rng(n).standard_t(5, n)
    sums = CumulantSums(e, phi(np.arange(1, n // 2 + 1), n), wrap)
    fast = sums.taniguchi(kernel, bandwidth), sums.keenan(kernel, bandwidth)
    assert_allclose(fast, triple_sums(e, kernel, bandwidth, wrap), atol=1e-12)


@pytest.mark.parametrize("kernel", WINDOWS)
def test_bandwidth_constants(kernel):
    u = (np.arange(10_000) + 0.5) / 10_000
    height = WINDOWS[kernel].height(u)
    assert 2 * height.mean() == pytest.approx(1)
    curvature, square = np.pi**2 * np.mean(u**2 * height), 4 * np.mean(height**2)
    assert WINDOWS[kernel].constant == pytest.approx((2 * curvature**2 / square) ** 0.2, abs=1e-3)


@pytest.mark.parametrize("method", ["ls", "whittle", "one-step"])
def test_every_covariance_finds_the_exact_one(method):
    process = wr.Process([-0.5], d=0.2, noise=wr.noise.Product(1))
    fit = wr.FARIMA(process.simulate(300_000, rng=0), (1, 0)).fit(method)
    for cov in ("keenan", "taniguchi", "spectral", "hac", "mds"):
        assert_allclose(
            fit.nobs * fit.with_cov(cov).cov_params(),
            wr.theory.asymptotic_covariance(process).omega,
            atol=0.1,  # the diagonal is 1.66 and 1.10
        )


def test_an_invalid_matrix_is_refused_with_the_reason():
    y = np.cos(2 * np.pi * 10 / 200 * np.arange(200)) + 0.3 * wr.noise.Gaussian().simulate(
        200, rng=0
    )
    with pytest.raises(ValueError, match="not positive definite"):
        wr.ARMA(y, (0, 1)).fit(cov="taniguchi", bandwidth=0.9)
    with pytest.raises(ValueError, match="no spectral density"):
        wr.RegimeARMA(y, np.arange(200) % 2, (0, 1)).fit(cov="keenan")
