"""Boubacar Maïnassara, Esstafa and Saussereau (2019): weak FARIMA models by least squares."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.replication.weak_farima import application, limits, long_run, pivots, simulation

JOINT_CAUSES = dict.fromkeys(("Figure 4", "Table 1"), simulation.HEAVIER_GARCH)
CHECK_CAUSES = {
    ("Proposition 4", "The least eigenvalue of Ω⁻¹P, weak noise"): (
        "The distance to the limit law falls at every step, but under this heavy-tailed noise it is still above Monte "
        "Carlo error at n = 20,000. The proposition itself claims no rate."
    ),
    ("Theorem 6", "Semi-strong noise"): (
        "The distance rises from n = 200 to 2,000 before it falls into Monte Carlo error. "
        "Our criterion asks for a fall at every step, which the theorem does not promise."
    ),
}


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
    simulation.design_variants(run)  # so that the run computes it, and not the page
    return [*limits.checks(run), *long_run.checks(run), *pivots.checks(run)]
