"""The autoregressive estimator of I: Theorem 3."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.inference import longrun
from weakrepro.models.farima import FARIMA
from weakrepro.processes.noise import AllPass
from weakrepro.replication import theorems
from weakrepro.replication.derivation import Step, steps_table
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check, median_error, relative_error
from weakrepro.replication.weak_farima.limits import SIZES
from weakrepro.replication.weak_farima.simulation import ALL_NOISES, D_BOUNDS, PAPER, draws, process
from weakrepro.tables import Markup
from weakrepro.theory.asymptotic import asymptotic_covariance, derivative_weights

# The other noises are martingale differences, whose scores are uncorrelated and need no VAR.
NOISE = AllPass()
ALL_PASS = replace(process("Strong"), noise=NOISE)
ORDERS = {500: 1, 4000: 2, 32_000: 4}  # by n
_REACH = 30  # lags beyond which the noise's cumulants are negligible


def covariance_errors(run: Runner, name: str, method: str) -> list[float]:
    """The median relative error of an estimator of Ω, at each size."""
    omega = asymptotic_covariance(process(name)).omega
    return [median_error(draws(run, name, n)[method], omega) for n in SIZES]


@cache
def score_autocovariance(lag: int) -> Array:
    """E SₜSₜ₋ₗₐ₉′ for the score S = ε∂ε, from the fourth cumulants of the all-pass noise."""
    if lag < 0:
        return score_autocovariance(-lag).T
    weights = derivative_weights(ALL_PASS, fractional=True, size=_REACH)
    lags = range(_REACH)
    cumulants = np.array([[NOISE.cumulant(i, lag, lag + j) for j in lags] for i in lags])
    paired = NOISE.variance * asymptotic_covariance(ALL_PASS).J if lag == 0 else 0.0
    return paired + weights @ cumulants @ weights.T


def population_estimate(order: int) -> Array:
    """Φ(1)⁻¹ΣΦ(1)′⁻¹ of the best VAR of this order, which an endless sample would give."""
    variance = score_autocovariance(0)
    if order == 0:
        return variance
    lags = range(order)
    past = np.block([[score_autocovariance(j - i) for j in lags] for i in lags])
    cross = np.hstack([score_autocovariance(j + 1) for j in lags])
    coefficients = cross @ np.linalg.inv(past)
    gain = np.linalg.inv(np.eye(3) - coefficients.reshape(3, order, 3).sum(axis=1))
    return gain @ (variance - coefficients @ cross.T) @ gain.T


def _once(n: int, rng: np.random.Generator) -> dict[str, ArrayLike]:
    model = FARIMA(ALL_PASS.simulate(n, rng), (1, 1), D_BOUNDS, mean=0.0)
    scores = model.sample.scale**2 * model.fit(cov="iid").estimate.sandwich.centred
    return {
        "growing order": longrun.autoregressive(scores, ORDERS[n])[0],
        "no VAR": longrun.gram(scores),
    }


def estimates(run: Runner, n: int, estimator: str) -> Array:
    """Estimates of I under the all-pass noise."""
    return run.simulate(f"{PAPER}, all-pass noise, n = {n}", partial(_once, n))[estimator]


def _distance(matrix: Array) -> float:
    return float(relative_error(matrix, asymptotic_covariance(ALL_PASS).I))


def _biases(run: Runner, estimator: str) -> list[float]:
    return [_distance(estimates(run, n, estimator).mean(axis=0)) for n in ORDERS]


def _sampling_errors(run: Runner) -> list[float]:
    return [
        median_error(estimates(run, n, "growing order"), population_estimate(order))
        for n, order in ORDERS.items()
    ]


@of_draws
def steps(run: Runner) -> Markup:
    """The steps of Theorem 3, as relative distances."""
    truncations = [_distance(population_estimate(order)) for order in ORDERS.values()]
    rows = [
        Step("Step 1: the best VAR of order r, from I", truncations, 0.0),
        Step("Step 2: the fitted VAR, from the best", _sampling_errors(run), 0.0),
        Step("Step 3: the mean estimate, from I", _biases(run, "growing order"), 0.0),
        Step("The same with no VAR", _biases(run, "no VAR"), _distance(population_estimate(0))),
    ]
    return steps_table(list(ORDERS), rows)


def checks(run: Runner) -> Iterator[Check]:
    """The steps under the all-pass noise, and the estimator of Ω under the others."""
    checked = partial(theorems.limit_in_probability, "Theorem 3")
    I = asymptotic_covariance(ALL_PASS).I
    best = [population_estimate(order) for order in ORDERS.values()]
    others = {
        "an order fixed at 1": theorems.from_another([population_estimate(1)[None]] * len(best), I)
    }
    yield from checked("Step 1: the order", [each[None] for each in best], I, others)
    yield from checked(
        "Step 2: the fit", [estimates(run, n, "growing order") for n in ORDERS], best
    )
    means, without_var = (
        [estimates(run, n, estimator).mean(axis=0, keepdims=True) for n in ORDERS]
        for estimator in ("growing order", "no VAR")
    )
    yield from checked(
        "Step 3: the mean estimate", means, I, {"no VAR": theorems.from_another(without_var, I)}
    )
    for name in list(ALL_NOISES)[1:]:  # under the strong noise both estimators are consistent
        omega = asymptotic_covariance(process(name)).omega
        modified, standard = (
            [draws(run, name, n)[method] for n in SIZES] for method in ("Modified", "Standard")
        )
        others = {"the standard estimator": theorems.from_another(standard, omega)}
        yield from checked(f"Ω: {name} noise", modified, omega, others)
