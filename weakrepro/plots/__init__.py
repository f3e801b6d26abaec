"""The style of every figure, and plots of tables. Matplotlib is optional, so models import these on use."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
