"""The parts of the page of ``weakrepro report``: its paragraphs, tables and figures."""

from weakrepro.aliases import old_attributes

__getattr__ = old_attributes(__name__)
