"""The Monte Carlo design of Section 4.1."""

from functools import cache, partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.inference import covariance, lobato
from weakrepro.inference.laws import ChiSquare
from weakrepro.models.estimate import residual_sandwich
from weakrepro.models.farima import FARIMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes import noise
from weakrepro.processes.process import Process
from weakrepro.replication.claims import matches, published
from weakrepro.replication.findings import Findings, mean_of, percentage
from weakrepro.replication.run import Run
from weakrepro.tables import Markup, markdown_table

PAPER = "weak-farima"
LETTERS = ("a", "b", "d")
TO_PAPER = np.array([1.0, -1.0, 1.0])  # the paper's b is minus our ma.L1
THETA = np.array([-0.7, 0.2, 0.4])
D_BOUNDS = (0.0, 0.5)
MAX_LAG = 5  # the paper gives no limit for AIC; Table 3 shows that it was 5
NOISES = {
    "Strong": noise.Gaussian(),
    "Semi-strong": noise.Garch(0.04, 0.12, 0.85),
    "Weak": noise.SquaredProduct(),
}
MILD = "Mild GARCH"  # ours: unlike the paper's, it has the eighth moment that Theorem 3 assumes
ALL_NOISES = {**NOISES, MILD: noise.Garch(0.1, 0.1, 0.8)}
HEAVIER = "Heavier GARCH"  # a guess at what the paper's semi-strong rows were run with
SIZES = (200, 2000, 5000)
_CAUSES = (
    "Within tolerance if paths start from zero. The paper does not say how it started them.",
    "Within tolerance if paths start from zero and the GARCH has α = 0.13 for the printed 0.12.",
)


def process(name: str) -> Process:
    """Model (19) with one of the noises."""
    chosen = noise.Garch(0.04, 0.13, 0.85) if name == HEAVIER else ALL_NOISES[name]
    return Process(THETA[:1].tolist(), THETA[1:2].tolist(), THETA[2], chosen)


def _fit_once(
    source: Process, n: int, start: str, rng: np.random.Generator
) -> dict[str, ArrayLike]:
    model = FARIMA(source.simulate(n, rng, start), (1, 1), D_BOUNDS, mean=0.0)
    fit = model.fit(max_lag=MAX_LAG)
    at_truth = residual_sandwich(model, THETA, model.space(fit.estimate.restriction))
    return {
        "error": fit.estimate.theta - THETA,
        "Standard": n * fit.with_cov("iid").covariance.matrix,
        "Modified": n * fit.covariance.matrix,
        "SN": n * fit.with_cov("self-normalized").covariance.matrix,
        "SN at the truth": n * covariance.self_normalized(at_truth).matrix,
        "warned": bool(fit.warnings),
    }


def draws(run: Run, name: str, n: int, start: str = "stationary") -> Draws:
    """Errors in our signs, and n times each covariance estimate."""
    label = f"{PAPER}, {name} noise, n = {n}" + ", zero start" * (start == "zero")
    return run.simulate(label, partial(_fit_once, process(name), n, start))


def variances(cell: Draws, method: str) -> Array:
    """The diagonal of each estimate of Ω."""
    return cell[method].diagonal(axis1=1, axis2=2)


def rejections(cell: Draws, n: int, method: str, alpha: float) -> Array:
    """Whether each marginal interval misses the truth."""
    critical = lobato.isf(alpha) if method == "SN" else ChiSquare().isf(alpha, 1)
    return n * cell["error"] ** 2 > critical * variances(cell, method)


@cache
def _findings(run: Run, row: str, name: str, start: str) -> dict[str, Findings]:
    """The printed numbers of the noise ``row``, simulated with the noise ``name``."""
    sizes = {}
    for n, level, method in product(SIZES, (1, 5, 10), ("Standard", "Modified", "SN")):
        missed = rejections(draws(run, name, n, start), n, method, level / 100)
        for letter, events in zip(LETTERS, missed.T, strict=True):
            sizes[f"{row}, n = {n}, {level}%", f"{method} {letter}"] = percentage(events)
    errors = zip(LETTERS, draws(run, name, 2000, start)["error"].T, strict=True)
    return {
        "Table 1": sizes,
        "Figure 4": {(row, letter): mean_of(2000 * e**2) for letter, e in errors},
    }


def findings(run: Run, item: str) -> Findings:
    """Table 1, or the mean squared errors in the caption of Figure 4, for the design as stated."""
    found = {}
    for row in NOISES:
        for cell, finding in _findings(run, row, row, "stationary")[item].items():
            cause = "Cause unknown: no variant of the design that was tried is within tolerance."
            for name, start in _variants(row)[:0:-1]:
                if matches(
                    _findings(run, row, name, start)[item][cell], published(PAPER, item)[cell]
                ):
                    cause = _CAUSES[name == HEAVIER]
            found[cell] = finding.else_because(cause)
    return found


def _variants(row: str) -> list[tuple[str, str]]:
    return [(row, "stationary"), (row, "zero"), *[(HEAVIER, "zero")] * (row == "Semi-strong")]


def design_variants(run: Run) -> Markup:
    """How many printed numbers of Table 1 and Figure 4 each reading of the design misses."""
    rows = []
    for row in NOISES:
        for name, start in _variants(row):
            found = _findings(run, row, name, start)
            hits = [
                matches(f, published(PAPER, item)[cell])
                for item in found
                for cell, f in found[item].items()
            ]
            squares = ", ".join(f"{finding.value:.2f}" for finding in found["Figure 4"].values())
            printed = ", ".join(published(PAPER, "Figure 4")[row, letter] for letter in LETTERS)
            label = row + ", α = 0.13" * (name == HEAVIER)
            rows.append([label, start, f"{hits.count(False)} of {len(hits)}", squares, printed])
    return markdown_table(
        ["Noise", "Start", "Misses", "n × MSE of a, b, d", "Printed"], rows, labels=2
    )
