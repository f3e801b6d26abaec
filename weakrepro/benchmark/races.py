"""What is timed: our default call, and a peer's."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from weakrepro.benchmark import peers
from weakrepro.benchmark.peers import Order, Peer
from weakrepro.checks import Array
from weakrepro.data.indices import load_index
from weakrepro.data.transforms import transform
from weakrepro.inference.covariance import Cov
from weakrepro.memory.assessment import assess_memory
from weakrepro.memory.exact import exact_local_whittle
from weakrepro.memory.local import local_whittle
from weakrepro.models.estimators.methods import Method
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.results.results import Results
from weakrepro.models.sample.sample import Mean
from weakrepro.models.selection import select_order
from weakrepro.models.signal import SignalPlusNoise
from weakrepro.models.spectral import SpectralModel, fgn_density
from weakrepro.processes.noise import Product
from weakrepro.processes.process import Process
from weakrepro.r.validation.suite import dataset
from weakrepro.replication.samples import LAST_DAY

_ARMA = {
    (1, 1): Process([0.5], [0.3]),
    (3, 3): Process([0.5, -0.4, 0.45], [0.4, 0.3, -0.3]),
}


class Race(NamedTuple):
    """One row of the benchmark."""

    work: str
    series: Callable[[], Array]
    ours: Callable[[Array], Any]
    peer: Callable[[Array], Peer]
    target: float | None  # the least acceptable ratio of the peer's time to ours


@cache
def simulated(n: int) -> Array:
    """A weak FARIMA(1, d, 1) series."""
    return Process([0.5], [0.3], 0.3, noise=Product(1)).simulate(n, rng=n)


def _short_memory(order: Order, n: int) -> Array:
    return _ARMA[order].simulate(n, rng=1) + 10


@cache
def _squared_returns() -> Array:
    x = transform(load_index("sp500").between(None, LAST_DAY).close, "squared-returns").to_numpy()
    return (x - x.mean()) / x.std()


@cache
def _volatility() -> Array:
    return transform(load_index("sp500").between(None, LAST_DAY).close, "abs-returns").to_numpy()


def _fit(
    family: type[ARMA | FARIMA], method: Method = "ls", cov: Cov = "spectral"
) -> Callable[[Array], Results]:
    return lambda x: family(x, (1, 1)).fit(method, cov)


def _arma(order: Order, method: Method, mean: Mean) -> Callable[[Array], Results]:
    return lambda x: ARMA(x, order, mean=mean).fit(method)


def _passengers() -> Array:
    return np.log(dataset("AirPassengers"))


def _airline(x: Array) -> Results:
    return ARMA(x, (0, 1), seasonal=(0, 1, 12), differences=1, seasonal_differences=1).fit("exact")


def _set_for_d(x: Array) -> list[tuple[float, float]]:
    return FARIMA(x).fit().conf_set("d")


def _set_after_choice(x: Array) -> list[tuple[float, float]]:
    return select_order(x).conf_set("d")


def _fractional_noise(n: int) -> Array:
    return Process(d=0.3).simulate(n, rng=n)


def _whittle_noise(x: Array) -> Results:
    return FARIMA(x, (0, 0)).fit("whittle")


def _whittle_fgn(x: Array) -> Results:
    return SpectralModel(x, fgn_density, {"H": (0.01, 0.99)}).fit()


def _log_squares() -> Array:
    sizes = _volatility()
    return np.log(sizes[sizes > 0] ** 2)


def _signal_set(x: Array) -> list[tuple[float, float]]:
    return SignalPlusNoise(x).fit().conf_set("d")


def _against_whittlehurst(n: int) -> list[Race]:
    series = partial(_fractional_noise, n)
    of_noise = partial(peers.whittlehurst, "arfima", -0.5)
    of_fgn = partial(peers.whittlehurst, "fGn", 0.0)
    return [
        Race("Whittle, fractional noise", series, _whittle_noise, of_noise, 1),
        Race("Whittle, fractional Gaussian noise", series, _whittle_fgn, of_fgn, None),
    ]


def _long_series() -> list[Race]:
    short, medium, long, dyadic = (partial(simulated, n) for n in (2000, 10**5, 10**6, 2**20))
    fracdiff, arfima, weak, longmemo = (
        partial(peers.r_package, name) for name in ("fracdiff", "arfima", "weakARMA", "longmemo")
    )
    stats = partial(peers.arima, (1, 1), "CSS")
    lw = partial(peers.pyelw, "LW")
    elw = partial(peers.pyelw, "TwoStepELW")
    fft = peers.one_fft
    return [
        Race("FARIMA, robust errors", short, _fit(FARIMA), fracdiff, 12),
        Race("FARIMA, robust errors, S&P 500", _squared_returns, _fit(FARIMA), fracdiff, 10),
        Race("FARIMA, robust errors", long, _fit(FARIMA), fracdiff, 20),
        Race("Exact FARIMA", partial(simulated, 200), _fit(FARIMA, "exact"), arfima, 20),
        Race("Exact likelihood, S&P 500", _squared_returns, _fit(FARIMA, "exact"), arfima, 50),
        Race("ARMA, robust errors, S&P 500", _squared_returns, _fit(ARMA), stats, 10),
        Race("ARMA, robust errors, S&P 500", _squared_returns, _fit(ARMA), weak, 1000),
        Race("Whittle, robust errors", medium, _fit(FARIMA, "whittle"), longmemo, 50),
        Race("Local Whittle", medium, local_whittle, lw, 3),
        Race("Exact local Whittle", medium, exact_local_whittle, elw, 10),
        Race("One-step, iid errors", dyadic, _fit(FARIMA, "one-step", "iid"), fft, 1 / 4),
        Race("One-step, Keenan errors", dyadic, _fit(FARIMA, "one-step", "keenan"), fft, 1 / 35),
    ]


def _exact_arma(order: Order, over_arima: float, over_rustima: float) -> list[Race]:
    """Each side treats the mean as the other does."""
    work = f"Exact ARMA{order}"
    short = partial(_short_memory, order, 200)
    long = partial(_short_memory, order, 5000)
    with_mean = _arma(order, "exact", "estimate")
    centred = _arma(order, "exact", "sample")
    return [
        Race(work, short, with_mean, partial(peers.arima, order, "CSS-ML"), over_arima),
        Race(work, short, with_mean, partial(peers.statsforecast_arima, order), None),
        Race(work, short, centred, partial(peers.rustima, order), over_rustima),
        Race(work, long, centred, partial(peers.rustima, order), over_rustima),
    ]


def _selection(order: Order, n: int) -> list[Race]:
    work = f"Order selection, on an ARMA{order}"
    series = partial(_short_memory, order, n)
    ours = partial(select_order, model=ARMA, max_order=(5, 5))
    return [
        Race(work, series, ours, peers.auto_arima, 1),
        Race(f"{work}, quick", series, partial(ours, search="quick"), peers.auto_arima, 3),
        Race(work, series, ours, peers.auto_arima_in_full, 5),
        Race(work, series, ours, peers.statsforecast_search, None),
    ]


RACES = [
    *_long_series(),
    *_against_whittlehurst(2000),
    *_against_whittlehurst(10**5),
    Race("Signal plus noise and its set, S&P 500", _log_squares, _signal_set, peers.one_fft, None),
    Race("A fit and its set for d", partial(simulated, 250), _set_for_d, peers.default_fit, 1 / 50),
    Race(
        "A fit and its set for d", partial(simulated, 2000), _set_for_d, peers.default_fit, 1 / 50
    ),
    Race(
        "A fit and its set for d, S&P 500", _squared_returns, _set_for_d, peers.default_fit, 1 / 50
    ),
    *(
        Race("An order and its set for d", series, _set_after_choice, peers.order_search, 1 / 2)
        for series in (partial(simulated, 250), partial(simulated, 2000))
    ),
    Race("A verdict on memory, S&P 500", _volatility, assess_memory, peers.default_fit, 1 / 100),
    Race("Exact airline model", _passengers, _airline, peers.airline, 3),
    *_exact_arma((1, 1), over_arima=3, over_rustima=1),
    *_exact_arma((3, 3), over_arima=1, over_rustima=1),
    Race(
        "Least squares ARMA(3, 3)",
        partial(_short_memory, (3, 3), 200),
        _arma((3, 3), "ls", "sample"),
        partial(peers.arima, (3, 3), "CSS"),
        1.5,
    ),
    *_selection((3, 3), 200),
    *_selection((3, 3), 5000),
    *_selection((1, 1), 200),
    *_selection((1, 1), 5000),
]
