"""Hurvich, Moulines and Soulier (2005): estimating long memory in volatility."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.replication.volatility_memory import information, limits, simulation


def findings(run: Run) -> dict[str, Findings]:
    """Our value for each printed number."""
    return {"Table 1": simulation.table_1(run)}


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    return [*limits.checks(run), *information.checks(run)]
