"""What a fit gives the user: inference, forecasts, summaries and files."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
