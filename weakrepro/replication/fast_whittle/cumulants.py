"""The estimators of the cumulant term T: Tables 1 to 16, Theorems 2.2 and 2.3, Lemma 3.1."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.inference.covariance import Cov
from weakrepro.inference.cumulant import CumulantSums
from weakrepro.models.farima import FARIMA
from weakrepro.processes import noise
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.causes import Cause
from weakrepro.replication.claims import count_matches, half_unit, matches, published
from weakrepro.replication.derivation import Step, steps_table
from weakrepro.replication.fast_whittle.estimators import EXPONENT, PAPER, truth
from weakrepro.replication.findings import Findings, accuracy, with_controls
from weakrepro.replication.from_record.summaries import at_full_size, of_draws
from weakrepro.replication.runner import Runner
from weakrepro.replication.small_samples.intervals import half_widths
from weakrepro.replication.theorems import Check
from weakrepro.tables import Markup, markdown_table
from weakrepro.theory.asymptotic import asymptotic_covariance

EXPONENTS = (0.1, 0.15, 0.2)
ESTIMATORS: tuple[Cov, ...] = ("taniguchi", "keenan")
THEIR_REPLICATIONS = 1000
QUANTITIES = ("B", "SD", "RMSE")
WITH_SUBSAMPLE = (13, 15)  # the tables that are also run with δ = 5/6
_OUR_DELTA = Cause(
    (
        "The paper does not give its δ for these tables, and we took 1. With δ = 5/6, "
        "which we tried after seeing the misses, these numbers match."
    ),
    "conjecture",
)
ROUNDING_SLACK = 4  # half units of the last digit, since a table may truncate and not round
LETTERS = ("AR", "MA", "d")
PARAMETERS = ((0.2, -0.2, 0.2), (0.7, -0.2, -0.3))  # the paper's (a, b, d); b is minus our ma.L1
COVERAGE_REPLICATIONS = {1000: 1000, 8000: 500}  # by n
COVERAGE_NOISES = {
    "Gaussian": noise.Gaussian(),
    "Product": noise.Product(1),
    "GARCH": noise.Garch(0.1, 0.1, 0.8),
    "All-pass": noise.AllPass(),
}


class CumulantDesign(NamedTuple):
    """What one of the sixteen tables shows."""

    process: Process
    n: int
    estimator: str


def design_of(number: int) -> CumulantDesign:
    """The tables run through two sizes, two estimators, two parameters and two noises."""
    weak, second, keenan, longer = np.unravel_index(number - 1, (2, 2, 2, 2))
    a, b, d = PARAMETERS[second]
    source = noise.AllPass() if weak else noise.Gaussian()
    return CumulantDesign(
        Process([a], [-b], d, source), int(2 ** (12 + 2 * weak + longer)), ESTIMATORS[keenan]
    )


@cache
def true_term(process: Process) -> Array:
    """T, from the exact meat σ²J + (π/2)T."""
    limit = asymptotic_covariance(process)
    return 2 / np.pi * (limit.I - process.noise.variance * limit.J)


def _once(
    process: Process, n: int, wrap: bool, delta: float, rng: np.random.Generator
) -> dict[str, ArrayLike]:
    model = FARIMA(process.simulate(n, rng), (1, 1))
    if delta == 1:  # the start is then Whittle's estimate, from which the step is zero
        fit = model.fit("whittle", "iid", start=truth(process))
    else:
        fit = model.fit("one-step", "iid", start=truth(process), exponent=delta)
    theta = fit.estimate.theta
    sums = CumulantSums(
        model.sample.scale * model.dynamics.residuals(model.sample, theta),
        model.dynamics.log_slopes(n, theta),
        wrap,
    )
    return {
        name: [getattr(sums, name)("rectangular", n**-e).diagonal() for e in EXPONENTS]
        for name in ESTIMATORS
    }


def errors(run: Runner, design: CumulantDesign, wrap: bool = False, delta: float = 1) -> Array:
    """T minus its estimate, the paper's sign: replications × bandwidths × parameters."""
    process, n, estimator = design
    name = f"{PAPER}, {type(process.noise).__name__} noise, a = {process.ar[0]}, n = {n}"
    if wrap:
        name += ", wrapped"
    if delta != 1:
        name += ", one-step"
    estimates = run.simulate(name, partial(_once, process, n, wrap, delta))[estimator]
    return true_term(process).diagonal() - estimates


def contradiction(bias: str, spread: str, root: str) -> str:
    """Why three printed numbers cannot meet RMSE² = B² + SD², or "" if they can."""
    size = abs(float(bias))
    # The SD may divide by one replication fewer than the RMSE does.
    shrink = np.sqrt(1 - 1 / THEIR_REPLICATIONS)
    least = np.hypot(size - half_unit(bias), shrink * (float(spread) - half_unit(spread)))
    most = np.hypot(size + half_unit(bias), float(spread) + half_unit(spread))
    slack = ROUNDING_SLACK * half_unit(spread)
    if least - slack <= float(root) <= most + slack:
        return ""
    return (
        f"In our copy, {root} contradicts RMSE² = B² + SD², which gives "
        f"{np.hypot(size, float(spread)):.4f} from its own row."
    )


def _accuracies(run: Runner, number: int, delta: float = 1) -> Findings:
    found: Findings = {}
    drawn = errors(run, design_of(number), delta=delta)
    for (i, exponent), (j, letter) in product(enumerate(EXPONENTS), enumerate(LETTERS)):
        for quantity, finding in zip(
            QUANTITIES, accuracy(drawn[:, i, j], THEIR_REPLICATIONS), strict=True
        ):
            found[f"exponent {exponent}", f"{quantity} {letter}"] = finding.in_sample("the table")
    return found


def table(run: Runner, number: int) -> Findings:
    """Bias, standard deviation and root mean squared error."""
    twin = number + 1 if number % 2 else number - 1
    found = with_controls(
        _accuracies(run, number), _accuracies(run, twin), "the paper's other n for this design"
    )
    printed = published(PAPER, f"Table {number}")
    for exponent, letter in product(EXPONENTS, LETTERS):
        cells = [(f"exponent {exponent}", f"{quantity} {letter}") for quantity in QUANTITIES]
        reason = contradiction(*(printed[cell] for cell in cells))
        found[cells[-1]] = found[cells[-1]].contradicted(reason)
    if number in WITH_SUBSAMPLE:
        for cell, other in _accuracies(run, number, EXPONENT).items():
            if matches(other, printed[cell]):
                found[cell] = found[cell].else_because(_OUR_DELTA)
    return found


@at_full_size
def subsamples(run: Runner) -> Markup:
    """How many printed numbers each δ misses, in one table of each estimator."""
    rows = []
    for number in WITH_SUBSAMPLE:
        item = f"Table {number}"
        choices = [_accuracies(run, number, delta) for delta in (1, EXPONENT)]
        misses = [
            f"{len(each) - count_matches(PAPER, item, each)} of {len(each)}" for each in choices
        ]
        rows.append([f"{item}: {design_of(number).estimator.capitalize()}", *misses])
    return markdown_table(["The paper's table", "Misses with δ = 1", "Misses with δ = 5/6"], rows)


@at_full_size
def wrapping(run: Runner) -> Markup:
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


def coverage(run: Runner) -> dict[tuple[str, int], Array]:
    """The share of 95% intervals that cover a and d, for four covariances with their defaults."""
    return {
        (name, n): run.simulate(
            f"{PAPER}, coverage, {name} noise, n = {n}",
            partial(_coverage_once, Process([-0.5], d=0.2, noise=source), n),
            COVERAGE_REPLICATIONS[n],
        )["covered"]
        for (name, source), n in product(COVERAGE_NOISES.items(), COVERAGE_REPLICATIONS)
    }


@at_full_size
def coverage_table(run: Runner) -> Markup:
    """:func:`coverage` in percent."""
    rows = [
        [name, f"{n:,}", *(theorems.listed(pair, ".1f") for pair in 100 * hits.mean(axis=0))]
        for (name, n), hits in coverage(run).items()
    ]
    return markdown_table(["Noise", "n", "iid", "Spectral", "Taniguchi", "Keenan"], rows)


def _lemma_term(process: Process, source: noise.AllPass) -> Array:
    """The AR and MA block of T, by integrating the closed form of Lemma 3.1."""
    w = np.pi * (np.arange(400) + 0.5) / 400
    alpha = source.alpha
    z = np.exp(1j * w)
    base = 1 / (1 - 2 * alpha**2 * np.cos(w) + alpha**4)
    phi = 2 * np.array([z / (1 - process.ar[0] * z), z / (1 + process.ma[0] * z)]).real
    factors = [
        2 * np.pi * (phi * shape * base).mean(axis=1)
        for shape in (2 - 2 * np.cos(w), (alpha - 1 / alpha) ** 2)
    ]
    return source.driving_cumulant / (8 * np.pi**3) * np.transpose(factors) @ factors


def _cubes(rng: np.random.Generator) -> dict[str, ArrayLike]:
    e = noise.AllPass().simulate(20_000, rng)
    return {"moment": np.mean(e[1:] * e[:-1] ** 3)}


def _designs(number: int, estimator: str) -> list[CumulantDesign]:
    """The design of a table, and two shorter ones."""
    process, n, _ = design_of(number)
    return [CumulantDesign(process, size, estimator) for size in (n // 64, n // 8, n)]


def estimates(run: Runner, number: int, estimator: str) -> dict[int, Array]:
    """By n, the estimates of the diagonal of T at kₙ = n^−0.2, in the design of a table and two shorter ones."""
    T = true_term(design_of(number).process).diagonal()
    return {design.n: T - errors(run, design)[:, -1] for design in _designs(number, estimator)}


@of_draws
def steps(run: Runner) -> Markup:
    """The two estimators of the diagonal of T under the all-pass noise."""
    T = true_term(design_of(9).process).diagonal()
    rows = []
    for estimator in ESTIMATORS:
        found = estimates(run, 10, estimator).values()
        name = estimator.capitalize()
        rows.append(Step(f"{name}: mean, and T", [each.mean(axis=0) for each in found], T))
        rows.append(Step(f"{name}: spread", [each.std(axis=0) for each in found], 0.0))
    return steps_table([design.n for design in _designs(10, "keenan")], rows)


def checks(run: Runner) -> Iterator[Check]:
    """Theorems 2.2 and 2.3, and Lemma 3.1."""
    for theorem, estimator in zip(("Theorem 2.2", "Theorem 2.3"), ESTIMATORS, strict=True):
        gaussian, all_pass = (
            list(estimates(run, number, estimator).values()) for number in (2, 10)
        )
        T = true_term(design_of(10).process).diagonal()
        yield from theorems.with_controls(
            theorems.tends_to(
                theorem, "Gaussian noise, where T = 0", gaussian, [0.0] * len(gaussian)
            ),
            {"T = 0 under the all-pass noise": theorems.from_another(all_pass, 0.0)},
        )
        yield from theorems.limit_in_probability(theorem, "All-pass noise", all_pass, T)
    weak = design_of(9).process
    source = noise.AllPass()
    case = "T from the lemma against T from Γ"
    yield from theorems.of_a_limit(
        partial(theorems.equal, "Lemma 3.1", case, other=true_term(weak)[:2, :2], tolerance=1e-9),
        _lemma_term(weak, source),
        {"α = 0.6": _lemma_term(weak, noise.AllPass(0.6))},
    )
    cubes = run.simulate(f"{PAPER}, all-pass moments", _cubes)["moment"]
    yield from theorems.of_a_limit(
        partial(theorems.same_mean, "Lemma 3.1", "Predictability", "Mean of ε(t)ε(t−1)³", cubes),
        source.cumulant(1, 1, 1),
    )
