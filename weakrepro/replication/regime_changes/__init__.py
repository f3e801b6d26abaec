"""Boubacar Maïnassara and Rabehasaina (2020): weak ARMA models with regime changes."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.regime_changes import limits, simulation
from weakrepro.replication.regime_changes.limits import checks
from weakrepro.replication.run import Run

__all__ = ["checks", "findings"]


def findings(run: Run) -> dict[str, Findings]:
    """Our value for each printed number."""
    return {
        "Figure 4": simulation.figure_4(run),
        "Section 4.1": limits.section_4_1(),
        "Table 1": simulation.table_1(run),
    }
