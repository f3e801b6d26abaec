"""The score, the Hessian and Γ*: Propositions 4.1 and 4.2, and Corollary 4.4."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import Array
from weakrepro.memory.estimate import low_ordinates
from weakrepro.parallel.montecarlo import Draws
from weakrepro.replication import theorems
from weakrepro.replication.derivation import Step, steps_table
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check, listed, of_a_limit
from weakrepro.replication.volatility_memory.cases import (
    CASES,
    CORRELATED,
    SIZES,
    WITH_NOISE,
    Case,
    draws,
)
from weakrepro.replication.volatility_memory.simulation import PAPER
from weakrepro.tables import Markup, markdown_table
from weakrepro.theory.local_whittle import local_whittle_information, local_whittle_variance

SHOWN = CASES[WITH_NOISE]
TOP_FREQUENCIES = (1e-1, 1e-3, 1e-5, 1e-7)  # on the way to the limit, as m/n falls


def scales(case: Case, top: float) -> Array:
    """The diagonal of Dₙ*/√m, for the highest frequency ``top``."""
    d = case.source.d
    if case.model == "noise":
        return np.array([1.0, top ** (2 * d)])
    return np.array([1.0, top**d * np.cos(np.pi * d / 2), top ** (2 * d)])


def _covariance_of_slopes(case: Case, x: Array, weights: Array, top: float) -> Array:
    """The covariance of ∂ log f over the frequencies ``x``, scaled so that it has a limit."""
    d = case.source.d
    first, second = np.pad(case.theta, (2 - case.theta.size, 0))
    power = (1 - np.exp(1j * x)) ** -d
    in_d = -2 * np.log(x) * x ** (-2 * d) - first * (np.log(1 - np.exp(1j * x)) * power).real
    rows = [in_d, np.ones(x.size)] if case.model == "noise" else [in_d, power.real, np.ones(x.size)]
    density = x ** (-2 * d) + first * power.real + second
    return np.cov(rows / density / scales(case, top)[:, None], aweights=weights, ddof=0)


def information(case: Case, n: int) -> Array:
    """What Γ* is the limit of: the scaled information in the lowest m frequencies of n."""
    x = case.frequencies(n)
    return _covariance_of_slopes(case, x, np.ones(x.size), x[-1])


def _continuous_information(case: Case, top: float) -> Array:
    """The same for an endless m, by quadrature with nodes that crowd towards 0."""
    nodes, weights = special.roots_legendre(200)
    return _covariance_of_slopes(
        case, top * ((nodes + 1) / 2) ** 8, weights * (nodes + 1) ** 7, top
    )


def deviation(case: Case, n: int) -> float:
    """The standard deviation of d̂ that the information at this n and m gives."""
    variance = 0.25 if case.model == "plain" else np.linalg.inv(information(case, n))[0, 0]
    return float(np.sqrt(variance / case.bandwidth(n)))


def variance_ratio(name: str) -> float:
    """The variance at the largest size, over its limit."""
    case = CASES[name]
    n = SIZES[-1]
    limit = local_whittle_variance(case.source.d, case.model)
    return deviation(case, n) ** 2 * case.bandwidth(n) / limit


def scaled_errors(run: Runner, name: str, n: int) -> Array:
    """Dₙ*((d̂, θ̂) − (d*, θ*))."""
    case = CASES[name]
    cell = draws(run, name, n)
    errors = np.column_stack([cell["error"], cell["theta"] - case.theta])
    return np.sqrt(case.bandwidth(n)) * errors * scales(case, case.frequencies(n)[-1])


def _derivatives(n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    """The scaled gradient and Hessian of equation 2.9 at the truth, under P1."""
    m = SHOWN.bandwidth(n)
    d = SHOWN.source.d
    ordinates, x = low_ordinates(SHOWN.source.simulate_log_squares(n, rng), m)
    signal = x ** (-2 * d)
    density = signal + SHOWN.theta[0]
    slopes = np.array([-2 * np.log(x) * signal, np.ones(m)]) / density  # ∂ log f
    curvatures = -slopes[:, None] * slopes  # ∂² log f
    curvatures[0, 0] += 4 * np.log(x) ** 2 * signal / density
    weights = ordinates / density / np.sum(ordinates / density)
    hessian = np.cov(slopes, aweights=weights, ddof=0) + curvatures @ (1 / m - weights)
    scale = scales(SHOWN, x[-1])
    return {
        "score": np.sqrt(m) * slopes @ (1 / m - weights) / scale,
        "hessian": hessian / np.outer(scale, scale),
    }


def _cells(run: Runner) -> dict[int, Draws]:
    return {
        n: run.simulate(f"{PAPER}, derivatives, n = {n}", partial(_derivatives, n), 500)
        for n in SIZES
    }


@of_draws
def steps(run: Runner) -> Markup:
    """The steps of Theorem 4.3 under P1: the diagonals for d and θ."""
    cells = _cells(run).values()
    star = local_whittle_information(SHOWN.source.d, SHOWN.model)
    matrices = [information(SHOWN, n) for n in SIZES]
    covariance = np.linalg.inv(star).diagonal()
    # θ̂ has no mean square at small n, so its spread is taken from the quartiles.
    quartiles = [
        np.quantile(scaled_errors(run, WITH_NOISE, n), [0.25, 0.75], axis=0) for n in SIZES
    ]
    spreads = [((upper - lower) / (2 * special.ndtri(0.75))) ** 2 for lower, upper in quartiles]
    rows = [
        Step(
            "The information, and Γ*", [matrix.diagonal() for matrix in matrices], star.diagonal()
        ),
        Step(
            "Step 1: variance of the score",
            [cell["score"].var(axis=0) for cell in cells],
            star.diagonal(),
        ),
        Step(
            "Step 2: Hessian",
            [cell["hessian"].mean(axis=0).diagonal() for cell in cells],
            star.diagonal(),
        ),
        Step("Its inverse", [np.linalg.inv(matrix).diagonal() for matrix in matrices], covariance),
        Step("Step 3: variance of the errors", spreads, covariance),
    ]
    return steps_table(SIZES, rows)


def approach() -> Markup:
    """The diagonal of the information as the highest frequency falls, beside that of Γ*."""
    rows = []
    for name in (WITH_NOISE, CORRELATED):
        case = CASES[name]
        matrices = [_continuous_information(case, top) for top in TOP_FREQUENCIES]
        matrices.append(local_whittle_information(case.source.d, case.model))
        rows.append([name[:2], *(listed(matrix.diagonal(), "#.3g") for matrix in matrices)])
    return markdown_table(["Model", *(f"{top:g}" for top in TOP_FREQUENCIES), "Γ\\*"], rows)


def whitened(rows: Array, covariance: Array) -> Array:
    """Rows that are independent N(0, 1) if they were normal with that covariance."""
    return np.linalg.solve(np.linalg.cholesky(covariance), rows.T).T


def _limit_checks() -> Iterator[Check]:
    d = SHOWN.source.d
    correlated_d = CASES[CORRELATED].source.d

    def tends_to(name: str, star: Array) -> Check:
        matrices = [_continuous_information(CASES[name], top) for top in TOP_FREQUENCIES]
        distances = [np.abs(matrix / star - 1).max() for matrix in matrices]
        check = theorems.equal("Γ*", f"{name[:2]}, as m/n falls", matrices[-1] / star, 1.0, 0.02)
        is_falling = bool(np.all(np.diff(distances) < 0))
        criterion = "The largest relative error falls below 0.02"
        return Check(
            "Γ*", check.case, criterion, listed(distances, ".2g"), check.met and is_falling
        )

    star = local_whittle_information(d, "noise")
    other_d = local_whittle_information(0.3, "noise")
    yield from of_a_limit(partial(tends_to, WITH_NOISE), star, {"Γ* of d = 0.3": other_d})
    larger = local_whittle_information(correlated_d, "correlated-noise")
    in_our_copy = larger.copy()
    in_our_copy[1, 1] *= 2
    others = {"entry (2, 2) of our copy": in_our_copy}
    yield from of_a_limit(partial(tends_to, CORRELATED), larger, others, corrected=True)

    def inverts(case: str, matrix: Array, variance: float) -> Check:
        corner = np.linalg.inv(matrix)[0, 0]
        return theorems.equal("Corollary 4.4", f"{case}, against Γ*⁻¹", variance, corner, 1e-10)

    p1 = local_whittle_variance(d, "noise")
    p2 = local_whittle_variance(correlated_d, "correlated-noise")
    as_printed = {"as in our copy": (1 + d) ** 2 / (16 * d * d)}
    yield from of_a_limit(partial(inverts, "P1", star), p1, as_printed, corrected=True)
    yield from of_a_limit(partial(inverts, "P2", larger), p2, {"the variance under P1": p1})


def checks(run: Runner) -> Iterator[Check]:
    """Simulation tends to the information at each n, and that tends to Γ*."""
    cells = _cells(run)
    matrices = [information(SHOWN, n) for n in cells]
    scores = [
        whitened(cell["score"], each) for cell, each in zip(cells.values(), matrices, strict=True)
    ]
    yield from theorems.normal_limit("Proposition 4.1", "The score, P1", scores, corrected=True)
    hessians = [cell["hessian"] for cell in cells.values()]
    yield from theorems.limit_in_probability(
        "Proposition 4.2", "The Hessian, P1", hessians, matrices, corrected=True
    )
    yield from _limit_checks()
