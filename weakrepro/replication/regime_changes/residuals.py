"""The residuals and their start-up: Propositions 3.1, 3.5 and 3.6, and Corollary 3.2."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.models.regime import RegimeARMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.regimes import MarkovChain, RegimeProcess
from weakrepro.replication import theorems
from weakrepro.replication.derivation import Step, consistency, steps_table
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.regime_changes.simulation import MA_BOUND, PAPER, SIZES, draws, process
from weakrepro.replication.runner import Runner, seed_of
from weakrepro.replication.theorems import Check, controlled, of_a_limit
from weakrepro.tables import Markup

NOISE = "Weak 2"
POINT = np.array([[0.5, -0.2], [0.9, -0.8]])  # a θ that is not the truth
PATH = 80  # the length of the whole path, for the expansions
SAMPLE = 30  # its last values
PAST = 500  # values before a sample, which stand for its infinite past
GRID = np.array(list(itertools.product((-0.8, 0.8), repeat=4)))[::3]  # for the supremum over Θ


def _expansion(terms: int) -> float:
    """The last residual by equation 9, with the sum over k cut to ``terms`` as in equation 11."""
    source = process(NOISE)
    labels = source.simulate(PATH, seed_of(PAPER), "zero")[1]
    shocks = source.noise.simulate(PATH, seed_of(PAPER))
    truth = np.concatenate(source.tables)
    # The row vector sums Φ…Φ M Ψ…Ψ over the place k of M, which copies X into both entries.
    left = np.array([1.0, 0.0])
    row = np.zeros(2)
    total = 0.0
    for k, (regime, shock) in enumerate(zip(labels[::-1] - 1, shocks[::-1], strict=True)):
        if k < terms:
            row[0] += left.sum()
        total += row.sum() * shock
        left = left @ [[-POINT[1, regime], -POINT[0, regime]], [0, 0]]
        row = row @ [truth[:, regime], [0, 0]]
    return total


def _recursion(length: int) -> float:
    """The last residual by the recursion, from zeros before the last ``length`` values."""
    x, labels = process(NOISE).simulate(PATH, seed_of(PAPER), "zero")
    residual = previous = 0.0
    for value, regime in zip(x[-length:], labels[-length:] - 1, strict=True):
        residual = value - POINT[0, regime] * previous - POINT[1, regime] * residual
        previous = value
    return residual


def _growth_checks() -> list[Check]:
    """The growth factor against E‖A…A‖⁸, summed over every path of the chain."""
    chain = MarkovChain((0, 1), [[0.2, 0.8], [0.4, 0.6]])
    source = RegimeProcess(chain, {0: [0.9, 0.3], 1: [0.3, 0.1]})
    companions = np.array([[c, [1, 0]] for c in source.tables[0].T])
    P = np.array(chain.transition)

    def moment(t: int) -> float:
        paths = np.array(list(itertools.product((0, 1), repeat=t)))
        chances = chain.stationary[paths[:, 0]] * P[paths[:, :-1], paths[:, 1:]].prod(axis=1)
        matrices = np.eye(2)
        for states in paths.T:
            matrices = companions[states] @ matrices
        return float(chances @ (matrices**2).sum(axis=(1, 2)) ** 4)

    independent = MarkovChain.iid(dict(enumerate(chain.stationary)))
    case = "Condition (A5a) against all paths of length 14"
    return of_a_limit(
        partial(
            theorems.equal, "Proposition 3.1", case, other=moment(14) / moment(13), tolerance=1e-3
        ),
        source.moment_condition(8).ar,
        {"independent regimes": RegimeProcess(independent, source.ar).moment_condition(8).ar},
    )


def _objective(model: RegimeARMA, n: int, theta: Array) -> tuple[float, Array, Array]:
    """Σe²/2n over the last n residuals, its gradient, and its Gauss–Newton matrix."""
    at = model.dynamics.derivatives(model.sample, theta)
    resid = model.sample.scale * at.resid[-n:]
    slopes = model.sample.scale * at.slopes[:, -n:]
    return float(resid @ resid) / (2 * n), slopes @ resid / n, slopes @ slopes.T / n


def _once(n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    source = process(NOISE)
    x, labels = source.simulate(PAST + n, rng)
    with_past = RegimeARMA(x, labels, mean=0.0)
    sample = RegimeARMA(x[PAST:], labels[PAST:], mean=0.0, ma_bound=MA_BOUND)
    pairs = [(_objective(sample, n, theta), _objective(with_past, n, theta)) for theta in GRID]
    theta = sample.fit(cov="iid", start={}).estimate.theta
    for _ in range(5):  # from the minimum of Qₙ to that of Oₙ
        _, gradient, matrix = _objective(with_past, n, theta)
        theta = np.clip(theta - np.linalg.solve(matrix, gradient), -MA_BOUND, MA_BOUND)
    return {
        "objective": max(abs(Q[0] - O[0]) for Q, O in pairs),
        "gradient": max(np.linalg.norm(Q[1] - O[1]) for Q, O in pairs),
        "error": theta - np.concatenate(source.tables).ravel(),
    }


def _cells(run: Runner) -> list[Draws]:
    return [run.simulate(f"{PAPER}, start-up, n = {n}", partial(_once, n), 400) for n in SIZES]


def _gaps(run: Runner, quantity: str, power: float) -> list[float]:
    """n to a power, times the median of the largest gap between Qₙ and Oₙ, or between their gradients."""
    cells = zip(SIZES, _cells(run), strict=True)
    return [float(n**power * np.median(cell[quantity])) for n, cell in cells]


@of_draws
def consistency_steps(run: Runner) -> Markup:
    """The steps of Theorem 3.7."""
    ideal = [np.median(np.abs(cell["error"])) for cell in _cells(run)]
    feasible = [np.median(np.abs(draws(run, NOISE, n)["error"])) for n in SIZES]
    steps = [
        Step("Step 1: error of the estimate that knows the past", ideal, 0.0),
        Step("Step 2: √n × largest gap between the objectives", _gaps(run, "objective", 0.5), 0.0),
        Step("Step 3: error of the estimate", feasible, 0.0),
    ]
    return steps_table(SIZES, steps)


def checks(run: Runner) -> Iterator[Check]:
    """The two expansions, the moment condition, and the effect of the start-up."""
    for theorem, length, label, other in (
        ("Proposition 3.1", PATH, "the cut expansion", SAMPLE),
        ("Corollary 3.2", SAMPLE, "the whole expansion", PATH),
    ):
        case = "Expansion against recursion"
        criterion = partial(
            theorems.equal, theorem, case, other=_recursion(length), tolerance=1e-10
        )
        yield from of_a_limit(criterion, _expansion(length), {label: _expansion(other)})
    yield from _growth_checks()
    for quantity in ("objective", "gradient"):
        yield from controlled(
            partial(theorems.vanishes, "Proposition 3.5", f"√n × the gap in the {quantity}"),
            _gaps(run, quantity, 0.5),
            "n in place of √n",
            _gaps(run, quantity, 1.0),
        )
    errors = [cell["error"] for cell in _cells(run)]
    yield from consistency(
        "Proposition 3.6", f"{NOISE} noise", SIZES, errors, np.ravel(process(NOISE).tables)
    )
