"""The designs of the coverage study. The mean is unknown in all of them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import signal, sparse

from weakrepro.checks import Array
from weakrepro.exceptions import UnsupportedError
from weakrepro.models.farima import FARIMA
from weakrepro.processes import noise
from weakrepro.processes.process import Process

MEAN = 10.0
_BURN_IN = 200


@dataclass(frozen=True)
class _Sampled(noise.Noise):
    """A noise of unit variance, which is only simulated."""

    sampler: Callable[[int, np.random.Generator], Array]

    @property
    def variance(self) -> float:
        return 1.0

    def _draw(self, n: int, rng: np.random.Generator) -> Array:
        return self.sampler(n + _BURN_IN, rng)[_BURN_IN:]

    def gamma(self, size: int) -> sparse.csr_array:
        raise UnsupportedError("this noise has no fourth moments in closed form")


def _garch_t(omega: float, alpha: float, beta: float, n: int, rng: np.random.Generator) -> Array:
    values = (rng.standard_t(6, n) / 1.5**0.5).tolist()
    variance = 1.0
    for t, shock in enumerate(values):
        values[t] = variance**0.5 * shock
        variance = omega + (alpha * shock * shock + beta) * variance
    return np.array(values)


def _volatile(n: int, rng: np.random.Generator) -> Array:
    """The log variance is an AR(1) with coefficient 0.95 and variance 1."""
    log_variance = signal.lfilter([(1 - 0.95**2) ** 0.5], [1, -0.95], rng.standard_normal(n))
    return np.exp(log_variance / 2 - 0.25) * rng.standard_normal(n)


def _switching(n: int, rng: np.random.Generator) -> Array:
    """The variance is 0.2 or 1.8, and switches with probability 0.02."""
    is_high = (rng.integers(2) + np.cumsum(rng.random(n) < 0.02)) % 2
    return np.sqrt(0.2 + 1.6 * is_high) * rng.standard_normal(n)


def _skewed(n: int, rng: np.random.Generator) -> Array:
    return rng.exponential(size=n) - 1


NOISES = {
    "normal": noise.Gaussian(),
    "GARCH-t": _Sampled(partial(_garch_t, 0.05, 0.1, 0.85)),
    "stochastic volatility": _Sampled(_volatile),
    "switching variance": _Sampled(_switching),
    "skewed": _Sampled(_skewed),
    "Student": noise.Student(3),
    "product": noise.Product(1),
    "squared product": noise.SquaredProduct(),  # these two are not martingale differences
    "all-pass": noise.AllPass(0.6, 6),
}


class Design(NamedTuple):
    """A FARIMA process and a length. From d = ½ on, the series is the sum of a stationary one."""

    ar: tuple[float, ...]
    d: float
    ma: tuple[float, ...]
    n: int
    noise: str = "normal"

    @property
    def name(self) -> str:
        """Such as "0.5; 0.2; –; n = 250; skewed"."""
        ar, ma = (", ".join(map(str, part)) or "–" for part in (self.ar, self.ma))
        return f"{ar}; {self.d:g}; {ma}; n = {self.n}; {self.noise}"

    @property
    def bounds(self) -> tuple[float, float]:
        """The default, or for a non-stationary series one that holds its d."""
        return (-0.5, 0.5) if self.d < 0.5 else (0.0, 2.0)

    def simulate(self, rng: np.random.Generator) -> Array:
        """One sample."""
        is_summed = self.d >= 0.5
        d = self.d - 1 if is_summed else self.d
        x = Process(self.ar, self.ma, d, NOISES[self.noise]).simulate(self.n, rng)
        return MEAN + (x.cumsum() if is_summed else x)

    def model(self, rng: np.random.Generator) -> FARIMA:
        """The model of the true order, on one sample."""
        return FARIMA(self.simulate(rng), (len(self.ar), len(self.ma)), self.bounds)


# Ordinary series, on most of which Wald's interval fails.
CORE = [
    Design((), 0.4, (), 100),
    Design((), 0.2, (), 250, "stochastic volatility"),
    Design((0.3,), 0.4, (), 100),
    Design((0.3,), 0.2, (), 250),
    Design((0.3,), 0.4, (), 250),
    Design((0.5,), 0.2, (), 250),
    Design((0.5,), 0.2, (), 250, "GARCH-t"),
    Design((0.5,), 0.2, (), 250, "stochastic volatility"),
    Design((0.5,), 0.2, (), 250, "switching variance"),
    Design((0.5,), 0.2, (), 250, "skewed"),
    Design((0.8,), 0.2, (), 250),
    Design((0.5,), 0.2, (), 1000, "GARCH-t"),
    Design((), 0.4, (-0.4,), 250),
    Design((0.5,), 0.2, (0.3,), 250),
]
_WIDER = [
    Design((), -0.3, (), 100),
    Design((), 0.0, (), 100, "GARCH-t"),
    Design((), 0.3, (), 250, "product"),
    Design((), 0.3, (), 1000),
    Design((), 0.1, (), 1000, "all-pass"),
    Design((), 0.4, (), 5000, "stochastic volatility"),
    Design((), 0.2, (), 500, "squared product"),
    Design((), 0.7, (), 250),
    Design((), 1.0, (), 100, "skewed"),
    Design((), 1.3, (), 500),
    Design((), 1.4, (), 1000, "GARCH-t"),
    Design((), 0.8, (), 1000, "switching variance"),
    Design((-0.7,), 0.3, (), 100),
    Design((-0.7,), -0.3, (), 250, "GARCH-t"),
    Design((-0.7,), 0.4, (), 1000, "all-pass"),
    Design((-0.4,), 0.2, (), 250, "switching variance"),
    Design((-0.4,), 0.0, (), 2000, "product"),
    Design((-0.4,), 1.2, (), 500),
    Design((0.1,), 0.3, (), 250),
    Design((0.2,), -0.2, (), 500, "skewed"),
    Design((0.3,), 0.0, (), 100, "product"),
    Design((0.3,), 0.3, (), 1000),
    Design((0.3,), 0.2, (), 5000, "GARCH-t"),
    Design((0.3,), 0.3, (), 500, "all-pass"),
    Design((0.3,), 0.8, (), 500),
    Design((0.5,), -0.3, (), 250),
    Design((0.5,), 0.4, (), 500, "squared product"),
    Design((0.5,), 0.2, (), 5000),
    Design((0.6,), 0.1, (), 2000, "all-pass"),
    Design((0.7,), 0.3, (), 100, "GARCH-t"),
    Design((0.7,), 0.0, (), 1000, "switching variance"),
    Design((0.8,), -0.2, (), 500, "product"),
    Design((0.9,), 0.2, (), 250, "skewed"),
    Design((0.9,), 0.0, (), 100),
    Design((0.9,), -0.3, (), 1000),
    Design((0.9,), 0.3, (), 2000, "stochastic volatility"),
    Design((), 0.2, (0.5,), 100),
    Design((), -0.2, (0.8,), 250, "all-pass"),
    Design((), 0.3, (-0.7,), 500, "GARCH-t"),
    Design((), 0.3, (0.4,), 2000, "skewed"),
    Design((), 0.1, (-0.4,), 1000, "product"),
    Design((), 1.1, (0.4,), 250, "GARCH-t"),
    Design((-0.7,), 0.4, (0.2,), 1000, "squared product"),
    Design((-0.5,), 0.2, (-0.3,), 250),
    Design((0.3,), 0.3, (0.5,), 500, "stochastic volatility"),
    Design((0.8,), 0.1, (-0.4,), 500),
    Design((0.5,), 0.3, (0.3,), 2000, "GARCH-t"),
    Design((0.2,), 0.4, (-0.6,), 1000),
    Design((0.5, -0.3), 0.2, (), 250),
    Design((0.3, 0.2), 0.1, (), 1000, "all-pass"),
    Design((), 0.3, (0.4, 0.3), 500, "switching variance"),
    Design((0.6,), 0.2, (0.5,), 100, "skewed"),
]
# A third of all the designs, spread evenly over the wider ones. They took no part in any tuning.
SET_ASIDE = [_WIDER[index] for index in np.linspace(1, len(_WIDER) - 1, 22).round().astype(int)]
WIDER = [design for design in _WIDER if design not in SET_ASIDE]
ALL = [*CORE, *WIDER, *SET_ASIDE]
