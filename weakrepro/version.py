"""The package version."""

__version__ = "0.4.0"
YEAR = 2026  # of the release, for citations
