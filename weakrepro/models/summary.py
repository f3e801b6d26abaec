"""What a summary says about a fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from weakrepro.checks import Array
from weakrepro.exceptions import WaldWarning, WeakReproWarning
from weakrepro.inference.laws import ChiSquare
from weakrepro.inference.profile import Profile
from weakrepro.numerics.seasonal import Factor
from weakrepro.processes.differencing import factor_text
from weakrepro.tables import Table, number, pvalue

RIVAL_LEVEL = 0.05  # a minimum that a likelihood-ratio test would not reject is mentioned


@dataclass(frozen=True, kw_only=True, eq=False)
class FitRecord:
    """A fit as plain values, in the data's units."""

    title: str
    estimator: str
    equations: list[str]
    alpha: float
    table: pd.DataFrame  # as from Results.tidy
    is_free: np.ndarray
    covariance: str
    is_robust: bool
    has_standard_errors: bool
    nobs: int
    differenced_away: int  # the first values, which the differences use up
    gaps: int
    estimated_on: int | None  # the length of the estimates' sample, if it is another
    mean: float
    mean_se: float
    sigma2: float
    llf: float
    aic: float
    bic: float
    modes: pd.DataFrame
    warnings: tuple[WeakReproWarning, ...]
    on_few_dates: list[str]  # the regressors that rest on few dates


def _polynomial(c: Array, period: int) -> str:
    terms = []
    for i, value in enumerate(c, start=1):
        if value:
            power = "L" if i * period == 1 else f"L^{i * period}"
            terms.append(f" {'-' if value < 0 else '+'} {abs(value):.4f} {power}")
    return f"(1{''.join(terms)}) " if terms else ""


def equation(factors: Sequence[Factor], has_d: Sequence[bool], level: str) -> str:
    """The model with its numbers in place, so that no sign convention is left to guess."""
    left = right = ""
    for (ar, ma, d, period), is_shown in zip(factors, has_d, strict=False):
        left += _polynomial(-ar, period)
        if is_shown:
            left += factor_text(period, f"^{d:.4f} ")
        right += _polynomial(ma, period)
    return f"{left}{level} = {right}e[t]"


def notes(record: FitRecord) -> list[str]:
    """The warnings, and a word on any minimum that the data cannot tell from the best."""
    lines = [f"{type(warning).__name__}: {warning}" for warning in record.warnings]
    if not record.has_standard_errors:
        lines.append("Self-normalisation gives intervals and p-values, but no standard error.")
    if record.on_few_dates and record.is_robust:
        lines.append(
            f"Too few dates for a robust error: {', '.join(record.on_few_dates)}. "
            "The iid error is used, raised if the residuals on those dates are large."
        )
    names = record.table.index
    if record.modes.empty:
        return lines
    rival = record.modes.iloc[0]
    if rival["distance"] < ChiSquare().isf(RIVAL_LEVEL, len(names)):
        point = ", ".join(f"{name} = {rival[name]:.4f}" for name in names)
        lines.append(
            f"Another local minimum is close, with a variance {rival['sigma2'] / record.sigma2 - 1:.3%} "
            f"higher: {point}. Wald's intervals do not allow for it; see res.modes."
        )
    return lines


def _facts(record: FitRecord, profile: Profile | None) -> list[str]:
    lines = list(record.equations)
    if profile is not None:
        level = f"{100 * (1 - record.alpha):g}%"
        lines.append(f"{level} profile set for d: {profile}. Its best value is {profile.best:.4f}.")
    if record.mean_se > 0:
        noun = "Mean of the differences" if record.differenced_away else "Mean"
        lines.append(f"{noun}: {record.mean:.5g}, with standard error {record.mean_se:.2g}.")
    count = f"{record.nobs:,}"
    if record.differenced_away:
        count += f", after {record.differenced_away:,} used up by differences"
    if record.gaps:
        count += f", with {record.gaps:,} more missing"
    lines.append(f"Observations: {count}. Noise variance: {record.sigma2:.5g}.")
    if record.estimated_on is not None:
        lines.append(f"Not refitted: the estimates come from a sample of {record.estimated_on:,}.")
    lines.append(f"Log-likelihood: {record.llf:.2f}. AIC: {record.aic:.2f}. BIC: {record.bic:.2f}.")
    lines.append(f"Covariance: {record.covariance}.")
    return lines


def summarise(record: FitRecord, profile: Profile | None, doubt: WaldWarning | None) -> Table:
    """The table behind :meth:`Results.summary`, with d's profile and any doubt of Wald's interval."""
    table = record.table
    below = notes(record)
    if doubt is not None:
        below.append(
            "The table's interval and p-value for d are Wald's, and mislead here. Use the profile set."
        )

    def errors(column: str) -> list[str]:
        pairs = zip(table[column], record.is_free, strict=True)
        return [number(se) if is_free else "fixed" for se, is_free in pairs]

    columns = {
        "": list(map(str, table.index)),
        "estimate": list(map(number, table["estimate"])),
        "robust se": errors("se"),
        "iid se": errors("se_iid"),
        "p-value": list(map(pvalue, table["pvalue"])),
        f"[{record.alpha / 2:g}": list(map(number, table["lower"])),
        f"{1 - record.alpha / 2:g}]": list(map(number, table["upper"])),
    }
    if not record.is_robust:
        del columns["robust se"]
    return Table(
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        title=f"{record.title} by {record.estimator}",
        above=_facts(record, profile),
        below=below,
    )
