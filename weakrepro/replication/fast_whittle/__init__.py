"""Ben Hariz, Brouste, Esstafa and Soltane (2024): fast Whittle inference."""

from weakrepro.replication.fast_whittle import cumulants, estimators
from weakrepro.replication.findings import Findings
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check


def findings(run: Run) -> dict[str, Findings]:
    """Our value for each printed number."""
    return {f"Table {number}": cumulants.table(run, number) for number in range(1, 17)}


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    estimators.simulate_figures(run)
    return [*estimators.checks(run), *cumulants.checks(run)]
