"""Boubacar Maïnassara, Carbon and Francq (2011): information matrices of weak ARMA models."""

from weakrepro.replication.findings import Findings
from weakrepro.replication.information_matrices import application, estimators, examples, lm_tests
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check


def findings(run: Run) -> dict[str, Findings]:
    """Our value for each printed number."""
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


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    return [*examples.checks(run), *estimators.checks(run), *lm_tests.checks(run)]
