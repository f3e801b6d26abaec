"""The limit theorems: 3.7, 3.8, 3.10, 4.1 and 4.2."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.models.regime import RegimeARMA
from weakrepro.parallel.montecarlo import Draws
from weakrepro.processes import noise
from weakrepro.processes.regimes import MarkovChain, RegimeProcess
from weakrepro.replication import theorems
from weakrepro.replication.causes import Erratum
from weakrepro.replication.derivation import SandwichArgument, consistency
from weakrepro.replication.findings import Finding, Findings, exact
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.regime_changes.simulation import (
    NOISES,
    PAPER,
    SIZES,
    draws,
    fit_once,
    process,
)
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check, median_error
from weakrepro.tables import Markup
from weakrepro.theory.regimes import resetting_chain_covariance, signed_regime_variance

SIGNS: dict = {-1: 0.25, 0: 0.5, 1: 0.25}  # the law of Δ in Section 4.1
SIGNED_A = 1.05  # explosive when Δ = ±1, and within the corrected bound
RESET_A = 1.1  # regime 2 is explosive
RESET_P = 0.7  # with it, condition (31) holds
RESET_NOISES = {**NOISES, "All-pass": noise.AllPass()}
SHOWN = "Weak 2"  # the noise on which the steps are shown
LONG_PATH = 50_000
BATCH = 50
ROOT_MISTAKE = Erratum(
    "eighth-root",
    "The printed bound is condition (24) without its eighth root.",
    "The stated range of a does not follow from the condition.",
)


def signed_process(a: float, source: noise.Noise) -> RegimeProcess:
    """Model (23)."""
    return RegimeProcess(MarkovChain.iid(SIGNS), {s: [a * s] for s in SIGNS}, noise=source)


def resetting_process(source: noise.Noise) -> RegimeProcess:
    """Model (30)."""
    return RegimeProcess(
        MarkovChain((1, 2), [[0, 1], [RESET_P, 1 - RESET_P]]), {2: [RESET_A]}, noise=source
    )


def signed_bound(order: int = 8) -> float:
    """The bound that condition (24) puts on |a|, through the moment of this order."""
    return signed_process(1.0, noise.Gaussian()).moment_condition(order).ar ** (-1 / order)


def _bound(order: int) -> Finding:
    without_root = exact(signed_bound(order) ** order)
    return exact(signed_bound(order)).or_by_mistake(without_root, ROOT_MISTAKE)


def section_4_1() -> Findings:
    """That bound, which is printed as a whole number."""
    return {("Bound on a", "value"): _bound(8).against(_bound(4), "the fourth moment")}


def _signed_once(source: RegimeProcess, n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    y, regimes = source.simulate(n, rng)
    model = RegimeARMA(y, regimes, (1, 0), mean=0.0)
    fit = model.fit(cov="iid", restrictions="ar.L1[0] = 0, ar.L1[-1] + ar.L1[1] = 0")
    return {"square": n * (fit.estimate.theta[2] - SIGNED_A) ** 2}


def _signed_squares(run: Runner, name: str, n: int) -> Array:
    label = f"{PAPER}, signed regimes, {name} noise"
    if n != SIZES[-1]:
        label += f", n = {n}"
    source = signed_process(SIGNED_A, NOISES[name])
    return run.simulate(label, partial(_signed_once, source, n))["square"]


def _variance_with_lag_i(source: noise.PairedNoise) -> float:
    """Equation 27 as our copy has it, for the noise scaled to unit variance."""
    kappa = SIGNED_A**2 / 2
    excess = source.square_covariances() / source.variance**2
    total = 1 / (1 - kappa) + excess @ kappa ** np.arange(excess.size)
    return float(2 * (1 - kappa) ** 2 * total)


def resetting_draws(run: Runner, name: str, n: int) -> Draws:
    """Fits to model (30)."""
    experiment = partial(fit_once, resetting_process(RESET_NOISES[name]), n)
    return run.simulate(f"{PAPER}, resetting chain, {name} noise, n = {n}", experiment)


def covariance_errors(run: Runner, name: str, method: str) -> list[float]:
    """At each size, the median relative error of an estimator from Ω, in model (30)."""
    omega = resetting_chain_covariance(RESET_A, RESET_P, RESET_NOISES[name]).omega
    return [median_error(resetting_draws(run, name, n)[method], omega) for n in SIZES]


def argument(run: Runner, name: str = SHOWN) -> SandwichArgument:
    """The simulations of model (30), with the matrices of Theorem 4.2."""
    limit = resetting_chain_covariance(RESET_A, RESET_P, RESET_NOISES[name])
    return SandwichArgument(SIZES, [resetting_draws(run, name, n) for n in SIZES], limit)


@of_draws
def normality_steps(run: Runner) -> Markup:
    """The steps of Theorem 3.8."""
    return argument(run).table()


def _mean_estimate(run: Runner, name: str) -> Array:
    """The diagonal of Ω in model (37), as the mean of its estimates at the largest size."""
    return draws(run, name, SIZES[-1])["Modified"].mean(axis=0).diagonal()


def _covariance_checks(case: str, name: str, cells: list[Draws], omega: Array) -> list[Check]:
    """Theorem 3.10. Under the noise that is shown, the standard estimator must fail."""
    modified, standard = ([cell[method] for cell in cells] for method in ("Modified", "Standard"))
    others = (
        {"the standard estimator": theorems.from_another(standard, omega)} if name == SHOWN else {}
    )
    return theorems.limit_in_probability("Theorem 3.10", case, modified, omega, others)


def _main_checks(run: Runner) -> Iterator[Check]:
    other_chain = resetting_chain_covariance(0.5, RESET_P, RESET_NOISES[SHOWN])
    yield from argument(run).checks("Theorem 3.8", "J at a(2) = 0.5", other_chain.J)
    for name in NOISES:
        case = f"{name} noise"
        errors = [draws(run, name, n)["error"] for n in SIZES]
        yield from consistency("Theorem 3.7", case, SIZES, errors, np.ravel(process(name).tables))
        other = "Strong" if name == "Weak 2" else "Weak 2"
        scaled = [np.sqrt(n) * each for n, each in zip(SIZES, errors, strict=True)]
        others = {f"Ω of the {other.lower()} noise": _mean_estimate(run, other)}
        yield from theorems.normal_limit(
            "Theorem 3.8", case, scaled, _mean_estimate(run, name), others
        )
    for name in RESET_NOISES:
        steps = argument(run, name)
        yield from _covariance_checks(f"{name} noise", name, list(steps.cells), steps.limit.omega)


def _long_path(name: str, rng: np.random.Generator) -> dict[str, ArrayLike]:
    """J and I of model (37) from their definitions, with I as the covariance of sums of scores over batches."""
    source = process(name)
    y, regimes = source.simulate(LONG_PATH, rng)
    model = RegimeARMA(y, regimes, (1, 1), mean=0.0)
    at = model.dynamics.derivatives(model.sample, np.concatenate(source.tables).ravel())
    sums = (at.slopes * at.resid).reshape(len(at.slopes), -1, BATCH).sum(axis=2)
    unit = model.sample.scale**2
    return {"J": unit * at.J, "I": unit**2 * np.cov(sums) / BATCH}


def _checks_with_ma_terms(run: Runner) -> Iterator[Check]:
    """Theorem 3.10 in model (37), whose Ω has no closed form."""
    for name in NOISES:
        paths = run.simulate(f"{PAPER}, long paths, {name} noise", partial(_long_path, name), 100)
        bread = np.linalg.inv(paths["J"].mean(axis=0))
        omega = bread @ paths["I"].mean(axis=0) @ bread
        cells = [draws(run, name, n) for n in SIZES]
        yield from _covariance_checks(f"With MA terms: {name} noise", name, cells, omega)


def _closed_form_checks(run: Runner) -> Iterator[Check]:
    what = "n × mean squared error"
    for name, source in NOISES.items():
        squares = [_signed_squares(run, name, n) for n in SIZES]
        yield from theorems.of_a_limit(
            partial(theorems.tends_to_mean, "Theorem 4.1", f"{name} noise", what, squares),
            signed_regime_variance(SIGNED_A, SIGNS, source),
            {"the lag in our copy": _variance_with_lag_i(source)},
            corrected=True,
        )
    for name, other in RESET_NOISES.items():
        steps = argument(run, name)
        squares = [errors**2 for errors in steps.scaled_errors()]
        yield from theorems.of_a_limit(
            partial(theorems.tends_to_mean, "Theorem 4.2", f"{name} noise", what, squares),
            steps.limit.omega.diagonal(),
            {"a(2) = 0": resetting_chain_covariance(0.0, RESET_P, other).omega.diagonal()},
        )


def checks(run: Runner) -> Iterator[Check]:
    """The general theorems, and the two closed forms."""
    yield from _main_checks(run)
    yield from _checks_with_ma_terms(run)
    yield from _closed_form_checks(run)
