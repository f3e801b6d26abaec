"""Exact information matrices, Bahadur slopes and asymptotic variances."""

from weakrepro.theory.asymptotic import AsymptoticCovariance, asymptotic_covariance
from weakrepro.theory.bahadur import BahadurSlopes, bahadur_slopes
from weakrepro.theory.information import InformationMatrices, information_matrices, truncation_bound
from weakrepro.theory.local_whittle import local_whittle_information, local_whittle_variance
from weakrepro.theory.regimes import (
    regime_covariance,
    resetting_chain_covariance,
    signed_regime_variance,
)

__all__ = [
    "AsymptoticCovariance",
    "BahadurSlopes",
    "InformationMatrices",
    "asymptotic_covariance",
    "bahadur_slopes",
    "information_matrices",
    "local_whittle_information",
    "local_whittle_variance",
    "regime_covariance",
    "resetting_chain_covariance",
    "signed_regime_variance",
    "truncation_bound",
]
