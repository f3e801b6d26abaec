"""Run an experiment many times, with numbers that do not depend on who does the work."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_count
from weakrepro.exceptions import ConvergenceWarning, WeakReproWarning
from weakrepro.replication.workers import Workers

Experiment = Callable[[np.random.Generator], Mapping[str, ArrayLike]]
Replicate = dict[str, Array] | str  # the values, or why there are none


@dataclass(frozen=True)
class Draws:
    """The outcomes of an experiment. ``draws[name]`` has a row for each replication that ran."""

    values: dict[str, Array]
    failures: dict[int, str]  # the reason, for each replication that failed
    replications: int

    def __getitem__(self, name: str) -> Array:
        return self.values[name]


def _replicate(experiment: Experiment, seed: int, index: int) -> Replicate:
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WeakReproWarning)  # an estimate on a bound is an outcome
        warnings.simplefilter("error", ConvergenceWarning)
        try:
            values = {
                name: np.asarray(value, dtype=float) for name, value in experiment(rng).items()
            }
        except (ValueError, ArithmeticError, ConvergenceWarning) as error:
            return f"{type(error).__name__}: {error}"
    bad = [name for name, value in values.items() if not np.isfinite(value).all()]
    return f"{bad[0]} is not finite" if bad else values


def run_experiment(
    experiment: Experiment, replications: int, seed: int, workers: Workers, label: str
) -> Draws:
    """Replication i uses the i-th child of ``seed``, whichever worker runs it."""
    count = as_count(replications, "replications", 1)
    outcomes = workers.map(
        partial(_replicate, experiment, as_count(seed, "seed")), range(count), label
    )
    failures = {index: reason for index, reason in enumerate(outcomes) if isinstance(reason, str)}
    done = [values for values in outcomes if not isinstance(values, str)]
    if not done:
        raise ValueError(
            f"all {count} replications of {label} failed; the first with {failures[0]}"
        )
    return Draws(
        {name: np.array([values[name] for values in done]) for name in done[0]}, failures, count
    )
