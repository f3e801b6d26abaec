"""Whittle and one-step estimates: Proposition 2.1, Theorem 2.1 and Section 3.1."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.exceptions import StepWarning
from weakrepro.models.farima import FARIMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.noise import Product
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.theory.asymptotic import asymptotic_covariance

PAPER = "fast-whittle"
RACE = Process([0.2], [-0.5], 0.3, Product(1))  # of Figures 2 and 3
MEMORIES = (-0.4, 0.1, 0.4)  # of Figure 1
RACE_SIZES = (2**11, 2**12, 2**13)
RACERS = {"Whittle": None, "One-step, δ = 0.9": 0.9, "One-step, δ = 0.7": 0.7}
CHECK_SIZES = (2**9, 2**12, 2**15)


def design(d: float) -> Process:
    """A model for Figure 1, whose parameters the paper's text does not give."""
    return Process([-0.7], [0.2], d, Product(1))


def truth(process: Process) -> Array:
    """θ in our signs."""
    return np.array([*process.ar, *process.ma, process.d])


def _once(
    process: Process, n: int, exponents: tuple[float | None, ...], rng: np.random.Generator
) -> dict[str, ArrayLike]:
    model, errors, seconds, warned = FARIMA(process.simulate(n, rng), (1, 1)), [], [], []
    for exponent in exponents:
        started = time.perf_counter()
        fit = (
            model.fit("one-step", "iid", exponent=exponent)
            if exponent
            else model.fit("whittle", "iid")
        )
        seconds.append(time.perf_counter() - started)
        errors.append(fit.estimate.theta - truth(process))
        warned.append(any(isinstance(warning, StepWarning) for warning in fit.warnings))
    return {"error": errors, "seconds": seconds, "warned": warned}


def memory_errors(run: Run, d: float) -> Array:
    """√n(d̄ − d) of the one-step estimator at n = 2¹²."""
    return (
        64
        * run.simulate(
            f"{PAPER}, one-step, d = {d}", partial(_once, design(d), 2**12, (5 / 6,)), 3000
        )["error"][:, 0, 2]
    )


def race(run: Run, n: int) -> Draws:
    """The three estimators of Figures 2 and 3, on the same samples."""
    return run.simulate(f"{PAPER}, race, n = {n}", partial(_once, RACE, n, tuple(RACERS.values())))


def simulate_figures(run: Run) -> None:
    """Run the cells that only figures use, so that the manifest lists them too."""
    for d in MEMORIES:
        memory_errors(run, d)
    for n in RACE_SIZES:
        race(run, n)


def warned_share(run: Run, racer: int) -> str:
    """How often the package warns of a one-step estimate, at each size."""
    return theorems.listed([race(run, n)["warned"][:, racer].mean() for n in RACE_SIZES], ".0%")


def checks(run: Run) -> Iterator[Check]:
    """Both estimators have the sandwich limit, and draw together."""
    for d in (-0.3, 0.3):
        case, limit = f"d = {d}", asymptotic_covariance(design(d))
        errors = [
            np.sqrt(n)
            * run.simulate(
                f"{PAPER}, limits, d = {d}, n = {n}", partial(_once, design(d), n, (None, 5 / 6))
            )["error"]
            for n in CHECK_SIZES
        ]
        for i, theorem in enumerate(("Proposition 2.1", "Theorem 2.1")):
            yield theorems.standard_normal(
                theorem, case, errors[-1][:, i] / np.sqrt(limit.omega.diagonal())
            )
        gaps = [float(np.median(np.abs(error[:, 1] - error[:, 0]))) for error in errors]
        yield theorems.vanishes("Theorem 2.1", f"√n × distance to Whittle, {case}", gaps)
    z = errors[-1][:, 0] / np.sqrt(limit.omega_iid.diagonal())
    yield theorems.same_mean(
        "Proposition 2.1",
        "Without the cumulant term",
        "Mean square over the variance is 1",
        z**2,
        1.0,
        True,
    )
