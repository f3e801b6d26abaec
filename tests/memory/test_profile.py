"""The local Whittle estimators' profile intervals, against their literal contrasts."""

import dataclasses
import json
import pickle

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import weakrepro as wr

X = wr.LMSV(0.4).simulate_log_squares(3000, rng=3)
M = 400
FREQUENCIES = 2 * np.pi / X.size * np.arange(1, M + 1)


def ordinates(x):
    return np.abs(np.fft.rfft(x)[1 : M + 1]) ** 2


def plain(d, noise=0.0):
    shape = FREQUENCIES ** (-2 * d) + noise
    return np.log(np.mean(ordinates(X) / shape)) + np.log(shape).mean()


def with_noise(d):
    return optimize.minimize_scalar(lambda log: plain(d, np.exp(log)), bounds=(-15, 15)).fun


def exact(d):
    power = ordinates(literal.fractional_difference(X - X.mean(), d))
    return np.log(power.mean()) - 2 * d * np.log(FREQUENCIES).mean()


@pytest.mark.parametrize(
    ("estimate", "contrast"),
    [
        (lambda: wr.local_whittle(X, M), plain),
        (lambda: wr.local_whittle(X, M, "noise"), with_noise),
        (lambda: wr.exact_local_whittle(X, M), exact),
    ],
)
def test_the_ends_are_on_the_threshold(estimate, contrast):
    found = pickle.loads(pickle.dumps(estimate()))
    ends = found.conf_int(0.1, method="profile")
    deviances = [2 * M * (contrast(d) - contrast(found.d)) for d in ends]
    assert_allclose(deviances, stats.chi2.isf(0.1, 1), atol=0.01)
    assert json.loads(json.dumps(dataclasses.asdict(found)))["d"] == found.d


def test_the_taper_widens_the_profile_as_it_does_the_error():
    found = wr.local_whittle(X, M, taper=True)
    assert_allclose(found.conf_int(method="profile"), found.conf_int(finite=True), atol=0.005)


def test_the_table_adds_the_profile_where_there_is_one():
    table = wr.memory_table(X)[["profile_lower", "profile_upper"]]
    assert_allclose(
        table.loc["noise"], wr.local_whittle(X, model="noise").conf_int(method="profile")
    )
    assert table.loc["gph"].isna().all()
    with pytest.raises(wr.UnsupportedError, match="no contrast"):
        wr.log_periodogram(X).conf_int(method="profile")
