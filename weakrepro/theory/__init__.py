"""Exact information matrices and asymptotic variances."""

from weakrepro.theory.asymptotic import AsymptoticCovariance, asymptotic_covariance

__all__ = ["AsymptoticCovariance", "asymptotic_covariance"]
