"""Quarto runs this after the pages."""

from pathlib import Path

from weakrepro.replication.quarto import after_render

after_render(Path(__file__).absolute().parent)
