"""Ben Hariz, Brouste, Esstafa and Soltane (2024): fast Whittle inference."""

from weakrepro.replication.fast_whittle import cumulants, estimators, race
from weakrepro.replication.findings import Findings
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check


def findings(run: Run) -> dict[str, Findings]:
    """Our value for each printed number."""
    return {f"Table {number}": cumulants.table(run, number) for number in range(1, 17)}


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    # The run computes the cells that only figures and tables use, so that its manifest lists them.
    for d in estimators.MEMORIES:
        estimators.memory_errors(run, d)
    race.cells(run)
    race.table(run)
    race.verdict(run)
    cumulants.wrapping(run)
    cumulants.coverage_table(run)
    cumulants.subsamples(run)
    race.printed_subsamples(run)
    return [*estimators.checks(run), *cumulants.checks(run)]
