"""The finite-sample errors of the estimators of d, and the ranges outside which they warn."""

import warnings

import literal
import numpy as np
import pytest

import weakrepro as wr


def test_the_finite_error_with_noise_is_that_of_the_contrasts_hessian():
    x = wr.LMSV(0.4).simulate_log_squares(8000, rng=0)
    found = wr.local_whittle(x, model="noise")
    frequencies = 2 * np.pi * np.arange(1, found.m + 1) / x.size
    ordinates = np.abs(np.fft.rfft(x)[1 : found.m + 1]) ** 2

    def contrast(point):
        density = frequencies ** (-2 * point[0]) + np.exp(point[1])
        return np.log(np.mean(ordinates / density)) + np.log(density).mean()

    hessian = literal.central_difference(
        lambda point: literal.central_difference(contrast, point, 1e-3),
        np.array([found.d, np.log(found.nuisance["theta"])]),
        1e-3,
    )
    expected = np.sqrt(np.linalg.inv(hessian)[0, 0] / found.m)
    assert found.se_finite == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("estimator", "options", "low", "high"),
    [
        (wr.exact_local_whittle, {}, -0.5, 2),
        (wr.exact_local_whittle, {"mean": "sample"}, -0.5, 0.75),
        (wr.exact_local_whittle, {"mean": "first"}, 0.5, 2),
        (wr.local_whittle, {"d_bounds": (-2, 3)}, -0.5, 0.75),
        (wr.local_whittle, {"taper": True, "d_bounds": (-2, 3)}, -0.5, 1.5),
        (wr.log_periodogram, {}, -0.5, 0.75),
        (wr.log_periodogram, {"degree": 1}, -0.5, 0.5),
    ],
)
def test_a_warning_comes_just_outside_the_range_of_the_theory(estimator, options, low, high):
    warned = set()
    for d in np.arange(-0.8, 2.15, 0.1):
        x = wr.Process(d=d).simulate(2000, rng=0, start="zero")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            found = estimator(x, **options)
        assert bool(caught) != (low < found.d < high)
        warned.add(bool(caught))
    assert warned == {True, False}


def test_the_asymptotic_error_of_the_exact_estimator():
    found = wr.exact_local_whittle(wr.Process(d=0.3).simulate(2000, rng=0), m=100)
    assert found.se == pytest.approx(1 / 20)
