"""Is one step faster than Whittle, and nearly as accurate? Section 3.1, and longer series."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.noise import Product
from weakrepro.processes.process import Process
from weakrepro.replication.fast_whittle import plain
from weakrepro.replication.fast_whittle.estimators import PAPER, truth
from weakrepro.replication.from_record.summaries import at_full_size
from weakrepro.replication.runner import Runner
from weakrepro.tables import Markup, markdown_table
from weakrepro.theory.asymptotic import asymptotic_covariance

PROCESS = Process([0.2], [-0.5], 0.3, Product(1))
PAPER_SIZES = (2**11, 2**12, 2**13)
REPLICATIONS = {**dict.fromkeys(PAPER_SIZES, 1000), 2**16: 100, 2**19: 20, 2**22: 3}  # by n
EXPONENTS = (0.9, 0.7)
RACERS: dict[str, Callable[[Array, Array], plain.PlainFit]] = {
    "Whittle": plain.whittle,
    **{f"One-step, δ = {each}": partial(plain.one_step, exponent=each) for each in EXPONENTS},
}
NOTICEABLE = 1.25  # the ratio above which we call a gain in time real


def _once(n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    x = PROCESS.simulate(n, rng)
    fits = []
    seconds = []
    for estimator in RACERS.values():
        started = time.perf_counter()
        fits.append(estimator(x, truth(PROCESS)))
        seconds.append(time.perf_counter() - started)
    return {
        "error": [fit.theta - truth(PROCESS) for fit in fits],
        "terms": [fit.terms for fit in fits],
        "seconds": seconds,
    }


def cells(run: Runner) -> dict[int, Draws]:
    """The three estimators on the same samples, by n."""
    return {
        n: run.simulate(f"{PAPER}, race, n = {n}", partial(_once, n), count)
        for n, count in REPLICATIONS.items()
    }


def _savings(run: Runner, n: int, cost: str) -> Array:
    """The median of Whittle's "seconds" or "terms" over those of each one-step estimator."""
    costs = cells(run)[n][cost]
    return np.median(costs[:, :1] / costs[:, 1:], axis=0)


def root_mean_squares(run: Runner, n: int) -> Array:
    """Estimators × parameters."""
    return np.sqrt((cells(run)[n]["error"] ** 2).mean(axis=0))


def _losses(run: Runner, n: int) -> Array:
    """Each one-step estimator's RMSE over Whittle's, for the parameter where that is largest."""
    rmse = root_mean_squares(run, n)
    return (rmse[1:] / rmse[0]).max(axis=1)


def _distances(run: Runner, n: int) -> Array:
    """The median distance of each one-step estimate from Whittle's, in standard errors."""
    errors = cells(run)[n]["error"]
    unit = np.sqrt(asymptotic_covariance(PROCESS).omega.diagonal() / n)
    return np.median((np.abs(errors[:, 1:] - errors[:, :1]) / unit).max(axis=2), axis=0)


@at_full_size
def table(run: Runner) -> Markup:
    """Speed and accuracy at each size. Each cell has δ = 0.9 and then δ = 0.7."""
    rows = []
    for n, cell in cells(run).items():
        pairs = (
            _savings(run, n, "seconds"),
            _savings(run, n, "terms"),
            _losses(run, n),
            _distances(run, n),
        )
        whittle_ms = 1000 * np.median(cell["seconds"][:, 0])
        shown = [" and ".join(f"{value:.1f}" for value in pair) for pair in pairs]
        rows.append([f"{n:,}", f"{cell.replications:,}", f"{whittle_ms:,.1f}", *shown])
    header = [
        "n",
        "Samples",
        "Whittle, ms",
        "Times as fast",
        "Times less work",
        "RMSE ratio",
        "Distance",
    ]
    return markdown_table(header, rows)


def printed_length(n: int, exponent: float) -> int:
    """The subsample of Section 3.1 as our copy has it: 2 to the power ⌊j^δ⌋, for n = 2ʲ."""
    return 2 ** int((n.bit_length() - 1) ** exponent)


def _printed_once(n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    x = PROCESS.simulate(n, rng)
    start = truth(PROCESS)
    fits = [plain.step_from(x, start, printed_length(n, exponent)) for exponent in EXPONENTS]
    return {"error": [fit.theta - start for fit in (plain.whittle(x, start), *fits)]}


@at_full_size
def printed_subsamples(run: Runner) -> Markup:
    """The subsample's length and the loss of accuracy, under the formulas of Section 3.1 and of Remark 2.5."""
    rows = []
    for n in PAPER_SIZES:
        errors = run.simulate(f"{PAPER}, printed subsample, n = {n}", partial(_printed_once, n))[
            "error"
        ]
        rmse = np.sqrt((errors**2).mean(axis=0))
        printed = (rmse[1:] / rmse[0]).max(axis=1)
        for exponent, loss, other_loss in zip(EXPONENTS, printed, _losses(run, n), strict=True):
            lengths = printed_length(n, exponent), int(n**exponent)
            cells = f"{lengths[0]:,}", f"{loss:.1f}", f"{lengths[1]:,}", f"{other_loss:.1f}"
            rows.append([f"{n:,}", f"{exponent}", *cells])
    header = ["n", "δ", "Section 3.1: length", "RMSE ratio", "Remark 2.5: length", "RMSE ratio"]
    return markdown_table(header, rows)


@at_full_size
def losses_of_the_short_start(run: Runner) -> Array:
    """At each of the paper's sizes, the RMSE with the smaller δ over Whittle's, in the worst parameter."""
    return np.array([_losses(run, n)[-1] for n in PAPER_SIZES])


def _span(values: Array) -> str:
    return f"{values.min():.1f} to {values.max():.1f}"


def speed_verdict(times: Array, longest: Array, work: Array) -> str:
    """From the savings of time and of work at the paper's sizes, and of time at the longest."""
    if times.min() > NOTICEABLE:
        return "holds"
    if longest.max() > NOTICEABLE:
        condition = "" if longest.min() > NOTICEABLE else f" with δ = {EXPONENTS[longest.argmax()]}"
        return f"holds for long series{condition}"
    return "holds for work, but not for time" if work.min() > NOTICEABLE else "does not hold"


@at_full_size
def verdict(run: Runner) -> Markup:
    """Whether the claim on speed holds, and what a smaller δ costs in accuracy."""
    times = np.array([_savings(run, n, "seconds") for n in PAPER_SIZES])
    work = np.array([_savings(run, n, "terms") for n in PAPER_SIZES])
    longest = _savings(run, max(REPLICATIONS), "seconds")
    losses = np.array([_losses(run, n) for n in PAPER_SIZES])
    return Markup(
        f"- **The claim on speed {speed_verdict(times, longest, work)}.** At n = 2²², one step is "
        f"{longest[0]:.1f} times as fast as Whittle with δ = 0.9, and {longest[1]:.1f} times with "
        f"δ = 0.7. At the paper's sizes it does {_span(work)} times less work, and is "
        f"{_span(times)} times as fast, since fixed costs count there.\n"
        "- **We cannot judge the claim on accuracy,** since we have not seen its figure. In our simulation at the "
        f"paper's sizes, the RMSE of the worst parameter is {_span(losses[:, 0])} times Whittle's with δ = 0.9, and "
        f"{_span(losses[:, 1])} times with δ = 0.7."
    )
