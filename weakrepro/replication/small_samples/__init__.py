"""Our own study: the sizes of all covariance estimators, and of the portmanteau tests."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.run import Run
from weakrepro.replication.small_samples import diagnostics, sizes
from weakrepro.replication.theorems import Check


def findings(run: Run) -> dict[str, Findings]:
    """None: no paper prints these numbers."""
    return {}


def checks(run: Run) -> list[Check]:
    """Each size against its target."""
    return [*sizes.checks(run), *diagnostics.checks(run)]
