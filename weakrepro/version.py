"""The package version."""

__version__ = "0.2.0"
YEAR = 2026  # of the release, for citations
