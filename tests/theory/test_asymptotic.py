import numpy as np
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr


def test_fractional_noise():
    assert wr.theory.asymptotic_covariance(wr.Process(d=0.3)).omega == pytest.approx(6 / np.pi**2)


def test_farima_closed_form():
    a, b = -0.7, 0.2
    J = [
        [1 / (1 - a * a), 1 / (1 + a * b), -np.log(1 - a) / a],
        [1 / (1 + a * b), 1 / (1 - b * b), np.log(1 + b) / b],
        [-np.log(1 - a) / a, np.log(1 + b) / b, np.pi**2 / 6],
    ]
    limit = wr.theory.asymptotic_covariance(wr.Process([a], [b], 0.4, wr.noise.Gaussian(3)))
    assert_allclose(limit.omega, np.linalg.inv(J), rtol=1e-9)
    assert_allclose(limit.omega_iid, limit.omega, rtol=1e-9)


def test_weak_noise_changes_the_variance():
    limit = wr.theory.asymptotic_covariance(wr.Process(ar=[0.0], noise=wr.noise.Product(2)))
    assert (limit.omega.item(), limit.omega_iid.item()) == pytest.approx((9, 1))


def test_cancelling_roots_are_refused():
    with pytest.raises(ValueError, match="not identified"):
        wr.theory.asymptotic_covariance(wr.Process([0.5], [-0.5]))
