"""Estimators of the matrices and of Ω: Tables 1 and 2, Lemma 2.1, Proposition 3.4, Theorem A.1."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.inference import longrun
from weakrepro.inference.covariance import Sandwich, iid, martingale_difference
from weakrepro.models.farima import ARMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.noise import Product
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.causes import Cause
from weakrepro.replication.claims import count_matches, matches, published
from weakrepro.replication.derivation import SandwichArgument, at_truth
from weakrepro.replication.findings import Finding, Findings, mean_of, with_controls
from weakrepro.replication.from_record.summaries import at_full_size, of_draws
from weakrepro.replication.information_matrices.examples import (
    PAPER,
    THEIR_REPLICATIONS,
    MistakenProduct,
)
from weakrepro.replication.joint import Entry, joint_pvalue
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check
from weakrepro.tables import Markup, markdown_table, pvalue
from weakrepro.theory.asymptotic import asymptotic_covariance
from weakrepro.theory.information import information_matrices

THETA = np.array([0.5, 0.7])
POINTS = ((-0.9, -0.7), (0.5, -0.6), (0.7, 0.9))
SIZES = (1000, 10_000)
CHECK_SIZES = (*SIZES, 100_000)
LAW_SIZES = (100, *SIZES)
MATRICES = ("J", "J*", "I")
VAR: dict[str, Any] = {"max_lag": 15, "var_method": "yule-walker"}  # as in Section 3.3.1
OMEGAS = ("Ω", "Ω*", "Ω(θ)", "Ωs", "Ωs(θ)", "Ωss")
ORDERS = (0, 1, 2, 3, 4, 5, 10)  # the values of k
NORMS: dict[str, Callable[[Array], Array]] = {
    "Frobenius": lambda matrices: np.linalg.norm(matrices, axis=(-2, -1)),
    "Sum of absolute entries": lambda matrices: np.abs(matrices).sum(axis=(-2, -1)),
    "Spectral": lambda matrices: np.linalg.norm(matrices, 2, axis=(-2, -1)),
}
SHORT_SUMS = 20  # the lag at which the paper's sums for the true I seem to be cut
CUTS = range(18, 24)
HEAVY_FROM = 2  # from this k on, a few replications carry the mean error of an estimate of I
ALL_HEAVY_FROM = 4  # and from this k on, of any estimate
_WRONG_DESIGN = "the next k in the table, or for its last row the one before"
SUMS_CUT = Cause(
    f"The printed errors of I come out if the true I, from which they are measured, has the Γ(0, 0) of Section 3.1.3 "
    f"and has its sums cut at lag {SHORT_SUMS}. We chose that lag after seeing the misses.",
    "conjecture",
)
_HEAVY_TAILS = Cause(
    "A few replications carry these means, so our standard error understates their spread. "
    "Our own runs with other seeds differ from each other as much.",
    "neither",
)
_PERSISTENT = Cause(
    "The gap stays when we change the seed, and cutting the sums does not explain it. We found no cause.",
    "unknown",
)
_OUTLYING_FITS = Cause(
    "With k = 10 every estimate is nearly 0, so each error is nearly 1. A few outlying fits in the paper's "
    "simulation would move the mean that far.",
    "paper",
)


def process(noise: Product) -> Process:
    """The ARMA(1, 1) of Section 4.1."""
    return Process(THETA[:1].tolist(), THETA[1:].tolist(), noise=noise)


def covariances(outer: Sandwich) -> dict[str, Array]:
    """The six covariances of Table 2. The first three share one VAR."""
    hessian = outer.with_bread("hessian")
    implied = outer.with_bread("model")
    I, _ = longrun.autoregressive(outer.centred, **VAR)
    return {
        "Ω": outer.around(I),
        "Ω*": hessian.around(I),
        "Ω(θ)": implied.around(I),
        "Ωs": iid(outer).matrix,
        "Ωs(θ)": iid(implied).matrix,
        "Ωss": martingale_difference(outer).matrix,
    }


def _once(k: int, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    model = ARMA(process(Product(k)).simulate(n, rng), (1, 1), mean=0.0)
    fit = model.fit(cov="iid")
    return {
        **at_truth(model, THETA),
        "error": fit.estimate.theta - THETA,
        "sigma2": fit.sigma2,
        "matrices": [model.information_matrices(point, **VAR)[:3] for point in POINTS],
        **{name: n * matrix for name, matrix in covariances(fit.estimate.sandwich).items()},
    }


def draws(run: Runner, k: int, n: int) -> Draws:
    """The estimate, the three matrices at each point, and the six estimates of Ω."""
    replications = 1000 if n <= SIZES[-1] else 100
    return run.simulate(
        f"{PAPER}, estimators, k = {k}, n = {n}", partial(_once, k, n), replications
    )


def exact_matrices(noise: Product, point: int, truncation: int | None = None) -> Array:
    """J, J* and I at one of the points. ``truncation`` cuts the sums of I alone."""
    ar, ma = POINTS[point]
    whole = information_matrices(process(noise), [ar], [ma])
    cut = information_matrices(process(noise), [ar], [ma], truncation=truncation)
    return np.array([whole.J, whole.J_star, cut.I])


def _mean_error(estimates: Array, truth: Array, norm: str, k: int, n: int, has_i: bool) -> Finding:
    errors = NORMS[norm](estimates - truth) / NORMS[norm](truth)
    finding = mean_of(errors, THEIR_REPLICATIONS).in_sample(f"k = {k}, n = {n}")
    if k < (HEAVY_FROM if has_i else ALL_HEAVY_FROM):
        return finding
    return finding.with_heavy_tails().else_because(
        _OUTLYING_FITS if k == ORDERS[-1] else _HEAVY_TAILS
    )


def _matrix_rows(
    run: Runner, row: int, noise: Product, norm: str = "Frobenius", truncation: int | None = None
) -> Findings:
    """The rows of Table 1 for k = ``row``, simulated with ``noise``."""
    found = {}
    for point, n in product(range(len(POINTS)), SIZES):
        estimates = draws(run, noise.k, n)["matrices"][:, point]
        for i, truth in enumerate(exact_matrices(noise, point, truncation)):
            cell = f"k = {row}, {POINTS[point]}", f"{MATRICES[i]}, n = {n}"
            found[cell] = _mean_error(estimates[:, i], truth, norm, noise.k, n, MATRICES[i] == "I")
    return found


def _omega_rows(run: Runner, row: int, k: int, norm: str = "Frobenius") -> Findings:
    """The rows of Table 2 for k = ``row``, simulated with ``k``."""
    omega = asymptotic_covariance(process(Product(k))).omega
    found = {}
    for n, name in product(SIZES, OMEGAS):
        cell = draws(run, k, n)
        # The package's model J has σ̂². The paper's has the design's σ², which is 1.
        power = {"Ω(θ)": 2, "Ωs(θ)": 1}.get(name, 0)
        estimates = cell[name] * cell["sigma2"][:, None, None] ** power
        found[f"n = {n}, k = {row}", name] = _mean_error(
            estimates, omega, norm, k, n, name in OMEGAS[:3]
        )
    return found


def _neighbours(orders: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    """Each k with that of its wrong design."""
    return zip(orders, (*orders[1:], orders[-2]), strict=True)


def _errors_of_i(run: Runner, row: int, k: int, lag: int | None = SHORT_SUMS) -> Findings:
    """The cells of I in the rows for k = ``row``, measured from an I with both mistakes."""
    found = _matrix_rows(run, row, MistakenProduct(k), truncation=lag)
    return {cell: finding for cell, finding in found.items() if cell[1].startswith("I,")}


def table_1(run: Runner) -> Findings:
    """Mean relative errors of the three matrices."""
    printed = published(PAPER, "Table 1")
    found: Findings = {}
    for k, other in _neighbours(ORDERS[:-1]):
        wrong = _matrix_rows(run, k, Product(other))
        found |= with_controls(_matrix_rows(run, k, Product(k)), wrong, _WRONG_DESIGN)
        for cell, with_cut in _errors_of_i(run, k, k).items():
            if matches(with_cut, printed[cell]):
                found[cell] = found[cell].else_because(SUMS_CUT)
    unexplained = "k = 0, (0.5, -0.6)", "I, n = 10000"
    return found | {unexplained: found[unexplained].else_because(_PERSISTENT)}


def table_2(run: Runner) -> Findings:
    """Mean relative errors of the six estimators of Ω."""
    found: Findings = {}
    for k, other in _neighbours(ORDERS):
        found |= with_controls(_omega_rows(run, k, k), _omega_rows(run, k, other), _WRONG_DESIGN)
    return found


def _misses(item: str, parts: list[Findings]) -> str:
    total = sum(map(len, parts))
    return f"{total - sum(count_matches(PAPER, item, part) for part in parts)} of {total}"


@at_full_size
def readings(run: Runner) -> Markup:
    """How many printed numbers each norm misses."""
    rows = [
        [
            norm,
            _misses("Table 1", [_matrix_rows(run, k, Product(k), norm) for k in ORDERS[:-1]]),
            _misses("Table 2", [_omega_rows(run, k, k, norm) for k in ORDERS]),
        ]
        for norm in NORMS
    ]
    return markdown_table(["Norm", "Misses in Table 1", "Misses in Table 2"], rows)


@at_full_size
def truncation_evidence(run: Runner) -> Markup:
    """For each lag: the joint test of the rows with k = 0, and the misses among the other errors of I."""
    printed = published(PAPER, "Table 1")
    rows = []
    for lag in (*CUTS, None):
        independent = _errors_of_i(run, 0, 0, lag).items()
        entries = [Entry(finding, printed[cell], finding.sample) for cell, finding in independent]
        others = [_errors_of_i(run, k, k, lag) for k in ORDERS[1:-1]]
        rows.append([lag or "No cut", pvalue(joint_pvalue(entries)), _misses("Table 1", others)])
    header = ["Sums cut at lag", "Joint p-value of the rows with k = 0", "Misses in the other rows"]
    return markdown_table(header, rows)


@at_full_size
def estimated_variance_gain(run: Runner) -> str:
    """The mean relative error of Ω(θ) at k = 2 and n = 1,000, with σ̂² in J."""
    omega = asymptotic_covariance(process(Product(2))).omega
    return f"{theorems.relative_error(draws(run, 2, SIZES[0])['Ω(θ)'], omega).mean():.2f}"


def _over_the_limit(run: Runner, k: int, matrix: int) -> tuple[list[Array], list[Array]]:
    """At each size, the estimates at all three points and their limits, in units of each limit's norm."""
    limits = np.array([exact_matrices(Product(k), point)[matrix] for point in range(len(POINTS))])
    norms = np.linalg.norm(limits, axis=(1, 2), keepdims=True)
    estimates = [draws(run, k, n)["matrices"][:, :, matrix] / norms for n in CHECK_SIZES]
    repeated = [np.tile(limits / norms, (len(each), 1, 1)) for each in estimates]
    return [each.reshape(-1, 2, 2) for each in estimates], repeated


def median_errors(run: Runner, k: int, matrix: int) -> list[float]:
    """At each size, the median relative error over the points."""
    pairs = zip(*_over_the_limit(run, k, matrix), strict=True)
    return [float(np.median(np.linalg.norm(each - limit, axis=(1, 2)))) for each, limit in pairs]


def argument(run: Runner, k: int = 1) -> SandwichArgument:
    """The simulations of one noise, with the exact matrices."""
    cells = [draws(run, k, n) for n in LAW_SIZES]
    return SandwichArgument(LAW_SIZES, cells, asymptotic_covariance(process(Product(k))))


@of_draws
def normality_steps(run: Runner) -> Markup:
    """The steps of Lemma 2.1, for k = 1."""
    return argument(run).table()


def checks(run: Runner) -> Iterator[Check]:
    """Lemma 2.1, Proposition 3.4 and Theorem A.1."""
    for summary in readings, truncation_evidence, estimated_variance_gain:
        summary(run)  # so that the run computes it, and not the page
    other_model = asymptotic_covariance(Process([0.5], [0.3]))
    yield from argument(run).checks("Lemma 2.1", "J at b = 0.3", other_model.J)
    for k, other in _neighbours(ORDERS[:3]):
        steps = argument(run, k)
        others = {f"Ω of k = {other}": argument(run, other).limit.omega.diagonal()}
        variances = steps.limit.omega.diagonal()
        yield from theorems.normal_limit(
            "Lemma 2.1", f"k = {k}", steps.scaled_errors(), variances, others
        )
        for matrix, theorem in enumerate(("Proposition 3.4", "Proposition 3.4", "Theorem A.1")):
            case = f"{MATRICES[matrix]}, k = {k}"
            yield from theorems.limit_in_probability(
                theorem, case, *_over_the_limit(run, k, matrix)
            )
