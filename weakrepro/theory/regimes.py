"""Asymptotic variances for an AR(1) with regimes (Boubacar Maïnassara and Rabehasaina 2020, 4)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from itertools import product

import numpy as np

from weakrepro.checks import Array, as_number
from weakrepro.exceptions import InputError
from weakrepro.processes.noise import AllPass, Noise, PairedNoise, forgetting_time
from weakrepro.processes.regimes import MarkovChain, RegimeProcess
from weakrepro.theory.asymptotic import AsymptoticCovariance


def _square_covariances(noise: Noise) -> Array:
    """Cov(εₜ², εₜ₋ₕ²) for h = 1, 2, …"""
    if isinstance(noise, PairedNoise):
        return noise.square_covariances()[1:]
    if isinstance(noise, AllPass):
        return np.array(
            [noise.cumulant(0, h, h) for h in range(1, forgetting_time(noise.alpha**4))]
        )
    raise InputError(f"{type(noise).__name__} noise gives Γ only, which is not enough here")


def signed_regime_variance(a: float, probabilities: Mapping[float, float], noise: Noise) -> float:
    """Ω of Theorem 4.1, for Xₜ = aΔₜXₜ₋₁ + εₜ with independent centred Δ.

    With κ = a²EΔ², it is (1 − κ)²/(σ⁴EΔ²) · Σᵢ κⁱ E εₜ²εₜ₋₁₋ᵢ². That is the last line of its proof,
    which takes σ² = 1.

    Parameters
    ----------
    a : float
        The coefficient.
    probabilities : mapping
        The chance of each value of Δ.
    noise : Noise
        One of :mod:`weakrepro.noise`.

    Returns
    -------
    float
        The limit of n · Var(â).

    Examples
    --------
    >>> import weakrepro as wr
    >>> wr.theory.signed_regime_variance(0.5, {-1: 0.5, 1: 0.5}, wr.noise.Gaussian())
    0.75
    """
    values = np.array(list(probabilities))
    chances = np.array(list(probabilities.values()))
    if abs(values @ chances) > 1e-12 or abs(chances.sum() - 1) > 1e-9 or chances.min() < 0:
        raise InputError("probabilities must be a distribution with mean 0")
    second = as_number(values**2 @ chances, "the variance of the regime", 0)
    kappa = as_number(a * a * second, "a² EΔ²", below=1)
    excess = _square_covariances(noise) / noise.variance**2
    return float(
        (1 - kappa) ** 2 / second * (1 / (1 - kappa) + excess @ kappa ** np.arange(excess.size))
    )


@lru_cache(maxsize=16)
def resetting_chain_covariance(a: float, p: float, noise: Noise) -> AsymptoticCovariance:
    """Theorem 4.2. Regime 1 has coefficient 0 and lasts one step; 2 has ``a`` and ends with chance p.

    J is equation 35. Where fourth moments pair up, only k = 0 and i = i′ survive in equation 36.
    """
    kappa = as_number(a * a * (1 - as_number(p, "p", 0, 1)), "a²(1 − p)", below=1)
    sigma2 = noise.variance
    if not isinstance(noise, PairedNoise):
        return regime_covariance(
            RegimeProcess(MarkovChain((1, 2), [[0, 1], [p, 1 - p]]), {2: [a]}, noise=noise)
        )
    J = sigma2 / ((1 + p) * (1 - kappa)) * np.diag([p * (1 + a * a * p), 1])
    excess = _square_covariances(noise)
    runs = kappa ** np.arange(excess.size)
    weights = np.array([p * np.concatenate([[1], a * a * runs])[: excess.size], runs]) / (1 + p)
    return AsymptoticCovariance.of(J, sigma2 * J + np.diag(weights @ excess), sigma2)


def _cumulant_sum(a: Array, back: Array, stationary: Array, noise: AllPass) -> Array:
    """The part of equation 36 that comes from fourth cumulants, for any chain."""
    count = a.size
    reach = forgetting_time(noise.alpha**4) // 2
    total = np.zeros((count, count))
    for k, i, other in product(range(reach), repeat=3):
        if max(i, k + other) >= reach:
            continue
        # Walk back from date t. Axes: the regime at t, that at t − k, and the current one.
        weight = np.einsum("l,ls,m->lms", stationary, np.eye(count), np.ones(count))
        for lag in range(max(i, k + other) + 1):
            if lag:
                weight = weight @ back * a ** ((lag <= i) + (k < lag <= k + other))
            if lag == k:
                weight = weight * np.eye(count)
        term = weight.sum(axis=2) * noise.cumulant(k, i + 1, k + other + 1)
        total += term + term.T if k else term
    return total


def regime_covariance(process: RegimeProcess) -> AsymptoticCovariance:
    """Ω of Theorem 3.8 for a regime AR(1) on any Markov chain, with a coefficient for each regime.

    Parameters
    ----------
    process : RegimeProcess
        With one AR lag and no MA terms.

    Returns
    -------
    AsymptoticCovariance
        Ω, with J and I.

    Examples
    --------
    >>> import weakrepro as wr
    >>> chain = wr.MarkovChain(["calm", "storm"], [[0.9, 0.1], [0.3, 0.7]])
    >>> process = wr.RegimeProcess(chain, ar={"calm": [0.6], "storm": [-0.3]})
    >>> wr.theory.regime_covariance(process).omega.diagonal().round(2).tolist()
    [0.89, 3.23]
    """
    ar, ma = process.tables
    if len(ar) > 1 or ma.any():
        raise InputError("the exact covariance is known for a regime AR(1) only")
    if process.moment_condition(2).ar >= 1:
        raise InputError("the process has no stationary variance")
    a = ar.sum(axis=0)
    noise = process.noise
    pi = process.chain.stationary
    back = np.array(process.chain.transition).T * pi / pi[:, None]  # the chain in reverse time
    step = back * a**2
    J = noise.variance * np.diag(pi * np.linalg.solve(np.eye(a.size) - step, np.ones(a.size)))
    if isinstance(noise, AllPass):
        return AsymptoticCovariance.of(
            J, noise.variance * J + _cumulant_sum(a, back, pi, noise), noise.variance
        )
    excess = np.zeros(a.size)
    products = np.ones(a.size)
    for covariance in _square_covariances(noise):
        excess = excess + covariance * pi * products
        products = step @ products
    return AsymptoticCovariance.of(J, noise.variance * J + np.diag(excess), noise.variance)
