"""The data of a model: the series, its dates, its gaps, its regressors and its regimes."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
