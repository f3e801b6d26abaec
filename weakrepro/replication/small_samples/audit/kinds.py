"""The kinds of model in the audit. Each is true of its series."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import signal

from weakrepro.checks import Array
from weakrepro.models.base import Model
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.regime import RegimeARMA
from weakrepro.models.signal import SignalPlusNoise
from weakrepro.models.spectral import SpectralModel
from weakrepro.processes.noise import Garch, Gaussian, Noise
from weakrepro.processes.process import Process
from weakrepro.processes.regimes import MarkovChain, RegimeProcess

INDEPENDENT = "independent"
NOISES: dict[str, Noise] = {INDEPENDENT: Gaussian(), "GARCH": Garch(0.1, 0.2, 0.7)}  # of variance 1
LENGTHS = (150, 1000)
STEPS = 3  # values after the sample, the last of which is forecast
MEAN = 5.0
MISSED_AR = 4.0  # over √n: the coefficient at lag 2 that the model lacks, under the alternative
_CHAIN = MarkovChain(["a", "b"], [[0.8, 0.2], [0.2, 0.8]])


class Draw(NamedTuple):
    """The errors around the mean, with STEPS more than the sample, and the model's arguments that have dates."""

    errors: Array
    covariates: dict[str, Array]


Simulator = Callable[[Noise, int, np.random.Generator], Draw]


def _linear(noise: Noise, n: int, rng: np.random.Generator, **terms: Any) -> Draw:
    return Draw(Process(noise=noise, **terms).simulate(n, rng), {})


def _with_regressor(noise: Noise, n: int, rng: np.random.Generator) -> Draw:
    return Draw(
        Process([0.5], noise=noise).simulate(n, rng), {"exog": Process([0.5]).simulate(n, rng)}
    )


def _with_regimes(noise: Noise, n: int, rng: np.random.Generator) -> Draw:
    errors, regimes = RegimeProcess(_CHAIN, {"a": [0.6], "b": [-0.2]}, noise=noise).simulate(n, rng)
    return Draw(errors, {"regimes": np.asarray(regimes)})


def _in_noise(noise: Noise, n: int, rng: np.random.Generator) -> Draw:
    return Draw(
        Process([0.3], d=0.35, noise=noise).simulate(n, rng) + 2 * noise.simulate(n, rng), {}
    )


def _ar_density(frequencies: Array, a: float) -> Array:
    return 1 / (1 + a * a - 2 * a * np.cos(frequencies))


class ErrorOrder(NamedTuple):
    """An estimate's error is of the order of scale / n^rate."""

    scale: float = 1.0
    rate: float = 0.5


@dataclass(frozen=True)
class Kind:
    """A model and its true parameters. The last of them gets the profile set and the LM test."""

    name: str
    model: Callable[..., Model]
    simulate: Simulator
    truth: Mapping[str, float]
    lengths: tuple[int, int] = LENGTHS
    gap_share: float = 0.0
    mean: float = MEAN
    error_orders: Mapping[str, ErrorOrder] = field(default_factory=dict)  # those that are not 1/√n

    def unit(self, name: str, n: int) -> float:
        """The order of the error in a parameter's estimate."""
        scale, rate = self.error_orders.get(name, ErrorOrder())
        return scale * n**-rate

    def sample(self, noise: Noise, n: int, rng: np.random.Generator) -> "AuditSample":
        errors, covariates = self.simulate(noise, n + STEPS, rng)
        is_missing = rng.random(n) < self.gap_share
        other = signal.lfilter([1], [1, 0, -MISSED_AR / n**0.5], errors[:n])
        past = {key: values[:n] for key, values in covariates.items()}
        right, wrong = (
            self.model(np.where(is_missing, np.nan, self.mean + each), **past)
            for each in (errors[:n], other)
        )
        future = {key: values[n:] for key, values in covariates.items()}
        return AuditSample(self, right, wrong, self.mean + errors, future)


class AuditSample(NamedTuple):
    """One sample: the true model on it, and the same model on a series that has one more AR term."""

    kind: Kind
    model: Model
    misspecified: Model
    values: Array  # with those that are missing, and STEPS more
    future: dict[str, Any]  # the covariates of those steps


_AR = partial(_linear, ar=[0.5])
KINDS = [
    Kind("AR", partial(ARMA, order=(1, 0)), _AR, {"ar.L1": 0.5}),
    Kind("ARMA", ARMA, partial(_linear, ar=[0.5], ma=[0.3]), {"ar.L1": 0.5, "ma.L1": 0.3}),
    Kind(
        "FARIMA",
        partial(FARIMA, order=(1, 0)),
        partial(_linear, ar=[0.3], d=0.2),
        {"ar.L1": 0.3, "d": 0.2},
    ),
    Kind(
        "Differences",
        partial(ARMA, order=(0, 1), differences=1),
        partial(_linear, ma=[-0.4], differences=1),
        {"ma.L1": -0.4},
    ),
    Kind(
        "Seasons",
        partial(ARMA, order=(1, 0), seasonal=(0, 1, 4)),
        partial(_linear, ar=[0.5], seasonal_ma=[0.4], period=4),
        {"ar.L1": 0.5, "ma.S.L4": 0.4},
    ),
    Kind("Regressor", partial(ARMA, order=(1, 0)), _with_regressor, {"ar.L1": 0.5, "x1": 0.0}),
    Kind(
        "Trend and d",
        partial(FARIMA, order=(0, 0), trend=True),
        partial(_linear, d=0.2),
        {"d": 0.2, "trend": 0.0},
        error_orders={"trend": ErrorOrder(scale=4, rate=1.3)},
    ),
    Kind(
        "Regimes",
        partial(RegimeARMA, order=(1, 0)),
        _with_regimes,
        {"ar.L1[a]": 0.6, "ar.L1[b]": -0.2},
    ),
    Kind(
        "Gaps",
        partial(ARMA, order=(1, 0), missing="skip"),
        _AR,
        {"ar.L1": 0.5},
        (150, 500),
        gap_share=0.1,
    ),
    Kind(
        "Signal plus noise",
        SignalPlusNoise,
        _in_noise,
        {"ar.L1": 0.3, "noise": 2.0, "rho": 0.0, "d": 0.35},
        (1000, 5000),
        error_orders=dict.fromkeys(("ar.L1", "noise", "rho", "d"), ErrorOrder(scale=5)),
    ),
    Kind(
        "Own density",
        partial(SpectralModel, density=_ar_density, bounds={"a": (-0.99, 0.99)}),
        _AR,
        {"a": 0.5},
    ),
]
