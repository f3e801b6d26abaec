"""Boubacar Maïnassara, Esstafa and Saussereau (2019): weak FARIMA models by least squares."""

from functools import partial

from weakrepro.replication.findings import Findings
from weakrepro.replication.paper import Paper
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check
from weakrepro.replication.weak_farima import application, limits, long_run, pivots, simulation


def findings(run: Runner) -> dict[str, Findings]:
    return {
        "Figure 4": simulation.findings(run, "Figure 4"),
        "Table 1": simulation.findings(run, "Table 1"),
        "Table 2": application.table_2(application.LENGTHS_DAY),
        "Table 3": application.table_3(application.LENGTHS_DAY),
    }


def checks(run: Runner) -> list[Check]:
    simulation.design_variants(run)  # so that the run computes it, and not the page
    return [*limits.checks(run), *long_run.checks(run), *pivots.checks(run)]


CHAPTER = Paper(
    name="weak-farima",
    title="Weak FARIMA",
    reference="Yacouba Boubacar Maïnassara, Youssef Esstafa and Bruno Saussereau (2019). *Estimating FARIMA "
    "models with uncorrelated but non-independent error terms.* Preprint hal-02316503v1, published in "
    "Statistical Inference for Stochastic Processes 24, 549–608 (2021).",
    claim="Least squares estimates a long-memory (FARIMA) model correctly when the noise is only uncorrelated, but the "
    "usual standard errors are then wrong. Two robust confidence intervals mend that.",
    answer="Yes. The usual intervals miss too often under dependent noise, and the robust ones come near their level "
    "in long series. Every number of its application to four stock indices reproduces.",
    findings=findings,
    checks=checks,
    joint_causes=dict.fromkeys(("Figure 4", "Table 1"), simulation.HEAVIER_GARCH),
    spot_cells=[
        partial(simulation.draws, name=name, n=n, start="zero")
        for name in simulation.NOISES
        for n in (200, 2000)
    ],
    check_causes={
        ("Theorem 6", "Semi-strong noise"): (
            "The distance rises from n = 200 to 2,000 before it falls into Monte Carlo error. "
            "Our criterion asks for a fall at every step, which the theorem does not promise."
        ),
    },
)
