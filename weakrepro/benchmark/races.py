"""What is timed: our default call, and a peer's."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from weakrepro.checks import Array, import_extra
from weakrepro.data.indices import load_index
from weakrepro.data.transforms import transform
from weakrepro.inference.covariance import Cov
from weakrepro.memory.exact import exact_local_whittle
from weakrepro.memory.local import local_whittle
from weakrepro.models.estimate import Method
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.results import Results
from weakrepro.processes.noise import Product
from weakrepro.processes.process import Process
from weakrepro.r import conventions, session
from weakrepro.replication.samples import LAST_DAY


class Peer(NamedTuple):
    """A call that is ready to time, and how to read θ from its result. An FFT has no θ."""

    name: str
    call: Callable[[], Any]
    estimates: Callable[[Any], Array] | None


class Race(NamedTuple):
    """One row of the benchmark."""

    work: str
    series: Callable[[], Array]
    ours: Callable[[Array], Any]
    peer: Callable[[Array], Peer]
    target: float  # the least acceptable ratio of the peer's time to ours


@cache
def simulated(n: int) -> Array:
    """A weak FARIMA(1, d, 1) series."""
    return Process([0.5], [0.3], 0.3, noise=Product(1)).simulate(n, rng=n)


@cache
def _squared_returns() -> Array:
    x = transform(load_index("sp500").between(None, LAST_DAY).close, "squared-returns").to_numpy()
    return (x - x.mean()) / x.std()


def _r(package: str, x: Array) -> Peer:
    name = f"{package} {session.package_version(package)}"
    call = partial(session.functions()[f"timed_{package}"], session.to_r(x))
    return Peer(name, call, lambda result: conventions.parameters(package, session.numbers(result)))


def _pyelw(estimator: str, x: Array) -> Peer:
    fit = getattr(import_extra("pyelw", "dev"), estimator)().fit
    return Peer(f"pyelw {estimator}", partial(fit, x), lambda result: np.array([result.d_hat_]))


def _fft(x: Array) -> Peer:
    return Peer("one real FFT", partial(fft.rfft, x), None)


def _fit(
    family: type[ARMA | FARIMA], method: Method = "ls", cov: Cov = "spectral"
) -> Callable[[Array], Results]:
    return lambda x: family(x, (1, 1)).fit(method, cov)


def _races() -> list[Race]:
    short, medium, long, dyadic = (partial(simulated, n) for n in (2000, 10**5, 10**6, 2**20))
    fracdiff, arfima, stats, weak, longmemo = (
        partial(_r, name) for name in ("fracdiff", "arfima", "stats", "weakARMA", "longmemo")
    )
    lw = partial(_pyelw, "LW")
    elw = partial(_pyelw, "TwoStepELW")
    return [
        Race("FARIMA, robust errors", short, _fit(FARIMA), fracdiff, 5),
        Race("FARIMA, robust errors, S&P 500", _squared_returns, _fit(FARIMA), fracdiff, 10),
        Race("FARIMA, robust errors", long, _fit(FARIMA), fracdiff, 20),
        Race("Exact likelihood, S&P 500", _squared_returns, _fit(FARIMA, "exact"), arfima, 50),
        Race("ARMA, robust errors, S&P 500", _squared_returns, _fit(ARMA), stats, 10),
        Race("ARMA, robust errors, S&P 500", _squared_returns, _fit(ARMA), weak, 1000),
        Race("Whittle, robust errors", medium, _fit(FARIMA, "whittle"), longmemo, 50),
        Race("Local Whittle", medium, local_whittle, lw, 3),
        Race("Exact local Whittle", medium, exact_local_whittle, elw, 10),
        Race("One-step, iid errors", dyadic, _fit(FARIMA, "one-step", "iid"), _fft, 1 / 4),
        Race("One-step, Keenan errors", dyadic, _fit(FARIMA, "one-step", "keenan"), _fft, 1 / 35),
    ]


RACES = _races()
