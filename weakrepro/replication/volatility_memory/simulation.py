"""The Monte Carlo design of Section 6."""

from functools import cache, partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.memory.estimate import low_ordinates
from weakrepro.memory.regression import partial_regressor, regress
from weakrepro.numerics.local import make_band, minimise
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes.volatility import LMSV, LOG_SQUARE_VARIANCE
from weakrepro.replication.causes import Cause, Erratum
from weakrepro.replication.claims import published
from weakrepro.replication.findings import Findings, accuracy, with_controls
from weakrepro.replication.runner import Runner

PAPER = "volatility-memory"
THEIR_REPLICATIONS = 1000
D = 0.4
PHI = 0.8
SIZES = (1000, 5000, 10_000)
RATIOS = (5, 10)
EXPONENTS = (0.6, 0.7, 0.8)
REGRESSIONS = {"GPH": (0,), "AG": (0, 2), "AG, two terms": (0, 2, 4)}  # the powers of λ
QUANTITIES = ("bias", "SE", "RMSE")
AG_MISTAKE = Erratum(
    "ag-degree",
    "The printed AG columns come out with both λ² and λ⁴ in the regression, "
    "where the text says λ² alone.",
    "The columns describe a noisier estimator than the one named.",
)
GPH_SPREAD = Cause(
    "The printed standard errors of GPH at wide bandwidths exceed the regression's own formula, which ours match. "
    "We found no procedure that gives them.",
    "unknown",
)
_GPH_BIAS = Cause(
    "The paper's GPH estimates vary more than ours, so their mean is less precise than our standard error assumes.",
    "unknown",
)


def process(nsr: float) -> LMSV:
    """The model whose noise is ``nsr`` times the signal's short-memory part at frequency 0."""
    return LMSV(D, [PHI], scale=(1 - PHI) * (LOG_SQUARE_VARIANCE / nsr) ** 0.5)


@cache
def _slope_weights(n: int, exponent: float, powers: tuple[int, ...]) -> Array:
    """The log-periodogram regression as weights on log I, which all replications share."""
    regressor = partial_regressor(2 * np.pi / n * np.arange(1, int(n**exponent) + 1), powers)
    return regressor / (regressor @ regressor)


def _once(source: LMSV, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    ordinates, frequencies = low_ordinates(
        source.simulate_log_squares(n, rng), int(n ** EXPONENTS[-1])
    )
    logs = np.log(ordinates)
    found: dict[str, list[float]] = {name: [] for name in (*REGRESSIONS, "LW")}
    for exponent in EXPONENTS:
        m = int(n**exponent)
        for name, powers in REGRESSIONS.items():
            found[name].append(float(_slope_weights(n, exponent, powers) @ logs[:m]))
        band = make_band(ordinates[:m], frequencies[:m])
        found["LW"].append(minimise(band, 2, (0.01, 0.75)).theta[0])
    return dict(found)


def draws(run: Runner, n: int, nsr: float) -> Draws:
    """Each estimator at the three bandwidths."""
    return run.simulate(f"{PAPER}, n = {n}, nsr = {nsr}", partial(_once, process(nsr), n))


def _rows(run: Runner, row_nsr: float, nsr: float) -> Findings:
    """The rows of the table for ``row_nsr``, simulated with ``nsr``."""
    found = {}
    for n, (i, exponent), name in product(SIZES, enumerate(EXPONENTS), ("GPH", "AG", "LW")):
        cell = draws(run, n, nsr)
        ours = accuracy(cell[name][:, i] - D, THEIR_REPLICATIONS)
        two_terms = accuracy(cell["AG, two terms"][:, i] - D, THEIR_REPLICATIONS)
        row = f"n = {n}, nsr = {row_nsr}"
        for quantity, finding, mistake in zip(QUANTITIES, ours, two_terms, strict=True):
            if name == "AG":
                finding = finding.or_by_mistake(mistake, AG_MISTAKE, group="AG")
            elif name == "GPH" and quantity == "SE":
                finding = finding.else_because(GPH_SPREAD)
            elif name == "GPH" and quantity == "bias":
                finding = finding.else_because(_GPH_BIAS)
            found[f"{row}, {quantity}", f"{name} {exponent}"] = finding.in_sample(row)
    return found


def table_1(run: Runner) -> Findings:
    """Bias, standard error and root mean squared error."""
    found: Findings = {}
    for nsr, other in (RATIOS, RATIOS[::-1]):
        wrong = _rows(run, nsr, other)
        found |= with_controls(_rows(run, nsr, nsr), wrong, "the other noise-to-signal ratio")
    return found


def gph_formula(n: int, exponent: float) -> float:
    """The standard error of GPH that the regression's own formula gives."""
    frequencies = 2 * np.pi / n * np.arange(1, int(n**exponent) + 1)
    return regress(np.ones(frequencies.size), frequencies, [0])[1]


def gph_excess(nsr: float, exponent: float = EXPONENTS[-1]) -> float:
    """The printed variance of GPH less that of the formula, over m/n, as a mean over the three n."""
    printed = published(PAPER, "Table 1")
    excesses = []
    for n in SIZES:
        variance = float(printed[f"n = {n}, nsr = {nsr}, SE", f"GPH {exponent}"]) ** 2
        excesses.append((variance - gph_formula(n, exponent) ** 2) * n / int(n**exponent))
    return float(np.mean(excesses))
