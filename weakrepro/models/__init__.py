"""The models, their estimators, and the one Results class."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
