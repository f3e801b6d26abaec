"""One test for a whole simulated table, which can have power where its cells have none.

Each gap between a printed number and ours is divided by its standard error, and the squares are
summed. Cells that share replications are correlated, so the sum is a weighted χ², whose weights
are the eigenvalues of their correlation matrix.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import InputError
from weakrepro.inference.laws import weighted_chi_square_sf
from weakrepro.replication.causes import UNKNOWN, Cause
from weakrepro.replication.claims import control_of, half_unit, published, shown_mistakes
from weakrepro.replication.findings import STANDARD_ERRORS, Finding, Findings
from weakrepro.replication.theorems import LEVEL


class Entry(NamedTuple):
    """One cell of a table under test."""

    finding: Finding
    printed: str
    sample: str


@dataclass(frozen=True)
class JointTest:
    """Three p-values for the hypothesis that a table came from the design that we simulated."""

    paper: str
    item: str
    cells: int
    pvalue: float
    pvalue_with_errata: float  # when we make the mistakes that are shown
    pvalue_wrong_design: float
    wrong_design: str
    left_out: int = 0  # numbers that contradict their row, or whose errors are far from normal
    note: str = ""  # for a test that rejects, what is known of the cause
    side: str = ""

    @property
    def rejects(self) -> bool:
        """Whether the table fails, even with the mistakes that are shown."""
        return self.pvalue_with_errata < LEVEL


def _correlations(entries: Sequence[Entry], simulation_shares: Array) -> Array:
    """Between the standardised gaps of one sample. Rounding adds an independent part to each."""
    rows = np.array([entry.finding.influence for entry in entries], dtype=float)
    rows -= rows.mean(axis=1, keepdims=True)
    rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
    rows *= np.sqrt(simulation_shares)[:, None]
    matrix = rows @ rows.T
    np.fill_diagonal(matrix, 1.0)
    return matrix


def joint_pvalue(entries: Sequence[Entry]) -> float:
    """The chance of a larger sum of squared gaps, if both simulations had one design."""
    samples: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        samples[entry.sample].append(entry)
    statistic = 0.0
    weights = []
    for sample in samples.values():
        gaps = np.array([float(e.printed) - e.finding.value for e in sample])
        errors = np.array([e.finding.allowance(float(e.printed)) for e in sample]) / STANDARD_ERRORS
        rounding = np.array([half_unit(e.printed) for e in sample])
        variances = errors**2 + rounding**2 / 3
        # A rate of 100 on both sides, for instance, would only dilute the others.
        varies = (STANDARD_ERRORS * errors > rounding) | (np.abs(gaps) > rounding)
        correlations = _correlations(sample, errors**2 / variances)
        statistic += float(np.sum(gaps[varies] ** 2 / variances[varies]))
        weights.append(np.linalg.eigvalsh(correlations[np.ix_(varies, varies)]))
    return weighted_chi_square_sf(statistic, np.concatenate([[0.0], *weights]))


def _test_of(paper: str, item: str, found: Findings) -> JointTest:
    mistakes = shown_mistakes(paper, item, found)
    as_defined = []
    with_errata = []
    wrong = []
    for cell, text in published(paper, item).items():
        finding = found[cell]
        if finding.contradiction or not finding.is_normal:
            continue
        control = control_of(finding, mistakes.get(cell))
        if control is None or not finding.sample:
            raise InputError(f"{paper}, {item}, {cell}: a simulation needs a control and a sample")
        as_defined.append(Entry(finding, text, finding.sample))
        with_errata.append(Entry(mistakes.get(cell, finding), text, finding.sample))
        wrong.append(Entry(control, text, finding.sample))
    return JointTest(
        paper=paper,
        item=item,
        cells=len(as_defined),
        pvalue=joint_pvalue(as_defined),
        pvalue_with_errata=joint_pvalue(with_errata),
        pvalue_wrong_design=joint_pvalue(wrong),
        wrong_design=finding.wrong_design,
        left_out=len(found) - len(as_defined),
    )


def simulated_tables(findings: Mapping[str, Findings]) -> dict[str, Findings]:
    """The tables that have a joint test."""
    return {
        item: found
        for item, found in findings.items()
        if any(finding.kind == "simulated" for finding in found.values())
    }


def joint_tests(
    paper: str, findings: Mapping[str, Findings], causes: Mapping[str, Cause] | None = None
) -> list[JointTest]:
    """A test for each table that is simulated. ``causes`` explains, by table, those that reject."""
    tests = []
    for item, found in simulated_tables(findings).items():
        test = _test_of(paper, item, found)
        if test.rejects:
            note, side = (causes or {}).get(item, UNKNOWN)
            test = replace(test, note=note, side=side)
        tests.append(test)
    return tests
