"""How this layer is compiled with Numba: decorators, pointers and vector arithmetic."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
