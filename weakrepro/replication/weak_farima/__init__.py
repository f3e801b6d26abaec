"""Boubacar Maïnassara, Esstafa and Saussereau (2019): weak FARIMA models by least squares."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.replication.weak_farima import application, limits, long_run, pivots, simulation


def findings(run: Run) -> dict[str, Findings]:
    """Our value for each printed number."""
    return {
        "Figure 4": simulation.findings(run, "Figure 4"),
        "Table 1": simulation.findings(run, "Table 1"),
        "Table 2": application.table_2(application.LENGTHS_DAY),
        "Table 3": application.table_3(application.LENGTHS_DAY),
    }


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    return [*limits.checks(run), *long_run.checks(run), *pivots.checks(run)]
