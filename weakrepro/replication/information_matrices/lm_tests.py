"""Testing an AR(1) against an ARMA(1, 1): Section 4.2, Tables 3 and 4."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from weakrepro.inference.wald import lm_test
from weakrepro.models.farima import ARMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.noise import Gaussian, Noise, Product
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.findings import Findings, exact, mean_of
from weakrepro.replication.information_matrices.examples import PAPER
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.theory.bahadur import BahadurSlopes, bahadur_slopes
from weakrepro.theory.information import information_matrices

NULL = "ma.L1 = 0"
VALUES = tuple(b / 10 for b in range(-9, 10))
SIZES = (100, 1000, 10_000)
TESTS = {"LM": ("iid", {}), "LM*": ("iid", {"bread": "hessian"}), "robust": ("spectral", {})}
_NO_MEAN = (
    "LM* divides by a determinant that can cross zero, so it has no mean for averages to agree on."
)
_RARE = (
    "A mean of tiny p-values is carried by one or two replications, and our spread understates it."
)


def slopes(b: float) -> BahadurSlopes:
    """The Bahadur slopes under model (18)."""
    return bahadur_slopes(Process([0.5], [b]), (1, 1), NULL)


def threshold() -> Findings:
    """The b below which J* at the restricted limit is not positive definite."""

    def determinant(b: float) -> float:
        return float(
            np.linalg.det(
                information_matrices(Process([0.5], [b]), slopes(b).theta[:1], [0]).J_star
            )
        )

    return {("Threshold of b", "value"): exact(optimize.brentq(determinant, -0.7, -0.53))}


def _once(
    process: Process, n: int, names: tuple[str, ...], rng: np.random.Generator
) -> dict[str, ArrayLike]:
    sandwich, R = ARMA(process.simulate(n, rng), (1, 1), mean=0.0).under_null(NULL)
    tests = [lm_test(sandwich, R, *TESTS[name]) for name in names]
    return {
        "p-value": [test.pvalue for test in tests],
        "slope": [test.statistic / n for test in tests],
    }


def draws(run: Run, b: float, n: int, noise: Noise | None = None) -> Draws:
    """LM and LM* under Gaussian noise. With another noise, the robust test too."""
    experiment = partial(
        _once, Process([0.5], [b], noise=noise or Gaussian()), n, tuple(TESTS)[: 3 if noise else 2]
    )
    return run.simulate(
        f"{PAPER}, LM tests, b = {b}, n = {n}" + ", weak noise" * bool(noise), experiment
    )


def table(run: Run, quantity: str) -> Findings:
    """The mean "p-value" (Table 3) or "slope" (Table 4)."""
    found = {}
    for b, n, (i, name) in product(VALUES, SIZES, enumerate(("LM", "LM*"))):
        finding = mean_of(draws(run, b, n)[quantity][:, i])
        wild = name == "LM*" and quantity == "slope" and (n == 100 or b < -0.25)
        if quantity == "p-value" and finding.value < 0.01:
            finding = finding.else_because(_RARE)
        found[f"b = {b}", f"{name}, n = {n}"] = finding.else_because(_NO_MEAN) if wild else finding
    return found


def checks(run: Run) -> Iterator[Check]:
    """The slopes are the limits, and only the robust test keeps its size under weak noise."""
    n = SIZES[-1]
    for b in (-0.9, 0.3, 0.9):
        observed = np.median(draws(run, b, n)["slope"], axis=0)
        yield theorems.equal(
            "Section 4.2",
            f"Median LM/n and LM*/n, b = {b}",
            observed,
            np.array(slopes(b)[:2]),
            0.05,
        )
    pvalues = draws(run, 0.0, n, Product(1))["p-value"]
    for column, case in ((2, "Robust LM"), (0, "LM")):
        yield theorems.same_law(
            "Section 4.2",
            f"{case} p-values, weak noise",
            "the uniform",
            pvalues[:, column],
            lambda p: 1 - p,
            column == 0,
        )
