"""The Monte Carlo design of Section 5."""

from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.inference.laws import ChiSquare
from weakrepro.models.estimate import Point
from weakrepro.models.regime import RegimeARMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes import noise
from weakrepro.processes.regimes import MarkovChain, RegimeProcess
from weakrepro.replication.claims import matches, published
from weakrepro.replication.findings import Finding, Findings, mean_of, percentage
from weakrepro.replication.run import Run

PAPER = "regime-changes"
CHAIN = MarkovChain((1, 2), [[0.95, 0.05], [0.05, 0.95]])
NOISES = {"Strong": noise.Gaussian(), "Weak 1": noise.Ratio(), "Weak 2": noise.SquaredProduct()}
LETTERS = ("a(1)", "a(2)", "b(1)", "b(2)")
VALUES = (0.9, 0.4, 0.2, 0.1, 0.0, -0.1, -0.2, -0.4, -0.9)
SIZES = (500, 2000, 10_000)
MAX_LAG = 5  # the paper gives no limit for AIC; this is the first author's in the FARIMA paper
_NO_VARIANCE = "The standard statistic was computed without the factor σ̂² in its variance."
_CANCELLING = "With b(1) = −0.9 the roots of regime 1 cancel, and there are several minima. "
_LOCAL = "One descent from zero, in place of our search for the best, is within tolerance."


def process(name: str, b: float = 0.1) -> RegimeProcess:
    """Model (37), with ``b`` as the MA coefficient of the first regime."""
    return RegimeProcess(CHAIN, {1: [0.9], 2: [-0.45]}, {1: [b], 2: [0.85]}, NOISES[name])


def fit_once(
    source: RegimeProcess, n: int, rng: np.random.Generator, start: Point | None = None
) -> dict[str, ArrayLike]:
    """The errors, the noise variance, and n times the two covariance estimates."""
    ar, ma = source.tables
    fit = RegimeARMA(*source.simulate(n, rng), (len(ar), len(ma)), mean=0.0).fit(
        start=start, max_lag=MAX_LAG
    )
    return {
        "error": fit.estimate.theta - np.concatenate([ar, ma]).ravel(),
        "sigma2": fit.sigma2,
        "Standard": n * fit.with_cov("iid").covariance.matrix,
        "Modified": n * fit.covariance.matrix,
    }


def draws(run: Run, name: str, n: int, b: float = 0.1) -> Draws:
    """One cell of the design."""
    return run.simulate(
        f"{PAPER}, {name} noise, b = {b}, n = {n}", partial(fit_once, process(name, b), n)
    )


def _rejections(cell: Draws, b: float, n: int) -> dict[str, Finding]:
    critical = ChiSquare().isf(0.05, 1)
    standard, modified = (
        n * (cell["error"][:, 2] + b) ** 2 / cell[key][:, 2, 2] for key in ("Standard", "Modified")
    )
    mistaken = percentage(standard * cell["sigma2"] > critical)
    return {
        f"WS, n = {n}": percentage(standard > critical).or_by_mistake(mistaken, _NO_VARIANCE),
        f"WM, n = {n}": percentage(modified > critical),
    }


def table_1(run: Run) -> Findings:
    """How often the two Wald tests reject b(1) = 0 at 5%."""
    found = {}
    for name, b, n in product(NOISES, VALUES, SIZES):
        row = f"{name}, b = {b}"
        for column, finding in _rejections(draws(run, name, n, b), b, n).items():
            if b == -0.9 and n < SIZES[-1]:
                experiment = partial(fit_once, process(name, b), n, start={})
                local = _rejections(
                    run.simulate(f"{PAPER}, {row}, n = {n}, one descent", experiment), b, n
                )[column]
                close = matches(local.mistake or local, published(PAPER, "Table 1")[row, column])
                finding = finding.else_because(
                    _CANCELLING
                    + (_LOCAL if close else "One descent from zero does not explain the gap.")
                )
            found[row, column] = finding
    return found


def figure_4(run: Run) -> Findings:
    """The mean of n(θ̂ − θ)², printed in the caption of Figure 4."""
    return {
        (name, letter): mean_of(2000 * errors**2)
        for name in NOISES
        for letter, errors in zip(LETTERS, draws(run, name, 2000)["error"].T, strict=True)
    }
