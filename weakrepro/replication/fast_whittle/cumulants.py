"""The estimators of the cumulant term T: Tables 1 to 16, Theorems 2.2 and 2.3, Lemma 3.1."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.inference.cumulant import CumulantSums
from weakrepro.models.farima import FARIMA
from weakrepro.processes import noise
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.claims import half_unit, matches, published
from weakrepro.replication.fast_whittle.estimators import CHECK_SIZES, PAPER, truth
from weakrepro.replication.findings import Findings, accuracy, exact
from weakrepro.replication.intervals import half_widths
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.tables import Markup, markdown_table
from weakrepro.theory.asymptotic import asymptotic_covariance

EXPONENTS = (0.1, 0.15, 0.2)
ESTIMATORS = ("taniguchi", "keenan")
LETTERS = ("AR", "MA", "d")
PARAMETERS = ((0.2, -0.2, 0.2), (0.7, -0.2, -0.3))  # the paper's (a, b, d); b is minus our ma.L1
COVERAGE_NOISES = {
    "Gaussian": noise.Gaussian(),
    "Product": noise.Product(1),
    "GARCH": noise.Garch(0.1, 0.1, 0.8),
    "All-pass": noise.AllPass(),
}
_MISPRINT = "A misprint: it contradicts RMSE² = B² + SD² in its own row, and that value is within tolerance."


class Design(NamedTuple):
    """What one of the sixteen tables shows."""

    process: Process
    n: int
    estimator: str


def design_of(number: int) -> Design:
    """The tables run through two sizes, two estimators, two parameters and two noises."""
    weak, second, keenan, longer = np.unravel_index(number - 1, (2, 2, 2, 2))
    a, b, d = PARAMETERS[second]
    source = noise.AllPass() if weak else noise.Gaussian()
    return Design(
        Process([a], [-b], d, source), int(2 ** (12 + 2 * weak + longer)), ESTIMATORS[keenan]
    )


@cache
def true_term(process: Process) -> Array:
    """T, from the exact meat σ²J + (π/2)T."""
    limit = asymptotic_covariance(process)
    return 2 / np.pi * (limit.I - process.noise.variance * limit.J)


def _once(
    process: Process, n: int, wrap: bool, method: str, rng: np.random.Generator
) -> dict[str, ArrayLike]:
    model = FARIMA(process.simulate(n, rng), (1, 1))
    theta = model.fit(method, "iid", start=truth(process)).estimate.theta
    sums = CumulantSums(model.scale * model.residuals(theta), model.log_slopes(theta), wrap)
    return {
        name: [getattr(sums, name)("rectangular", n**-e).diagonal() for e in EXPONENTS]
        for name in ESTIMATORS
    }


def errors(run: Run, design: Design, wrap: bool = False, method: str = "whittle") -> Array:
    """T minus its estimate, the paper's sign: replications × bandwidths × parameters."""
    process, n, estimator = design
    name = (
        f"{PAPER}, {type(process.noise).__name__} noise, a = {process.ar[0]}, n = {n}"
        + ", wrapped" * wrap
    )
    name += ", one-step" * (method != "whittle")
    return (
        true_term(process).diagonal()
        - run.simulate(name, partial(_once, process, n, wrap, method))[estimator]
    )


def table(run: Run, number: int) -> Findings:
    """Bias, standard deviation and root mean squared error."""
    found: Findings = {}
    printed, drawn = published(PAPER, f"Table {number}"), errors(run, design_of(number))
    for (i, exponent), (j, letter) in product(enumerate(EXPONENTS), enumerate(LETTERS)):
        cells = [
            (f"exponent {exponent}", f"{quantity} {letter}") for quantity in ("B", "SD", "RMSE")
        ]
        found.update(zip(cells, accuracy(drawn[:, i, j]), strict=True))
        if not matches(found[cells[1]], printed[cells[1]]) and number == 13:
            other = accuracy(errors(run, design_of(number), method="one-step")[:, i, j])[1]
            found[cells[1]] = found[cells[1]].else_because(
                f"The spread depends on the estimator of θ. With one-step residuals, ours is {other.value:.2f}."
            )
        bias, spread, root = (float(printed[cell]) for cell in cells)
        implied = np.hypot(bias, spread)
        if abs(implied - root) > 10 * half_unit(printed[cells[1]]) and matches(
            found[cells[2]], f"{implied:.4f}"
        ):
            found[cells[2]] = found[cells[2]].or_by_mistake(exact(root), _MISPRINT)
    return found


def wrapping(run: Run) -> Markup:
    """The bias in the designs of Tables 1 and 3, with the paper's kernel and with a periodic one."""
    rows = [
        [
            f"{design.estimator.capitalize()}, exponent {exponent}",
            *(
                f"{bias:z.3f}"
                for wrap in (False, True)
                for bias in errors(run, design, wrap)[:, i].mean(axis=0)
            ),
        ]
        for design in map(design_of, (1, 3))
        for i, exponent in enumerate(EXPONENTS)
    ]
    return markdown_table(
        ["", *(f"{kind} {letter}" for kind in ("Cut", "Wrapped") for letter in LETTERS)], rows
    )


def _coverage_once(process: Process, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    fit = FARIMA(process.simulate(n, rng), (1, 0)).fit("whittle", "iid")
    return {
        "covered": half_widths(fit, ("iid", "spectral", *ESTIMATORS))
        > np.abs(fit.estimate.theta - truth(process))
    }


def coverage(run: Run) -> dict[tuple[str, int], Array]:
    """The share of 95% intervals that cover a and d, for four covariances with their defaults."""
    return {
        (name, n): run.simulate(
            f"{PAPER}, coverage, {name} noise, n = {n}",
            partial(_coverage_once, Process([-0.5], d=0.2, noise=source), n),
        )["covered"]
        for (name, source), n in product(COVERAGE_NOISES.items(), (1000, 8000))
    }


def coverage_table(run: Run) -> Markup:
    """:func:`coverage` in percent."""
    rows = [
        [name, f"{n:,}", *(theorems.listed(pair, ".1f") for pair in 100 * hits.mean(axis=0))]
        for (name, n), hits in coverage(run).items()
    ]
    return markdown_table(["Noise", "n", "iid", "Spectral", "Taniguchi", "Keenan"], rows)


def _lemma_term(process: Process, source: noise.AllPass) -> Array:
    """The AR and MA block of T, by integrating the closed form of Lemma 3.1."""
    w, alpha = np.pi * (np.arange(400) + 0.5) / 400, source.alpha
    z, base = np.exp(1j * w), 1 / (1 - 2 * alpha**2 * np.cos(w) + alpha**4)
    phi = 2 * np.array([z / (1 - process.ar[0] * z), z / (1 + process.ma[0] * z)]).real
    factors = [
        2 * np.pi * (phi * shape * base).mean(axis=1)
        for shape in (2 - 2 * np.cos(w), (alpha - 1 / alpha) ** 2)
    ]
    return source.driving_cumulant / (8 * np.pi**3) * np.transpose(factors) @ factors


def _cubes(rng: np.random.Generator) -> dict[str, ArrayLike]:
    e = noise.AllPass().simulate(20_000, rng)
    return {"moment": np.mean(e[1:] * e[:-1] ** 3)}


def checks(run: Run) -> Iterator[Check]:
    """Theorems 2.2 and 2.3, Lemma 3.1, and the default bandwidth."""
    for number, (theorem, estimator) in product(
        (1, 9), zip(("Theorem 2.2", "Theorem 2.3"), ESTIMATORS, strict=True)
    ):
        process = design_of(number).process
        rmse = [
            float(np.sqrt(np.mean(errors(run, Design(process, n, estimator), True)[:, -1] ** 2)))
            for n in CHECK_SIZES
        ]
        yield theorems.vanishes(
            theorem, f"RMSE, {'Gaussian' if number == 1 else 'all-pass'} noise", rmse
        )
    weak, source = design_of(9).process, noise.AllPass()
    yield theorems.equal(
        "Lemma 3.1",
        "T from the lemma against T from Γ",
        _lemma_term(weak, source),
        true_term(weak)[:2, :2],
        1e-9,
    )
    cubes = run.simulate(f"{PAPER}, all-pass moments", _cubes)["moment"]
    yield theorems.same_mean(
        "Lemma 3.1", "Predictability", "Mean of ε(t)ε(t−1)³", cubes, source.cumulant(1, 1, 1)
    )
    yield theorems.same_mean(
        "Lemma 3.1", "As a martingale difference", "Mean of ε(t)ε(t−1)³", cubes, 0.0, True
    )
    for (name, n), hits in coverage(run).items():
        if n > 1000:
            yield theorems.same_mean(
                "Default bandwidth", f"Keenan, {name} noise", "Coverage", hits[:, -1], 0.95
            )
