"""Semiparametric estimators of the memory parameter, which use only the lowest frequencies."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
