"""Our own study: the coverage of intervals, and the sizes of tests."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.run import Run
from weakrepro.replication.small_samples import coverage, diagnostics, other_intervals, sizes
from weakrepro.replication.theorems import Check


def findings(run: Run) -> dict[str, Findings]:
    """None: no paper prints these numbers."""
    return {}


def checks(run: Run) -> list[Check]:
    """Each coverage and each size against its target."""
    parts = coverage, other_intervals, sizes, diagnostics
    return [check for part in parts for check in part.checks(run)]
