"""Wald tests on ten stock indices (Section 4.3)."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from weakrepro.data.indices import INDICES
from weakrepro.data.transforms import Transform, transform
from weakrepro.exceptions import without_our_warnings
from weakrepro.models.estimators.scores import residual_sandwich
from weakrepro.models.farima import ARMA
from weakrepro.models.results.results import Results
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import arma_filter
from weakrepro.replication.causes import Cause, Erratum
from weakrepro.replication.claims import count_matches, or_no_data, published
from weakrepro.replication.findings import Finding, Findings, estimated_pvalue, exact
from weakrepro.replication.from_record.summaries import of_prices
from weakrepro.replication.information_matrices.estimators import VAR
from weakrepro.replication.information_matrices.examples import PAPER
from weakrepro.replication.information_matrices.holidays import without_filled_holidays
from weakrepro.replication.samples import Samples, at_hand, available, provenance
from weakrepro.tables import Markup, markdown_table, scrolling

WALD = {"WS": {"cov": "iid"}, "WSS": {"cov": "mds"}, "WW": {"cov": "spectral", **VAR}}
ALTERNATIVES = {(2, 1): "ar.L2 = 0", (1, 2): "ma.L2 = 0", (1, 3): "ma.L2 = 0, ma.L3 = 0"}
NEAR_LENGTH = 10  # a sample within this many returns of the printed length counts as the paper's
GRADIENT_MISTAKE = Erratum(
    "ma-gradient",
    "The printed p-values come out if the derivative for MA coefficient j keeps only the lags from "
    "j on in its recursion.",
    "Some tests change sides: for HSI against (1, 2), WSS gives 0.32 and not 0.005.",
)
FIRST_DAYS = {"tsx": "2000-01-01", "sse-2015": "2000-01-01", "ftse-2015": "1984-04-02"}
_WRONG_TEST = {"WS": "WW", "WSS": "WS", "WW": "WS"}
_WRONG_DESIGN = "WS in place of a robust test, and WW in place of WS"


@cache
def samples() -> Samples:
    """Nine of the paper's indices, to 26 July 2010. We have no NSE series."""
    names = [name for name in INDICES if name.endswith("2015") or name == "tsx"]
    found = {
        INDICES[name].title: available(name, FIRST_DAYS.get(name), "2010-07-26")
        for name in sorted(names, key=lambda name: INDICES[name].title)
    }
    if (ftse := found["FTSE"]) and ftse.is_dated:
        found["FTSE"] = replace(ftse, close=without_filled_holidays(ftse.close))
    return found


@cache
def _fit(title: str, kind: Transform, order: tuple[int, int]) -> Results:
    with without_our_warnings():  # squared returns have roots near 1
        return ARMA(transform(at_hand(samples())[title].close, kind), order).fit(cov="iid")


def _tests(fit: Results, hypothesis: str) -> dict[str, float]:
    return {
        name: fit.with_cov(**options).wald_test(hypothesis).pvalue for name, options in WALD.items()
    }


def pvalues(
    title: str, kind: Transform, order: tuple[int, int], hypothesis: str
) -> dict[str, float]:
    """The three Wald tests on one index."""
    return _tests(_fit(title, kind, order), hypothesis)


def with_short_recursion(fit: Results) -> Results:
    """The fit, with ∂eₜ/∂bⱼ = −eₜ₋ⱼ − Σ bₖ∂eₜ₋ₖ/∂bⱼ summed over k ≥ j only."""
    theta = fit.estimate.theta
    right = fit.model.dynamics.derivatives(fit.model.sample, theta)
    p = fit.model.order[0]
    ma = theta[p:]
    slopes = right.slopes.copy()
    for j in range(1, ma.size + 1):
        kept = np.where(np.arange(1, ma.size + 1) >= j, ma, 0.0)
        slopes[p + j - 1] = -arma_filter(-kept, np.empty(0), np.pad(right.resid, (j, 0))[:-j])
    J = slopes @ slopes.T / fit.nobs
    space = fit.model.dynamics.space(fit.estimate.restriction)
    sandwich = residual_sandwich(
        fit.model.sample, fit.model.dynamics, theta, space, Derivatives(right.resid, slopes, J, J)
    )
    return replace(fit, estimate=replace(fit.estimate, sandwich=sandwich))


def _extra_returns() -> dict[str, int]:
    """For each full sample, how many more returns it has than the paper's."""
    return {
        title: prices.close.size - 1 - int(published(PAPER, "Table 5")[title, "n"])
        for title, prices in at_hand(samples()).items()
        if not prices.is_stand_in
    }


def _is_the_papers(title: str) -> bool:
    """Whether our sample stands for the paper's. The FTSE has about the printed length, but other tests' p-values."""
    return abs(_extra_returns()[title]) <= NEAR_LENGTH and title != "FTSE"


def _cause(title: str) -> Cause:
    extra = _extra_returns()[title]
    if abs(extra) <= 1:
        text = "Our sample has one return more than the paper's. The tests on it reproduce."
    elif title == "FTSE":
        text = (
            f"Our FTSE sample, without its filled holidays, has {extra} returns more than the paper's. Its first "
            "autocorrelation differs too, so some of the prices must differ."
        )
    else:
        text = f"Our {title} sample has {extra} returns more than the paper's, and we cannot tell which they are."
    return Cause(text, "data")


def _findings(title: str, found: dict[str, float]) -> dict[str, Finding]:
    return {name: estimated_pvalue(p).else_because(_cause(title)) for name, p in found.items()}


def _controlled(tests: dict[str, Finding]) -> dict[str, Finding]:
    return {name: tests[name].against(tests[_WRONG_TEST[name]], _WRONG_DESIGN) for name in tests}


def table_5() -> Findings:
    """Are the returns white noise?"""
    found: Findings = {}
    for title in _extra_returns():
        prices = at_hand(samples())[title]
        shorter = exact(prices.between(None, "2010-06-30").close.size - 1)
        length = exact(prices.close.size - 1).else_because(_cause(title))
        found[title, "n"] = length.against(shorter, "a sample that ends in June")
        tests = _findings(title, pvalues(title, "log-returns", (1, 0), "ar.L1 = 0"))
        found |= {(title, name): finding for name, finding in _controlled(tests).items()}
    return or_no_data(found)


def table_6() -> Findings:
    """Do the squared returns follow an ARMA(1, 1)?"""
    found: Findings = {}
    for title, (order, hypothesis) in product(_extra_returns(), ALTERNATIVES.items()):
        fit = _fit(title, "squared-returns", order)
        tests = _findings(title, _tests(fit, hypothesis))
        if order[1] > 1:
            group = "the paper's samples" if _is_the_papers(title) else title
            for name, p in _tests(with_short_recursion(fit), hypothesis).items():
                tests[name] = tests[name].or_by_mistake(
                    estimated_pvalue(p), GRADIENT_MISTAKE, group
                )
        found |= {(title, f"{order} {name}"): f for name, f in _controlled(tests).items()}
    return or_no_data(found)


@of_prices
def gradient_evidence() -> Markup:
    """For each index, how many p-values with two or three MA terms each gradient gives."""
    found = table_6()
    rows = []
    for title, extra in _extra_returns().items():
        cells = {cell: f for cell, f in found.items() if cell[0] == title and f.mistake}
        mistakes = {cell: f.mistake for cell, f in cells.items() if f.mistake}
        counts = (count_matches(PAPER, "Table 6", each) for each in (cells, mistakes))
        rows.append([title, extra, *(f"{count} of {len(cells)}" for count in counts)])
    header = ["Index", "Extra returns", "The right gradient", "The short recursion"]
    return markdown_table(header, rows or [["The full data were not at hand", "", "", ""]])


@of_prices
def on_stand_ins() -> Markup:
    """The white-noise tests on any stand-in prices, which are no claim of the paper."""
    rows = [
        [title, *(f"{p:.3f}" for p in pvalues(title, "log-returns", (1, 0), "ar.L1 = 0").values())]
        for title, prices in at_hand(samples()).items()
        if prices.is_stand_in
    ]
    if not rows:
        return Markup("")
    table = markdown_table(["Index", *WALD], rows)
    return Markup(f"On this run's stand-in prices, the p-values are:\n\n{scrolling(table)}")


@of_prices
def sources() -> Markup:
    """The length, the dates and the source of each sample."""
    return provenance(samples())
