"""A complete analysis of one series: the pieces that the page of ``weakrepro report`` shows."""

import importlib.metadata
import platform
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from weakrepro.data.reading import read_series
from weakrepro.data.transforms import Transform, transform
from weakrepro.exceptions import UnavailableError, WeakReproError, WeakReproWarning
from weakrepro.inference.covariance import Cov
from weakrepro.inference.profile import Profile
from weakrepro.memory.local import long_memory_test
from weakrepro.memory.survey import memory_table
from weakrepro.models.estimate import Method
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.results import Results
from weakrepro.models.selection import Selection, select_order
from weakrepro.r import recordings, session, suite
from weakrepro.r.validation import compare
from weakrepro.reporting import plots
from weakrepro.reporting.figures import panels, picture
from weakrepro.tables import Markup, code_block, markdown_table, markdown_text, number, pvalue
from weakrepro.version import __version__

LEVEL = 0.05  # of the verdicts
_R_LIMITS = {"arfima": 2000, "weakARMA": 5000}  # lengths beyond which they take many seconds
_SERIES = {
    "none": "the values as they are",
    "log-returns": "the log returns",
    "squared-returns": "the squared log returns",
    "abs-returns": "the absolute log returns, a measure of volatility",
    "log-squared-returns": "the logarithms of the squared log returns",
}


def looks_like_prices(values: pd.Series) -> bool:
    """Whether a series is positive, and wanders far compared with its steps."""
    return bool(values.min() > 0 and values.size > 2 and values.diff().var() < 0.1 * values.var())


def _bullets(lines: list[str]) -> str:
    return "\n".join(f"- {markdown_text(line[:1].upper() + line[1:])}" for line in lines)


def _with_remarks(header: list[str], rows: list[list[Any]], labels: int = 1) -> Markup:
    """A table whose last column is prose, and is left out if it is empty."""
    last = len(header) - 1
    has_remarks = any(row[last].strip() for row in rows)
    kept = len(header) if has_remarks else last
    return markdown_table(header[:kept], [row[:kept] for row in rows], labels=labels, prose=(last,))


@dataclass(frozen=True)
class Analysis:
    """A series from a file, and the model fitted to it."""

    file: str
    raw: pd.Series
    kind: str
    was_guessed: bool
    series: pd.Series
    selection: Selection | None
    fit: Results
    forecast: pd.DataFrame
    memory: pd.DataFrame

    @cached_property
    def _profile(self) -> Profile:
        return self.fit.profile("d")

    def introduction(self) -> Markup:
        """Which data, and what was done to them."""
        index = self.raw.index
        span = ""
        if isinstance(index, pd.DatetimeIndex):
            span = f", from {index[0]:%Y-%m-%d} to {index[-1]:%Y-%m-%d}"
        sentences = [
            f"The file {markdown_text(Path(self.file).name)} has {self.raw.size:,} values{span}.",
            f"This page analyses {_SERIES[self.kind]}.",
        ]
        if self.was_guessed:
            sentences.append(
                "The values look like prices, and `--transform` chooses another series."
            )
        sentences.append("In reading the file, weakrepro did the following.")
        return Markup(f"{' '.join(sentences)}\n\n{_bullets(self.series.attrs['notes'])}")

    def findings(self) -> Markup:
        """The main results, in a few lines."""
        test = long_memory_test(self.series)
        finds_memory = test.pvalue < LEVEL
        evidence = "evidence" if finds_memory else "no clear evidence"
        origin = "" if self.selection is None else ", chosen from the data"
        lines = [
            f"A test that needs no model finds {evidence} of long memory "
            f"(one-sided p-value {pvalue(test.pvalue)}).",
            f"The model is {self.fit.model.title}{origin}.",
        ]
        tidy = self.fit.tidy(method="wald")
        if "d" in tidy.index:
            profile = self._profile
            line = (
                f"The 95% set for its d is {profile}. The best supported value is "
                f"{profile.best:.3f}, and the estimate is {tidy['estimate']['d']:.3f}."
            )
            if finds_memory != (profile.hull[0] > 0):
                line += " That disagrees with the test, so long memory is in doubt."
            lines.append(line.replace("-", "−"))
        ratios = (tidy["se"] / tidy["se_iid"]).dropna()
        if ratios.size:
            span = " to ".join(dict.fromkeys([f"{ratios.min():.1f}", f"{ratios.max():.1f}"]))
            lines.append(
                f"Robust standard errors are {span} times those that assume independent noise."
            )
        residual_pvalue = self._portmanteau()["pvalue"].iloc[-1]
        if residual_pvalue < LEVEL:
            verdict = "rejects the model"
        else:
            verdict = "finds no correlation left in the residuals"
        lines.append(
            f"The modified portmanteau test {verdict} (p-value {pvalue(residual_pvalue)})."
        )
        if self.fit.warnings:
            lines.append("The fit has warnings: see the notes on the model.")
        return Markup(_bullets(lines))

    @picture
    def data_figure(self) -> Figure:
        """The values, and the series analysed."""
        shown = {"as read": self.raw, self.kind.replace("-", " "): self.series}
        figure, grid = panels(1 if self.kind == "none" else 2, 1, 1.7, sharex=True)
        for axes, (label, values) in zip(grid.flat, shown.items(), strict=False):
            axes.plot(values, linewidth=0.6)
            axes.set_ylabel(label)
            plots.tidy_dates(axes, values.index)
        figure.align_ylabels()
        return figure

    def memory_estimates(self) -> Markup:
        """Every semiparametric estimate of d."""
        rows = [
            [
                row.method,
                f"{row.d:.3f}",
                f"{row.lower:.3f} to {row.upper:.3f}"
                if np.isnan(row.profile_lower)
                else f"{row.profile_lower:.3f} to {row.profile_upper:.3f}",
                "outside the theory" if row.warning else "",
            ]
            for row in self.memory.itertuples()
        ]
        return _with_remarks(["Estimator", "d", "95% interval", "Warning"], rows)

    @picture
    def memory_figure(self) -> Figure:
        """d against the bandwidth."""
        return plots.bandwidth_figure(self.series, ["local-whittle", "noise"])

    def order_choice(self) -> Markup:
        """The best candidates, or a word that the order was given."""
        if self.selection is None:
            return Markup("The order was given.")
        table = self.selection.table
        criterion = self.selection.criterion
        rows = [
            [
                str(order),
                f"{row[criterion] - table[criterion][self.selection.order]:.1f}",
                "" if row["identified"] else "not identified",
            ]
            for order, row in table.sort_values(criterion).head(5).iterrows()
        ]
        grid = _with_remarks(["Order (p, q)", "Excess over the choice", "Note"], rows)
        return Markup(
            f"The order minimises the criterion `{criterion}`. These were the best candidates.\n\n{grid}"
        )

    def model(self) -> Markup:
        """The fitted equation and what is known about it."""
        summary = self.fit.summary()
        return Markup(
            f"{markdown_text(summary.title)}:\n\n{code_block(summary.above[0])}\n\n"
            f"{_bullets([*summary.above[1:], *summary.below])}"
        )

    def intervals(self) -> Markup:
        """Robust intervals beside those for independent noise, and then the profile set for d."""
        tidy = self.fit.tidy(method="wald")
        kinds = {
            "Robust interval": tidy,
            "Interval for independent noise": self.fit.with_cov("iid").conf_int(method="wald"),
        }
        rows = [
            [
                name,
                number(row["estimate"]),
                *(
                    f"{number(ends['lower'][name])} to {number(ends['upper'][name])}"
                    for ends in kinds.values()
                ),
                pvalue(row["pvalue"]),
            ]
            for name, row in tidy.iterrows()
        ]
        if "d" in tidy.index:
            profile = self._profile
            pieces = (f"{number(low)} to {number(high)}" for low, high in profile.intervals)
            rows.append(["d, by its profile", number(profile.best), " and ".join(pieces), "", ""])
        header = ["Parameter", "Estimate", *kinds, "Robust p-value"]
        return markdown_table(header, rows or [["none", *[""] * 4]])

    def _portmanteau(self) -> pd.DataFrame:
        return self.fit.portmanteau(min(20, self.fit.nobs // 5))

    def portmanteau(self) -> Markup:
        """The three tests at a few lags."""
        found = self._portmanteau().iloc[::-5].iloc[::-1]
        rows = [
            [
                row.Index,
                f"{row.statistic:.1f}",
                *map(pvalue, (row.pvalue_standard, row.pvalue, row.pvalue_sn)),
            ]
            for row in found.itertuples()
        ]
        return markdown_table(
            [
                "Lags",
                "Ljung–Box",
                "Standard p-value",
                "Modified p-value",
                "Self-normalised p-value",
            ],
            rows,
        )

    @picture
    def diagnostic_figure(self) -> Figure:
        """The residuals."""
        return plots.plot_diagnostics(self.fit, Figure())

    @picture
    def forecast_figure(self) -> Figure:
        """The end of the series, and what follows."""
        figure, ((axes,),) = panels(1, 1, 2.5)
        plots.plot_forecast(self.series, self.forecast, ax=axes)
        return figure

    def forecast_table(self) -> Markup:
        """A few of the forecasts."""
        shown = self.forecast.iloc[np.unique(np.linspace(0, len(self.forecast) - 1, 5).astype(int))]
        rows = [
            [str(when).removesuffix(" 00:00:00"), *(f"{value:.4g}" for value in row)]
            for when, row in shown.iterrows()
        ]
        return markdown_table(["Date", "Forecast", "Standard error", "Lower", "Upper"], rows)

    def r_check(self) -> Markup:
        """The comparison with R, if R is here."""
        try:
            session.robjects()
            cases = list(suite.series_cases("your series", self.series, self.fit.model.order))
        except (UnavailableError, WeakReproError) as error:
            return Markup(f"Not run: {markdown_text(str(error))}.")
        found = compare(
            (case for case in cases if case.size <= _R_LIMITS.get(case.package, 10**5)),
            recordings.live,
        )
        rows = [
            [
                package,
                ", ".join(
                    f"{status}: {count}" for status, count in group["status"].value_counts().items()
                ),
                " ".join(group["note"].unique()),
            ]
            for package, group in found.rows.groupby("package", sort=False)
        ]
        grid = _with_remarks(["R package", "Outcome", "Note"], rows, labels=2) if rows else ""
        return Markup(
            f"{found.verdict()} `weakrepro validate` gives every row, and also runs the slow packages."
            f"\n\n{grid}\n\n{_bullets(found.skipped)}"
        )

    def versions(self) -> str:
        """The software that made the page."""
        libraries = (
            f"{name} {importlib.metadata.version(name)}"
            for name in ("numpy", "scipy", "pandas", "numba")
        )
        return ", ".join(
            [f"weakrepro {__version__}", f"Python {platform.python_version()}", *libraries]
        )


def analyse(
    file: str,
    reading: Mapping[str, Any] | None = None,
    kind: Transform | None = None,
    model: str = "farima",
    order: tuple[int, int] | None = None,
    method: Method = "ls",
    cov: Cov = "spectral",
    steps: int = 20,
) -> Analysis:
    """Read, transform, choose an order and fit.

    ``reading`` holds options of :func:`read_series`. Without ``kind``, a series that looks like prices
    is turned into absolute returns. Without ``order``, one is chosen.
    """
    raw = read_series(file, **(reading or {}))
    guessed = kind is None and looks_like_prices(raw)
    if kind is None:
        kind = "abs-returns" if guessed else "none"
    series = transform(raw, kind)
    family = {"farima": FARIMA, "arma": ARMA}[model]
    selection = None
    if order is None:
        selection = select_order(series, family, method=method)
        order = selection.order
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", WeakReproWarning)  # the page shows them
        fit = family(series, order).fit(method, cov)
    return Analysis(
        file=file,
        raw=raw,
        kind=kind,
        was_guessed=guessed,
        series=series,
        selection=selection,
        fit=fit,
        forecast=fit.forecast(steps),
        memory=memory_table(series),
    )
