"""A fit as text for a terminal, an article or another program."""

import json
from typing import Any

import pandas as pd

from weakrepro.checks import as_choice
from weakrepro.models.results import Results

FORMATS = ("table", "json", "csv", "latex")
FORMAT = 1  # of the JSON


def _plain(values: pd.Series) -> dict[str, float | None]:
    return {str(name): None if pd.isna(value) else value for name, value in values.items()}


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
        **{key: _plain(tidy[column]) for key, column in columns.items()},
        **{
            key: getattr(results, key)
            for key in ("nobs", "mean", "sigma2", "llf", "aic", "bic", "converged")
        },
        "modes": results.modes.to_dict("records"),
        "warnings": [f"{type(warning).__name__}: {warning}" for warning in results.warnings],
    }


def export(results: Results, kind: str) -> str:
    """``results`` as "table", "json", "csv" or "latex"."""
    if as_choice(kind, "format", FORMATS) == "json":
        return json.dumps(as_record(results), indent=1, allow_nan=False)
    if kind == "csv":
        return results.tidy().to_csv(lineterminator="\n").rstrip("\n")
    return results.summary().as_latex() if kind == "latex" else results.summary().as_text()
