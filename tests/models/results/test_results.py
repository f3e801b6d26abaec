import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weakrepro as wr
from weakrepro.inference import lobato

PROCESS = wr.Process([-0.7], [0.2], 0.2, wr.noise.Product(1))


@pytest.fixture(scope="module")
def fit():
    return wr.FARIMA(PROCESS.simulate(3000, rng=0), (1, 1)).fit()


def test_intervals_pvalues_and_wald_tests_agree(fit):
    assert_allclose(fit.pvalues, 2 * stats.norm.sf(abs(fit.params / fit.bse)))
    assert_allclose(fit.conf_int(0.1)["upper"], fit.params + stats.norm.isf(0.05) * fit.bse)
    for result in (fit, fit.with_cov("self-normalized")):
        assert result.wald_test("ma.L1 = 0").pvalue == pytest.approx(result.pvalues["ma.L1"])
        assert result.wald_test(
            {"d": result.conf_int(0.03).loc["d", "lower"]}
        ).pvalue == pytest.approx(0.03)


def test_joint_wald_test(fit):
    R, r = np.array([[1.0, 1, 0], [0, 0, 1]]), np.array([-0.5, 0.2])
    gap = R @ fit.params - r
    test = fit.wald_test("ar.L1 + ma.L1 = -0.5, d = 0.2")
    assert test.statistic == pytest.approx(
        gap @ np.linalg.solve(R @ fit.cov_params().to_numpy() @ R.T, gap)
    )
    assert (test.df, test.pvalue) == (2, pytest.approx(stats.chi2.sf(test.statistic, 2)))
    assert fit.wald_test((R, r)) == fit.wald_test(R, r) == test


@pytest.mark.parametrize("cov", ["spectral", "self-normalized"])
def test_region_inverts_the_joint_test(fit, cov):
    result = fit.with_cov(cov)
    region = result.conf_region(["d", "ar.L1"], alpha=0.1)
    edge = region.boundary().iloc[17]
    assert result.wald_test(edge.to_dict()).pvalue == pytest.approx(0.1)
    assert region.contains(region.centre + 0.99 * (edge - region.centre))
    assert not region.contains(region.centre + 1.01 * (edge - region.centre))


def test_self_normalisation_gives_no_standard_error(fit):
    result = fit.with_cov("self-normalized")
    assert result.bse.isna().all()
    assert result.conf_region().critical_value == lobato.isf(0.05, 3)
    with pytest.raises(ValueError, match="no covariance matrix"):
        result.cov_params()
    assert fit.cov_type == "spectral"


def test_robust_intervals_cover_and_iid_ones_do_not():
    rng, process = np.random.default_rng(0), wr.Process([0.3], noise=wr.noise.Product(1))
    fits = [wr.ARMA(process.simulate(5000, rng), (1, 0)).fit() for _ in range(400)]

    def misses(cov):
        return [fit.with_cov(cov).wald_test("ar.L1 = 0.3").pvalue < 0.05 for fit in fits]

    for cov in ("mds", "spectral", "hac", "self-normalized"):
        literal.assert_mean(misses(cov), 0.05)
    assert np.mean(misses("iid")) > 0.15


def test_summary_has_the_equation_and_both_errors(fit):
    summary, (ar, ma, d) = fit.summary(), fit.params
    assert f"(1 + {-ar:.4f} L) (1 - L)^{d:.4f} (y[t]" in str(summary)
    assert f"= (1 + {ma:.4f} L) e[t]" in str(summary)
    row = next(line.split() for line in str(summary).splitlines() if line.startswith("d "))
    assert row[2:4] == [f"{fit.bse['d']:.4f}", f"{fit.with_cov('iid').bse['d']:.4f}"]
    assert "&lt;0.0001" in summary.as_html()
    assert r"\textless{}0.0001" in summary.as_latex()


def test_fixed_parameter_cannot_be_tested(fit):
    with pytest.raises(ValueError, match="held fixed"):
        fit.model.fit(fixed={"d": 0.2}).wald_test("d = 0")
