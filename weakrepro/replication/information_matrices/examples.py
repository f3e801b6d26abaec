"""The exact matrices (Propositions 3.1 to 3.3) and the paper's examples."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.models.farima import ARMA
from weakrepro.processes import noise
from weakrepro.processes.counts import INAR, INMA
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.findings import Findings, exact
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.tables import Markup, markdown_table
from weakrepro.theory.information import information_matrices, sequences, truncation_bound

PAPER = "information-matrices"
EXAMPLE, POINT = Process(ma=[0.5], noise=noise.Product(3)), ([-0.4], [-0.5])
GARCH = noise.Garch(0.2, 0.1, 0.5)
NOISES = {"Product, k = 1": noise.Product(1), "GARCH": GARCH, "All-pass": noise.AllPass()}
TOLERANCES = (1e-4, 1e-12, 1e-24, 1e-36)
GAMMA_MISTAKE = "The paper's I takes Γ(0, 0) = Var(ε²), where its equation 10 sums over all lags."
_UPPER = np.triu_indices(2)


@dataclass(frozen=True)
class MistakenProduct(noise.Product):
    """The product noise, with Γ(0, 0) cut to its term at lag 0."""

    def gamma(self, size: int) -> noise.sparse.csr_array:
        gamma = super().gamma(size)
        gamma[0, 0] = self.square_covariances()[0]
        return gamma


def section_3_1_3() -> Findings:
    """The numerical example. The printed digits were rounded from the seven that R shows."""
    right = information_matrices(EXAMPLE, *POINT)
    wrong = information_matrices(replace(EXAMPLE, noise=MistakenProduct(3)), *POINT)
    return {
        (name, f"({i + 1}, {j + 1})"): exact(ours[i, j]).or_by_mistake(
            exact(float(f"{theirs[i, j]:.7g}")), GAMMA_MISTAKE
        )
        for name, ours, theirs in zip(("J", "J*", "I"), right[:3], wrong[:3], strict=True)
        for i, j in zip(*_UPPER, strict=True)
    }


def _moments(process: Process, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    """Sample moments at POINT in each of 20 stretches of one path, which owe nothing to the formulas."""
    model = ARMA(process.simulate(20 * n + 100, rng), (1, 1), mean=0.0)
    at, unit = model.derivatives(np.ravel(POINT)), model.scale**2
    sums = unit * (at.slopes * at.resid)[:, 100:].reshape(2, 20, n).sum(axis=2)
    return {"J": unit * at.J[_UPPER], "J*": unit * at.J_star[_UPPER], "I": np.cov(sums)[_UPPER] / n}


def _counts(source: INAR | INMA, rng: np.random.Generator) -> dict[str, ArrayLike]:
    x, truth = source.simulate(5000, rng), source.weak_representation()
    model = ARMA(x, (len(truth.ar), len(truth.ma)), mean=truth.mean)
    e = model.scale * model.derivatives(np.array(truth.ar + truth.ma)).resid[50:]
    past = (x[49:-1] == 0) * (x[48:-2] - truth.mean)
    return {
        "moments": [e.mean(), np.mean(e * e), np.mean(e[1:] * e[:-1]), np.mean(e[2:] * e[:-2])],
        "predictable": np.mean(e * past),
        "volatility": np.mean((e * e - truth.sigma2) * (x[49:-1] - truth.mean)),
    }


def _garch_products(rng: np.random.Generator) -> dict[str, ArrayLike]:
    squares = GARCH.simulate(20_000, rng) ** 2
    return {"products": [np.mean(squares[m:] * squares[:-m]) for m in (1, 2)]}


def _printed_garch_products() -> Array:
    """Γ(1, 1) and Γ(2, 2) of Example 3.1, with its Eν² = Eη⁴(Eσ⁴ + 1 − 2Eσ²)."""
    sigma2 = GARCH.variance
    sigma4 = (GARCH.square_covariances()[0] + sigma2**2) / 3
    return sigma2**2 + GARCH.square_covariances()[1:3] * 3 * (sigma4 + 1 - 2 * sigma2) / (
        2 * sigma4
    )


def _weights(rows: Array, other: Array) -> Array:
    """The w of the quadratic form w′Γw, for the slopes from ``rows`` and the residual from ``other``."""
    c = np.append(other[0], 0.0)
    cross = np.array([np.correlate(np.append(0.0, row), c, "full") for row in rows[1:3]])
    return cross[:, c.size - 1 :] + np.pad(cross[:, c.size - 2 :: -1], ((0, 0), (1, 0)))


def truncation_error(M: int) -> float:
    """‖I − Iᴹ‖/(p + q)² in the numerical example.

    It is summed from the dropped terms, since rounding would hide it in a difference of two totals.
    """
    whole = sequences(EXAMPLE, np.array(POINT[0]), np.array(POINT[1]), M + 100)
    kept = whole * (np.arange(M + 100) <= M)
    lost = _weights(whole - kept, whole) + _weights(kept, whole - kept)
    gamma = EXAMPLE.noise.gamma(lost.shape[1])
    error = lost @ (gamma @ _weights(whole, whole).T) + _weights(kept, kept) @ (gamma @ lost.T)
    return float(np.abs(error).sum() / 4)


def truncations() -> Markup:
    """For each tolerance, three choices of M."""
    rows = []
    for tolerance in TOLERANCES:
        proof = truncation_bound(EXAMPLE, *POINT, tolerance)
        ours = information_matrices(EXAMPLE, *POINT, tolerance).truncation or 0
        rows.append(
            [
                f"{tolerance:g}",
                *(f"{M} ({truncation_error(M):.0e})" for M in (proof, -(-proof // 4), ours)),
            ]
        )
    return markdown_table(
        ["Tolerance", "The proof's M", "The printed M, mended", "The package's M"], rows
    )


def checks(run: Run) -> Iterator[Check]:
    """Propositions 3.1 to 3.3, and Examples 2.1 and 3.1."""
    for name, source in NOISES.items():
        process = replace(EXAMPLE, noise=source)
        cell = run.simulate(f"{PAPER}, moments, {name}", partial(_moments, process, 2000))
        limit = information_matrices(process, *POINT)
        for theorem, matrix, value in zip(
            ("3.1", "3.1", "3.2"), ("J", "J*", "I"), limit[:3], strict=True
        ):
            yield theorems.same_mean(
                f"Proposition {theorem}", name, f"Simulated {matrix}", cell[matrix], value[_UPPER]
            )
    cell = run.simulate(f"{PAPER}, moments, the example", partial(_moments, EXAMPLE, 2000))
    for case, process in (
        ("Section 3.1.3", EXAMPLE),
        ("Section 3.1.3 as printed", replace(EXAMPLE, noise=MistakenProduct(3))),
    ):
        I = information_matrices(process, *POINT).I[_UPPER]
        yield theorems.same_mean(
            "Proposition 3.2", case, "Simulated I", cell["I"], I, process is not EXAMPLE
        )

    for case, share in (("The proof's M", 1), ("The printed M, mended", 4), ("Half of that", 8)):
        ratios = [
            truncation_error(-(-truncation_bound(EXAMPLE, *POINT, e) // share)) / e
            for e in TOLERANCES
        ]
        yield Check(
            "Proposition 3.3",
            case,
            "Error over tolerance at most 1",
            theorems.listed(ratios, ".0e"),
            max(ratios) <= 1,
            is_control=share == 8,
        )

    products = run.simulate(f"{PAPER}, GARCH moments", _garch_products)["products"]
    yield theorems.same_mean(
        "Example 3.1", "Corrected", "Γ(1, 1) and Γ(2, 2)", products, GARCH.gamma(3).diagonal()[1:]
    )
    yield theorems.same_mean(
        "Example 3.1",
        "As printed",
        "Γ(1, 1) and Γ(2, 2)",
        products,
        _printed_garch_products(),
        True,
    )

    for counts in (INAR(0.5, 1.0), INMA(0.8, 1.0)):
        name, truth = type(counts).__name__, counts.weak_representation()
        cell = run.simulate(f"{PAPER}, {name}", partial(_counts, counts), 400)
        yield theorems.same_mean(
            "Example 2.1",
            name,
            "Noise mean, variance and two covariances",
            cell["moments"],
            np.array([0, truth.sigma2, 0, 0]),
        )
        yield theorems.same_mean(
            "Example 2.1",
            f"{name} as a martingale difference",
            "Covariance with a function of the past",
            cell["predictable"],
            0.0,
            name == "INMA",
        )
        if name == "INAR":
            printed = counts.rate * (counts.a / (1 - counts.a) + 1)
            yield theorems.same_mean(
                "Example 2.1",
                "INAR as printed",
                "Noise variance",
                cell["moments"][:, 1],
                printed,
                True,
            )
            yield theorems.same_mean(
                "Example 2.1",
                "INAR as independent",
                "Covariance of ε² with the past",
                cell["volatility"],
                0.0,
                True,
            )
