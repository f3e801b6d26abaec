"""Hurvich, Moulines and Soulier (2005): estimating long memory in volatility."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.replication.volatility_memory import (
    information,
    limits,
    simulation,
    spectral_process,
)

JOINT_CAUSES = {"Table 1": simulation.GPH_SPREAD}
CHECK_CAUSES = {
    ("Theorem 4.3", "Less its bias: P1, LMSV, d = 0.4"): (
        "The distance rises just above Monte Carlo error at the middle size, and is within it at the largest. "
        "Our criterion asks for a fall at every step, which the theorem does not promise."
    )
}


def findings(run: Run) -> dict[str, Findings]:
    """Our value for each printed number."""
    return {"Table 1": simulation.table_1(run)}


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    return [*limits.checks(run), *information.checks(run), *spectral_process.checks(run)]
