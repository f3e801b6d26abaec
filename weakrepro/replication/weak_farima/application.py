"""FARIMA(1, d, 1) fits to the squared returns of four indices (Section 4.2)."""

from functools import cache

import numpy as np
import pandas as pd

from weakrepro.data.transforms import transform
from weakrepro.inference import longrun
from weakrepro.models.farima import FARIMA
from weakrepro.models.results.results import Results
from weakrepro.replication.claims import or_no_data, published
from weakrepro.replication.findings import (
    Findings,
    estimated,
    estimated_pvalue,
    exact,
    with_controls,
)
from weakrepro.replication.from_record.summaries import of_prices
from weakrepro.replication.samples import LAST_DAY, at_hand, four_indices, provenance
from weakrepro.replication.weak_farima.simulation import D_BOUNDS, LETTERS, MAX_LAG, PAPER, TO_PAPER
from weakrepro.tables import Markup, markdown_table

LONG_LAG = 15
LENGTHS_DAY = "2019-02-13"  # the printed lengths end here, a day before the date in the text
VARIANCE = "σ² × 10⁸"


def _squares(title: str, last_day: str) -> pd.Series:
    prices = at_hand(four_indices())[title].between(None, last_day)
    return transform(prices.close, "squared-returns")


def _fit_to(squares: pd.Series, d_bounds: tuple[float, float] = D_BOUNDS) -> Results:
    return FARIMA(squares, (1, 1), d_bounds).fit(lag=MAX_LAG)


@cache
def fit(
    title: str, d_bounds: tuple[float, float] = D_BOUNDS, last_day: str = LENGTHS_DAY
) -> Results:
    """The paper's fit to one index."""
    return _fit_to(_squares(title, last_day), d_bounds)


def fits() -> dict[str, Results]:
    """The fit to each sample at hand."""
    return {title: fit(title) for title in at_hand(four_indices())}


def _full_titles() -> list[str]:
    return [title for title, prices in at_hand(four_indices()).items() if not prices.is_stand_in]


def _estimates(title: str, result: Results) -> Findings:
    found = {(title, "n"): exact(result.nobs)}
    for letter, value, se, p in zip(
        LETTERS, TO_PAPER * result.params, result.bse, result.pvalues, strict=True
    ):
        found[title, letter] = estimated(value, se)
        found[title, f"p-value of {letter}"] = estimated_pvalue(p)
    squares = 1e8 * result.resid.to_numpy()[:, None] ** 2
    variance = longrun.autoregressive(squares - squares.mean(), MAX_LAG)[0].item() / result.nobs
    found[title, VARIANCE] = estimated(1e8 * result.sigma2, np.sqrt(variance))
    return found


def table_2(last_day: str = LAST_DAY) -> Findings:
    """Lengths, estimates, p-values and residual variances, on the prices up to ``last_day``."""
    found: Findings = {}
    for title in _full_titles():
        squares = _squares(title, last_day)
        ours = _estimates(title, fit(title, D_BOUNDS, last_day))
        wrong = _estimates(title, _fit_to(squares.iloc[: squares.size * 9 // 10]))
        found |= with_controls(ours, wrong, "the first nine tenths of the sample")
        if not at_hand(four_indices())[title].is_dated:  # we cut it to the printed length
            found[title, "n"] = ours[title, "n"]
    return or_no_data(found)


def _interval_ends(row: str, result: Results, errors: pd.Series) -> Findings:
    ends = np.sort(TO_PAPER[:, None] * result.conf_int(method="wald").to_numpy())
    return {
        (row, f"{letter} {side}"): estimated(end, se)
        for letter, pair, se in zip(LETTERS, ends, errors, strict=True)
        for side, end in zip(("lower", "upper"), pair, strict=True)
    }


def table_3(last_day: str = LAST_DAY) -> Findings:
    """The ends of the 95% intervals, on the prices up to ``last_day``."""
    found: Findings = {}
    for title in _full_titles():
        result = fit(title, D_BOUNDS, last_day)
        for method, variant in (("Modified", result), ("SN", result.with_cov("self-normalized"))):
            row = f"{title}, {method}"
            ours = _interval_ends(row, variant, result.bse)
            wrong = _interval_ends(row, result.with_cov("iid"), result.bse)
            found |= with_controls(ours, wrong, "intervals for independent noise")
    return or_no_data(found)


@of_prices
def last_days() -> Markup:
    """The length and the residual variance for each choice of the last day."""
    rows = []
    for title in _full_titles():
        if at_hand(four_indices())[title].is_dated:
            results = [fit(title, D_BOUNDS, day) for day in (LENGTHS_DAY, LAST_DAY)]
            printed = published(PAPER, "Table 2")
            theirs = f"{int(printed[title, 'n']):,} and {printed[title, VARIANCE]}"
            ours = (f"{result.nobs:,} and {1e8 * result.sigma2:.4f}" for result in results)
            rows.append([title, theirs, *ours])
    header = ["Index", "Printed", "To 13 February", "To 14 February"]
    return markdown_table(header, rows or [["The full data were not at hand", "", "", ""]])


@of_prices
def standard_errors() -> Markup:
    """The estimates of this run, with their standard errors under four covariance estimators."""
    rows = []
    for title, result in fits().items():
        long = result.with_cov("spectral", max_lag=LONG_LAG)
        columns = [
            variant.bse
            for variant in (result.with_cov("iid"), result, long, result.with_cov("hac"))
        ]
        for letter, value, *errors in zip(LETTERS, TO_PAPER * result.params, *columns, strict=True):
            label = f"{title} (order {long.covariance.settings['lag']})" if letter == "a" else ""
            rows.append([label, letter, *(f"{number:.4f}" for number in (value, *errors))])
    header = ["Index", "", "Estimate", "iid", f"VAR({MAX_LAG})", f"AIC up to {LONG_LAG}", "HAC"]
    return markdown_table(header, rows, labels=2)


@of_prices
def lag_sensitivity() -> float:
    """The largest relative change in an interval's length when AIC may go to the longer order."""
    return max(
        abs(r.with_cov("spectral", max_lag=LONG_LAG).bse / r.bse - 1).max() for r in fits().values()
    )


@of_prices
def inverse_narrowing() -> float:
    """How many times too narrow an interval is, at worst, if P⁻¹(i, i) is read as (P⁻¹)(i, i)."""
    matrices = (result.with_cov("self-normalized").covariance.matrix for result in fits().values())
    return max(float(np.sqrt(P.diagonal() * np.linalg.inv(P).diagonal()).max()) for P in matrices)


@of_prices
def competing_minima() -> Markup:
    """The best minimum and the nearest competing one, when d may be negative."""
    rows = []
    for title in at_hand(four_indices()):
        result = fit(title, (-0.5, 0.5))
        points = [[*result.params, result.sigma2, 0.0], *result.modes.to_numpy()[:1].tolist()]
        for label, (*theta, sigma2, distance) in zip((title, ""), points, strict=False):
            numbers = (f"{value:.4f}" for value in (*(TO_PAPER * theta), 1e8 * sigma2))
            rows.append([label, "best" if label else "competing", *numbers, f"{distance:.1f}"])
    return markdown_table(["Index", "Minimum", *LETTERS, "σ² × 10⁸", "Distance"], rows, labels=2)


@of_prices
def sources() -> Markup:
    """The length, the dates and the source of each sample."""
    return provenance(four_indices())
