"""A column of a table in an article, as the package maketables asks for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from weakrepro.inference.equality import LEVEL, Plausibility
from weakrepro.inference.laws import ChiSquare
from weakrepro.models.results.summary import FitParts, set_text

Kind = TypeVar("Kind")

SET_LABEL = "95 percent set for"  # maketables escapes nothing, and in LaTeX a % starts a comment


@dataclass(frozen=True, eq=False)
class ArticleColumn:
    """The coefficients, the statistics below them, and the series that heads them."""

    coefficients: pd.DataFrame
    statistics: Mapping[str, Any]
    series: str

    @property
    def __maketables_coef_table__(self) -> pd.DataFrame:
        return self.coefficients.copy()

    @property
    def __maketables_depvar__(self) -> str:
        return self.series

    @property
    def __maketables_default_stat_keys__(self) -> list[str]:
        """Those that a table shows unasked: each confidence set, and the number of values."""
        return [*(key for key in self.statistics if key.startswith(SET_LABEL)), "N"]

    def __maketables_stat__(self, key: str) -> Any:
        return self.statistics.get(key)


def in_articles(kind: type[Kind]) -> type[Kind]:
    """Give a class the plug-in interface of its ``_article_column``."""
    for name in vars(ArticleColumn):
        if name.startswith("__maketables"):
            setattr(kind, name, property(attrgetter(f"_article_column.{name}")))
    return kind


def _row(estimate: float, se: float, pvalue: float, lower: float, upper: float) -> dict[str, float]:
    return {
        "b": estimate,
        "se": se,
        "t": estimate / se,
        "p": pvalue,
        "ci95l": lower,
        "ci95u": upper,
    }


def column_of(
    rows: Mapping[str, dict[str, float]],
    sets: Mapping[str, Plausibility],
    statistics: Mapping[str, Any],
    series: Any,
) -> ArticleColumn:
    """A parameter in ``sets`` has no standard error. Its p-value agrees with its set, which is shown below."""
    rows = dict(rows)
    shown = {}
    for name, each in sets.items():
        hull = each.conf_set[0][0], each.conf_set[-1][1]
        rows[name] = _row(each.estimate, np.nan, each.pvalue(0.0), *hull)
        shown[f"{SET_LABEL} {name}"] = set_text(name, each.conf_set, 3)
    table = pd.DataFrame(list(rows.values()), list(rows), list(_row(0, 1, 0, 0, 0)), dtype=float)
    return ArticleColumn(table, {**shown, **statistics}, "y" if series is None else str(series))


def column_for_fit(res: FitParts) -> ArticleColumn:
    """d gets its set, as does any parameter for which a standard error misleads."""
    fit = res.fitted_series
    sets = res.sets
    table = sets.wald_table(LEVEL).drop(columns="se_iid")
    rows = {name: _row(*values) for name, values in zip(fit.names, table.to_numpy(), strict=True)}
    if fit.mean_se > 0 and not sets.has_free_d:
        half = ChiSquare().isf(LEVEL, 1) ** 0.5 * fit.mean_se
        pvalue = float(ChiSquare().sf((fit.mean / fit.mean_se) ** 2, 1))
        name = "drift" if fit.sample.differencing.degree else "mean"
        rows[name] = _row(fit.mean, fit.mean_se, pvalue, fit.mean - half, fit.mean + half)
    needing_sets = {*sets.reported(), *sets.wald_doubts}
    if fit.dynamics.has_added_noise or "d" in sets.wald_doubts:  # the terms beside d move with it
        needing_sets |= set(fit.dynamics.layout.names)
    doubted = [name for name in table.index[fit.estimate.is_free] if name in needing_sets]
    statistics = {
        "N": fit.sample.count,
        "ll": fit.log_likelihood(),
        "aic": fit.aic,
        "bic": fit.bic,
        "se_type": sets.cov_type,
        "Model": fit.dynamics.title_with(fit.sample.differencing),
    }
    plausibilities = {name: sets.plausibility(name) for name in doubted}
    return column_of(rows, plausibilities, statistics, fit.sample.name)
