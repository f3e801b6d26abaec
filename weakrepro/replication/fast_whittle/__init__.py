"""Ben Hariz, Brouste, Esstafa and Soltane (2024): fast Whittle inference."""

from functools import partial

from weakrepro.replication.fast_whittle import cumulants, estimators, race
from weakrepro.replication.findings import Findings
from weakrepro.replication.paper import Paper
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check


def findings(run: Runner) -> dict[str, Findings]:
    return {f"Table {number}": cumulants.table(run, number) for number in range(1, 17)}


def checks(run: Runner) -> list[Check]:
    # The run computes the cells that only figures and tables use, so that its manifest lists them.
    for d in estimators.MEMORIES:
        estimators.memory_errors(run, d)
    race.cells(run)
    race.table(run)
    race.verdict(run)
    race.losses_of_the_short_start(run)
    cumulants.wrapping(run)
    cumulants.coverage_table(run)
    cumulants.subsamples(run)
    race.printed_subsamples(run)
    return [*estimators.checks(run), *cumulants.checks(run)]


CHAPTER = Paper(
    name="fast-whittle",
    title="Fast Whittle",
    reference="Samir Ben Hariz, Alexandre Brouste, Youssef Esstafa and Marius Soltane (2024). *Fast "
    "inference for stationary time series.* Preprint hal-04702353v1.",
    claim="One scoring step from an estimate on a subsample is as precise as Whittle's estimator in the limit, "
    "and much faster. Its covariance under dependent noise can be estimated from fourth cumulants.",
    answer="The limits of both estimators hold. Those of the cumulant estimators are not resolved. "
    "One step does less work, but in our code that saves little time at the paper's sizes. "
    "We have not seen the paper's figure on accuracy in finite samples, so we do not judge that claim.",
    findings=findings,
    checks=checks,
    spot_cells=[partial(estimators.memory_errors, d=d) for d in estimators.MEMORIES],
)
