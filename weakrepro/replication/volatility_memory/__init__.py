"""Hurvich, Moulines and Soulier (2005): estimating long memory in volatility."""

from functools import partial

from weakrepro.replication.findings import Findings
from weakrepro.replication.paper import Paper
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check
from weakrepro.replication.volatility_memory import (
    information,
    limits,
    simulation,
    spectral_process,
)


def findings(run: Runner) -> dict[str, Findings]:
    return {"Table 1": simulation.table_1(run)}


def checks(run: Runner) -> list[Check]:
    return [*limits.checks(run), *information.checks(run), *spectral_process.checks(run)]


CHAPTER = Paper(
    name="volatility-memory",
    title="Volatility memory",
    reference="Clifford M. Hurvich, Eric Moulines and Philippe Soulier (2005). *Estimating long memory in "
    "volatility.* Econometrica 73(4), 1283–1328.",
    claim="Log squared returns measure volatility with noise, which biases the usual estimates of long memory "
    "downwards. A local Whittle estimator that allows for the noise is consistent and asymptotically normal.",
    answer="Yes. Allowing for the noise removes most of the bias. The normal limit needs very long series, and for "
    "non-stationary volatility no feasible length confirms it.",
    findings=findings,
    checks=checks,
    errata=(simulation.AG_MISTAKE,),
    joint_causes={"Table 1": simulation.GPH_SPREAD},
    spot_cells=[
        partial(simulation.draws, n=n, nsr=nsr)
        for n in simulation.SIZES
        for nsr in simulation.RATIOS
    ],
    check_causes={
        ("Theorem 4.3", "Less its bias: P1, LMSV, d = 0.4"): (
            "The distance rises just above Monte Carlo error at the middle size, and is within it at the largest. "
            "Our criterion asks for a fall at every step, which the theorem does not promise."
        )
    },
)
