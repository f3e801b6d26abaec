"""Run an experiment many times, with numbers that do not depend on who does the work."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_count, as_length
from weakrepro.exceptions import ConvergenceWarning, DataError, InputError, without_our_warnings
from weakrepro.parallel.cache import fingerprint, remember
from weakrepro.parallel.failures import is_a_bug
from weakrepro.parallel.workers import Workers

Experiment = Callable[[np.random.Generator], Mapping[str, ArrayLike]]
Replicate = dict[str, Array] | str  # the values, or why there are none


@dataclass(frozen=True)
class Draws:
    """The outcomes of an experiment. ``draws[name]`` has a row for each replication that ran.

    Attributes
    ----------
    values : mapping
        For each name, an array with a row for each replication that ran.
    failures : mapping
        For each replication that failed, the reason.
    replications : int
        How many were tried.
    """

    values: dict[str, Array]
    failures: dict[int, str]  # the reason, for each replication that failed
    replications: int

    def __getitem__(self, name: str) -> Array:
        return self.values[name]

    def summary(self) -> pd.DataFrame:
        """The mean of each number, its standard deviation, and the Monte Carlo error of the mean.

        Returns
        -------
        pandas.DataFrame
            A row for each number: "mean", "sd" and "mc_se".

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.monte_carlo(lambda rng: {"u": rng.random()}, 100, seed=0, jobs=1).summary().round(2)
           mean    sd  mc_se
        u  0.49  0.28   0.03
        """
        frame = pd.DataFrame(
            {
                name + (str(list(place)) if place else ""): values[:, *place]
                for name, values in self.values.items()
                for place in np.ndindex(values.shape[1:])
            }
        )
        return pd.DataFrame({"mean": frame.mean(), "sd": frame.std(), "mc_se": frame.sem()})


def generator_of(seed: int, index: int) -> np.random.Generator:
    """That of one replication."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))


def _replicate(experiment: Experiment, seed: int, index: int) -> Replicate:
    rng = generator_of(seed, index)
    with without_our_warnings():  # an estimate on a bound is an outcome
        warnings.simplefilter("error", ConvergenceWarning)
        try:
            if not isinstance(found := experiment(rng), Mapping | pd.Series):
                raise TypeError(
                    f"an experiment must return a mapping from names to numbers, not {type(found).__name__}"
                )
            values = {str(name): np.asarray(value, dtype=float) for name, value in found.items()}
        except (ValueError, ArithmeticError, ConvergenceWarning) as error:
            if is_a_bug(error):
                raise
            return f"{type(error).__name__}: {error}"
    bad = [name for name, value in values.items() if not np.isfinite(value).all()]
    return f"{bad[0]} is not finite" if bad else values


def run_experiment(
    experiment: Experiment, replications: int, seed: int, workers: Workers, label: str
) -> Draws:
    """Replication i uses the i-th child of ``seed``, whichever worker runs it."""
    count = as_length(replications, "replications")
    outcomes = workers.map(
        partial(_replicate, experiment, as_count(seed, "seed")), range(count), label
    )
    failures = {index: reason for index, reason in enumerate(outcomes) if isinstance(reason, str)}
    done = [values for values in outcomes if not isinstance(values, str)]
    if not done:
        raise DataError(f"all {count} replications of {label} failed; the first with {failures[0]}")
    if len({frozenset((name, value.shape) for name, value in row.items()) for row in done}) > 1:
        raise InputError(f"the replications of {label} return different names or shapes")
    return Draws(
        {name: np.array([values[name] for values in done]) for name in done[0]}, failures, count
    )


def monte_carlo(
    experiment: Experiment,
    replications: int,
    seed: int,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    cache: str | Path | None = None,
    progress: bool = False,
) -> Draws:
    """Run ``experiment(rng)`` many times. The numbers depend on ``seed``, and not on the workers.

    A replication is listed in ``failures``, and left out, if the package refuses its sample, if it
    does not converge or returns NaN, or if the experiment itself says ``raise ValueError``. Any other
    error is a bug, and stops the run.

    Parameters
    ----------
    experiment : callable
        Takes a NumPy generator, and returns a mapping from names to numbers or arrays.
    replications : int
        How many times to run it.
    seed : int
        Replication i draws from its i-th child.
    jobs : int, optional
        The number of local processes. The default is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, to use instead. It needs the ``cluster`` extra.
    cache : path, optional
        A folder that keeps the result until the experiment, its data, the seed or any code changes.
    progress : bool
        Whether to show progress at once, and the time at the end. A terminal shows it after two seconds anyway.

    Returns
    -------
    Draws
        The numbers of each replication, and the failures.

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.monte_carlo(lambda rng: {"u": rng.random()}, 100, seed=0, jobs=1)["u"].shape
    (100,)
    """
    workers = Workers(jobs, progress, scheduler)
    compute = partial(run_experiment, experiment, replications, seed, workers, "the experiment")
    if cache is None:
        return compute()
    return remember(Path(cache), (fingerprint(experiment), replications, seed), compute)
