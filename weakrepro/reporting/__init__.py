"""Figures, and the rendering of Quarto projects."""
