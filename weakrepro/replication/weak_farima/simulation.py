"""The Monte Carlo design of Section 4.1."""

from functools import cache, partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.inference import covariance, lobato
from weakrepro.inference.laws import ChiSquare
from weakrepro.models.estimators.scores import residual_sandwich
from weakrepro.models.farima import FARIMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes import noise
from weakrepro.processes.process import Process, Start
from weakrepro.replication.causes import Cause
from weakrepro.replication.claims import count_matches, matches, published
from weakrepro.replication.derivation import at_truth
from weakrepro.replication.findings import Findings, mean_of, percentage, with_controls
from weakrepro.replication.from_record.summaries import at_full_size
from weakrepro.replication.joint import Entry, joint_pvalue
from weakrepro.replication.runner import Runner
from weakrepro.tables import Markup, markdown_table, pvalue

PAPER = "weak-farima"
THEIR_REPLICATIONS = 1000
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
GUESSES = {
    HEAVIER: noise.Garch(0.04, 0.13, 0.85),
    "Other heavier GARCH": noise.Garch(0.04, 0.15, 0.82),
}
SIZES = (200, 2000, 5000)
HEAVIER_GARCH = Cause(
    "The printed GARCH rows behave like a heavier GARCH than the stated (α, β) = (0.12, 0.85). They match with "
    "(0.13, 0.85), which we guessed after seeing the misses. Other values fit too, so the guess identifies nothing.",
    "conjecture",
)
WRONG_NOISE = {"Strong": "Semi-strong", "Semi-strong": "Weak", "Weak": "Strong"}


def process(name: str) -> Process:
    """Model (19) with one of the noises."""
    chosen = GUESSES[name] if name in GUESSES else ALL_NOISES[name]
    return Process(THETA[:1].tolist(), THETA[1:2].tolist(), THETA[2], chosen)


def _fit_once(
    source: Process, n: int, start: Start, rng: np.random.Generator
) -> dict[str, ArrayLike]:
    model = FARIMA(source.simulate(n, rng, start), (1, 1), D_BOUNDS, mean=0.0)
    fit = model.fit(max_lag=MAX_LAG)
    found: dict[str, ArrayLike] = {
        "error": fit.estimate.theta - THETA,
        "Standard": n * fit.with_cov("iid").covariance.matrix,
        "Modified": n * fit.covariance.matrix,
        "SN": n * fit.with_cov("self-normalized").covariance.matrix,
    }
    if start == "stationary":  # the paths that the theorems are about
        at = model.dynamics.derivatives(model.sample, THETA)
        found |= at_truth(model, THETA, at)
        space = model.dynamics.space(fit.estimate.restriction)
        true_scores = residual_sandwich(model.sample, model.dynamics, THETA, space, at)
        found["SN at the truth"] = n * covariance.self_normalized(true_scores).matrix
    return found


def draws(run: Runner, name: str, n: int, start: Start = "stationary") -> Draws:
    """Errors in our signs, and n times each covariance estimate."""
    label = f"{PAPER}, {name} noise, n = {n}"
    if start == "zero":
        label += ", zero start"
    return run.simulate(label, partial(_fit_once, process(name), n, start))


def variances(cell: Draws, method: str) -> Array:
    """The diagonal of each estimate of Ω."""
    return cell[method].diagonal(axis1=1, axis2=2)


def rejections(cell: Draws, n: int, method: str, alpha: float) -> Array:
    """Whether each marginal interval misses the truth."""
    critical = lobato.isf(alpha) if method == "SN" else ChiSquare().isf(alpha, 1)
    return n * cell["error"] ** 2 > critical * variances(cell, method)


@cache
def _findings(run: Runner, row: str, name: str, start: Start) -> dict[str, Findings]:
    """The printed numbers of the noise ``row``, simulated with the noise ``name``."""
    sizes = {}
    for n, level, method in product(SIZES, (1, 5, 10), ("Standard", "Modified", "SN")):
        missed = rejections(draws(run, name, n, start), n, method, level / 100)
        for letter, events in zip(LETTERS, missed.T, strict=True):
            cell = f"{row}, n = {n}, {level}%", f"{method} {letter}"
            sizes[cell] = percentage(events, THEIR_REPLICATIONS).in_sample(f"{row}, n = {n}")
    errors = zip(LETTERS, draws(run, name, 2000, start)["error"].T, strict=True)
    return {
        "Table 1": sizes,
        "Figure 4": {
            (row, letter): mean_of(2000 * e**2, THEIR_REPLICATIONS).in_sample(row)
            for letter, e in errors
        },
    }


def findings(run: Runner, item: str) -> Findings:
    """Table 1, or the mean squared errors in the caption of Figure 4. Paths start from zero, as the paper's do."""
    found: Findings = {}
    for row in NOISES:
        ours = _findings(run, row, row, "zero")[item]
        wrong = _findings(run, row, WRONG_NOISE[row], "zero")[item]
        found |= with_controls(ours, wrong, "the next of the paper's three noises")
    printed = published(PAPER, item)
    for cell, heavier in _findings(run, "Semi-strong", HEAVIER, "zero")[item].items():
        if matches(heavier, printed[cell]):
            found[cell] = found[cell].else_because(HEAVIER_GARCH)
    return found


@at_full_size
def design_variants(run: Runner) -> Markup:
    """How each reading of the design fares on Table 1 and Figure 4."""
    rows = []
    for row in NOISES:
        readings: list[tuple[str, Start]] = [(row, "zero"), (row, "stationary")]
        if row == "Semi-strong":
            readings += [(guess, "zero") for guess in GUESSES]
        for name, start in readings:
            found = _findings(run, row, name, start)
            entries = [
                Entry(finding, published(PAPER, "Table 1")[cell], finding.sample)
                for cell, finding in found["Table 1"].items()
            ]
            total = sum(map(len, found.values()))
            hits = sum(count_matches(PAPER, item, cells) for item, cells in found.items())
            guess = GUESSES.get(name)
            label = row if guess is None else f"{row}, α = {guess.alpha}, β = {guess.beta}"
            rows.append([label, start, f"{total - hits} of {total}", pvalue(joint_pvalue(entries))])
    return markdown_table(["Noise", "Start", "Misses", "Joint p-value of Table 1"], rows, labels=2)
