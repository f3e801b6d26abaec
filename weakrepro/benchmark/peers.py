"""Other tools' default calls, ready to time."""

import importlib
import importlib.metadata
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from weakrepro.checks import Array, import_extra
from weakrepro.exceptions import UnavailableError
from weakrepro.models.farima import FARIMA
from weakrepro.models.selection import select_order
from weakrepro.r import conventions, session

Order = tuple[int, int]


class Peer(NamedTuple):
    """A call, and how to read θ or a chosen order from its result. A yardstick has neither."""

    name: str
    call: Callable[[], Any]
    estimates: Callable[[Any], Array] | None
    order: Callable[[Any], Order] | None = None
    unit: str = ""  # of a yardstick, in multiples of which our time is given


def _in_r(package: str, function: str, *arguments: Any) -> tuple[str, Callable[[], Any]]:
    name = f"{package} {session.package_version(package)}"
    return name, partial(session.functions()[function], *map(session.to_r, arguments))


def _estimates_of(package: str, result: Any) -> Array:
    return conventions.parameters(package, session.numbers(result))


def r_package(package: str, x: Array) -> Peer:
    """Its fit of order (1, 1)."""
    return Peer(*_in_r(package, f"timed_{package}", x), partial(_estimates_of, package))


def arima(order: Order, method: str, x: Array) -> Peer:
    """``stats::arima``, with one of its methods."""
    name, call = _in_r("stats", "timed_arima", x, *order, method)
    return Peer(name, call, partial(_estimates_of, "stats"))


def airline(x: Array) -> Peer:
    """``stats::arima`` with the orders (0, 1, 1)(0, 1, 1) and period 12."""
    return Peer(*_in_r("stats", "timed_airline", x), np.asarray)


def _chosen_order(found: Any) -> Order:
    return int(found[0]), int(found[1])


def auto_arima(x: Array) -> Peer:
    """R's stepwise search, up to (5, 5)."""
    name, call = _in_r("forecast", "timed_auto_arima", x)
    return Peer(name, call, estimates=None, order=_chosen_order)


def auto_arima_in_full(x: Array) -> Peer:
    """R's search over all the orders up to (5, 5), without differences."""
    name, call = _in_r("forecast", "timed_auto_arima_in_full", x)
    return Peer(f"{name}, not stepwise", call, estimates=None, order=_chosen_order)


def _optional(package: str, module: str) -> tuple[str, ModuleType]:
    try:
        return f"{package} {importlib.metadata.version(package)}", importlib.import_module(module)
    except ImportError:
        raise UnavailableError(f"{package} is not installed. Run: pip install {package}") from None


def rustima(order: Order, x: Array) -> Peer:
    """On the series less its mean, where it is both faster and more accurate than with a constant."""
    name, module = _optional("rustima", "rustima")
    p, q = order
    centred = x - x.mean()
    return Peer(
        name,
        lambda: module.SARIMAXModel(centred, order=(p, 0, q), trend="n").fit(),
        lambda found: np.asarray(found.params)[: p + q],
    )


def statsforecast_arima(order: Order, x: Array) -> Peer:
    """Its port of ``stats::arima``."""
    name, module = _optional("statsforecast", "statsforecast.models")
    p, q = order
    return Peer(
        name,
        lambda: module.ARIMA(order=(p, 0, q)).fit(x),
        lambda found: np.array([*found.model_["coef"].values()])[: p + q],
    )


def statsforecast_search(x: Array) -> Peer:
    """Its port of ``auto.arima``."""
    name, module = _optional("statsforecast", "statsforecast.models")
    return Peer(
        name,
        lambda: module.AutoARIMA().fit(x),
        estimates=None,
        order=lambda found: tuple(found.model_["arma"][:2]),
    )


def pyelw(estimator: str, x: Array) -> Peer:
    """One of its estimators of d."""
    fit = getattr(import_extra("pyelw", "dev"), estimator)().fit
    return Peer(f"pyelw {estimator}", partial(fit, x), lambda result: np.array([result.d_hat_]))


def whittlehurst(spectrum: str, shift: float, x: Array) -> Peer:
    """Its estimate of the Hurst index, plus ``shift``."""
    name, module = _optional("whittlehurst", "whittlehurst")
    return Peer(name, partial(module.whittle, x, spectrum), lambda H: np.array([H + shift]))


def default_fit(x: Array) -> Peer:
    """Our own FARIMA(1, d, 1), as a yardstick."""
    return Peer("our default fit", lambda: FARIMA(x).fit(), None, unit="fits")


def order_search(x: Array) -> Peer:
    """Our own choice of the order, as a yardstick."""
    return Peer("our order selection", partial(select_order, x), None, unit="selections")


def one_fft(x: Array) -> Peer:
    """A yardstick where there is no peer."""
    return Peer("one real FFT", partial(fft.rfft, x), None, unit="FFTs")
