"""Hurvich, Moulines and Soulier (2005): estimating long memory in volatility."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.run import Run
from weakrepro.replication.volatility_memory import simulation
from weakrepro.replication.volatility_memory.limits import checks

__all__ = ["checks", "findings"]


def findings(run: Run) -> dict[str, Findings]:
    """Our value for each printed number."""
    return {"Table 1": simulation.table_1(run)}
