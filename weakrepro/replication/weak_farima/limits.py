"""Checks of Theorems 1, 2, 3, 5 and 6, Proposition 4 and Corollary 7."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from weakrepro.checks import Array
from weakrepro.inference import lobato
from weakrepro.replication import theorems
from weakrepro.replication.run import Run
from weakrepro.replication.theorems import Check
from weakrepro.replication.weak_farima.simulation import (
    ALL_NOISES,
    NOISES,
    draws,
    process,
    variances,
)
from weakrepro.theory.asymptotic import asymptotic_covariance

SIZES = (200, 2000, 5000, 20_000)
LARGE = SIZES[-1]


def standardised(run: Run, name: str, robust: bool = True) -> Array:
    """√n(θ̂ − θ), divided by its exact asymptotic standard deviation."""
    limit = asymptotic_covariance(process(name))
    variance = (limit.omega if robust else limit.omega_iid).diagonal()
    return draws(run, name, LARGE)["error"] * np.sqrt(LARGE / variance)


def memory_bias(run: Run, n: int, start: str) -> str:
    """The mean error of d̂ over its standard deviation, for the paper's three noises."""
    errors = [draws(run, name, n, start)["error"][:, 2] for name in NOISES]
    return theorems.listed([error.mean() / error.std() for error in errors]).replace("-", "−")


def covariance_errors(run: Run, name: str, method: str) -> list[float]:
    """The median relative error of an estimator of Ω, at each size."""
    omega = asymptotic_covariance(process(name)).omega
    return [
        float(np.median(theorems.relative_error(draws(run, name, n)[method], omega))) for n in SIZES
    ]


def joint_statistics(run: Run, name: str, normaliser: str) -> Array:
    """n(θ̂ − θ)′P⁻¹(θ̂ − θ)."""
    cell = draws(run, name, LARGE)
    return LARGE * np.einsum(
        "ri,rij,rj->r", cell["error"], np.linalg.inv(cell[normaliser]), cell["error"]
    )


def marginal_statistics(run: Run, name: str, as_printed: bool = False) -> Array:
    """n(θ̂ᵢ − θᵢ)²/P̂(i, i), or with the P̂⁻¹(i, i) that Corollary 7 prints."""
    cell = draws(run, name, LARGE)
    weights = (
        np.linalg.inv(cell["SN"]).diagonal(axis1=1, axis2=2)
        if as_printed
        else 1 / variances(cell, "SN")
    )
    return LARGE * cell["error"] ** 2 * weights


def _checks(run: Run) -> Iterator[Check]:
    for name in ALL_NOISES:
        case, cells = f"{name} noise", [draws(run, name, n) for n in SIZES]
        yield theorems.root_n_rate("Theorem 1", case, SIZES, [cell["error"] for cell in cells])
        z = standardised(run, name)
        yield theorems.standard_normal("Theorem 2", case, z)
        yield theorems.same_mean("Theorem 2", case, "Mean square over Ω(i, i) is 1", z**2, 1.0)
        yield theorems.vanishes("Theorem 3", case, covariance_errors(run, name, "Modified"))
        worst = max(np.linalg.cond(cell["SN at the truth"]).max() for cell in cells)
        yield Check(
            "Proposition 4",
            case,
            "Every condition number of P below 1e12",
            f"{worst:.1e}",
            worst < 1e12,
        )
        for theorem, normaliser in (("Theorem 5", "SN at the truth"), ("Theorem 6", "SN")):
            statistics = joint_statistics(run, name, normaliser)
            yield theorems.same_law(theorem, case, "U₃", statistics, partial(lobato.sf, m=3))
        yield theorems.same_law(
            "Corollary 7", case, "U₁", marginal_statistics(run, name), lobato.sf
        )
    z = standardised(run, "Semi-strong", robust=False)
    yield theorems.same_mean(
        "Theorem 2",
        "Semi-strong noise, iid variance",
        "Mean square over Ω(i, i) is 1",
        z**2,
        1.0,
        True,
    )
    errors = covariance_errors(run, "Semi-strong", "Standard")
    yield theorems.vanishes("Theorem 3", "Semi-strong noise, iid estimator", errors, True)
    printed = marginal_statistics(run, "Strong", as_printed=True)
    yield theorems.same_law(
        "Corollary 7", "Strong noise, the form as printed", "U₁", printed, lobato.sf, True
    )


def checks(run: Run) -> list[Check]:
    """Every check of the chapter."""
    return list(_checks(run))
