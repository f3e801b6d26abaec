"""Testing an AR(1) against an ARMA(1, 1): Section 4.2, Tables 3 and 4."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from weakrepro.checks import Array
from weakrepro.inference.wald import lm_test
from weakrepro.models.estimators.lagrange import under_null
from weakrepro.models.farima import ARMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.noise import Gaussian, Noise, Product
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.causes import Cause
from weakrepro.replication.findings import Finding, Findings, exact, in_a_band, mean_of
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.information_matrices.examples import PAPER, THEIR_REPLICATIONS
from weakrepro.replication.information_matrices.lm_averages import VALUES, averages
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check, listed
from weakrepro.tables import Markup, markdown_table
from weakrepro.theory.bahadur import BahadurSlopes, bahadur_slopes
from weakrepro.theory.information import information_matrices

NULL = {"ma.L1": 0.0}
SIZES = (100, 1000, 10_000)
TINY = 0.01  # a smaller mean of p-values is carried by a few replications
_RARE = Cause(
    "One or two replications carry a mean of such tiny p-values, so our standard error understates its spread.",
    "neither",
)


def slopes(b: float) -> BahadurSlopes:
    """The Bahadur slopes under model (18)."""
    return bahadur_slopes(Process([0.5], [b]), (1, 1), NULL)


def _threshold(a: float) -> Finding:
    def determinant(b: float) -> float:
        process = Process([a], [b])
        restricted = bahadur_slopes(process, (1, 1), NULL).theta
        return float(np.linalg.det(information_matrices(process, restricted[:1], [0]).J_star))

    return exact(optimize.brentq(determinant, -a - 0.2, -a - 0.03))


def threshold() -> Findings:
    """The b below which J* at the restricted limit is not positive definite."""
    finding = _threshold(0.5).against(_threshold(0.45), "an AR coefficient of 0.45")
    return {("Threshold of b", "value"): finding}


def _once(process: Process, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    model = ARMA(process.simulate(n, rng), (1, 1), mean=0.0)
    sandwich, R = under_null(model.sample, model.dynamics, NULL)
    tests = [lm_test(sandwich, R, "iid", options) for options in ({}, {"bread": "hessian"})]
    return {
        "p-value": [test.pvalue for test in tests],
        "slope": [test.statistic / n for test in tests],
    }


def draws(run: Runner, b: float, n: int, noise: Noise | None = None) -> Draws:
    """LM and LM*, by default under Gaussian noise."""
    name = f"{PAPER}, LM tests, b = {b}, n = {n}"
    if noise:
        name += ", weak noise"
    return run.simulate(name, partial(_once, Process([0.5], [b], noise=noise or Gaussian()), n))


def table(run: Runner, quantity: str) -> Findings:
    """The mean "p-value" (Table 3) or "slope" (Table 4)."""
    neighbours = dict(zip(VALUES, (*VALUES[1:], VALUES[-2]), strict=True))
    found = {}
    for b, n, (i, name) in product(VALUES, SIZES, enumerate(("LM", "LM*"))):
        finding = mean_of(draws(run, b, n)[quantity][:, i], THEIR_REPLICATIONS).in_sample(
            f"b = {b}, n = {n}"
        )
        if quantity == "p-value" and finding.value < TINY:
            finding = finding.else_because(_RARE).with_heavy_tails()
        wrong = mean_of(draws(run, neighbours[b], n)[quantity][:, i], THEIR_REPLICATIONS)
        if quantity == "slope" and name == "LM*":
            finding, wrong = (
                in_a_band(averages(run, n)[:, VALUES.index(each)]) for each in (b, neighbours[b])
            )
        found[f"b = {b}", f"{name}, n = {n}"] = finding.against(
            wrong, "the next b in the table, or for its last row the one before"
        )
    return found


@of_draws
def slope_steps(run: Runner, b: float = 0.3) -> Markup:
    """The slopes from their definitions, beside the median statistics over n."""
    limit = slopes(b)
    at = information_matrices(Process([0.5], [b]), limit.theta[:1], limit.theta[1:])
    rows = [
        ["Step 1: the restricted limit (a, b)", listed(limit.theta, "z.4f")],
        ["Step 2: its residual variance", listed([at.variance], ".4f")],
        ["Step 2: the mean score D", listed(at.D, "z.4f")],
        ["Step 3: J, entries (1, 1), (1, 2), (2, 2)", listed(at.J[np.triu_indices(2)], ".4f")],
        ["Step 3: J*", listed(at.J_star[np.triu_indices(2)], ".4f")],
        ["Step 4: the slopes of LM and LM*", listed(limit[:2], ".4f")],
    ]
    for n in SIZES:
        medians = np.median(draws(run, b, n)["slope"], axis=0)
        rows.append([f"Median LM/n and LM*/n at n = {n:,}", listed(medians, ".4f")])
    return markdown_table(["Quantity", "Value"], rows)


def checks(run: Runner) -> Iterator[Check]:
    """The slopes are the limits, and the statistics are χ² under the null."""
    for b, other in ((-0.9, -0.7), (0.3, 0.5), (0.9, 0.5)):
        limit, wrong = (np.array(slopes(each)[:2]) for each in (b, other))
        ratios = [draws(run, b, n)["slope"] / limit for n in SIZES]
        others = {f"the slopes of b = {other}": theorems.from_another(ratios, wrong / limit)}
        yield from theorems.limit_in_probability(
            "Section 4.2", f"LM/n and LM*/n, b = {b}", ratios, 1.0, others
        )

    def sf(statistics: Array) -> Array:
        return special.chdtrc(1, np.maximum(statistics, 0))

    independent, dependent = (
        [n * draws(run, 0.0, n, noise)["slope"] for n in SIZES] for noise in (None, Product(1))
    )
    names = "Section 4.2", "The statistics under the null", "χ²₁"
    others = {"dependent noise": theorems.tends_to_law(*names, sf, dependent)}
    yield from theorems.limit_law(*names, sf, independent, others)
