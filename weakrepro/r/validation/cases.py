"""The kinds of comparison with R, each with its tolerance and the reason for it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from weakrepro.checks import Array
from weakrepro.data.transforms import fractional_difference
from weakrepro.exceptions import WeakReproError
from weakrepro.inference import covariance, wald
from weakrepro.inference.longrun import KERNELS
from weakrepro.inference.restrictions import Restriction
from weakrepro.memory.regression import log_periodogram
from weakrepro.models.estimators import likelihood
from weakrepro.models.estimators.estimate import Mode, rank_modes
from weakrepro.models.estimators.scores import residual_sandwich
from weakrepro.models.farima import ARMA, FARIMA, FarimaFamily
from weakrepro.models.regime import RegimeARMA
from weakrepro.models.results.results import Results
from weakrepro.models.spectral import SpectralModel, fgn_density
from weakrepro.numerics import whittle
from weakrepro.numerics.optimiser.starts import starting_points
from weakrepro.numerics.polynomials import radius
from weakrepro.numerics.spectrum import Spectrum, periodogram, tabulate
from weakrepro.processes.process import Process
from weakrepro.r import conventions
from weakrepro.r.session import Output
from weakrepro.r.validation import retries
from weakrepro.r.validation.comparison import (
    AGREES,
    R_APPROXIMATES,
    R_FAULT,
    R_ON_BOUND,
    Agreement,
    RCase,
    Tolerance,
    agreement,
    arbitrated,
)
from weakrepro.r.validation.quadrature import by_quadrature

ROUNDING = Tolerance(1e-9, "", "The same formula on both sides, so only rounding differs.")
RELATIVE = Tolerance(1e-9, "relative", ROUNDING.reason)
EXACT = Tolerance(1e-6, "", "Two exact algorithms, whose rounding errors add up over the sample.")
OPTIMISER = Tolerance(1e-5, "", "The same objective, and R's optimiser run to its limit.")
DEFAULT_OPTIMISER = Tolerance(1e-3, "", "The same objective, and R's optimiser at its defaults.")
APPROXIMATION = Tolerance(
    0.25,
    "iid standard errors",
    "Two approximations to one likelihood, which differ by an order less than their standard error.",
)
SHORT_VAR = Tolerance(
    0.05, "relative", "weakARMA's VAR drops its first rows and corrects for degrees of freedom."
)
START = Tolerance(0.01, "relative", "weakARMA sets the first q derivatives to zero.")
ROUNDED = Tolerance(1e-3, "", "The same formula, at estimates that R is given to five decimals.")
_TAIL = 50
_STEPS = 5
_LONGMEMO_BOUNDS = (0.1, 0.99)  # of H = d + ½, when that is its only parameter


def _sum_of_squares(model: FarimaFamily, theta: Array) -> float:
    return float(np.mean((model.sample.scale * model.dynamics.residuals(model.sample, theta)) ** 2))


def _least_squares(
    model: FarimaFamily, theta: Array, output: Output, tolerance: Tolerance
) -> Iterator[Agreement]:
    """R's variance must be ours at its estimates. Only then can the lower one settle a dispute."""
    ours = model.fit(cov="iid").params.to_numpy()
    at_theirs = _sum_of_squares(model, theta)
    logs = model.nobs * np.log([_sum_of_squares(model, ours), at_theirs])
    yield arbitrated(
        agreement("estimates", ours, theta, tolerance), logs[0], logs[1], "n × log variance"
    )
    yield agreement("variance at R's estimates", at_theirs, output["sigma2"], RELATIVE, at_theirs)


def filter_case(label: str, x: Array, d: float) -> RCase:
    """(1 − L)^d against fracdiff::diffseries, which removes the mean."""

    def judge(output: Output) -> Iterator[Agreement]:
        ours = fractional_difference(x - x.mean(), d)
        yield agreement("filtered series", ours, output["series"], ROUNDING)

    return RCase(
        f"diffseries, d = {d:g}: {label}", "fracdiff", "fracdiff_filter", {"x": x, "d": d}, judge
    )


def _against_fracdiff(model: FARIMA, quantity: str, fit: Results, theta: Array) -> Agreement:
    """fracdiff approximates the exact likelihood. Only its own criterion can show that its search failed."""
    found = agreement(quantity, fit.params, theta, APPROXIMATION, fit.bse)
    ours = -model.loglike(fit.params)
    found = arbitrated(found, ours, _deviance(model, theta), "exact log-likelihood")
    return replace(found, status=R_APPROXIMATES) if found.is_worse_estimate else found


def fracdiff_case(label: str, x: Array, p: int, q: int, with_ls: bool = False) -> RCase:
    """Estimates against fracdiff's, and residuals at its estimates once the start has worn off."""
    model = FARIMA(x, (p, q), d_bounds=(0, 0.5))
    exact_fit = cache(partial(model.fit, "exact", "iid"))

    def judge(output: Output) -> Iterator[Agreement]:
        theta = conventions.parameters("fracdiff", output)
        yield _against_fracdiff(model, "exact estimates", exact_fit(), theta)
        if with_ls:
            yield _against_fracdiff(model, "least-squares estimates", model.fit(cov="iid"), theta)
        if radius(output["ma"]) < 1e-13 ** (1 / max(x.size - _TAIL, 1)):
            yield agreement(
                "last residuals",
                model.sample.scale * model.dynamics.residuals(model.sample, theta)[-_TAIL:],
                output["resid"],
                ROUNDING,
            )

    arguments = {"x": x, "p": p, "q": q, "keep": _TAIL}
    options = partial(retries.for_fracdiff, x, p, lambda: exact_fit().estimate.theta)
    name = f"FARIMA({p}, d, {q}): {label}"
    at_ours = partial(retries.fracdiff_at, p, lambda: exact_fit().estimate.theta)
    return RCase(name, "fracdiff", "fracdiff_fit", arguments, judge, options, at_ours)


def _deviance(model: FarimaFamily, theta: Array) -> float:
    """Minus the log-likelihood, which is infinite where R has left the parameter space."""
    try:
        return -model.loglike(theta)
    except (WeakReproError, np.linalg.LinAlgError):
        return math.inf


def gph_case(label: str, x: Array) -> RCase:
    """The log-periodogram regression against fracdiff::fdGPH."""

    def judge(output: Output) -> Iterator[Agreement]:
        found = log_periodogram(x, math.isqrt(x.size))
        yield agreement("d and its se", [found.d, found.se_finite], output["estimate"], ROUNDING)

    return RCase(f"GPH: {label}", "fracdiff", "fracdiff_gph", {"x": x}, judge)


def css_case(label: str, x: Array, p: int, q: int) -> RCase:
    """ARMA by least squares against stats::arima(method = "CSS")."""

    def judge(output: Output) -> Iterator[Agreement]:
        return _least_squares(
            ARMA(x, (p, q)), conventions.parameters("stats", output), output, OPTIMISER
        )

    return RCase(
        f"ARMA({p}, {q}), CSS: {label}", "stats", "stats_css", {"x": x, "p": p, "q": q}, judge
    )


def exact_case(label: str, x: Array, p: int, q: int, package: str = "arfima") -> RCase:
    """The exact likelihood against arfima (FARIMA) or stats::arima (ARMA)."""
    model = FARIMA(x, (p, q), (-1, 0.5)) if package == "arfima" else ARMA(x, (p, q))
    exact_fit: Callable[[], Results] = cache(lambda: model.fit("exact", "iid"))

    def judge(output: Output) -> Iterator[Agreement]:
        theta = conventions.parameters(package, output)
        ours = exact_fit().params
        found = agreement("estimates", ours, theta, DEFAULT_OPTIMISER)
        yield arbitrated(found, -model.loglike(ours), _deviance(model, theta), "log-likelihood")
        theirs = conventions.log_likelihood(package, output, x.size)
        recent = x[-conventions.FORECAST_WINDOW.get(package, x.size) :] - model.mean
        exact = likelihood.likelihood_of(model.sample.with_errors(recent), model.dynamics)
        path, variances = exact.predict(theta, _STEPS)
        for found in (
            agreement("log-likelihood at R's estimates", -_deviance(model, theta), theirs, EXACT),
            agreement("forecasts", model.mean + path, output["forecast"], EXACT),
            agreement(
                "forecast errors",
                np.sqrt(variances),
                conventions.forecast_deviations(output),
                EXACT,
            ),
        ):
            if found.status != AGREES and "variance" in output:
                process = model.dynamics.process(theta)
                found = by_quadrature(found, process, output["variance"].item(), x.size)
            yield found

    arguments = {"x": x, "p": p, "q": q, "steps": _STEPS}
    if package != "arfima":
        return RCase(f"ARMA({p}, {q}), ML: {label}", package, "stats_exact", arguments, judge)
    options = partial(retries.for_arfima, x, p, lambda: exact_fit().estimate.theta)
    return RCase(f"FARIMA({p}, d, {q}): {label}", package, "arfima_fit", arguments, judge, options)


def autocovariance_case(label: str, process: Process) -> RCase:
    """Autocovariances against arfima::tacvfARFIMA."""

    def judge(output: Output) -> Iterator[Agreement]:
        ours = process.autocovariances(60)
        yield agreement("autocorrelations", ours / ours[0], output["gamma"] / ours[0], EXACT)

    arguments = conventions.arguments(
        "arfima", np.array(process.ar), np.array(process.ma), process.d
    )
    return RCase(
        f"Autocovariances: {label}",
        "arfima",
        "arfima_autocovariances",
        {**arguments, "size": 60},
        judge,
    )


def _least_ratio(spectrum: Spectrum, model: FARIMA) -> Mode:
    """The minimiser of Σ I/f among the parameters that ``model`` allows."""
    space = model.dynamics.space(Restriction.none(len(model.names)))
    starts = starting_points(space, *model.order)
    return rank_modes(
        whittle.objective(spectrum, space.offset.size).minimise(space, starts, 1.0, 1e-12), space
    )[0]


def longmemo_case(label: str, x: Array, p: int, q: int, with_whittle: bool = False) -> RCase:
    """longmemo minimises Σ I/f without the Σ log f of our contrast, so we minimise that too."""
    model = FARIMA(x, (p, q), (-1, 1.5))

    @cache
    def minimum() -> tuple[Spectrum, Mode]:
        count = (x.size - 1) // 2
        power = periodogram(x, p, q).power[:count] * (x.size - 1) / x.size
        spectrum = tabulate(power, 2 * np.pi / x.size * np.arange(1, count + 1), p, q)
        return spectrum, _least_ratio(spectrum, model)

    def judge(output: Output) -> Iterator[Agreement]:
        theta = conventions.parameters("longmemo", output)
        spectrum, best = minimum()
        at_theirs = 2 * whittle.evaluate(spectrum, theta)[0]
        found = agreement("minimiser of Σ I/f", best.theta, theta, DEFAULT_OPTIMISER)
        if max(radius(output["ar"]), radius(-output["ma"])) >= 1:
            note = "R left the stationary and invertible models, beyond which Σ I/f has no minimum."
            yield replace(found, status=R_FAULT, note=note, is_worse_estimate=True)
            return
        found = arbitrated(found, x.size * np.log(best.objective / at_theirs), 0.0, "n × log Σ I/f")
        for bound in _LONGMEMO_BOUNDS if found.is_worse_estimate and p + q == 0 else ():
            if abs(output["H"].item() - bound) < DEFAULT_OPTIMISER.size:
                note = f"{found.note} It is on longmemo's bound, H = {bound}."
                found = replace(found, status=R_ON_BOUND, note=note)
        yield found
        yield agreement(
            "Σ I/f at R's estimates",
            at_theirs,
            conventions.whittle_variance(output, x.size),
            RELATIVE,
            at_theirs,
        )
        if with_whittle:
            fit = model.fit("whittle", "iid")
            yield agreement("Whittle estimates", fit.params, theta, APPROXIMATION, fit.bse)

    options = partial(retries.for_longmemo, p, lambda: minimum()[1].theta)
    name = f"FARIMA({p}, d, {q}): {label}"
    return RCase(name, "longmemo", "longmemo_fit", {"x": x, "p": p, "q": q}, judge, options)


def fgn_case(label: str, x: Array) -> RCase:
    """Fractional Gaussian noise by Whittle's method against longmemo."""

    def judge(output: Output) -> Iterator[Agreement]:
        fit = SpectralModel(x, fgn_density, {"H": (0.01, 0.99)}).fit(cov="iid")
        yield agreement("H", fit.params, output["H"], APPROXIMATION, fit.bse)

    return RCase(f"Fractional Gaussian noise: {label}", "longmemo", "longmemo_fgn", {"x": x}, judge)


def weak_arma_case(label: str, x: Array, p: int, q: int, with_errors: bool = True) -> RCase:
    """Least squares against weakARMA, and both standard errors at its estimates."""

    def judge(output: Output) -> Iterator[Agreement]:
        model = ARMA(x, (p, q))
        theta = conventions.parameters("weakARMA", output)
        yield from _least_squares(model, theta, output, DEFAULT_OPTIMISER)
        if not with_errors:
            return
        space = model.dynamics.space(Restriction.none(p + q))
        sandwich = residual_sandwich(model.sample, model.dynamics, theta, space)
        slip = output["slip"].item()
        robust = covariance.spectral(sandwich, lag=min(int(x.size ** (1 / 3)), 5))
        for name, ours, tolerance in (
            ("iid", covariance.iid(sandwich), START),
            ("robust", robust, SHORT_VAR),
        ):
            found = agreement(
                f"{name} standard errors",
                wald.scales(ours),
                output[name],
                tolerance,
                wald.scales(ours),
            )
            note = f"R's gradient is wrong: it is off the differences of its own residuals by {slip:.0%} of a value."
            yield (
                replace(found, status=R_FAULT, note=note)
                if found.status != AGREES and slip > 0.05
                else found
            )

    options = partial(retries.in_other_units, x)
    name = f"ARMA({p}, {q}): {label}"
    return RCase(name, "weakARMA", "weakARMA_fit", {"x": x, "p": p, "q": q}, judge, options)


def sandwich_case(label: str, x: Array, p: int, regimes: Array | None = None) -> RCase:
    """An autoregression, with or without regimes, and its covariances against lm and sandwich."""

    def judge(output: Output) -> Iterator[Agreement]:
        root = radius(output["coef"]) if regimes is None else 0.0
        note = (
            f"lm's autoregression is not stationary: it has an inverse root of {root:.4f}. "
            "Ours stops at the bound of the stationary models, so the two are at different estimates."
        )
        for row in compared(output):
            yield replace(row, note=note) if root >= 1 and row.status != AGREES else row

    def compared(output: Output) -> Iterator[Agreement]:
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
    return RCase(
        f"AR({p}): {label}", "sandwich", "sandwich_regression", {"y": x, "regressors": lags}, judge
    )
