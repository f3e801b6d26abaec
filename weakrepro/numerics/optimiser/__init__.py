"""A damped Newton method, the parameter space that it searches, and its starting points."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
