"""Wald tests on ten stock indices (Section 4.3)."""

import warnings
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import special

from weakrepro.data.indices import INDICES
from weakrepro.data.transforms import transform
from weakrepro.exceptions import WeakReproWarning
from weakrepro.models.estimate import residual_sandwich
from weakrepro.models.farima import ARMA
from weakrepro.models.results import Results
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import arma_filter
from weakrepro.replication.claims import NO_DATA, published
from weakrepro.replication.findings import Findings, estimated_pvalue, exact
from weakrepro.replication.information_matrices.estimators import VAR
from weakrepro.replication.information_matrices.examples import PAPER
from weakrepro.replication.samples import Samples, at_hand, available
from weakrepro.tables import Markup, markdown_table

WALD = {"WS": {"cov": "iid"}, "WSS": {"cov": "mds"}, "WW": {"cov": "spectral", **VAR}}
ALTERNATIVES = {(2, 1): "ar.L2 = 0", (1, 2): "ma.L2 = 0", (1, 3): "ma.L2 = 0, ma.L3 = 0"}
_SAME_LENGTH = "The data's vintage: our sample is within one return of the printed length."
_GRADIENT = "Not the vintage, since the (2, 1) columns agree. Perhaps a wrong gradient for two or more MA terms."


@cache
def samples() -> Samples:
    """Nine of the paper's indices, to 26 July 2010. We have no NSE series."""
    names = [name for name in INDICES if name.endswith("2015") or name == "tsx"]
    return {
        INDICES[name].title: available(
            name, "2000-01-01" if name in ("tsx", "sse-2015") else None, "2010-07-26"
        )
        for name in sorted(names, key=lambda name: INDICES[name].title)
    }


@cache
def _fit(title: str, kind: str, order: tuple[int, int]) -> Results:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WeakReproWarning)  # squared returns have roots near 1
        return ARMA(transform(at_hand(samples())[title].close, kind), order).fit(cov="iid")


def _tests(fit: Results, hypothesis: str) -> dict[str, float]:
    return {
        name: fit.with_cov(**options).wald_test(hypothesis).pvalue for name, options in WALD.items()
    }


def pvalues(title: str, kind: str, order: tuple[int, int], hypothesis: str) -> dict[str, float]:
    """The three Wald tests on one index."""
    return _tests(_fit(title, kind, order), hypothesis)


def _with_last_lag_only(fit: Results) -> Results:
    """The fit, with a recursion for ∂ε that forgets every MA lag but the last."""
    ma, resid, none = fit.estimate.theta[1:], fit.estimate.resid, np.empty(0)
    lags = [(fit.model.x, 1), *((resid, j + 1) for j in range(ma.size))]
    slopes = np.array(
        [
            arma_filter(-ma * (np.arange(ma.size) == ma.size - 1), none, np.pad(z, (j, 0))[:-j])
            for z, j in lags
        ]
    )
    J = slopes @ slopes.T / resid.size
    space = fit.model.space(fit.estimate.restriction)
    sandwich = residual_sandwich(
        fit.model, fit.estimate.theta, space, Derivatives(resid, slopes, J, J)
    )
    return replace(fit, estimate=replace(fit.estimate, sandwich=sandwich))


def gradient_evidence() -> Markup:
    """How far the robust p-values of Table 6 are from the printed ones, on samples of the printed length."""
    titles = [title for title, cause in _causes().items() if cause == _SAME_LENGTH]
    if not titles:
        return Markup("")

    def gap(order: tuple[int, int], wrong: bool) -> str:
        gaps = []
        for title in titles:
            fit = _fit(title, "squared-returns", order)
            found = _tests(_with_last_lag_only(fit) if wrong else fit, ALTERNATIVES[order])
            for name in ("WSS", "WW"):
                pair = np.maximum(
                    [found[name], float(published(PAPER, "Table 6")[title, f"{order} {name}"])],
                    0.0005,
                )
                gaps.append(np.ptp(special.ndtri(pair / 2)))
        return f"{np.mean(gaps):.2f}"

    return Markup(
        f"On the {len(titles)} samples of the printed length, the robust p-values against order (2, 1) are "
        f"{gap((2, 1), False)} standard errors from the printed ones on average. Against (1, 2) and (1, 3), they are "
        f"{gap((1, 2), False)} and {gap((1, 3), False)}. If the recursion for the derivatives keeps only its "
        f"last MA lag, a fault that weakARMA has for pure MA models, these become "
        f"{gap((1, 2), True)} and {gap((1, 3), True)}. That suggests a cause, but proves none."
    )


def _causes() -> dict[str, str]:
    """For each full sample, what is known of a miss."""
    causes = {}
    for title, prices in at_hand(samples()).items():
        if not prices.is_stand_in:
            extra = prices.close.size - 1 - int(published(PAPER, "Table 5")[title, "n"])
            causes[title] = (
                f"The data's vintage: our {title} sample has {abs(extra)} returns {'more' if extra > 0 else 'fewer'}."
                if abs(extra) > 1
                else _SAME_LENGTH
            )
    return causes


def table_5() -> Findings:
    """Are the returns white noise?"""
    found: Findings = defaultdict(lambda: NO_DATA)
    for title, cause in _causes().items():
        found[title, "n"] = exact(at_hand(samples())[title].close.size - 1).else_because(cause)
        for name, value in pvalues(title, "log-returns", (1, 0), "ar.L1 = 0").items():
            found[title, name] = estimated_pvalue(value).else_because(cause)
    return found


def table_6() -> Findings:
    """Do the squared returns follow an ARMA(1, 1)?"""
    found: Findings = defaultdict(lambda: NO_DATA)
    for title, cause in _causes().items():
        for order, hypothesis in ALTERNATIVES.items():
            for name, value in pvalues(title, "squared-returns", order, hypothesis).items():
                known = _GRADIENT if cause == _SAME_LENGTH and order[1] > 1 else cause
                found[title, f"{order} {name}"] = estimated_pvalue(value).else_because(known)
    return found


def on_stand_ins() -> Markup:
    """The white-noise tests on any stand-in prices, which are no claim of the paper."""
    rows = [
        [title, *(f"{p:.3f}" for p in pvalues(title, "log-returns", (1, 0), "ar.L1 = 0").values())]
        for title, prices in at_hand(samples()).items()
        if prices.is_stand_in
    ]
    return Markup(
        f"On this run's stand-in prices, the p-values are:\n\n{markdown_table(['Index', *WALD], rows)}"
        if rows
        else ""
    )
