"""Quarto runs this before the pages."""

import sys
from pathlib import Path

try:
    from weakrepro.replication.quarto import before_render
except ModuleNotFoundError as error:
    sys.exit(
        f"Quarto's Python, {sys.executable}, has no {error.name}. "
        "Set QUARTO_PYTHON to one that has weakrepro, such as ../.venv/bin/python."
    )

before_render(Path(__file__).absolute().parent)
