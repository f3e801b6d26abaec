"""Boubacar Maïnassara and Rabehasaina (2020): weak ARMA models with regime changes."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.regime_changes import decay, limits, residuals, simulation
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check

JOINT_CAUSES = {"Figure 4": simulation.OUTLYING_FIT}


def findings(run: Run) -> dict[str, Findings]:
    """Our value for each printed number."""
    return {
        "Figure 4": simulation.figure_4(run),
        "Section 4.1": limits.section_4_1(),
        "Table 1": simulation.table_1(run),
    }


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    simulation.optimisers(run)  # so that the run computes it, and not the page
    simulation.closer_look(run)
    return [*residuals.checks(run), *decay.checks(run), *limits.checks(run)]
