"""Noises and the processes that they drive."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
