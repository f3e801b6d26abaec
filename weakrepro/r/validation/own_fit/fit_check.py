"""What the check of a user's fit found, as tables for a terminal and a page, and as JSON."""

import json
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from weakrepro.r.plain import Plain
from weakrepro.tables import Table, pvalue

_TABLES = {"coefficients": "term", "likelihood": "quantity", "forecasts": "step"}


def _cells(values: pd.Series, form: str = "#.6g") -> list[str]:
    return ["" if np.isnan(value) else format(value, form).rstrip(".") for value in values]


def _table(columns: dict[str, list[str]], title: str, *below: str) -> Table:
    kept = {heading: cells for heading, cells in columns.items() if any(cells)}
    return Table(list(kept), list(zip(*kept.values(), strict=True)), title, below=below)


@dataclass(frozen=True, kw_only=True, eq=False)
class FitCheck:
    """R's numbers beside ours, in the user's units and R's signs. A column of R's starts with "r_"."""

    title: str
    answers: dict[str, str]  # by question
    coefficients: pd.DataFrame
    likelihood: pd.DataFrame
    forecasts: pd.DataFrame
    printout: str  # R's own
    code: str
    data_code: str
    code_note: str
    versions: dict[str, str]

    def tables(self) -> list[Table]:
        terms = self.coefficients
        names = list(terms.index)
        estimates = {
            "Term": names,
            "R's estimate": _cells(terms["r_estimate"]),
            "Ours": _cells(terms["estimate"]),
            "R's standard error": _cells(terms["r_se"], "#.4g"),
            "Ours, by R's method": _cells(terms["se"], "#.4g"),
        }
        tests = {
            "Term": names,
            "R's standard error": _cells(terms["r_se"], "#.4g"),
            "Robust one": _cells(terms["robust_se"], "#.4g"),
            "R's p-value": ["" if np.isnan(p) else pvalue(p) for p in terms["r_pvalue"]],
            "Robust one ": ["" if np.isnan(p) else pvalue(p) for p in terms["robust_pvalue"]],
            "Robust 95% set": list(terms["conf_set"]),
        }
        likelihood = {
            "Quantity": list(self.likelihood.index),
            "R's": _cells(self.likelihood["r_value"], "#.7g"),
            "Ours, at R's estimates": _cells(self.likelihood["at_r"], "#.7g"),
            "Ours, at our estimates": _cells(self.likelihood["value"], "#.7g"),
        }
        ahead = self.forecasts

        def spans(side: str) -> list[str]:
            ends = zip(
                _cells(ahead[f"{side}lower"], "#.5g"),
                _cells(ahead[f"{side}upper"], "#.5g"),
                strict=True,
            )
            return [low and f"{low} to {high}" for low, high in ends]

        forecasts = {
            "Step": list(map(str, ahead.index)),
            "R's forecast": _cells(ahead["r_mean"]),
            "Ours": _cells(ahead["mean"]),
            "R's 95% interval": spans("r_"),
            "Ours ": spans(""),
        }
        found = [
            _table(
                estimates,
                "Estimates",
                "Our estimates maximise the exact likelihood. Both standard errors are at R's estimates.",
            ),
            _table(
                tests,
                "Tests that each term is 0",
                "Robust errors need only uncorrelated noise. Where a standard error would mislead, "
                "a confidence set is given, and the p-value comes from the profile likelihood too.",
            ),
            _table(likelihood, "Likelihood"),
            _table(forecasts, "Forecasts", "Ours are at R's estimates, by R's method."),
        ]
        return [table for table in found if table.rows]

    def as_plain(self) -> Plain:
        plain = {field.name: getattr(self, field.name) for field in fields(self)}
        for name in _TABLES:
            plain[name] = json.loads(
                plain[name].reset_index().to_json(orient="split", index=False, double_precision=15)
            )
        return plain

    @classmethod
    def from_plain(cls, plain: Plain) -> "FitCheck":
        tables = {}
        for name, key in _TABLES.items():
            table = pd.DataFrame(**plain[name]).set_index(key)
            tables[name] = table.astype({column: float for column in table if column != "conf_set"})
        return cls(**plain | tables)
