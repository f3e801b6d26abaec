"""FARIMA(1, d, 1) fits to the squared returns of four indices (Section 4.2)."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

import numpy as np

from weakrepro.data.transforms import transform
from weakrepro.inference import longrun
from weakrepro.models.farima import FARIMA
from weakrepro.models.results import Results
from weakrepro.replication.claims import NO_DATA
from weakrepro.replication.findings import Findings, estimated, estimated_pvalue, exact
from weakrepro.replication.samples import at_hand, four_indices
from weakrepro.replication.weak_farima.simulation import D_BOUNDS, LETTERS, MAX_LAG, TO_PAPER
from weakrepro.tables import Markup, markdown_table

LONG_LAG = 15
_LAST_DAY = (
    "The text ends the sample on 14 February 2019; the printed length is that up to the 13th."
)


@cache
def fit(title: str, d_bounds: tuple[float, float] = D_BOUNDS) -> Results:
    """The paper's fit to one index."""
    squares = transform(at_hand(four_indices())[title].close, "squared-returns")
    return FARIMA(squares, (1, 1), d_bounds).fit(lag=MAX_LAG)


def fits() -> dict[str, Results]:
    """The fit to each sample at hand."""
    return {title: fit(title) for title in at_hand(four_indices())}


def _full_fits() -> Iterator[tuple[str, Results]]:
    return (
        (title, fit(title))
        for title, prices in at_hand(four_indices()).items()
        if not prices.is_stand_in
    )


def table_2() -> Findings:
    """Lengths, estimates, p-values and residual variances."""
    found: Findings = defaultdict(lambda: NO_DATA)
    for title, result in _full_fits():
        shorter = at_hand(four_indices())[title].between(None, "2019-02-13").close.size - 1
        found[title, "n"] = exact(result.nobs).or_by_mistake(exact(shorter), _LAST_DAY)
        for letter, value, se, p in zip(
            LETTERS, TO_PAPER * result.params, result.bse, result.pvalues, strict=True
        ):
            found[title, letter] = estimated(value, se)
            found[title, f"p-value of {letter}"] = estimated_pvalue(p)
        squares = 1e8 * result.resid.to_numpy()[:, None] ** 2
        variance = longrun.autoregressive(squares - squares.mean(), MAX_LAG)[0].item() / result.nobs
        found[title, "σ² × 10⁸"] = estimated(1e8 * result.sigma2, np.sqrt(variance))
    return found


def table_3() -> Findings:
    """The ends of the 95% intervals."""
    found: Findings = defaultdict(lambda: NO_DATA)
    for title, result in _full_fits():
        for method, variant in (("Modified", result), ("SN", result.with_cov("self-normalized"))):
            ends = np.sort(TO_PAPER[:, None] * variant.conf_int().to_numpy())
            for letter, (lower, upper), se in zip(LETTERS, ends, result.bse, strict=True):
                found[f"{title}, {method}", f"{letter} lower"] = estimated(lower, se)
                found[f"{title}, {method}", f"{letter} upper"] = estimated(upper, se)
    return found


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


def lag_sensitivity() -> float:
    """The largest relative change in an interval's length when AIC may go to the longer order."""
    return max(
        abs(r.with_cov("spectral", max_lag=LONG_LAG).bse / r.bse - 1).max() for r in fits().values()
    )


def printed_narrowing() -> float:
    """How many times too narrow Corollary 7, as printed, makes an interval, at worst."""
    matrices = (result.with_cov("self-normalized").covariance.matrix for result in fits().values())
    return max(float(np.sqrt(P.diagonal() * np.linalg.inv(P).diagonal()).max()) for P in matrices)


def rival_minima() -> Markup:
    """The best minimum and its nearest rival, when d may be negative."""
    rows = []
    for title in at_hand(four_indices()):
        result = fit(title, (-0.5, 0.5))
        points = [[*result.params, result.sigma2, 0.0], *result.modes.to_numpy()[:1].tolist()]
        for label, (*theta, sigma2, distance) in zip((title, ""), points, strict=False):
            numbers = (f"{value:.4f}" for value in (*(TO_PAPER * theta), 1e8 * sigma2))
            rows.append([label, "best" if label else "rival", *numbers, f"{distance:.1f}"])
    return markdown_table(["Index", "Minimum", *LETTERS, "σ² × 10⁸", "Distance"], rows, labels=2)
