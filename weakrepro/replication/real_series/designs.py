"""The series on which the verdict on memory is measured."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.processes import noise
from weakrepro.processes.process import Process
from weakrepro.processes.volatility import LMSV

Simulator = Callable[[int, np.random.Generator], Array]

MOST_FALSE = 8.0  # percent of samples with the verdict "long"
LEAST_TRUE = 80.0
LEAST_IN_NOISE = 60.0


class VerdictDesign(NamedTuple):
    """A kind of series. ``least`` is the aim for "long" if the memory is real, and otherwise None."""

    name: str
    simulate: Simulator
    least: float | None = None
    n: int = 2000


def _absolute(base: Simulator, n: int, rng: np.random.Generator) -> Array:
    return np.abs(base(n, rng))


def _log_squares(base: Simulator, n: int, rng: np.random.Generator) -> Array:
    return np.log(base(n, rng) ** 2)


def _plus(level: Simulator, base: Simulator, n: int, rng: np.random.Generator) -> Array:
    """``level`` is in standard deviations of the rest."""
    x = base(n, rng)
    return x + x.std() * level(n, rng)


def _step(size: float, place: float, n: int, rng: np.random.Generator) -> Array:
    return size * (np.arange(n) >= place * n)


def _jumps(count: float, size: float, n: int, rng: np.random.Generator) -> Array:
    return np.cumsum(size * rng.standard_normal(n) * (rng.random(n) < count / n))


def _switches(count: float, size: float, n: int, rng: np.random.Generator) -> Array:
    return size * (np.cumsum(rng.random(n) < count / n) % 2)


def _trend(size: float, power: float, n: int, rng: np.random.Generator) -> Array:
    return size * np.linspace(0, 1, n) ** power


def _wave(size: float, period: float, n: int, rng: np.random.Generator) -> Array:
    return size * np.sin(2 * np.pi * (np.arange(n) / period + rng.random()))


def _seasons(size: float, period: int, n: int, rng: np.random.Generator) -> Array:
    return np.resize(size * rng.standard_normal(period), n)


def _with(
    level: Callable[..., Array], *arguments: float, ar: float = 0.0, d: float = 0.0
) -> Simulator:
    return partial(_plus, partial(level, *arguments), Process([ar], d=d).simulate)


_GARCH = noise.Garch(0.02, 0.08, 0.90)

TUNED = [
    VerdictDesign("White noise", Process().simulate),
    VerdictDesign("AR 0.5", Process([0.5]).simulate),
    VerdictDesign("AR 0.9", Process([0.9]).simulate),
    VerdictDesign("ARMA(0.9, −0.7)", Process([0.9], [-0.7]).simulate),
    VerdictDesign("AR(0.4, 0.3)", Process([0.4, 0.3]).simulate),
    VerdictDesign("Absolute GARCH(0.08, 0.90)", partial(_absolute, _GARCH.simulate)),
    VerdictDesign("One shift of 0.5 sd", _with(_step, 0.5, 0.5)),
    VerdictDesign("One shift of 1 sd, with AR 0.4", _with(_step, 1.0, 0.3, ar=0.4)),
    VerdictDesign("About five random shifts", _with(_jumps, 5, 1.0)),
    VerdictDesign("A trend of 1 sd", _with(_trend, 1.0, 1)),
    VerdictDesign("A yearly wave, with AR 0.7", _with(_wave, 2.0, 365.25, ar=0.7)),
    VerdictDesign("Monthly means, with AR 0.3", _with(_seasons, 1.0, 12, ar=0.3)),
    VerdictDesign(
        "Seasonal AR 0.7, period 12", Process([0.3], period=12, seasonal_ar=[0.7]).simulate
    ),
    VerdictDesign("A random walk", Process(differences=1).simulate),
    VerdictDesign("d = 0.2", Process(d=0.2).simulate, LEAST_TRUE),
    VerdictDesign("d = 0.3", Process(d=0.3).simulate, LEAST_TRUE),
    VerdictDesign("d = 0.3, with AR 0.3", Process([0.3], d=0.3).simulate, LEAST_TRUE),
    VerdictDesign("d = 0.45", Process(d=0.45).simulate, LEAST_TRUE),
    VerdictDesign("d = 0.2, with GARCH", Process(d=0.2, noise=_GARCH).simulate, LEAST_TRUE),
    VerdictDesign("d = 0.3, with a yearly wave", _with(_wave, 2.0, 365.25, d=0.3), LEAST_TRUE),
    VerdictDesign(
        "Log squares of an LMSV, d = 0.4", LMSV(0.4).simulate_log_squares, LEAST_IN_NOISE, 10_000
    ),
    VerdictDesign(
        "That LMSV, with half the signal",
        LMSV(0.4, scale=0.5).simulate_log_squares,
        LEAST_IN_NOISE,
        10_000,
    ),
]

SET_ASIDE = [
    VerdictDesign("AR 0.97", Process([0.97]).simulate),
    VerdictDesign("AR 0.7, with GARCH", Process([0.7], noise=_GARCH).simulate),
    VerdictDesign("MA(0.5, 0.3, 0.2)", Process(ma=[0.5, 0.3, 0.2]).simulate),
    VerdictDesign(
        "Log squares of a GARCH(0.05, 0.93)",
        partial(_log_squares, noise.Garch(0.02, 0.05, 0.93).simulate),
    ),
    VerdictDesign("About ten switches of 1 sd", _with(_switches, 10, 1.0)),
    VerdictDesign("Random shifts, with AR 0.3", _with(_jumps, 8, 0.7, ar=0.3)),
    VerdictDesign("A quadratic trend, with AR 0.5", _with(_trend, 2.0, 2, ar=0.5)),
    VerdictDesign("A weak wave of period 52.18", _with(_wave, 0.4, 52.18, ar=0.3)),
    VerdictDesign("Seasonal AR 0.5, period 7", Process(period=7, seasonal_ar=[0.5]).simulate),
    VerdictDesign("d = 0.25, with AR −0.3", Process([-0.3], d=0.25).simulate, LEAST_TRUE),
    VerdictDesign(
        "d = 0.25, with Student noise", Process(d=0.25, noise=noise.Student(5)).simulate, LEAST_TRUE
    ),
    VerdictDesign("d = 0.35, with MA 0.4", Process(ma=[0.4], d=0.35).simulate, LEAST_TRUE),
    VerdictDesign("d = 0.2, with AR 0.5", Process([0.5], d=0.2).simulate, LEAST_TRUE),
    VerdictDesign("d = 0.4, with monthly means", _with(_seasons, 1.0, 12, d=0.4), LEAST_TRUE),
    VerdictDesign(
        "Log squares of an LMSV, d = 0.4, AR 0.3",
        LMSV(0.4, [0.3], scale=0.6).simulate_log_squares,
        LEAST_IN_NOISE,
        10_000,
    ),
]
