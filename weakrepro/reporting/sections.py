"""The paragraphs, tables and figures of the page of ``weakrepro report``."""

import importlib.metadata
import platform
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from weakrepro.analysis import plan
from weakrepro.analysis.study import MODEL, Study
from weakrepro.calendars import in_print
from weakrepro.exceptions import UnavailableError, WeakReproError
from weakrepro.r import recordings, session, suite
from weakrepro.r.validation import compare
from weakrepro.reporting import findings, plots
from weakrepro.reporting.figures import panels, picture
from weakrepro.reporting.findings import in_words, signed
from weakrepro.tables import Markup, code_block, markdown_table, markdown_text, number, pvalue
from weakrepro.version import __version__

_R_LIMITS = {"arfima": 2000, "weakARMA": 5000}  # lengths beyond which they take many seconds
_SERIES = {
    "none": "the values as they are",
    "log-returns": "the log returns",
    "squared-returns": "the squared log returns",
    "abs-returns": "the absolute log returns, a measure of volatility",
    "log-squared-returns": "the logarithms of the squared log returns",
}

_CHOICES: dict[plan.Choice, str] = {
    "logarithm": "Its changes grow with its level, so the model is for its logarithm.",
    "filled gaps": "The series is long, so straight lines fill its gaps.",
    "kept gaps": "The gaps keep their place in time, and the likelihood is that of the observed values.",
    "differences": "The series wanders, so the model is for its changes. Forecasts are of the series itself.",
    "waves": "It has a seasonal cycle of {:.5g} steps, which sine and cosine waves describe as regressors.",
    "seasonal difference": (
        "It has a seasonal cycle of {:.5g} steps, so each value is compared with that of one cycle before."
    ),
    "seasonal terms": "It has a seasonal cycle of {:.5g} steps that fades, so the model may have seasonal terms.",
}


def _remark(method: str) -> str:
    """Why an estimator's interval is unreliable, if it gave a warning."""
    if "noise" in method:
        return "d or the noise is at the edge of what it can estimate"
    return "d is outside the range in which it holds"


def _figure(value: float) -> str:
    """Four significant digits, or all those before the point."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def _bullets(lines: list[str]) -> str:
    return "\n".join(f"- {markdown_text(line[:1].upper() + line[1:])}" for line in lines)


def _with_remarks(header: list[str], rows: list[list[Any]], labels: int = 1) -> Markup:
    """A table whose last column is prose, and is left out if it is empty."""
    last = len(header) - 1
    has_remarks = any(row[last].strip() for row in rows)
    kept = len(header) if has_remarks else last
    return markdown_table(header[:kept], [row[:kept] for row in rows], labels=labels, prose=(last,))


@dataclass(frozen=True)
class Analysis(Study):
    """A study, as the pieces of its page."""

    file: str
    name: str  # of the series that is analysed

    def introduction(self) -> Markup:
        """Which data, and what was done to them."""
        index = self.raw.index
        span = ""
        if isinstance(index, pd.DatetimeIndex):
            span = f", from {index[0]:%Y-%m-%d} to {index[-1]:%Y-%m-%d}"
        sentences = [
            f"The file {markdown_text(Path(self.file).name)} has {self.raw.size:,} values{span}.",
            f"This page analyses {'their logarithms' if self.is_logged else _SERIES[self.kind]}.",
        ]
        if self.was_guessed:
            sentences.append(
                "The values look like prices, and `--transform` chooses another series."
            )
        notes = self.series.attrs["notes"]
        text = f"{' '.join(sentences)} In reading the file, weakrepro did the following.\n\n{_bullets(notes)}"
        if self.plan.choices:
            period = self.assessment and self.assessment.period
            choices = [_CHOICES[choice].format(period) for choice in self.plan.choices]
            text += f"\n\nIt then made these choices.\n\n{_bullets(choices)}"
        return Markup(text)

    def findings(self) -> Markup:
        """The main results, in a few lines."""
        return findings.findings(self, self.name)

    def next_steps(self) -> Markup:
        """What follows from them."""
        return findings.next_steps(self)

    def reasons(self) -> Markup:
        """The verdict on memory and its evidence, and then the same for the changes."""
        parts = []
        for whose, found in (
            ("the series", self.assessment),
            ("its changes", self.assessment_of_changes),
        ):
            if found is not None:
                parts.append(
                    f"The verdict on {whose} is **{found.verdict}**.\n\n{_bullets(list(found.reasons))}"
                )
        return Markup("\n\n".join(parts) or "The series has too few values for a verdict.")

    def d_by_order(self) -> Markup:
        """The profile set at several orders."""
        rows = []
        for order, (profile, is_rejected) in self.by_order.items():
            notes = ["the model"] if profile is self.profile else []
            if is_rejected:
                notes.append("rejected: its residuals are correlated")
            rows.append([str(order), signed(profile.best), in_words(profile), "; ".join(notes)])
        return _with_remarks(
            ["Order (p, q)", "Best d", "95% profile set", "Note"], rows or [[""] * 4]
        )

    def memory_source(self) -> str:
        """What the estimates that need no model are about."""
        subject = "the changes" if self.plan.differences else "the series"
        has_cycle = self.assessment is not None and self.assessment.period is not None
        return f"{subject} without the cycle" if has_cycle else subject

    @picture
    def data_figure(self) -> Figure:
        """The values, and the series analysed."""
        shown = {"as read": self.raw}
        if self.kind != "none":
            shown[self.kind.replace("-", " ")] = self.series
        elif self.plan.differences:
            shown["change in the log" if self.is_logged else "change"] = self.series.diff()
        figure, grid = panels(len(shown), 1, 1.7, sharex=True)
        for axes, (label, values) in zip(grid.flat, shown.items(), strict=True):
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
                _remark(row.Index) if row.warning else "",
            ]
            for row in self.memory.itertuples()
        ]
        return _with_remarks(["Estimator", "d", "95% interval", "Unreliable, because"], rows)

    @picture
    def memory_figure(self) -> Figure:
        """d against the bandwidth."""
        has_noise = self.assessment is not None and self.assessment.has_noise
        return plots.bandwidth_figure(
            self.stationary, ["local-whittle", "noise" if has_noise else "level-shifts"]
        )

    def order_choice(self) -> Markup:
        """The best candidates, or a word that the order was given."""
        if self.selection is None:
            return Markup("The order was given.")
        table = self.selection.table
        criterion = self.selection.criterion
        chosen = (*self.selection.order, *(self.selection.seasonal or ())[:2])
        rows = [
            [
                str(order),
                f"{row[criterion] - table[criterion][chosen]:.1f}",
                "" if row["identified"] else "passed over: some terms cancel",
            ]
            for order, row in table.sort_values(criterion).head(5).iterrows()
        ]
        grid = _with_remarks(
            [f"Order ({', '.join(table.index.names)})", "Excess over the choice", "Note"], rows
        )
        return Markup(
            "The order counts the autoregressive terms p and the moving-average terms q, "
            "and any seasonal ones P and Q. "
            "It has the lowest BIC, a score that trades fit against size. "
            "Its charge for each term is raised, since "
            f"dependent noise lets a term fit by chance. A candidate within 2 of the choice is about as good.\n\n{grid}"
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
            if name not in self.fit.model.sample.regressor_names
        ]
        if (profile := self.profile) is not None:
            pieces = (f"{number(low)} to {number(high)}" for low, high in profile.intervals)
            rows.append(["d, by its profile", number(profile.best), " and ".join(pieces), "", ""])
        header = ["Parameter", "Estimate", *kinds, "Robust p-value"]
        return markdown_table(header, rows or [["none", *[""] * 4]])

    def portmanteau(self) -> Markup:
        """The three tests at a few lags."""
        found = self.tests.iloc[::-5].iloc[::-1]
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
        plots.plot_forecast(self.raw if self.is_logged else self.series, self.forecast, ax=axes)
        return figure

    def forecast_table(self) -> Markup:
        """A few of the forecasts."""
        shown = self.forecast.iloc[np.unique(np.linspace(0, len(self.forecast) - 1, 5).astype(int))]
        headings = {"mean": "Forecast", "se": "Standard error", "lower": "Lower", "upper": "Upper"}
        rows = [[in_print(when), *map(_figure, row)] for when, row in shown.iterrows()]
        return markdown_table(["Date", *(headings[column] for column in shown)], rows)

    def forecast_caveat(self) -> Markup:
        """What the forecasts rest on."""
        sentences = []
        if self.is_rejected:
            sentences.append(
                "**The model is rejected, so these forecasts rest on its record out of sample, which follows.**"
            )
        if self.is_logged:
            sentences.append(
                "The forecasts are turned back from logarithms, so they are medians. "
                "The errors below are in logarithms."
            )
        return Markup(" ".join(sentences))

    def backtest_table(self) -> Markup:
        """Each rule's error at the shortest horizon and at the longest."""
        if (found := self.backtest) is None:
            return markdown_table(["Rule"], [["The series is too short to hold values back."]])
        table = found.losses.join([found.coverage, found.compare()])
        horizons = table.index.get_level_values("horizon")
        rows = [
            [
                name,
                horizon,
                _figure(table["squared"][name, horizon] ** 0.5),
                "" if name == MODEL else pvalue(table["pvalue"][name, horizon]),
                f"{table['covered'][name, horizon]:.0%}",
            ]
            for horizon in dict.fromkeys([1, int(horizons.max())])
            for name in found.models
        ]
        header = [
            "Rule",
            "Steps ahead",
            "Root mean squared error",
            "p-value",
            "Within the 95% interval",
        ]
        return markdown_table(header, rows)

    def r_check(self) -> Markup:
        """The comparison with R, if R is here."""
        try:
            session.robjects()
            cases = list(suite.series_cases("your series", self.stationary, self.fit.model.order))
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
