import literal
import numpy as np
import pytest

import weakrepro as wr


def test_lm_and_lm_star_follow_their_definitions():
    x = wr.Process([0.5], [0.2]).simulate(150, rng=0)
    fit, theta = (
        wr.ARMA(x, (1, 1), mean=0).fit(),
        np.array([x[1:] @ x[:-1] / (x[:-1] @ x[:-1]), 0.0]),
    )

    def resid(theta):
        return literal.residuals(x, theta[:1], theta[1:])

    def gradient(theta):
        return literal.central_difference(resid, theta, 1e-4) @ resid(theta) / 150

    slopes, g = literal.central_difference(resid, theta), gradient(theta)
    for bread, J in (
        ("outer", slopes @ slopes.T / 150),
        ("hessian", literal.central_difference(gradient, theta, 1e-4)),
    ):
        expected = 150 * g @ np.linalg.solve(J, g) / np.mean(resid(theta) ** 2)
        assert fit.lm_test("ma.L1 = 0", cov="iid", bread=bread).statistic == pytest.approx(
            expected, rel=1e-5
        )
    assert fit.lm_test([[0, 1]], [0]) == fit.lm_test("ma.L1 = 0") == fit.model.lm_test("ma.L1 = 0")


def test_lm_star_can_be_negative():
    test = wr.ARMA(wr.Process([0.5], [-0.9]).simulate(5000, rng=0), (1, 1)).lm_test(
        "ma.L1 = 0", "iid", bread="hessian"
    )
    assert test.statistic < 0
    assert test.pvalue == 1


def test_only_the_robust_test_keeps_its_size():
    rng, process = np.random.default_rng(0), wr.Process(d=0.2, noise=wr.noise.Product(1))
    models = [wr.FARIMA(process.simulate(4000, rng), (1, 0)) for _ in range(400)]
    literal.assert_mean([model.lm_test("ar.L1 = 0").pvalue < 0.05 for model in models], 0.05)
    assert np.mean([model.lm_test("ar.L1 = 0", "iid").pvalue < 0.05 for model in models]) > 0.12
