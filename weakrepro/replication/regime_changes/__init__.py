"""Boubacar Maïnassara and Rabehasaina (2020): weak ARMA models with regime changes."""

from functools import partial

from weakrepro.replication.findings import Findings
from weakrepro.replication.paper import Paper
from weakrepro.replication.regime_changes import decay, limits, residuals, simulation
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check


def findings(run: Runner) -> dict[str, Findings]:
    return {
        "Figure 4": simulation.figure_4(run),
        "Section 4.1": limits.section_4_1(),
        "Table 1": simulation.table_1(run),
    }


def checks(run: Runner) -> list[Check]:
    simulation.optimisers(run)  # so that the run computes it, and not the page
    simulation.closer_look(run)
    return [*residuals.checks(run), *decay.checks(run), *limits.checks(run)]


CHAPTER = Paper(
    name="regime-changes",
    title="Regime changes",
    reference="Yacouba Boubacar Maïnassara and Landy Rabehasaina (2020). *Estimation of weak ARMA models "
    "with regime changes.* Statistical Inference for Stochastic Processes 23(1), 1–52.",
    claim="Least squares also works when an ARMA model's coefficients change with an observed regime. Under dependent "
    "noise, only a robust Wald test keeps its level.",
    answer="Yes. The usual test does fail, though less badly than the paper prints.",
    findings=findings,
    checks=checks,
    errata=(limits.ROOT_MISTAKE, simulation.VARIANCE_MISTAKE),
    joint_causes={"Figure 4": simulation.OUTLYING_FIT},
    spot_cells=[
        partial(simulation.draws, name=name, n=n) for name in simulation.NOISES for n in (500, 2000)
    ],
)
