"""Checks of Theorems 3.1, 3.2, 4.3, 5.1 and 5.2, of Γ*, and of Corollary 4.4."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from weakrepro.checks import Array
from weakrepro.memory.local import MODELS, local_whittle
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.volatility import FIEGARCH, LMSV, LOG_SQUARE_VARIANCE
from weakrepro.replication import theorems
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.replication.volatility_memory.simulation import PAPER
from weakrepro.theory.local_whittle import local_whittle_information, local_whittle_variance

SIZES = (2**10, 2**13, 2**16)


class Case(NamedTuple):
    """A process, an estimator, and the exponent of its bandwidth."""

    source: LMSV | FIEGARCH
    model: str
    exponent: float

    def bandwidth(self, n: int) -> int:
        """m for a series of length n."""
        return int(n**self.exponent)


CASES = {
    "P0, LMSV, d = 0.4": Case(LMSV(0.4, scale=2.0), "plain", 0.5),
    "P1, LMSV, d = 0.4": Case(LMSV(0.4), "noise", 0.75),
    "P1, LMSV, d = 0.7": Case(LMSV(0.7, scale=0.3), "noise", 0.75),
    "P2, correlated LMSV, d = 0.6": Case(
        LMSV(0.6, scale=0.6, correlation=-0.3), "correlated-noise", 0.75
    ),
    "P2, FIEGARCH, d = 0.4": Case(
        FIEGARCH(0.4, leverage=-0.8, magnitude=1.0), "correlated-noise", 0.75
    ),
}
SHORT_MEMORY = {
    "LMSV": Case(LMSV(0.0, [0.5]), "plain", 0.6),
    "FIEGARCH": Case(FIEGARCH(0.0, [0.5], leverage=-0.8, magnitude=1.0), "plain", 0.6),
}


def _once(case: Case, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    found = local_whittle(case.source.simulate_log_squares(n, rng), case.bandwidth(n), case.model)
    return {"error": found.d - case.source.d, "theta": [0.0, *found.nuisance.values()][-1]}


def draws(run: Run, name: str, n: int, case: Case | None = None) -> Draws:
    """The error in d, and the estimate of the noise-to-signal ratio."""
    return run.simulate(f"{PAPER}, {name}, n = {n}", partial(_once, case or CASES[name], n), 500)


def median_errors(run: Run, name: str) -> list[float]:
    """The median absolute error in d, at each size."""
    return [float(np.median(np.abs(draws(run, name, n)["error"]))) for n in SIZES]


def information(d: float, theta: Array, x: Array, weights: Array) -> Array:
    """The covariance of ∂ log f over frequencies ``x``, scaled by the paper's Dₙ* so that it has a limit."""
    cross = ((1 - np.exp(1j * x)) ** -d).real
    cross_slope = (-np.log(1 - np.exp(1j * x)) * (1 - np.exp(1j * x)) ** -d).real
    (first, second), top = np.pad(theta, (2 - theta.size, 0)), x.max()
    rows = [
        -2 * np.log(x) * x ** (-2 * d) + first * cross_slope,
        cross / (top**d * np.cos(np.pi * d / 2)),
        x**0 / top ** (2 * d),
    ]
    slopes = np.array(rows[:: 3 - theta.size]) / (x ** (-2 * d) + first * cross + second)
    return np.cov(slopes, aweights=weights, ddof=0)


def _true_theta(source: LMSV | FIEGARCH, model: str) -> Array:
    ratio = LOG_SQUARE_VARIANCE / source.shock_variance
    return np.array(
        [ratio]
        if model == "noise"
        else [2 * getattr(source, "correlation", 0.0) * ratio**0.5, ratio]
    )


def finite_deviation(name: str, n: int) -> float:
    """The standard deviation of d̂ that the information at this n and m gives."""
    case = CASES[name]
    x = 2 * np.pi / n * np.arange(1, case.bandwidth(n) + 1)
    return float(
        np.sqrt(
            np.linalg.inv(information(case.source.d, _true_theta(*case[:2]), x, x**0))[0, 0]
            / x.size
        )
    )


def relative_bias(run: Run, name: str) -> str:
    """The bias of d̂ in standard deviations, at the largest size."""
    errors = draws(run, name, SIZES[-1])["error"]
    return f"{errors.mean() / errors.std():+.2f}".replace("-", "−")


def variance_ratio(name: str) -> float:
    """That variance at the largest size, over its limit."""
    case = CASES[name]
    return (
        finite_deviation(name, SIZES[-1]) ** 2
        * case.bandwidth(SIZES[-1])
        / local_whittle_variance(case.source.d, case.model)
    )


def _exact_checks() -> Iterator[Check]:
    nodes, weights = special.roots_legendre(200)
    u, weights, d = ((nodes + 1) / 2) ** 8, weights * (nodes + 1) ** 7, 0.4
    for label, model, theta in (("P1", MODELS[1], [5.0]), ("P2", MODELS[2], [-1.0, 5.0])):
        limit, star = (
            information(d, np.array(theta), 1e-6 * u, weights),
            local_whittle_information(d, model),
        )
        yield theorems.equal(
            "Γ*", f"{label}: the information as m/n falls", limit / star, np.ones(1), 0.02
        )
        yield theorems.equal(
            "Corollary 4.4",
            f"{label}: against the inverse of Γ*",
            local_whittle_variance(d, model),
            np.linalg.inv(star)[0, 0],
            1e-10,
        )
    yield theorems.equal(
        "Γ*",
        "P2: against the moments of a uniform",
        star,
        np.cov([-2 * np.log(u), u**d, u ** (2 * d)], aweights=weights, ddof=0),
        1e-8,
    )
    yield theorems.equal(
        "Γ*", "P2: entry (2, 2) as printed", 2 * star[1, 1], limit[1, 1], 0.02, True
    )
    inverse = np.linalg.inv(local_whittle_information(d, "noise"))[0, 0]
    yield theorems.equal(
        "Corollary 4.4", "P1 as printed", (1 + d) ** 2 / (16 * d * d), inverse, 1e-10, True
    )


def _checks(run: Run) -> Iterator[Check]:
    n = SIZES[-1]
    for name, case in CASES.items():
        yield theorems.vanishes("Theorem 3.1", name, median_errors(run, name))
        errors = draws(run, name, n)["error"]
        if case.model == "plain":
            yield theorems.standard_normal(
                "Theorem 5.1", f"m = √n: {name}", 2 * case.bandwidth(n) ** 0.5 * errors
            )
        elif isinstance(case.source, LMSV):
            ratios = [
                draws(run, name, size)["theta"] / _true_theta(*case[:2])[-1] for size in SIZES
            ]
            yield theorems.vanishes(
                "Theorem 3.2",
                f"Noise-to-signal ratio: {name}",
                [float(np.median(np.abs(r - 1))) for r in ratios],
            )
            yield theorems.standard_normal("Theorem 4.3", name, errors / finite_deviation(name, n))
    wide = Case(LMSV(0.4, scale=2.0), "plain", 0.75)
    z = 2 * wide.bandwidth(n) ** 0.5 * draws(run, "P0, too wide", n, wide)["error"]
    yield theorems.standard_normal("Theorem 5.1", "The same with m too large", z, True)
    for name, case in SHORT_MEMORY.items():
        z = 2 * case.bandwidth(n) ** 0.5 * draws(run, f"{name}, d = 0", n, case)["error"]
        yield theorems.standard_normal("Theorem 5.2", f"{name}, d = 0", z)
    yield from _exact_checks()


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    return list(_checks(run))
