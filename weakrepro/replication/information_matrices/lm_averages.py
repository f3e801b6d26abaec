"""The law of an average of 1,000 values of LM*/n, which judges the printed ones.

LM* divides by a determinant that can cross zero, so it has no mean, and an average of it has no standard error.
The average still has a law. Its tails take millions of series, so the statistic is computed here from sums of products.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from weakrepro.checks import Array
from weakrepro.replication.information_matrices.examples import PAPER, THEIR_REPLICATIONS
from weakrepro.replication.runner import Runner

AR = 0.5
VALUES = tuple(b / 10 for b in range(-9, 10))
BATCH = 100  # series, which one replication averages
BATCHES = {100: 10_000, 1000: 10_000, 10_000: 2000}  # by n
AVERAGES = 100_000
LAGS = 4  # from 0 to 3, which the second derivatives need


def _products(paths: Array) -> Array:
    """Σ xₜ₋ᵢxₜ₋ⱼ for each b and each path, with zeros before the sample, where xₜ = uₜ + b uₜ₋₁ and u is a path."""
    n = paths.shape[1] - 1
    parts = paths[:, 1:], paths[:, :-1]
    b = np.array(VALUES)[:, None]
    last = parts[0][:, -LAGS:] + b[..., None] * parts[1][:, -LAGS:]
    products = np.empty((b.size, len(paths), LAGS, LAGS))
    for lag in range(LAGS):
        (own, back), (forth, late) = (
            [np.vecdot(one[:, lag:], other[:, : n - lag]) for other in parts] for one in parts
        )
        total = own + b * (back + forth) + b**2 * late
        for i in range(LAGS - lag):
            products[..., i, i + lag] = products[..., i + lag, i] = total
            total = total - last[..., -1 - i] * last[..., -1 - i - lag]
    return products


def slopes_of(paths: Array) -> Array:
    """LM*/n against an MA term, for each b and each path of the AR(1). A path has n + 1 values."""
    products = _products(paths)
    a = products[..., 0, 1] / products[..., 1, 1]
    x = np.eye(LAGS)
    resid = [x[lag] - a[..., None] * x[lag + 1] for lag in range(LAGS - 1)]

    def total(one: Array, other: Array) -> Array:
        return np.einsum("...i,...ij,...j->...", one, products, other)

    score = total(resid[0], resid[1])
    in_a = products[..., 1, 1]
    across = total(x[1], resid[1]) + total(resid[0], x[2])
    in_b = total(resid[1], resid[1]) + 2 * total(resid[0], resid[2])
    return score**2 * in_a / (in_a * in_b - across**2) / total(resid[0], resid[0])


def _batch(n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    shocks = rng.standard_normal((BATCH, n + 1))
    shocks[:, 0] /= np.sqrt(1 - AR**2)  # so that the path is stationary from its start
    return {"mean": slopes_of(signal.lfilter([1], [1, -AR], shocks)).mean(axis=1)}


def averages(run: Runner, n: int) -> Array:
    """Many averages of as many series as the paper has, each made of batches drawn at random. A column for each b."""
    name = f"{PAPER}, averages of LM*, n = {n}"
    means = run.simulate(name, partial(_batch, n), BATCHES[n])["mean"]
    return run.computed(name, _resampled, means, run.seed(name))


def _resampled(means: Array, seed: int, _workers: object) -> Array:
    rng = np.random.default_rng(seed)
    count = THEIR_REPLICATIONS // BATCH
    return sum(means[rng.integers(len(means), size=AVERAGES)] for _ in range(count)) / np.array(
        count
    )
