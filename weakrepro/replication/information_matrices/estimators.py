"""Estimators of the matrices and of Ω: Tables 1 and 2, Lemma 2.1, Proposition 3.4, Theorem A.1."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.models.farima import ARMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.noise import Product
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.findings import Findings, mean_of
from weakrepro.replication.information_matrices.examples import (
    GAMMA_MISTAKE,
    PAPER,
    MistakenProduct,
)
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check, relative_error
from weakrepro.theory.asymptotic import asymptotic_covariance
from weakrepro.theory.information import information_matrices

THETA = np.array([0.5, 0.7])
POINTS = ((-0.9, -0.7), (0.5, -0.6), (0.7, 0.9))
SIZES = (1000, 10_000)
CHECK_SIZES = (*SIZES, 100_000)
VAR: dict[str, Any] = {"max_lag": 15, "var_method": "yule-walker"}  # as in Section 3.3.1
OMEGAS: dict[str, dict[str, Any]] = {
    "Ω": {"cov": "spectral", **VAR},
    "Ω*": {"cov": "spectral", "bread": "hessian", **VAR},
    "Ω(θ)": {"cov": "spectral", "bread": "model", **VAR},
    "Ωs": {"cov": "iid"},
    "Ωs(θ)": {"cov": "iid", "bread": "model"},
    "Ωss": {"cov": "mds"},
}
_NO_VARIANCE = "The model's J was taken with σ² = 1, as in the paper's R listing, and not with σ̂²."
_SLOW_DECAY = (
    "At (0.7, 0.9) the weights decay slowly. The printed errors are about those against an I cut "
    "near lag 20, but no one lag matches them all."
)
HEAVY_TAILS = "The errors are so heavy-tailed that one replication can carry a mean, and our spread understates it."


def process(noise: Product) -> Process:
    """The ARMA(1, 1) of Section 4.1."""
    return Process(THETA[:1].tolist(), THETA[1:].tolist(), noise=noise)


def _once(k: int, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    model = ARMA(process(Product(k)).simulate(n, rng), (1, 1), mean=0.0)
    fit = model.fit(cov="iid")
    return {
        "error": fit.estimate.theta - THETA,
        "sigma2": fit.sigma2,
        "matrices": [model.information_matrices(point, **VAR)[:3] for point in POINTS],
        **{name: n * fit.with_cov(**options).covariance.matrix for name, options in OMEGAS.items()},
    }


def draws(run: Run, k: int, n: int) -> Draws:
    """The estimate, the three matrices at each point, and the six estimates of Ω."""
    return run.simulate(
        f"{PAPER}, estimators, k = {k}, n = {n}", partial(_once, k, n), 1000 if n in SIZES else 100
    )


def matrix_errors(run: Run, noise: Product, n: int, point: int, matrix: int) -> Array:
    """The relative errors of J, J* or I at one of the points."""
    ar, ma = POINTS[point]
    truth = information_matrices(process(noise), [ar], [ma])[:3][matrix]
    return relative_error(draws(run, noise.k, n)["matrices"][:, point, matrix], truth)


def table_1(run: Run) -> Findings:
    """Mean relative errors of the three matrices."""
    found = {}
    for k, n, point, (matrix, name) in product(
        range(6), SIZES, range(3), enumerate(("J", "J*", "I"))
    ):
        right, wrong = (
            mean_of(matrix_errors(run, kind(k), n, point, matrix))
            for kind in (Product, MistakenProduct)
        )
        if name == "I" and (k >= 3 or point == 2):
            right = right.else_because(HEAVY_TAILS if k >= 3 else _SLOW_DECAY)
        elif name == "I":
            right = right.else_because("Cause unknown. The mistake in Γ(0, 0) does not explain it.")
        found[f"k = {k}, {POINTS[point]}", f"{name}, n = {n}"] = right.or_by_mistake(
            wrong, GAMMA_MISTAKE
        )
    return found


def table_2(run: Run) -> Findings:
    """Mean relative errors of the six estimators of Ω."""
    found = {}
    for n, k, name in product(SIZES, (0, 1, 2, 3, 4, 5, 10), OMEGAS):
        cell, omega = draws(run, k, n), asymptotic_covariance(process(Product(k))).omega
        finding = mean_of(relative_error(cell[name], omega))
        if power := {"Ω(θ)": 2, "Ωs(θ)": 1}.get(name):
            unscaled = cell[name] * cell["sigma2"][:, None, None] ** power
            finding = finding.or_by_mistake(mean_of(relative_error(unscaled, omega)), _NO_VARIANCE)
        found[f"n = {n}, k = {k}", name] = finding.else_because(HEAVY_TAILS) if k >= 3 else finding
    return found


def median_errors(run: Run, k: int, matrix: int) -> list[float]:
    """The median relative error over the three points, at each size."""
    return [
        float(np.median([matrix_errors(run, Product(k), n, point, matrix) for point in range(3)]))
        for n in CHECK_SIZES
    ]


def checks(run: Run) -> Iterator[Check]:
    """Lemma 2.1, Proposition 3.4 and Theorem A.1."""
    for k in (0, 1, 2):
        case, limit = f"k = {k}", asymptotic_covariance(process(Product(k)))
        errors = np.sqrt(SIZES[1]) * draws(run, k, SIZES[1])["error"]
        yield theorems.standard_normal("Lemma 2.1", case, errors / np.sqrt(limit.omega.diagonal()))
        if k == 2:
            yield theorems.standard_normal(
                "Lemma 2.1",
                f"{case}, iid variance",
                errors / np.sqrt(limit.omega_iid.diagonal()),
                True,
            )
        for matrix, (theorem, name) in enumerate(
            (("Proposition 3.4", "J"), ("Proposition 3.4", "J*"), ("Theorem A.1", "I"))
        ):
            yield theorems.vanishes(theorem, f"{name}, {case}", median_errors(run, k, matrix))
