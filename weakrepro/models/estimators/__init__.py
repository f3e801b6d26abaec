"""Functions from a sample, dynamics and a restriction to an estimate. They give no warnings."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
