import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose

import weakrepro as wr
from weakrepro import noise, theory

SIGNS = {-1: 0.25, 0: 0.5, 1: 0.25}
NOISES = [noise.Gaussian(2), noise.SquaredProduct(), noise.Garch(0.1, 0.1, 0.8)]


@pytest.mark.parametrize("source", NOISES, ids=repr)
def test_closed_forms_are_cases_of_the_general_formula(source):
    resetting = wr.RegimeProcess(
        wr.MarkovChain("ab", [[0, 1], [0.7, 0.3]]), {"b": [1.1]}, noise=source
    )
    assert_allclose(
        theory.resetting_chain_covariance(1.1, 0.7, source),
        theory.regime_covariance(resetting),
        atol=1e-10,
    )
    signed = theory.regime_covariance(
        wr.RegimeProcess(wr.MarkovChain.iid(SIGNS), {s: [0.9 * s] for s in SIGNS}, noise=source)
    )
    s = np.array(list(SIGNS))
    assert theory.signed_regime_variance(0.9, SIGNS, source) == pytest.approx(
        s @ signed.I @ s / (s @ signed.J @ s) ** 2
    )


def test_one_coefficient_for_all_regimes_gives_the_ar1_with_all_pass_noise():
    chain, source = wr.MarkovChain("ab", [[0.2, 0.8], [0.3, 0.7]]), noise.AllPass(0.5)
    found = theory.regime_covariance(
        wr.RegimeProcess(chain, {"a": [0.6], "b": [0.6]}, noise=source)
    )
    plain = theory.asymptotic_covariance(wr.Process([0.6], noise=source))
    assert_allclose([found.J.sum(), found.I.sum()], [plain.J.item(), plain.I.item()], rtol=1e-5)


def test_general_formula_against_simulated_scores():
    chain = wr.MarkovChain(
        (0, 1, 2), [[0.1, 0.9, 0], [0, 0.3, 0.7], [0.8, 0, 0.2]]
    )  # not reversible
    a, source = np.array([0.9, -0.2, 0.5]), noise.Product(2)
    process = wr.RegimeProcess(chain, dict(enumerate(a[:, None])), noise=source)
    x, s = process.simulate(3_000_001, rng=0)
    slopes = (s[1:, None] == np.arange(3)) * x[:-1, None]
    limit, e = theory.regime_covariance(process), x[1:] - a[s[1:]] * x[:-1]
    literal.assert_mean((slopes**2).reshape(-1, 500, 3).mean(axis=1), limit.J.diagonal())
    literal.assert_mean(
        (slopes * e[:, None]).reshape(-1, 500, 3).sum(axis=1) ** 2 / 500, limit.I.diagonal()
    )


def test_moment_condition_allows_an_explosive_regime():
    def signed(a):
        return wr.RegimeProcess(wr.MarkovChain.iid(SIGNS), {s: [a * s] for s in SIGNS})

    assert signed(1.09).moment_condition().holds  # 2^(1/8) = 1.0905
    assert not signed(1.091).moment_condition().holds
    assert signed(1.4).moment_condition(2).holds
    resetting = wr.RegimeProcess(
        wr.MarkovChain((1, 2), [[0, 1], [0.7, 0.3]]), {2: [1.1]}, {2: [2.0]}
    )
    assert resetting.moment_condition() == pytest.approx((0.3 * 1.1**8, 0.3 * 2**8))
    with pytest.raises(ValueError, match="no stationary variance"):
        signed(1.5).simulate(10)


def test_moment_condition_against_kronecker_powers():
    chain, ar = (
        wr.MarkovChain((0, 1), [[0.2, 0.8], [0.4, 0.6]]),
        [[0.9, -0.5, 0.2], [-0.3, 0.4, 0.1]],
    )
    squares = [np.kron(A, A) for A in (np.vstack([c, np.eye(2, 3)]) for c in ar)]
    operator = np.block(
        [[chain.transition[j][i] * np.kron(squares[i], squares[i]) for j in (0, 1)] for i in (0, 1)]
    )
    found = wr.RegimeProcess(chain, dict(enumerate(ar))).moment_condition(4).ar
    assert found == pytest.approx(abs(np.linalg.eigvals(operator)).max())


@pytest.mark.parametrize(
    ("transition", "cause"),
    [([[1, 0], [0, 1]], "reachable"), ([[0.5, 0.6], [1, 0]], "sum to 1"), ([[1.0]], "a row")],
)
def test_bad_chains(transition, cause):
    with pytest.raises(ValueError, match=cause):
        wr.MarkovChain("ab", transition)
