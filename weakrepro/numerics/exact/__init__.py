"""The exact Gaussian likelihood, by two algorithms: an ARMA filter, and Levinson's recursion."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
