"""The package version."""

__version__ = "0.1.0"
YEAR = 2026  # of the release, for citations
