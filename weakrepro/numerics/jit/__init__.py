"""How this layer is compiled with Numba: decorators, pointers and vector arithmetic."""
