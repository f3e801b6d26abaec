"""Fits as text for a terminal, an article or another program.

After a choice of order, the JSON has the set that allows for it in ``conf_set_allowing_for_choice``, and the CSV has
its ends in ``choice_lower`` and ``choice_upper``.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from weakrepro.checks import as_choice
from weakrepro.exceptions import InputError
from weakrepro.models.results.results import Results
from weakrepro.models.results.summary import set_text
from weakrepro.tables import Table, as_csv, number

Format = Literal["table", "json", "csv", "latex"]
FORMATS: tuple[Format, ...] = get_args(Format)
FORMAT = 1  # of the JSON

Fits = Results | Sequence[Results] | Mapping[str, Results]


def _plain(values: Mapping[Any, float] | pd.Series) -> dict[str, float | None]:
    return {str(name): value if np.isfinite(value) else None for name, value in values.items()}


def as_record(results: Results) -> dict[str, Any]:
    """Everything that the summary shows, in types that JSON can hold."""
    tidy = results.tidy(method="wald")
    sets = results.sets.reported()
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
        "boxcox": results.boxcox,
        "method": results.method,
        "cov": results.cov_type,
        "cov_settings": dict(results.covariance.settings),
        "nobs": results.nobs,
        "converged": results.converged,
        "conf_set": {name: each.profile.intervals for name, each in sets.items()},
        "order_chosen_by": None if results.sets.choice is None else results.sets.choice.criterion,
        "conf_set_allowing_for_choice": {
            name: each.after_choice for name, each in sets.items() if each.after_choice
        },
        "wald_misleads": results.sets.wald_warning() is not None,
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
    if isinstance(fits, Results):
        fits = [fits]
    if not isinstance(fits, Mapping):
        fits = {f"({i + 1})": fit for i, fit in enumerate(fits)}
    if not fits or not all(isinstance(fit, Results) for fit in fits.values()):
        raise InputError("give one or more results of fit()")
    return fits


def _estimate_and_spread(fit: Results, term: str) -> tuple[str, str]:
    if term not in fit.model.names:
        return "", ""
    row = fit.tidy(method="wald").loc[term]
    if np.isnan(row["lower"]):
        spread = "fixed"
    elif fit.covariance.is_variance:
        spread = f"({number(row['se'])})"
    else:
        spread = f"[{number(row['lower'])}, {number(row['upper'])}]"
    return number(row["estimate"]), spread


def _sets(fit: Results) -> dict[str, str]:
    found = {}
    for name, (profile, after_choice) in fit.sets.reported().items():
        found[f"95% set for {name}"] = set_text(name, profile.intervals, 3)
        if after_choice:
            found[f"95% set for {name}, allowing for the choice"] = set_text(name, after_choice, 3)
    return found


def _facts(fit: Results) -> dict[str, str]:
    return {
        "Model": fit.model.title + ("" if fit.boxcox is None else f", Box-Cox {fit.boxcox:g}"),
        "Method": fit.method,
        "Covariance": fit.cov_type,
        "Observations": f"{fit.nobs:,}",
        "Noise variance": f"{fit.sigma2:.5g}",
        "BIC": f"{fit.bic:.1f}",
    }


def side_by_side(fits: Fits) -> Table:
    """A table with a column for each fit, and standard errors below the estimates.

    Parameters
    ----------
    fits : Results, or a sequence or mapping of them
        The keys of a mapping head the columns.

    Returns
    -------
    Table
        It prints as text, and gives HTML and LaTeX.

    Examples
    --------
    >>> import weakrepro as wr
    >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
    >>> wr.side_by_side({"robust": res, "usual": res.with_cov("iid")}).rows[:2]
    [['ar.L1', '0.5059', '0.5059'], ['', '(0.0271)', '(0.0273)']]
    """
    named = _named(fits)
    rows = []
    for term in dict.fromkeys(term for fit in named.values() for term in fit.model.names):
        cells = [_estimate_and_spread(fit, term) for fit in named.values()]
        rows.append([term, *(estimate for estimate, _ in cells)])
        rows.append(["", *(spread for _, spread in cells)])
    sets = list(map(_sets, named.values()))
    for label in dict.fromkeys(label for column in sets for label in column):
        rows.append([label, *(column.get(label, "") for column in sets)])
    facts = [_facts(fit) for fit in named.values()]
    rows += [[label, *(column[label] for column in facts)] for label in facts[0]]
    note = "Standard errors are in parentheses, and self-normalised 95% intervals in brackets."
    if any(sets):
        note += " A set takes the order as right, unless it allows for the choice."
    if len({fit.boxcox for fit in named.values()}) > 1:
        note += " The fits transform the series differently, so their BICs do not compare."
    warnings = [f"{name}: {warning}" for name, fit in named.items() for warning in fit.warnings]
    return Table(["", *map(str, named)], rows, below=[note, *warnings])


def _csv_table(fit: Results) -> pd.DataFrame:
    """``tidy``. After a choice of order, the ends of both confidence sets follow."""
    table = fit.tidy()
    if fit.sets.choice is None:
        return table
    columns = ["set_lower", "set_upper", "choice_lower", "choice_upper"]
    table[columns] = np.nan
    for name, (profile, after_choice) in fit.sets.reported().items():
        table.loc[name, columns[:2]] = profile.hull
        if after_choice:
            table.loc[name, columns[2:]] = after_choice[0][0], after_choice[-1][1]
    return table


def _export_one(fit: Results, kind: Format) -> str:
    if kind == "json":
        return json.dumps(as_record(fit), indent=1, allow_nan=False)
    if kind == "csv":
        return as_csv(_csv_table(fit).reset_index())
    return fit.summary().as_latex() if kind == "latex" else fit.summary().as_text()


def export(fits: Fits, kind: Format = "table") -> str:
    """One fit, or several side by side, as text for a terminal, an article or another program.

    Parameters
    ----------
    fits : Results, or a sequence or mapping of them
        The keys of a mapping head the columns.
    kind : {"table", "json", "csv", "latex"}
        The format. This JSON holds no data; to restore a fit, use :meth:`Results.save`.

    Returns
    -------
    str
        The text.

    Examples
    --------
    >>> import weakrepro as wr
    >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
    >>> wr.export(res, "csv").splitlines()[0]
    'term,estimate,se,se_iid,pvalue,lower,upper'
    """
    as_choice(kind, "format", FORMATS)
    if isinstance(fits, Results):
        return _export_one(fits, kind)
    named = _named(fits)
    if kind == "json":
        records = {str(name): as_record(fit) for name, fit in named.items()}
        return json.dumps({"format": FORMAT, "fits": records}, indent=1, allow_nan=False)
    if kind == "csv":
        frame = pd.concat({name: _csv_table(fit) for name, fit in named.items()}, names=["fit"])
        return as_csv(frame.reset_index())
    table = side_by_side(named)
    return table.as_latex() if kind == "latex" else table.as_text()
