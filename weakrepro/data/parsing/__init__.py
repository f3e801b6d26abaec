"""From the bytes of a file to cells of text, and from cells to numbers and dates."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
