"""Consistency and normality: Theorems 1 and 2."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from weakrepro.checks import Array
from weakrepro.models.farima import FARIMA
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.derivation import SandwichArgument, Step, consistency, steps_table
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check, controlled
from weakrepro.replication.weak_farima.simulation import ALL_NOISES, PAPER, THETA, draws, process
from weakrepro.tables import Markup
from weakrepro.theory.asymptotic import asymptotic_covariance, derivative_weights

SIZES = (200, 2000, 5000, 20_000)
LARGE = SIZES[-1]
BIAS_SIZES = (1000, 10_000, 100_000, 1_000_000)
SHOWN = "Weak"  # the noise on which the steps are shown
NEIGHBOURS = 0.05 * np.array([move for move in product((-1, 0, 1), repeat=3) if any(move)])


def limit_objective(source: Process, theta: Array) -> float:
    """E εₜ²(θ). The residual is a FARIMA(2, d₀ − d, 2) in the true noise."""
    ar, ma, d = theta
    denominator = np.convolve([1, -source.ar[0]], [1, ma])
    numerator = np.convolve([1, source.ma[0]], [1, -ar])
    residual = Process(list(-denominator[1:]), list(numerator[1:]), source.d - d, source.noise)
    return float(residual.autocovariances(1)[0])


def _excesses(source: Process) -> Array:
    """By what share the limit objective exceeds σ², at each neighbour of the truth."""
    truth = np.array([*source.ar, *source.ma, source.d])
    values = [limit_objective(source, truth + move) for move in NEIGHBOURS]
    return np.array(values) / source.noise.variance - 1


def _is_identified(source: Process) -> Check:
    least = round(float(_excesses(source).min()), 10)
    criterion = "The objective exceeds σ² at all 26 neighbours; the least excess"
    return Check("Theorem 1", "Step 1: the minimum", criterion, f"{least:z.2g}", least > 0)


def _objectives(n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    model = FARIMA(process("Strong").simulate(n, rng), (1, 1), mean=0.0)
    residuals = np.array(
        [model.dynamics.residuals(model.sample, THETA + move) for move in NEIGHBOURS[::5]]
    )
    return {"objective": np.mean((model.sample.scale * residuals) ** 2, axis=1)}


def _objectives_by_size(run: Runner) -> list[Array]:
    names = {n: f"{PAPER}, objective, n = {n}" for n in SIZES}
    return [
        run.simulate(name, partial(_objectives, n), 200)["objective"] for n, name in names.items()
    ]


def objective_gaps(run: Runner, limit: Array) -> list[float]:
    """The median, at each size, of the largest gap between the objective and ``limit``."""
    return [float(np.median(np.abs(each - limit).max(axis=1))) for each in _objectives_by_size(run)]


def _limit_at_neighbours() -> Array:
    return 1 + _excesses(process("Strong"))[::5]


@of_draws
def consistency_steps(run: Runner) -> Markup:
    """The steps of Theorem 1, under the strong noise."""
    errors = [np.median(np.abs(draws(run, "Strong", n)["error"]), axis=0) for n in SIZES]
    steps = [
        Step(
            "Step 2: largest gap of the objective", objective_gaps(run, _limit_at_neighbours()), 0.0
        ),
        Step("Step 3: errors in a, b and d", errors, 0.0),
    ]
    return steps_table(SIZES, steps)


@cache
def _summed_scores() -> Array:
    """Σ E ε̃ₜ∂ε̃ₜ over t ≤ n, for each n, when zeros replace a stationary past and σ² = 1."""
    source = process("Strong")
    size = BIAS_SIZES[-1]
    inverse = Process([-source.ma[0]], [-source.ar[0]], -source.d)
    weights = inverse.impulse_response(size)
    gamma = source.autocovariances(size)

    def convolved(rows: Array, sequence: Array) -> Array:
        return signal.fftconvolve(rows, sequence[None], axes=1)[:, :size]

    slopes = -convolved(derivative_weights(source, fractional=True, size=size), weights)
    # From one date to the next, the double sum over lags gains a row and a column.
    gains = slopes * convolved(weights[None], gamma) + weights * convolved(slopes, gamma)
    gains -= slopes * weights * gamma[0]
    return gains.cumsum(axis=1).cumsum(axis=1)


def start_up_score(n: int) -> Array:
    """The exact mean of the score over √n, for unit noise variance."""
    return _summed_scores()[:, n - 1] / np.sqrt(n)


def start_up_bias(name: str, n: int) -> Array:
    """The bias that this gives the estimates, in their standard deviations."""
    limit = asymptotic_covariance(process(name))
    return -limit.omega_iid @ start_up_score(n) / np.sqrt(limit.omega.diagonal())


def argument(run: Runner, name: str) -> SandwichArgument:
    """The simulations of one noise, with the exact matrices."""
    cells = [draws(run, name, n) for n in SIZES]
    return SandwichArgument(SIZES, cells, asymptotic_covariance(process(name)))


@of_draws
def normality_steps(run: Runner) -> Markup:
    """The steps of Theorem 2."""
    bias = [start_up_bias(SHOWN, n)[-1] for n in SIZES]
    return argument(run, SHOWN).table(
        Step("Step 5: start-up bias of d, in standard errors", bias, 0.0)
    )


def _start_up_checks(run: Runner) -> Iterator[Check]:
    scores = draws(run, "Strong", SIZES[1])["score"]
    case = f"Step 5: the start-up, n = {SIZES[1]:,}"
    criterion = partial(theorems.same_mean, "Theorem 2", case, "Mean score", scores)
    yield from theorems.of_a_limit(criterion, start_up_score(SIZES[1]))
    bias = np.array([abs(start_up_bias(SHOWN, n)[-1]) for n in BIAS_SIZES])
    yield from controlled(
        partial(theorems.vanishes, "Theorem 2", "Step 5: its bias, n = 10³ to 10⁶"),
        bias,
        "scaled by n in place of √n",
        bias * np.sqrt(np.divide(BIAS_SIZES, BIAS_SIZES[0])),
    )


def checks(run: Runner) -> Iterator[Check]:
    """Theorems 1 and 2."""
    cancelling = replace(process("Strong"), ma=[-THETA[0]])
    yield from controlled(_is_identified, process("Strong"), "a common root", cancelling)
    objectives = _objectives_by_size(run)
    limit = _limit_at_neighbours()
    higher = {"a limit higher by 0.1": theorems.from_another(objectives, limit + 0.1)}
    yield from theorems.limit_in_probability(
        "Theorem 1", "Step 2: the objective", objectives, limit, higher
    )
    for name in ALL_NOISES:
        errors = [draws(run, name, n)["error"] for n in SIZES]
        yield from consistency("Theorem 1", f"Step 3: {name} noise", SIZES, errors, THETA)

    other_model = asymptotic_covariance(replace(process(SHOWN), ar=[-0.5]))
    yield from argument(run, SHOWN).checks("Theorem 2", "J at a = −0.5", other_model.J)
    yield from _start_up_checks(run)
    for name in ALL_NOISES:
        steps = argument(run, name)
        wrong_name = "Strong" if name == "Semi-strong" else "Semi-strong"
        deviations = np.sqrt(steps.limit.omega.diagonal())
        pairs = zip(SIZES, steps.scaled_errors(), strict=True)
        centred = [errors - start_up_bias(name, n) * deviations for n, errors in pairs]
        others = {
            f"Ω of the {wrong_name.lower()} noise": argument(run, wrong_name).limit.omega.diagonal()
        }
        yield from theorems.normal_limit(
            "Theorem 2", f"{name} noise, less that bias", centred, deviations**2, others
        )
