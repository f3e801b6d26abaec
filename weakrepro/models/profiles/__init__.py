"""Confidence sets from the profile likelihood, for fits that are made already."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
