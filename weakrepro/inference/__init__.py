"""Covariances, intervals and tests, written once against scores and bread."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
