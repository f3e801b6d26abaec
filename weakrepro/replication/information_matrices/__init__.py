"""Boubacar Maïnassara, Carbon and Francq (2011): information matrices of weak ARMA models."""

from functools import partial

from weakrepro.replication.findings import Findings
from weakrepro.replication.information_matrices import application, estimators, examples, lm_tests
from weakrepro.replication.paper import Paper
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check


def findings(run: Runner) -> dict[str, Findings]:
    return {
        "Section 3.1.3": examples.section_3_1_3(),
        "Section 4.2.1": lm_tests.threshold(),
        "Table 1": estimators.table_1(run),
        "Table 2": estimators.table_2(run),
        "Table 3": lm_tests.table(run, "p-value"),
        "Table 4": lm_tests.table(run, "slope"),
        "Table 5": application.table_5(),
        "Table 6": application.table_6(),
    }


def checks(run: Runner) -> list[Check]:
    return [*examples.checks(run), *estimators.checks(run), *lm_tests.checks(run)]


CHAPTER = Paper(
    name="information-matrices",
    title="Information matrices",
    reference="Yacouba Boubacar Maïnassara, Michel Carbon and Christian Francq (2011). *Computing and "
    "estimating information matrices of weak ARMA models.* Preprint hal-00555305v1, published in "
    "Computational Statistics & Data Analysis 56(2), 345–361 (2012).",
    claim="The matrices behind an ARMA model's robust standard errors can be computed and estimated at any parameter. "
    "Robust tests find that stock returns are white noise, and often reject an ARMA(1, 1) for their squares.",
    answer="The theory holds, and the application holds in part. The formulas agree with simulation. With a mistake in "
    "a gradient corrected, robust tests still reject the ARMA(1, 1) for several indices, but less often.",
    findings=findings,
    checks=checks,
    errata=(examples.GAMMA_MISTAKE, application.GRADIENT_MISTAKE),
    joint_causes={"Table 1": estimators.SUMS_CUT},
    spot_cells=[partial(estimators.draws, k=k, n=1000) for k in estimators.ORDERS],
)
