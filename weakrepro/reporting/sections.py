"""The paragraphs, tables and figures of the page of ``weakrepro report``."""

import importlib.metadata
import platform
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from weakrepro.analysis.answer import modelled, signed
from weakrepro.analysis.robustness import MODEL, Robustness
from weakrepro.calendars import as_times, in_print
from weakrepro.exceptions import UnavailableError, WeakReproError
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.models.results.results import Results
from weakrepro.models.results.summary import fit_facts, fit_notes, in_brief
from weakrepro.models.selection import Selection
from weakrepro.r import recordings, session, suite
from weakrepro.r.validation import compare
from weakrepro.reporting import findings, plots
from weakrepro.reporting.figures import panels, picture
from weakrepro.reporting.findings import in_words
from weakrepro.reporting.fit_plots import plottable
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

_WHY_IT_DIFFERS = {
    "gph": "A regression on the periodogram, which short memory biases",
    "andrews-guggenberger": "It removes some of that bias, and so varies more",
    "local-whittle": "It has no short-memory terms, so short memory biases it",
    "tapered": "It withstands a trend, and so varies more",
    "exact": "Like local Whittle, but valid for a d above 0.5 too",
    "noise": "It first removes added white noise, which raises d",
    "correlated-noise": "The same, for noise that is correlated with the signal",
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


@dataclass(frozen=True, eq=False)
class Analysis(Robustness):
    """A study, as the pieces of its page. Saved pages call these members by name."""

    name: str = "the series"
    file: str | None = None  # None for a series from Python
    was_guessed: bool = False  # whether the command took the values for market prices
    is_adaptive: bool = True  # False for the pages of version 0.1.0, whose intervals are normal

    @property
    def series(self) -> pd.Series:
        return self.study.series

    @property
    def kind(self) -> str:
        return self.study.kind

    @property
    def fit(self) -> Results:
        return self.study.fit

    @property
    def selection(self) -> Selection | None:
        return self.study.selection

    @property
    def assessment(self) -> MemoryAssessment | None:
        return self.study.memory

    @cached_property
    def forecast(self) -> pd.DataFrame:
        return self.fit.forecast(
            self.steps, interval=self.study.interval if self.is_adaptive else "normal"
        )

    def introduction(self) -> Markup:
        """Which data, and what was done to them."""
        raw = self.study.raw
        span = ""
        if isinstance(raw.index, pd.DatetimeIndex | pd.PeriodIndex):
            span = f", from {in_print(raw.index[0])} to {in_print(raw.index[-1])}"
        subject = (
            "their logarithms"
            if self.plan.is_logged and self.kind == "none"
            else _SERIES[self.kind]
        )
        source = "The series" if self.file is None else f"The file {Path(self.file).name}"
        text = (
            f"{markdown_text(source)} has {raw.size:,} values{span}. This page analyses {subject}."
        )
        if self.was_guessed:
            text += " The values look like prices, and `--transform` chooses another series."
        if notes := self.series.attrs.get("notes"):
            text += f" In reading the data, weakrepro did the following.\n\n{_bullets(notes)}"
        return Markup(
            f"{text}\n\nThe analysis made these choices.\n\n{_bullets(list(self.study.choices))}"
        )

    def main_findings(self) -> Markup:
        """The main results, in a few lines."""
        return findings.main_findings(self, self.name)

    def sentence(self) -> Markup:
        """The result for an article, as a quotation."""
        return Markup(f"> {markdown_text(self.study.sentence(self.name))}")

    def other_readings(self) -> Markup:
        """Values of d that answer another question."""
        return findings.other_readings(self)

    def findings(self) -> Markup:
        """Both lists as one, for the pages that versions 0.1.0 and 0.2.0 saved."""
        return Markup(f"{self.main_findings()}\n{self.other_readings()}")

    def next_steps(self) -> Markup:
        """What follows from the findings."""
        return findings.next_steps(self, in_python=self.file is None)

    def reasons(self) -> Markup:
        """What the tests of memory found in the series, and then in its changes."""
        tested = {"the logarithm" if self.plan.is_logged else "the series": self.assessment}
        if self.plan.is_differenced:
            tested["its changes"] = self.study.memory_of_modelled
        parts = [
            f"For {whose}, the tests alone say **{found.verdict}**.\n\n{_bullets(list(found.reasons))}"
            for whose, found in tested.items()
            if found is not None
        ]
        if doubt := findings.why_unclear(self.study):
            parts.append(f"{doubt} So this page leaves the question open.")
        return Markup("\n\n".join(parts) or "The series has too few values for a verdict.")

    def d_by_order(self) -> Markup:
        """The profile set at several orders, each with the reason that it differs from the answer."""
        answer = self.study.answer
        own = None if answer is None else answer.fit.model.order
        rows = []
        for order, (profile, is_rejected) in self.by_order.items():
            note = "other short-memory terms share the persistence with d"
            if order == own:
                note = "the order behind the answer, taken as known"
            elif order == (0, 0):
                note = "d must stand for the short memory too"
            if is_rejected:
                note += "; rejected, as its residuals are correlated"
            rows.append([str(order), signed(profile.best), in_words(profile), note])
        return _with_remarks(["Order (p, q)", "Best d", "95% interval", "Note"], rows or [[""] * 4])

    def memory_source(self) -> str:
        """What the estimates that need no model are about."""
        subject = modelled("the series", self.plan)
        found = self.study.memory_of_modelled
        return subject if found is None or found.period is None else f"{subject}, without the cycle"

    @picture
    def data_figure(self) -> Figure:
        """The values, and the series analysed."""
        shown = {"as given": self.study.raw}
        if self.kind != "none":
            shown[self.kind.replace("-", " ")] = self.series
        elif self.plan.is_differenced:
            label = "differences of the log" if self.plan.is_logged else "differences"
            shown[label] = self.plan.differenced(self.series).reindex(self.series.index)
        elif self.plan.is_logged:
            shown["logarithm"] = self.plan.transformed(self.series)
        figure, grid = panels(len(shown), 1, 1.7, sharex=True)
        for axes, (label, values) in zip(grid.flat, shown.items(), strict=True):
            values = plottable(values)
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
                f"Unreliable: {_remark(row.Index)}" if row.warning else _WHY_IT_DIFFERS[row.Index],
            ]
            for row in self.memory.itertuples()
        ]
        return _with_remarks(["Estimator", "d", "95% interval", "Why it differs"], rows)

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
        brief = in_brief(self.fit)
        lines = [*fit_facts(self.fit), *fit_notes(self.fit)]
        return Markup(
            f"{markdown_text(brief.title)}:\n\n{code_block(brief.above[0])}\n\n{_bullets(lines)}"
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
        if (profile := self.fit._memory_profile()) is not None:
            pieces = (f"{number(low)} to {number(high)}" for low, high in profile.intervals)
            rows.append(["d, by its profile", number(profile.best), " and ".join(pieces), "", ""])
        header = ["Parameter", "Estimate", *kinds, "Robust p-value"]
        return markdown_table(header, rows or [["The model has no ARMA terms", *[""] * 4]])

    def coefficient_caveat(self) -> Markup:
        """Why the table's d differs from that at the top of the page."""
        if self.selection is None or "d" not in self.fit.model.names:
            return Markup("")
        return Markup(
            "For $d$ that makes the intervals too short and the p-value too small, so report the interval at the top."
        )

    def portmanteau(self) -> Markup:
        """The three tests at a few lags."""
        found = self.study.tests.iloc[::-5].iloc[::-1]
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
        plots.plot_forecast(self.series, self.forecast, axes, "95% interval")
        return figure

    def forecast_table(self) -> Markup:
        """A few of the forecasts."""
        shown = self.forecast.iloc[np.unique(np.linspace(0, len(self.forecast) - 1, 5).astype(int))]
        headings = {"mean": "Forecast", "se": "Standard error", "lower": "Lower", "upper": "Upper"}
        rows = [[in_print(label), *map(_figure, row)] for label, row in shown.iterrows()]
        when = "Date" if as_times(shown.index) is not None else "Position"
        return markdown_table([when, *(headings[column] for column in shown)], rows)

    def forecast_caveat(self) -> Markup:
        """What the forecasts rest on."""
        sentences = ["They treat the estimates as known."]
        if self.is_adaptive and self.study.interval == "small-sample":
            sentences = [
                "They allow for the errors in the estimates of the noise variance and of any mean or drift."
            ]
        if self.plan.is_logged:
            sentences.append("The forecasts are turned back from logarithms, so they are medians.")
        if self.study.is_rejected:
            sentences.append("**The model is rejected, so treat its forecasts with caution.**")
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
            "Root mean squared error" + (" of the logarithm" if self.plan.is_logged else ""),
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
