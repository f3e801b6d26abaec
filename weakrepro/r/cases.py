"""The comparisons with R, each with its tolerance and the reason for it."""

import math
from collections.abc import Iterator

import numpy as np

from weakrepro.checks import Array
from weakrepro.inference.longrun import KERNELS
from weakrepro.memory.regression import log_periodogram
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.regime import RegimeARMA
from weakrepro.numerics.fractional import difference
from weakrepro.processes import noise
from weakrepro.processes.process import Process
from weakrepro.r import conventions
from weakrepro.r.comparison import Agreement, Case, Tolerance, agreement
from weakrepro.r.session import Output

ROUNDING = Tolerance(1e-9, "", "The same formula on both sides, so only rounding differs.")
RELATIVE = Tolerance(1e-9, "relative", ROUNDING.reason)
OPTIMISER = Tolerance(1e-5, "", "The same objective; R's optimiser uses numerical gradients.")
APPROXIMATION = Tolerance(
    0.25,
    "iid standard errors",
    "fracdiff maximises an approximate likelihood, which treats the start of the sample otherwise. "
    "The two estimators differ by an order less than their standard error.",
)
_TAIL = 50


def filter_case(label: str, x: Array, d: float) -> Case:
    """(1 − L)^d against fracdiff::diffseries, which removes the mean."""

    def judge(output: Output) -> Iterator[Agreement]:
        yield agreement("filtered series", difference(x - x.mean(), d), output["series"], ROUNDING)

    return Case(
        f"diffseries, d = {d:g}: {label}", "fracdiff", "fracdiff_filter", {"x": x, "d": d}, judge
    )


def fracdiff_case(label: str, x: Array, p: int, q: int) -> Case:
    """Estimates against fracdiff's, and residuals at its estimates once the start has worn off."""

    def judge(output: Output) -> Iterator[Agreement]:
        model, theta = (
            FARIMA(x, (p, q), d_bounds=(0, 0.5)),
            conventions.parameters("fracdiff", output),
        )
        fit = model.fit(cov="iid")
        yield agreement("estimates", fit.params, theta, APPROXIMATION, fit.bse)
        resid = model.scale * model.derivatives(theta).resid
        yield agreement("last residuals", resid[-_TAIL:], output["resid"], ROUNDING)

    arguments = {"x": x, "p": p, "q": q, "keep": _TAIL}
    return Case(f"FARIMA({p}, d, {q}): {label}", "fracdiff", "fracdiff_fit", arguments, judge)


def gph_case(label: str, x: Array) -> Case:
    """The log-periodogram regression against fracdiff::fdGPH."""

    def judge(output: Output) -> Iterator[Agreement]:
        found = log_periodogram(x, math.isqrt(x.size))
        yield agreement("d and its se", [found.d, found.se_finite], output["estimate"], ROUNDING)

    return Case(f"GPH: {label}", "fracdiff", "fracdiff_gph", {"x": x}, judge)


def css_case(label: str, x: Array, p: int, q: int) -> Case:
    """ARMA by least squares against stats::arima(method = "CSS")."""

    def judge(output: Output) -> Iterator[Agreement]:
        fit = ARMA(x, (p, q)).fit()
        yield agreement("estimates", fit.params, conventions.parameters("stats", output), OPTIMISER)
        yield agreement("noise variance", fit.sigma2, output["sigma2"], RELATIVE, fit.sigma2)

    return Case(
        f"ARMA({p}, {q}), CSS: {label}", "stats", "stats_css", {"x": x, "p": p, "q": q}, judge
    )


def sandwich_case(label: str, x: Array, p: int, regimes: Array | None = None) -> Case:
    """An autoregression, with or without regimes, and its covariances against lm and sandwich."""

    def judge(output: Output) -> Iterator[Agreement]:
        fit = (ARMA(x, (p, 0)) if regimes is None else RegimeARMA(x, regimes, (p, 0))).fit(
            cov="mds"
        )
        unit = np.outer(fit.bse, fit.bse)
        yield agreement("estimates", fit.params, output["coef"], ROUNDING)
        yield agreement("mds covariance", fit.cov_params(), output["mds"], RELATIVE, unit)
        for kernel in KERNELS:
            hac = fit.with_cov("hac", kernel=kernel)
            bandwidth = hac.covariance.settings["bandwidth"]
            yield agreement(
                f"{kernel} bandwidth", bandwidth, output[f"{kernel} bandwidth"], RELATIVE, bandwidth
            )
            yield agreement(
                f"{kernel} covariance", hac.cov_params(), output[kernel], RELATIVE, unit
            )

    lags = np.column_stack([np.concatenate([np.zeros(i), x[:-i]]) for i in range(1, p + 1)])
    if regimes is not None:
        label = f"{np.unique(regimes).size} regimes, {label}"
        lags = (lags[:, :, None] * (regimes[:, None, None] == np.unique(regimes))).reshape(
            x.size, -1
        )
    return Case(
        f"AR({p}): {label}", "sandwich", "sandwich_regression", {"y": x, "regressors": lags}, judge
    )


def _sample(process: Process, n: int) -> tuple[str, Array]:
    """A seeded series, rounded so that every platform hands R the same input."""
    x = np.round(process.simulate(n, rng=n, start="zero"), 4)
    return f"{type(process.noise).__name__} noise, n = {n:,}", conventions.standardised(x)


def standard_cases() -> list[Case]:
    """Every comparison on the package's own series."""
    garch, weak = noise.Garch(0.04, 0.12, 0.85), noise.SquaredProduct()
    return [
        *(filter_case(*_sample(Process(d=0.3), 200), d) for d in (-0.45, 0.1, 0.49)),
        fracdiff_case(*_sample(Process(d=0.3), 2000), 0, 0),
        fracdiff_case(*_sample(Process(ar=[-0.4], d=0.2, noise=garch), 5000), 1, 0),
        fracdiff_case(*_sample(Process(ar=[-0.7], ma=[0.2], d=0.4, noise=weak), 5000), 1, 1),
        gph_case(*_sample(Process(d=0.3, noise=weak), 1001)),
        css_case(*_sample(Process(ar=[0.5], ma=[0.7]), 500), 1, 1),
        css_case(*_sample(Process(ma=[0.4, -0.3], noise=weak), 1000), 0, 2),
        css_case(*_sample(Process(ar=[0.6, -0.3], ma=[0.4], noise=garch), 2000), 2, 1),
        sandwich_case(*_sample(Process(ar=[0.5], noise=weak), 500), 1),
        sandwich_case(*_sample(Process(ar=[0.5, -0.2], ma=[0.5], noise=garch), 1500), 3),
        sandwich_case(*_sample(Process(ar=[0.5], noise=weak), 1200), 2, np.arange(1200) % 7 // 3),
    ]
