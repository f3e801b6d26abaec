"""The equations of each model, which turn a series into residuals. They hold no data."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
