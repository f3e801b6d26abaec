"""Compile everything ahead of time: small calls that between them reach all the compiled code."""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import UnavailableError, without_our_warnings
from weakrepro.memory.exact import exact_local_whittle
from weakrepro.memory.local import local_whittle
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.regime import RegimeARMA
from weakrepro.models.signal import SignalPlusNoise
from weakrepro.numerics import fourier, waiting
from weakrepro.numerics.jit.decorators import CACHE
from weakrepro.parallel.workers import in_processes
from weakrepro.paths import PACKAGE
from weakrepro.processes.noise import Garch
from weakrepro.processes.process import Process
from weakrepro.processes.regimes import MarkovChain, RegimeProcess
from weakrepro.progress import working
from weakrepro.threads import thread_count

_LENGTH = 400


def _series() -> Array:
    return np.random.default_rng(0).standard_normal(_LENGTH)


def _likelihood() -> None:
    ARMA(_series()).loglike([0.5, 0.3])


def _optimiser() -> None:
    FARIMA(_series()).fit()


def _simulation() -> None:
    Process([0.5], [0.3], 0.3, Garch(1, 0.1, 0.8)).simulate(_LENGTH, rng=0)
    fourier.squared_transform(np.zeros(fourier.TABLE_FROM), 1.0)


def _higher_orders() -> None:
    fit = FARIMA(_series(), (2, 1)).fit(cov="self-normalized")
    fit.with_cov("keenan")
    fit.portmanteau()
    fit.forecast(interval="adaptive")


def _other_estimators() -> None:
    FARIMA(_series()).fit("whittle")
    FARIMA(_series()).fit("exact")


def _seasons_and_gaps() -> None:
    y = _series()
    y[1] = np.nan
    ARMA(y, (0, 1), seasonal=(1, 0, 4), differences=1, missing="skip").fit().forecast()
    ARMA(y, (1, 0), missing="skip").fit("rebuilt")


def _regimes() -> None:
    chain = MarkovChain.iid({0: 0.5, 1: 0.5})
    process = RegimeProcess(chain, ar={0: [0.5], 1: [0.2]}, ma={0: [0.3], 1: [0.1]})
    y, regimes = process.simulate(_LENGTH, rng=0)
    RegimeARMA(y, regimes, (1, 1)).fit().forecast(regimes=regimes[:2])


def _memory() -> None:
    local_whittle(_series(), model="correlated-noise")
    local_whittle(_series())
    exact_local_whittle(_series())
    SignalPlusNoise(_series()).fit()


# The first round builds what the calls of the second share, so that no two processes build the same.
ROUNDS: tuple[tuple[Callable[[], None], ...], ...] = (
    (_optimiser, _likelihood, _simulation),
    (_higher_orders, _memory, _other_estimators, _regimes, _seasons_and_gaps),
)


def run(call: Callable[[], None]) -> None:
    """Make one of those calls, in silence."""
    waiting.say_nothing()
    with without_our_warnings():
        call()


def build_everything(jobs: int | None = None) -> None:
    """Fill the cache of compiled code, with ``jobs`` processes or else one for each core."""
    import joblib

    CACHE.mkdir(parents=True, exist_ok=True)
    if not os.access(CACHE, os.W_OK):
        raise UnavailableError(f"{CACHE} is not writable; set WEAKREPRO_CACHE to a folder that is")
    count = min(jobs or joblib.cpu_count(), max(map(len, ROUNDS)))
    with working("Compiling", sum(map(len, ROUNDS))) as work:
        for calls in ROUNDS:
            for _ in in_processes(run, calls, count):
                work.done += 1


def build_the_end_of_a_page() -> None:
    """The code that the analysis of a page reaches last."""
    waiting.say_nothing()
    with without_our_warnings():
        _likelihood()
        local_whittle(_series(), model="correlated-noise")
        SignalPlusNoise(_series()).fit()
        ARMA(_series(), (2, 1)).fit("exact").forecast(interval="adaptive")


@contextmanager
def second_compiler() -> Iterator[None]:
    """On a first run, another process builds the end of a page while this one builds its beginning."""
    if thread_count() == 1 or any(CACHE.rglob("signal.*")):
        yield
        return
    code = f"from {__name__} import build_the_end_of_a_page as build; build()"
    with subprocess.Popen(
        [sys.executable, "-c", code],
        cwd=PACKAGE.parent,
        stdin=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as helper:
        try:
            yield
        finally:
            helper.kill()
