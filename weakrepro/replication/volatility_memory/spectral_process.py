"""Weighted sums of the periodogram over its density: Propositions A.1 and A.2."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from weakrepro.checks import Array
from weakrepro.processes.volatility import LOG_SQUARE_VARIANCE
from weakrepro.replication import theorems
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check
from weakrepro.replication.volatility_memory.cases import CASES, SIZES, WITH_NOISE
from weakrepro.replication.volatility_memory.simulation import PAPER

CASE = CASES[WITH_NOISE]
EPSILON = 0.75  # of the class of weights in equation A.3, with K = 1
_CLAIMS = (1.0, *theorems.NEAR.values())  # for the limit of the ratios


def supremum(excesses: Array) -> float:
    """The largest Σ cₖ · excessₖ over the weights of equation A.3. Summation by parts gives it exactly."""
    m = excesses.size
    sums = np.abs(np.cumsum(excesses))
    k = np.arange(1, m)
    return float(m**-EPSILON * k ** (EPSILON - 2) @ sums[:-1] + sums[-1] / m)


def _once(n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    x = CASE.frequencies(n)
    transform = fft.rfft(CASE.source.simulate_log_squares(n, rng))[1 : x.size + 1]
    density = CASE.source.shock_variance * x ** (-2 * CASE.source.d) + LOG_SQUARE_VARIANCE
    ratios = np.abs(transform) ** 2 / (n * density)
    weights = np.log(x) - np.log(x).mean()
    return {
        "supremum": [supremum(ratios - limit) for limit in _CLAIMS],
        "sum": weights @ ratios / np.linalg.norm(weights),
    }


def checks(run: Runner) -> Iterator[Check]:
    """The uniform law of large numbers, and the central limit theorem."""
    cells = [
        run.simulate(f"{PAPER}, spectral process, n = {n}", partial(_once, n), 500) for n in SIZES
    ]

    def criterion(limit: float) -> Check:
        suprema = [cell["supremum"][:, _CLAIMS.index(limit)].mean() for cell in cells]
        return theorems.vanishes("Proposition A.1", "The mean of the supremum, P1", suprema)

    yield from theorems.of_a_limit(criterion, 1.0)
    sums = [cell["sum"] for cell in cells]
    yield from theorems.normal_limit("Proposition A.2", "Centred logarithmic weights, P1", sums)
