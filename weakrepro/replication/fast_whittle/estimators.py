"""Whittle and one-step estimates: Proposition 2.1, Theorem 2.1 and Figure 1."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.models.farima import FARIMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.noise import Product
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.derivation import SandwichArgument, Step, steps_table
from weakrepro.replication.fast_whittle.plain import PlainContrast
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check
from weakrepro.tables import Markup
from weakrepro.theory.asymptotic import asymptotic_covariance

PAPER = "fast-whittle"
MEMORIES = (-0.4, 0.1, 0.4)  # of Figure 1
EXPONENT = 5 / 6
TOO_SHORT = 0.45  # an exponent that Theorem 2.1 excludes
SHOWN = 0.3  # the d on which the steps are shown
CHECK_SIZES = (2**9, 2**12, 2**15)


def design(d: float) -> Process:
    """A model for Figure 1, whose parameters the paper's text does not give."""
    return Process([-0.7], [0.2], d, Product(1))


def truth(process: Process) -> Array:
    """θ in our signs."""
    return np.array([*process.ar, *process.ma, process.d])


def _one_step_once(process: Process, rng: np.random.Generator) -> dict[str, ArrayLike]:
    fit = FARIMA(process.simulate(2**12, rng), (1, 1)).fit("one-step", "iid", exponent=EXPONENT)
    return {"error": fit.estimate.theta[-1] - process.d}


def memory_errors(run: Runner, d: float) -> Array:
    """√n(d̄ − d) of the one-step estimator at n = 2¹²."""
    experiment = partial(_one_step_once, design(d))
    return 2**6 * run.simulate(f"{PAPER}, one-step, d = {d}", experiment, 3000)["error"]


def _once(process: Process, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    x = process.simulate(n, rng)
    theta = truth(process)
    model = FARIMA(x, (1, 1))
    contrast = PlainContrast.of(x)
    first = FARIMA(x[: int(n**EXPONENT)], (1, 1))
    fits = {
        "error": model.fit("whittle", "iid"),
        "start": first.fit("whittle", "iid"),
        "one-step": model.fit("one-step", "iid", exponent=EXPONENT),
        "too short": model.fit("one-step", "iid", exponent=TOO_SHORT),
    }
    return {
        "score": np.sqrt(n) * contrast.evaluate(theta)[1],
        "hessian": contrast.hessian(theta),
        **{name: fit.estimate.theta - theta for name, fit in fits.items()},
    }


def _cells(run: Runner, d: float) -> list[Draws]:
    return [
        run.simulate(f"{PAPER}, limits, d = {d}, n = {n}", partial(_once, design(d), n))
        for n in CHECK_SIZES
    ]


def argument(run: Runner, d: float = SHOWN) -> SandwichArgument:
    """Whittle's estimates. The noise has unit variance, so J and I are the paper's 𝓘 and W."""
    return SandwichArgument(CHECK_SIZES, _cells(run, d), asymptotic_covariance(design(d)))


@of_draws
def whittle_steps(run: Runner) -> Markup:
    """The steps of Proposition 2.1."""
    return argument(run).table()


def _distances(run: Runner, d: float, estimator: str) -> list[float]:
    """√n times the median distance from an estimate to Whittle's."""
    return [
        float(np.sqrt(n) * np.median(np.abs(cell[estimator] - cell["error"])))
        for n, cell in zip(CHECK_SIZES, _cells(run, d), strict=True)
    ]


@of_draws
def one_step_steps(run: Runner) -> Markup:
    """The steps of Theorem 2.1."""
    cells = list(zip(CHECK_SIZES, _cells(run, SHOWN), strict=True))
    omega = argument(run).limit.omega.diagonal()
    starts = [n**EXPONENT * cell["start"].var(axis=0) for n, cell in cells]
    ends = [n * cell["one-step"].var(axis=0) for n, cell in cells]
    rows = [
        Step("Step 1: variance of the start, times its length", starts, omega),
        Step("Step 2: √n × distance to Whittle", _distances(run, SHOWN, "one-step"), 0.0),
        Step("Step 3: variance after the step, times n", ends, omega),
    ]
    return steps_table(CHECK_SIZES, rows)


def checks(run: Runner) -> Iterator[Check]:
    """Both estimators have the sandwich limit, and draw together."""
    other_model = asymptotic_covariance(Process([-0.4], [0.2], SHOWN))
    yield from argument(run).checks("Proposition 2.1", "J at a = −0.4", other_model.J)
    for d in (-0.3, SHOWN):
        limit = argument(run, d).limit
        for theorem, estimator in (("Proposition 2.1", "error"), ("Theorem 2.1", "one-step")):
            errors = [
                np.sqrt(n) * cell[estimator]
                for n, cell in zip(CHECK_SIZES, _cells(run, d), strict=True)
            ]
            right, wrong = (omega.diagonal() for omega in (limit.omega, limit.omega_iid))
            yield from theorems.normal_limit(theorem, f"d = {d}", errors, right)
            squares = [each**2 for each in errors]
            what = "n × mean squared error"
            criterion = partial(theorems.tends_to_mean, theorem, f"Ω, d = {d}", what, squares)
            yield from theorems.of_a_limit(criterion, right, {"no cumulant term": wrong})
        whittle, one_step, too_short = (
            [
                np.sqrt(n) * cell[estimator]
                for n, cell in zip(CHECK_SIZES, _cells(run, d), strict=True)
            ]
            for estimator in ("error", "one-step", "too short")
        )
        others = {f"δ = {TOO_SHORT}": theorems.from_another(too_short, whittle)}
        case = f"Step 2: √n × error tends to Whittle's, d = {d}"
        yield from theorems.limit_in_probability("Theorem 2.1", case, one_step, whittle, others)
