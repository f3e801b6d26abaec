"""Fits as text for a terminal, an article or another program."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from weakrepro.checks import as_choice
from weakrepro.models.results import Results
from weakrepro.tables import Table, as_csv, number

FORMATS = ("table", "json", "csv", "latex")
FORMAT = 1  # of the JSON

Fits = Results | Sequence[Results] | Mapping[str, Results]


def _plain(values: Mapping[Any, float] | pd.Series) -> dict[str, float | None]:
    return {str(name): value if np.isfinite(value) else None for name, value in values.items()}


def as_record(results: Results) -> dict[str, Any]:
    """Everything that the summary shows, in types that JSON can hold."""
    tidy = results.tidy()
    columns = {
        "params": "estimate",
        "bse": "se",
        "bse_iid": "se_iid",
        "pvalues": "pvalue",
        "lower": "lower",
        "upper": "upper",
    }
    return {
        "format": FORMAT,
        "model": results.model.title,
        "order": results.model.order,
        "method": results.method,
        "cov": results.cov_type,
        "cov_settings": dict(results.covariance.settings),
        "nobs": results.nobs,
        "converged": results.converged,
        **{key: _plain(tidy[column]) for key, column in columns.items()},
        **_plain(
            {
                key: getattr(results, key)
                for key in ("mean", "mean_se", "sigma2", "llf", "aic", "bic")
            }
        ),
        "modes": [_plain(mode) for mode in results.modes.to_dict("records")],
        "warnings": [f"{type(warning).__name__}: {warning}" for warning in results.warnings],
    }


def _named(fits: Fits) -> Mapping[str, Results]:
    listed = [fits] if isinstance(fits, Results) else fits
    named = (
        listed
        if isinstance(listed, Mapping)
        else {f"({i + 1})": fit for i, fit in enumerate(listed)}
    )
    if not named or not all(isinstance(fit, Results) for fit in named.values()):
        raise ValueError("give one or more results of fit()")
    return named


def side_by_side(fits: Fits) -> Table:
    """A column for each fit, with standard errors below the estimates."""
    named = _named(fits)
    rows = []
    for term in dict.fromkeys(term for fit in named.values() for term in fit.model.names):
        estimates, errors = [term], [""]
        for fit in named.values():
            estimate, se, _, _, lower, upper = fit.tidy().reindex([term]).iloc[0]
            spread = (
                f"({number(se)})"
                if fit.covariance.is_variance
                else f"[{number(lower)}, {number(upper)}]"
            )
            estimates.append("" if np.isnan(estimate) else number(estimate))
            errors.append("" if np.isnan(estimate) else "fixed" if np.isnan(lower) else spread)
        rows += [estimates, errors]
    for label, text in {
        "Model": "{0.model.title}",
        "Method": "{0.method}",
        "Covariance": "{0.cov_type}",
        "Observations": "{0.nobs:,}",
        "Noise variance": "{0.sigma2:.5g}",
        "BIC": "{0.bic:.1f}",
    }.items():
        rows.append([label, *map(text.format, named.values())])
    note = "Standard errors are in parentheses, and self-normalised 95% intervals in brackets."
    warnings = [f"{name}: {warning}" for name, fit in named.items() for warning in fit.warnings]
    return Table(["", *map(str, named)], rows, below=[note, *warnings])


def export(fits: Fits, kind: str = "table") -> str:
    """One fit, or several side by side, as "table", "json", "csv" or "latex"."""
    named, single = _named(fits), fits if isinstance(fits, Results) else None
    if as_choice(kind, "format", FORMATS) == "json":
        records = {
            "format": FORMAT,
            "fits": {str(name): as_record(fit) for name, fit in named.items()},
        }
        return json.dumps(as_record(single) if single else records, indent=1, allow_nan=False)
    if kind == "csv":
        frame = (
            single.tidy()
            if single
            else pd.concat({name: fit.tidy() for name, fit in named.items()}, names=["fit"])
        )
        return as_csv(frame.reset_index())
    table = single.summary() if single else side_by_side(named)
    return table.as_latex() if kind == "latex" else table.as_text()
