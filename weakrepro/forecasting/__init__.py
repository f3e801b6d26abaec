"""Judging forecasts out of sample."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
