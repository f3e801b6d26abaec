"""Figures, and the rendering of Quarto projects."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
