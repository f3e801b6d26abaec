"""Covariances, intervals and tests, written once against scores and bread."""
