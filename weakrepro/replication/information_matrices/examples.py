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
from weakrepro.replication.causes import Erratum
from weakrepro.replication.findings import Findings, exact, with_controls
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check, controlled, of_a_limit
from weakrepro.tables import Markup, markdown_table
from weakrepro.theory.information import information_matrices, sequences, truncation_bound

PAPER = "information-matrices"
THEIR_REPLICATIONS = 1000
EXAMPLE = Process(ma=[0.5], noise=noise.Product(3))
POINT = ([-0.4], [-0.5])
GARCH = noise.Garch(0.2, 0.1, 0.5)
NOISES = {"Product, k = 1": noise.Product(1), "GARCH": GARCH, "All-pass": noise.AllPass()}
TOLERANCES = (1e-4, 1e-12, 1e-24, 1e-36)
GAMMA_MISTAKE = Erratum(
    "gamma-at-zero",
    "The printed I comes out with Γ(0, 0) = Var(ε²), where equation 10 sums over all lags, "
    "and with each entry first rounded to the seven digits that R shows.",
    "The example's I is too small, and the formula itself is right.",
)
_UPPER = np.triu_indices(2)


@dataclass(frozen=True)
class MistakenProduct(noise.Product):
    """The product noise, with Γ(0, 0) cut to its term at lag 0."""

    def gamma(self, size: int) -> noise.sparse.csr_array:
        gamma = super().gamma(size)
        gamma[0, 0] = self.square_covariances()[0]
        return gamma


def _example(point: tuple[list[float], list[float]]) -> Findings:
    right = information_matrices(EXAMPLE, *point)
    wrong = information_matrices(replace(EXAMPLE, noise=MistakenProduct(3)), *point)
    found = {}
    for name, ours, theirs in zip(("J", "J*", "I"), right[:3], wrong[:3], strict=True):
        for i, j in zip(*_UPPER, strict=True):
            finding = exact(ours[i, j])
            if name == "I":
                as_r_shows = exact(float(f"{theirs[i, j]:.7g}"))
                finding = finding.or_by_mistake(as_r_shows, GAMMA_MISTAKE, group="I")
            found[name, f"({i + 1}, {j + 1})"] = finding
    return found


def section_3_1_3() -> Findings:
    """The numerical example."""
    return with_controls(_example(POINT), _example(([-0.4], [0.5])), "the other sign of b")


def _closed_form_j(a: float, b: float) -> Array:
    """J at (a, 0) for an MA(1) with coefficient b."""
    cross = 1 + b * (b - a)
    return np.array([[1 + b**2, cross], [cross, 1 + (b - a) ** 2 + (a * b) ** 2]])


def _closed_form_i(b: float, k: int) -> Array:
    """I at the truth. For k = 0 it is J."""
    corner = (1 - (b**2 / 3) ** (k + 1)) / (1 - b**2 / 3) + b ** (2 * k + 2) / (3**k * (1 - b**2))
    return 3**k * np.array([[1, 1], [1, corner]])


def _closed_form_checks() -> Iterator[Check]:
    a = -0.4
    b = 0.5
    away = information_matrices(EXAMPLE, [a], [0.0])
    at_truth = information_matrices(EXAMPLE, [0.0], [b])
    J = _closed_form_j(a, b)
    J_star = J - a * b * np.array([[0, 1], [1, 2]])
    for case, ours, formula, label, wrong in (
        ("J at (a, 0)", away.J, J, "the formula for J*", J_star),
        ("J* at (a, 0)", away.J_star, J_star, "the formula for J", J),
        ("J at the truth", at_truth.J, _closed_form_i(b, 0), "that at (a, 0)", J),
        ("I at the truth", at_truth.I, _closed_form_i(b, 3), "k = 2", _closed_form_i(b, 2)),
    ):
        criterion = partial(theorems.equal, "Section 3.1.3", case, ours, tolerance=1e-9)
        yield from of_a_limit(criterion, formula, {label: wrong})


def _moments(process: Process, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    """Sample moments at POINT in each of 20 stretches of one path, which owe nothing to the formulas."""
    model = ARMA(process.simulate(20 * n + 100, rng), (1, 1), mean=0.0)
    at = model.dynamics.derivatives(model.sample, np.ravel(POINT))
    unit = model.sample.scale**2
    sums = unit * (at.slopes * at.resid)[:, 100:].reshape(2, 20, n).sum(axis=2)
    return {"J": unit * at.J[_UPPER], "J*": unit * at.J_star[_UPPER], "I": np.cov(sums)[_UPPER] / n}


def _counts(source: INAR | INMA, rng: np.random.Generator) -> dict[str, ArrayLike]:
    x = source.simulate(5000, rng)
    truth = source.weak_representation()
    model = ARMA(x, (len(truth.ar), len(truth.ma)), mean=truth.mean)
    e = (
        model.sample.scale
        * model.dynamics.derivatives(model.sample, np.array(truth.ar + truth.ma)).resid[50:]
    )
    past = (x[49:-1] == 0) * (x[48:-2] - truth.mean)
    return {
        "moments": [e.mean(), np.mean(e * e), np.mean(e[1:] * e[:-1]), np.mean(e[2:] * e[:-2])],
        "predictable": np.mean(e * past),
    }


def _garch_recursion(lags: int) -> Array:
    """Γ(0, 0), …, Γ(lags, lags) of the GARCH, from its own equation and no formula for ν.

    With σₜ² = ω + (αη² + β)σₜ₋₁², each moment follows from the one a step before.
    """
    omega = GARCH.omega
    alpha = GARCH.alpha
    beta = GARCH.beta
    sigma2 = omega / (1 - alpha - beta)
    square_factor = 3 * alpha**2 + 2 * alpha * beta + beta**2
    sigma4 = (omega**2 + 2 * omega * (alpha + beta) * sigma2) / (1 - square_factor)
    products = [3 * sigma4, omega * sigma2 + (3 * alpha + beta) * sigma4]  # E εₜ²εₜ₋ₘ²
    while len(products) < 200:
        products.append(omega * sigma2 + (alpha + beta) * products[-1])
    covariances = np.array(products) - sigma2**2
    return np.array([2 * covariances.sum() - covariances[0], *products[1 : lags + 1]])


def _example_3_1(corrected: bool) -> Array:
    """Γ(0, 0), Γ(1, 1) and Γ(2, 2) by the paper's formulas, with our Eν² or with that of our copy."""
    omega = GARCH.omega
    alpha = GARCH.alpha
    beta = GARCH.beta
    rate = alpha + beta
    sigma2 = omega / (1 - rate)
    sigma4 = omega**2 * (1 + rate) / ((1 - GARCH.moment_factor(4)) * (1 - rate))
    nu2 = 2 * sigma4 if corrected else 3 * (sigma4 + 1 - 2 * sigma2)
    first = nu2 * (alpha + alpha**2 * rate / (1 - rate**2)) + sigma2**2
    return np.array([nu2 * (1 - beta) ** 2 / (1 - rate) ** 2, first, rate * first + omega * sigma2])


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
        ["Tolerance", "The proof's M", "The stated M, mended", "The package's M"], rows
    )


def _matrix_checks(run: Runner) -> Iterator[Check]:
    for name, source in NOISES.items():
        process = replace(EXAMPLE, noise=source)
        cell = run.simulate(f"{PAPER}, moments, {name}", partial(_moments, process, 2000))
        limit = information_matrices(process, *POINT)
        for theorem, matrix, value, label, wrong in (
            ("Proposition 3.1", "J", limit.J, "J*", limit.J_star),
            ("Proposition 3.1", "J*", limit.J_star, "J", limit.J),
            ("Proposition 3.2", "I", limit.I, "independent noise", _gaussian_i(source.variance)),
        ):
            case = f"{matrix}: {name}"
            criterion = partial(theorems.same_mean, theorem, case, "Simulated mean", cell[matrix])
            yield from of_a_limit(criterion, value[_UPPER], {label: wrong[_UPPER]})
    cell = run.simulate(f"{PAPER}, moments, the example", partial(_moments, EXAMPLE, 2000))
    yield from of_a_limit(
        partial(
            theorems.same_mean, "Proposition 3.2", "I: Product, k = 3", "Simulated mean", cell["I"]
        ),
        information_matrices(EXAMPLE, *POINT).I[_UPPER],
        {
            "the printed I": information_matrices(
                replace(EXAMPLE, noise=MistakenProduct(3)), *POINT
            ).I[_UPPER]
        },
    )


def _gaussian_i(variance: float) -> Array:
    return information_matrices(replace(EXAMPLE, noise=noise.Gaussian(variance**0.5)), *POINT).I


def _is_enough(divisor: int) -> Check:
    """Whether the proof's M over ``divisor`` keeps the error within each tolerance."""
    ratios = [
        truncation_error(-(-truncation_bound(EXAMPLE, *POINT, tolerance) // divisor)) / tolerance
        for tolerance in TOLERANCES
    ]
    criterion = "Error over tolerance at most 1"
    return Check(
        "Proposition 3.3",
        "The mended M",
        criterion,
        theorems.listed(ratios, ".0e"),
        max(ratios) <= 1,
    )


def _count_checks(run: Runner) -> Iterator[Check]:
    inar = INAR(0.5, 1.0)
    inma = INMA(0.8, 1.0)
    cells = {
        type(counts).__name__: run.simulate(
            f"{PAPER}, {type(counts).__name__}", partial(_counts, counts), 400
        )
        for counts in (inar, inma)
    }

    def noise_moments(name: str, variance: float) -> Check:
        what = "Noise mean, variance and two covariances"
        limit = np.array([0, variance, 0, 0])
        return theorems.same_mean("Example 2.1", name, what, cells[name]["moments"], limit)

    def is_unpredictable(name: str) -> Check:
        what = "Covariance with a function of the past"
        case = "INAR is a martingale difference"
        return theorems.same_mean("Example 2.1", case, what, cells[name]["predictable"], 0.0)

    yield from of_a_limit(
        partial(noise_moments, "INAR"),
        inar.weak_representation().sigma2,
        {"the variance in our copy": inar.rate * (inar.a / (1 - inar.a) + 1)},
        corrected=True,
    )
    others = {"the arrivals' variance": inma.rate}
    yield from of_a_limit(partial(noise_moments, "INMA"), inma.weak_representation().sigma2, others)
    yield from controlled(is_unpredictable, "INAR", "INMA", "INMA")


def checks(run: Runner) -> Iterator[Check]:
    """Propositions 3.1 to 3.3, Examples 2.1 and 3.1, and the closed forms of Section 3.1.3."""
    yield from _matrix_checks(run)
    yield from _closed_form_checks()
    yield from controlled(_is_enough, 4, "half of it", 8, corrected=True)
    criterion = partial(
        theorems.equal,
        "Example 3.1",
        "Γ against the recursion",
        other=_garch_recursion(2),
        tolerance=1e-10,
    )
    others = {"Eν² as in our copy": _example_3_1(corrected=False)}
    yield from of_a_limit(criterion, _example_3_1(corrected=True), others, corrected=True)
    yield from _count_checks(run)
