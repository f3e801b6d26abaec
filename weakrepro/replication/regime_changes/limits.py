"""Checks of Proposition 3.1 and Theorems 3.7, 3.8, 3.10, 4.1 and 4.2."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.models.regime import RegimeARMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes import noise
from weakrepro.processes.regimes import MarkovChain, RegimeProcess
from weakrepro.replication import theorems
from weakrepro.replication.findings import Findings, exact
from weakrepro.replication.regime_changes.simulation import (
    NOISES,
    PAPER,
    SIZES,
    draws,
    fit_once,
    process,
)
from weakrepro.replication.run import Run, seed_of
from weakrepro.replication.theorems import Check
from weakrepro.theory.regimes import resetting_chain_covariance, signed_regime_variance

SIGNS: dict = {-1: 0.25, 0: 0.5, 1: 0.25}  # the law of Δ in Section 4.1
SIGNED_A = 1.05  # explosive when Δ = ±1, and within the corrected bound
RESET_A, RESET_P = 1.1, 0.7  # regime 2 is explosive, and condition (31) holds
RESET_NOISES = {**NOISES, "All-pass": noise.AllPass()}
LARGE = SIZES[-1]


def signed_process(a: float, source: noise.Noise) -> RegimeProcess:
    """Model (23)."""
    return RegimeProcess(MarkovChain.iid(SIGNS), {s: [a * s] for s in SIGNS}, noise=source)


def resetting_process(source: noise.Noise) -> RegimeProcess:
    """Model (30)."""
    return RegimeProcess(
        MarkovChain((1, 2), [[0, 1], [RESET_P, 1 - RESET_P]]), {2: [RESET_A]}, noise=source
    )


def signed_bound() -> float:
    """The bound that condition (24) puts on |a|."""
    return signed_process(1.0, noise.Gaussian()).moment_condition(8).ar ** (-1 / 8)


def section_4_1() -> Findings:
    """That bound, which is printed as a whole number."""
    mistake = exact(signed_bound() ** 8), "The eighth root in condition (24) was left out."
    return {("Bound on a", "value"): exact(signed_bound()).or_by_mistake(*mistake)}


def _signed_once(source: RegimeProcess, rng: np.random.Generator) -> dict[str, ArrayLike]:
    model = RegimeARMA(*source.simulate(LARGE, rng), (1, 0), mean=0.0)
    fit = model.fit(cov="iid", restrictions="ar.L1[0] = 0, ar.L1[-1] + ar.L1[1] = 0")
    return {"square": LARGE * (fit.estimate.theta[2] - SIGNED_A) ** 2}


def _printed_variance(source: noise.PairedNoise) -> float:
    """Equation 27 as printed."""
    kappa, covariances = SIGNED_A**2 / 2, source.square_covariances()
    total = source.variance**2 / (1 - kappa) + covariances @ kappa ** np.arange(covariances.size)
    return float(2 * (1 - kappa) ** 2 * total)


def resetting_draws(run: Run, name: str, n: int) -> Draws:
    """Fits to model (30)."""
    experiment = partial(fit_once, resetting_process(RESET_NOISES[name]), n)
    return run.simulate(f"{PAPER}, resetting chain, {name} noise, n = {n}", experiment)


def covariance_errors(run: Run, name: str, method: str) -> list[float]:
    """The median relative error of an estimator of Ω in model (30), at each size."""
    omega = resetting_chain_covariance(RESET_A, RESET_P, RESET_NOISES[name]).omega
    return [
        float(np.median(theorems.relative_error(resetting_draws(run, name, n)[method], omega)))
        for n in SIZES
    ]


def _expansion() -> Check:
    """Equations 8 and 9 against the recursion, at a θ that is not the truth."""
    source, theta, n = process("Weak 2"), np.array([[0.5, -0.2], [0.4, -0.6]]), 60
    x, labels = source.simulate(n, seed_of(PAPER), "zero")
    shocks, truth = source.noise.simulate(n, seed_of(PAPER)), np.concatenate(source.tables)
    model = RegimeARMA(x, labels, (1, 1), mean=0.0)
    Phi = [np.array([[-theta[1, s], -theta[0, s]], [0, 0]]) for s in labels[::-1] - 1]
    Psi = [np.array([truth[:, s], [0, 0]]) for s in labels[::-1] - 1]
    # The row vector sums Φ…Φ M Ψ…Ψ over the place of M, which copies X into both entries.
    left, row, total = np.array([1.0, 0.0]), np.zeros(2), 0.0
    for phi, psi, shock in zip(Phi, Psi, shocks[::-1], strict=True):
        row[0] += left.sum()
        total += row.sum() * shock
        left, row = left @ phi, row @ psi
    recursion = model.scale * model.derivatives(theta.ravel()).resid[-1]
    return theorems.equal("Proposition 3.1", "Expansion against recursion", total, recursion, 1e-10)


def _growth() -> Check:
    """The growth factor against E‖A…A‖⁸, summed over every path of the chain."""
    chain = MarkovChain((0, 1), [[0.2, 0.8], [0.4, 0.6]])
    source = RegimeProcess(chain, {0: [0.9, 0.3], 1: [0.3, 0.1]})
    companions, P = [np.array([c, [1, 0]]) for c in source.tables[0].T], np.array(chain.transition)

    def moment(t: int) -> float:
        paths = np.array(list(itertools.product((0, 1), repeat=t)))
        chances = chain.stationary[paths[:, 0]] * P[paths[:, :-1], paths[:, 1:]].prod(axis=1)
        matrices = np.eye(2)
        for states in paths.T:
            matrices = np.array(companions)[states] @ matrices
        return float(chances @ (matrices**2).sum(axis=(1, 2)) ** 4)

    case = "Condition (A5a) against all paths of length 14"
    return theorems.equal(
        "Proposition 3.1", case, source.moment_condition(8).ar, moment(14) / moment(13), 1e-3
    )


def _checks(run: Run) -> Iterator[Check]:
    yield from (_expansion(), _growth())
    for name, source in NOISES.items():
        case, cell = f"{name} noise", draws(run, name, LARGE)
        yield theorems.root_n_rate(
            "Theorem 3.7", case, SIZES, [draws(run, name, n)["error"] for n in SIZES]
        )
        for method in ("Modified", "Standard")[: 2 if name == "Weak 2" else 1]:
            z = cell["error"] * np.sqrt(LARGE / cell[method].mean(axis=0).diagonal())
            yield theorems.standard_normal(
                "Theorem 3.8", f"{case}, {method.lower()} variance", z, method == "Standard"
            )
        squares = run.simulate(
            f"{PAPER}, signed regimes, {case}",
            partial(_signed_once, signed_process(SIGNED_A, source)),
        )["square"]
        yield theorems.same_mean(
            "Theorem 4.1",
            case,
            "n × mean squared error",
            squares,
            signed_regime_variance(SIGNED_A, SIGNS, source),
        )
        yield theorems.same_mean(
            "Theorem 4.1",
            f"{case}, as printed",
            "n × mean squared error",
            squares,
            _printed_variance(source),
            True,
        )
    for name, other in RESET_NOISES.items():
        case, omega = f"{name} noise", resetting_chain_covariance(RESET_A, RESET_P, other).omega
        yield theorems.vanishes("Theorem 3.10", case, covariance_errors(run, name, "Modified"))
        yield theorems.same_mean(
            "Theorem 4.2",
            case,
            "n × mean squared errors",
            LARGE * resetting_draws(run, name, LARGE)["error"] ** 2,
            omega.diagonal(),
        )
    yield theorems.vanishes(
        "Theorem 3.10",
        "Weak 2 noise, standard estimator",
        covariance_errors(run, "Weak 2", "Standard"),
        True,
    )


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    return list(_checks(run))
