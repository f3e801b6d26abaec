import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import weakrepro as wr
from weakrepro.inference import lobato
from weakrepro.inference.laws import weighted_chi_square_sf


@pytest.mark.parametrize("x", [1e-6, 0.3, 12.0, 400.0])
def test_weighted_chi_square(x):
    for m in (1, 7, 150):
        assert weighted_chi_square_sf(2 * x, np.full(m, 2.0)) == pytest.approx(
            stats.chi2.sf(x, m), rel=1e-6, abs=0
        )
    two_exponentials = (3 * np.exp(-x / 6) - np.exp(-x / 2)) / 2
    assert weighted_chi_square_sf(x, np.array([3.0, 3, 1, 1, 0])) == pytest.approx(
        two_exponentials, rel=1e-6, abs=0
    )


def test_bands_and_ljung_box():
    x = wr.noise.Product(1).simulate(200_000, rng=0)
    found, x = wr.autocorrelations(x, 3), x - x.mean()
    rho = np.array([x[h:] @ x[:-h] / (x @ x) for h in (1, 2, 3)])
    assert_allclose(found["acf"], rho)
    assert_allclose(found["band"] / found["band_iid"], [3**0.5, 1, 1], rtol=0.05)
    assert_allclose(
        wr.portmanteau(x, 3)["statistic"],
        np.cumsum(x.size * (x.size + 2) * rho**2 / (x.size - np.arange(1, 4))),
    )
    # In an AR(1), estimation shrinks the first residual autocorrelation's variance to a².
    fit = wr.ARMA(wr.Process([0.5]).simulate(100_000, rng=0), (1, 0)).fit()
    assert fit.autocorrelations(1)["se"].item() == pytest.approx(0.5 / 100_000**0.5, rel=0.03)


def test_portmanteau_finds_a_missing_term():
    found = wr.ARMA(wr.Process([0.5], [0.5]).simulate(3000, rng=0), (1, 0)).fit().portmanteau(25)
    assert (found.loc[6, ["pvalue", "pvalue_standard", "pvalue_sn"]] < 0.01).all()
    assert found["pvalue_standard"].isna().sum() == 1
    assert found["pvalue_sn"].isna().sum() == 5


def test_self_normalised_portmanteau_drops_a_direction_that_the_fit_empties():
    y = wr.Process([0.1]).simulate(2000, rng=1)
    first, second = (wr.ARMA(x, (1, 0)).fit().portmanteau([12]).iloc[0] for x in (y, 3 * y + 1))
    assert first["pvalue_sn"] == pytest.approx(lobato.sf(first["statistic_sn"], 11))
    assert first["statistic_sn"] == pytest.approx(second["statistic_sn"], rel=1e-6)
