"""Self-normalisation: Proposition 4, Theorems 5 and 6, and Corollary 7."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.inference import lobato, longrun
from weakrepro.models.farima import FARIMA
from weakrepro.processes.process import Process
from weakrepro.replication import theorems
from weakrepro.replication.derivation import Step, steps_table
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.runner import Runner, seed_of
from weakrepro.replication.theorems import Check, controlled
from weakrepro.replication.weak_farima.limits import SHOWN, SIZES
from weakrepro.replication.weak_farima.simulation import (
    ALL_NOISES,
    PAPER,
    THETA,
    draws,
    process,
    variances,
)
from weakrepro.tables import Markup
from weakrepro.theory.asymptotic import asymptotic_covariance

_BRIDGES = 20_000
_SINES = 60


def joint_statistics(run: Runner, name: str, n: int, normaliser: str) -> Array:
    """n(θ̂ − θ)′P⁻¹(θ̂ − θ)."""
    cell = draws(run, name, n)
    inverses = np.linalg.inv(cell[normaliser])
    return n * np.einsum("ri,rij,rj->r", cell["error"], inverses, cell["error"])


def marginal_statistics(run: Runner, name: str, n: int) -> Array:
    """n(θ̂ᵢ − θᵢ)²/P̂(i, i)."""
    cell = draws(run, name, n)
    return n * cell["error"] ** 2 / variances(cell, "SN")


def inverse_statistics(run: Runner, name: str, n: int) -> Array:
    """The same with the diagonal of P̂⁻¹, the other reading of Corollary 7's notation."""
    cell = draws(run, name, n)
    return n * cell["error"] ** 2 * np.linalg.inv(cell["SN"]).diagonal(axis1=1, axis2=2)


@of_draws
def steps(run: Runner) -> Markup:
    """The steps of Theorems 5 and 6."""
    cells = [draws(run, SHOWN, n) for n in SIZES]
    omega = asymptotic_covariance(process(SHOWN)).omega
    means = [variances(cell, "SN at the truth").mean(axis=0) for cell in cells]
    medians = {
        normaliser: [np.median(joint_statistics(run, SHOWN, n, normaliser)) for n in SIZES]
        for normaliser in ("SN at the truth", "SN")
    }
    rows = [
        Step("Step 1: mean of P, and Ω/6", means, omega.diagonal() / 6),
        Step("Step 2: median statistic, by P", medians["SN at the truth"], lobato.isf(0.5, 3)),
        Step("Step 3: median statistic, by its estimate", medians["SN"], lobato.isf(0.5, 3)),
    ]
    return steps_table(SIZES, rows)


def _least_eigenvalue(source: Process, rng: np.random.Generator) -> dict[str, ArrayLike]:
    """Of the normaliser of the true scores, as a correlation matrix. P is singular when it is."""
    model = FARIMA(source.simulate(SIZES[0], rng), (1, 1), mean=0.0)
    at = model.dynamics.derivatives(model.sample, np.array([*source.ar, *source.ma, source.d]))
    scores = (at.slopes * at.resid).T
    normaliser = longrun.self_normalizer(scores - scores.mean(axis=0))
    scales = np.sqrt(normaliser.diagonal())
    return {"least": np.linalg.eigvalsh(normaliser / np.outer(scales, scales))[0]}


def _is_invertible(run: Runner, source: Process) -> Check:
    name = f"{PAPER}, normaliser, ma = {source.ma[0]}"
    least = round(float(run.simulate(name, partial(_least_eigenvalue, source))["least"].min()), 10)
    criterion = "The least eigenvalue in any replication is positive"
    return Check("Proposition 4", f"n = {SIZES[0]}", criterion, f"{least:z.2g}", least > 0)


@cache
def _bridge_eigenvalues(m: int) -> Array:
    """Sorted draws of the least eigenvalue of ∫BB′, for an m-dimensional Brownian bridge B, from its sine series."""
    scales = 1 / (np.pi * np.arange(1, _SINES + 1))
    terms = np.random.default_rng(seed_of(PAPER)).standard_normal((_BRIDGES, m, _SINES)) * scales
    rest = 1 / 6 - scales @ scales  # the mean of the later terms
    return np.sort(np.linalg.eigvalsh(terms @ terms.swapaxes(1, 2))[:, 0]) + rest


def _eigenvalue_checks(run: Runner, name: str) -> list[Check]:
    """The least eigenvalue of Ω⁻¹P tends to that of three bridges. That law puts no mass at 0."""
    root = np.linalg.inv(np.linalg.cholesky(asymptotic_covariance(process(name)).omega))
    normalisers = (draws(run, name, n)["SN at the truth"] for n in SIZES)
    least = [np.linalg.eigvalsh(root @ P @ root.T)[:, 0] for P in normalisers]

    def sf(values: Array, m: int = 3) -> Array:
        return 1 - np.searchsorted(_bridge_eigenvalues(m), values) / _BRIDGES

    names = "Proposition 4", f"The least eigenvalue of Ω⁻¹P, {name.lower()} noise", "its limit law"
    others = {"the law for two parameters": theorems.tends_to_law(*names, partial(sf, m=2), least)}
    return theorems.limit_law(*names, sf, least, others)


def checks(run: Runner) -> Iterator[Check]:
    """The normaliser is invertible, and the statistics have Lobato's laws."""
    cancelling = replace(process(SHOWN), ma=[-THETA[0]])
    yield from controlled(partial(_is_invertible, run), process(SHOWN), "a common root", cancelling)
    for name in ("Strong", SHOWN):
        yield from _eigenvalue_checks(run, name)
    for name in ALL_NOISES:
        case = f"{name} noise"
        for theorem, normaliser in (("Theorem 5", "SN at the truth"), ("Theorem 6", "SN")):
            statistics = [joint_statistics(run, name, n, normaliser) for n in SIZES]
            others = {
                "the law U₂": theorems.tends_to_law(
                    theorem, case, "U₂", partial(lobato.sf, m=2), statistics
                )
            }
            yield from theorems.limit_law(
                theorem, case, "U₃", partial(lobato.sf, m=3), statistics, others
            )
        names = "Corollary 7", case, "U₁"
        right, wrong = (
            [each(run, name, n) for n in SIZES]
            for each in (marginal_statistics, inverse_statistics)
        )
        others = {"an entry of the inverse": theorems.tends_to_law(*names, lobato.sf, wrong)}
        check, *controls = theorems.limit_law(*names, lobato.sf, right, others)
        yield from (replace(check, corrected=True), *controls)
