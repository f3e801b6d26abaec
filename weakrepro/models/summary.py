"""What a summary says about a fit."""

from typing import TYPE_CHECKING

import numpy as np

from weakrepro.checks import Array
from weakrepro.inference.laws import ChiSquare
from weakrepro.tables import Table, number, pvalue

if TYPE_CHECKING:
    from weakrepro.models.results import Results


def _polynomial(c: Array) -> str:
    terms = (
        f" {'-' if value < 0 else '+'} {abs(value):.4f} L{f'^{lag}' * (lag > 1)}"
        for lag, value in enumerate(c, start=1)
        if value
    )
    return f"(1{''.join(terms)}) " if c.any() else ""


def equation(ar: Array, ma: Array, d: float | None, level: str) -> str:
    """The model with its numbers in place, so that no sign convention is left to guess."""
    memory = "" if d is None else f"(1 - L)^{d:.4f} "
    return f"{_polynomial(-ar)}{memory}{level} = {_polynomial(ma)}e[t]"


def _level(results: "Results") -> str:
    """The series less its mean and its regressors."""
    regressors = results.params.iloc[len(results.model.dynamic_names) :]
    terms = [(results.mean, ""), *((value, f" {name}[t]") for name, value in regressors.items())]
    text = "".join(
        f" {'+' if value < 0 else '-'} {abs(value):.5g}{name}" for value, name in terms if value
    )
    return f"(y[t]{text})" if text else "y[t]"


def notes(results: "Results") -> list[str]:
    """The warnings, and a word on any minimum that the data cannot tell from the best."""
    lines = [f"{type(warning).__name__}: {warning}" for warning in results.warnings]
    if not results.covariance.is_variance:
        lines.append("Self-normalisation gives intervals and p-values, but no standard error.")
    modes, names = results.modes, results.model.names
    if len(modes) and modes["distance"].iloc[0] < ChiSquare().isf(0.05, len(names)):
        rival = modes.iloc[0]
        point = ", ".join(f"{name} = {rival[name]:.4f}" for name in names)
        lines.append(
            f"Another local minimum is close, with a variance {rival['sigma2'] / results.sigma2 - 1:.3%} "
            f"higher: {point}. The intervals do not allow for it; see res.modes."
        )
    return lines


def summarise(results: "Results", alpha: float) -> Table:
    """The table behind :meth:`Results.summary`."""
    model, tidy = results.model, results.tidy(alpha)
    header = [
        "",
        "estimate",
        "robust se",
        "iid se",
        "p-value",
        f"[{alpha / 2:g}",
        f"{1 - alpha / 2:g}]",
    ]
    rows = [
        [str(term), *map(number, row[:3]), pvalue(row[3]), *map(number, row[4:])]
        for term, row in zip(tidy.index, tidy.to_numpy(), strict=True)
    ]
    for row in np.flatnonzero(~results.estimate.is_free):
        rows[row][2:4] = ["fixed", "fixed"]
    if results.cov_type == "iid":
        for line in (header, *rows):
            del line[2]
    above = [
        *model.equations(results.estimate.theta[: len(model.dynamic_names)], _level(results)),
        *[f"Mean: {results.mean:.5g}, with standard error {results.mean_se:.2g}."]
        * bool(results.mean_se > 0),
        f"Observations: {results.nobs:,}. Noise variance: {results.sigma2:.5g}.",
        f"Log-likelihood: {results.llf:.2f}. AIC: {results.aic:.2f}. BIC: {results.bic:.2f}.",
        f"Covariance: {results.covariance.description}.",
    ]
    return Table(
        header, rows, f"{model.title} by {results.estimate.description}", above, notes(results)
    )
