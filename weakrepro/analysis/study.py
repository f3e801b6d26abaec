"""The result of :func:`analyse`. The answer for d and the tests are computed on first use."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple

import pandas as pd

from weakrepro.analysis import cautions, pretests
from weakrepro.analysis.answer import Answer, differences_of, set_for_d, title_of
from weakrepro.analysis.inquiry import USUAL_LAGS, Inquiry
from weakrepro.analysis.methods import Statement, statements
from weakrepro.analysis.plan import Plan, interval_for
from weakrepro.analysis.robustness import Robustness
from weakrepro.analysis.sentence import for_an_article
from weakrepro.checks import as_count
from weakrepro.exceptions import DataError, InputError
from weakrepro.inference.portmanteau import VALUES_PER_LAG
from weakrepro.inference.profile import ConfidenceSet
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.memory.verdict import LEVEL
from weakrepro.models.estimators.methods import obstacle
from weakrepro.models.results.article import ArticleColumn, column_of, in_articles
from weakrepro.models.results.citations import bibtex
from weakrepro.models.results.predictor import DEFAULT_STEPS, PointKind
from weakrepro.models.results.results import Results
from weakrepro.models.results.summary import in_brief
from weakrepro.models.selection import Selection
from weakrepro.tables import Table, pvalue

MOST_LAGS = 60
VALUES_PER_SEASONAL_LAG = 2


class Choices(tuple[str, ...]):
    """Sentences, which print as a list."""

    __slots__ = ()

    def __repr__(self) -> str:
        return "\n".join(textwrap.fill(f"- {line}", 100, subsequent_indent="  ") for line in self)


class PageSettings(NamedTuple):
    """What the page calls the data, how it came by them, and how far it forecasts."""

    name: str  # of the data, before any transform
    steps: int = 20
    file: str | None = None  # None for a series from Python
    was_guessed: bool = False  # whether the command took the values for market prices
    is_adaptive: bool = True  # False for the pages of version 0.1.0, whose intervals are normal


@in_articles
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Study:
    """What :func:`analyse` decided and found. In print, it gives the answer, the estimates and the choices.

    ``maketables.ETable`` takes it, and shows d and any trend with their confidence sets.

    Attributes
    ----------
    series : pandas.Series
        The series that was analysed: ``y`` after any ``transform``, in its own units.
    fit : Results
        The model that forecasts. Its warnings are not issued, and are in ``fit.warnings``.
    selection : Selection or None
        The orders that were tried. None if one was given.
    """

    series: pd.Series
    fit: Results
    selection: Selection | None
    plan: Plan  # of ``fit``
    inquiry: Inquiry
    raw: pd.Series  # before the transform
    decisions: tuple[str, ...]
    period: float | None  # of the season that the model has, or that the dates could show
    arguments: Mapping[str, Any]  # those of analyse that were given
    page: PageSettings

    @property
    def memory(self) -> MemoryAssessment | None:
        """The tests of whether the series, or its logarithm, has long memory. None below 50 values."""
        return self.inquiry.memory

    @property
    def answer(self) -> Answer:
        """d for the series before any ordinary difference, with its set, the conclusion and the fit behind them."""
        return self.inquiry.answer

    @property
    def outliers(self) -> list[Any]:
        """The labels of the isolated outliers that the models leave out, or their positions in an array."""
        return list(self.series.index[self.series.notna() & self.inquiry.finder.series.isna()])

    @cached_property
    def cautions(self) -> list[str]:
        """A sentence for any likely split or wrong price, and for forecasts that the series rules out."""
        return [
            *cautions.on_jumps(self.inquiry, self.raw),
            *cautions.on_negative_forecasts(self.fit, self.series),
        ]

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Portmanteau tests of the residuals, up to one or two seasonal cycles where the series is long enough."""
        nobs = self.fit.nobs
        lags = max(min(USUAL_LAGS, nobs // 5), 1)
        period = round(self.period or 0)
        if 2 * period <= min(nobs // VALUES_PER_LAG, MOST_LAGS):
            lags = max(lags, 2 * period)
        elif period <= min(nobs // VALUES_PER_SEASONAL_LAG, MOST_LAGS):
            lags = max(lags, period)
        return self.fit.fitted_series.portmanteau(lags, VALUES_PER_SEASONAL_LAG)

    @property
    def is_rejected(self) -> bool:
        """Whether the last of ``tests`` finds the residuals correlated, at 5%."""
        return bool(self.tests["pvalue"].iloc[-1] < LEVEL)

    @cached_property
    def robustness(self) -> Robustness:
        return Robustness(self.inquiry, self.plan, self.fit, len(self.tests), self.page.steps)

    def _substitutions(self) -> list[str]:
        """A sentence for each fit that could not take the method or the covariance that was asked for."""
        fits = {"the forecasts": self.fit, "d": self.answer.fit}
        if self.inquiry.plan.has_trend:
            fits["the trend"] = self.inquiry.with_trend
        method = self.arguments.get("method")
        cov = self.arguments.get("cov")
        lines = []
        for role, fit in fits.items():
            if fit is None:
                continue
            model = fit.model.dynamics, fit.model.sample.has_gaps
            if method and method != fit.method:
                reason = obstacle(*model, method, "iid") or "d is sought beyond ½"
                if method not in fit.model.methods:
                    reason = "that is the only method of its model"
                lines.append(
                    f'The fit for {role} has method="{fit.method}" in place of "{method}", since {reason}.'
                )
            if cov and cov != fit.cov_type:
                reason = obstacle(*model, fit.method, cov)
                lines.append(
                    f'The fit for {role} has cov="{fit.cov_type}" in place of "{cov}", since {reason}.'
                )
        return lines

    @cached_property
    def choices(self) -> Choices:
        """A sentence for each decision, with its reason, and for each thing that could not be checked."""
        lags = len(self.tests)
        found = "finds correlation" if self.is_rejected else "finds no correlation"
        lines = [
            f"A robust portmanteau test {found} in the residuals up to lag {lags} "
            f"(p-value {pvalue(self.tests['pvalue'].iloc[-1])})."
        ]
        lines.append(self.inquiry.reason)
        if self.period is not None and round(self.period) > lags:
            lines.append(
                f"The residuals could not be tested as far as the seasonal lag, {self.period:.0f}."
            )
        if self.inquiry.kind == "none" and pretests.looks_like_a_market(self.raw):
            lines.append(
                'The values look like market prices. For their volatility, use the transform "abs-returns".'
            )
        return Choices(
            [
                *self.cautions,
                *self.decisions,
                *cautions.on_zeros(self.inquiry),
                *self._substitutions(),
                *lines,
            ]
        )

    @property
    def d(self) -> float:
        """``answer.d``, less the ordinary differences that ``fit`` takes. NaN if there is none."""
        return self.answer.d - differences_of(self.fit)

    @property
    def hurst(self) -> float:
        """The Hurst exponent, ``d`` + ½."""
        return self.d + 0.5

    @cached_property
    def sentence(self) -> str:
        """The result in under 50 words, for an article."""
        return for_an_article(self.inquiry, self.page.name, self.fit, self.is_rejected)

    @cached_property
    def _statements(self) -> list[Statement]:
        return list(
            statements(self.inquiry, self.plan, self.fit, self.page.name, len(self.outliers))
        )

    @property
    def methods(self) -> str:
        """A paragraph for an article on what was done to this series, with the version and the references."""
        return " ".join(map(str, self._statements))

    def cite(self) -> str:
        """BibTeX for the package, and for each paper that ``methods`` cites.

        Returns
        -------
        str
            The entries.

        Examples
        --------
        >>> import weakrepro as wr
        >>> "@article{qu2011," in wr.analyse(wr.Process(d=0.3).simulate(300, rng=0)).cite()
        True
        """
        return bibtex(key for statement in self._statements for key in statement.keys)

    @cached_property
    def _article_column(self) -> ArticleColumn:
        fit = self.answer.fit or self.fit
        sets = {name: self.inquiry.plausibility(name) for name in self.inquiry.questions()}
        count = fit.model.sample.count + fit.model.sample.differencing.degree
        return column_of({}, sets, {"N": count, "Model": title_of(fit)}, self.raw.name)

    def conf_set(self, name: str, alpha: float = 0.05) -> ConfidenceSet:
        """A confidence set for d or for the trend, which allows for the choice of model.

        That for d is the set of ``answer``, less the ordinary differences that ``fit`` takes.

        Parameters
        ----------
        name : str
            "d", "trend" after ``trend=True``, or the name of a wave.
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        ConfidenceSet
            A list with the lower and upper end of each interval, in order. An end can be a bound of d.

        Raises
        ------
        DataError
            If the series was too short for a d.

        Examples
        --------
        >>> import weakrepro as wr
        >>> study = wr.analyse(wr.Process(d=0.3).simulate(2000, rng=0))
        >>> study.conf_set("d").holds(0.3)
        True
        """
        if name == "d":
            if self.answer.fit is None:
                advice = "" if self.inquiry.has_d else ' To estimate d anyway, give model="farima"'
                raise DataError(self.inquiry.reason + advice)
            shift = differences_of(self.fit)
            intervals = set_for_d(self.inquiry.for_set, alpha)
            return ConfidenceSet((low - shift, high - shift) for low, high in intervals)
        if name == "trend" and not self.inquiry.plan.has_trend:
            raise InputError("this analysis was not asked about a trend; give trend=True")
        fit = self.inquiry.with_trend if name == "trend" else self.fit
        return ConfidenceSet(fit.sets.to_report(name, alpha))

    def forecast(
        self, steps: int = DEFAULT_STEPS, alpha: float = 0.05, *, point: PointKind = "median"
    ) -> pd.DataFrame:
        """Forecasts of ``series``, in its units.

        The intervals follow the current volatility and the shape of past errors, and do not narrow as the horizon
        grows. Up to 500 values, they also allow for the errors in the estimates of the noise variance, the
        mean and the drift.

        Parameters
        ----------
        steps : int
            How far to forecast.
        alpha : float
            One less the level: 0.05 gives 95%.
        point : {"median", "mean"}
            If the model is for the logarithm, what the column "mean" holds.

        Returns
        -------
        pandas.DataFrame
            "mean", "se", "lower" and "upper", as from :meth:`Results.forecast`.

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.analyse(wr.Process(ar=[0.5]).simulate(60, rng=0)).forecast(3).shape
        (3, 4)
        """
        return self.fit.forecast(steps, alpha, interval=interval_for(self.series), point=point)

    def plot_forecast(self, steps: int = DEFAULT_STEPS, alpha: float = 0.05, ax: Any = None) -> Any:
        """Draw the end of the series, and :meth:`forecast`.

        Parameters
        ----------
        steps : int
            How far to forecast.
        alpha : float
            One less the level: 0.05 gives 95%.
        ax : matplotlib.axes.Axes, optional
            The default is those of a new pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Examples
        --------
        >>> import weakrepro as wr
        >>> study = wr.analyse(wr.Process(ar=[0.5]).simulate(60, rng=0))
        >>> study.plot_forecast(12).figure.savefig("forecast.png")
        """
        return self.fit.plot_forecast(steps, alpha, ax=ax, interval=interval_for(self.series))

    def to_html(self, path: str | PathLike[str], steps: int = 20, name: str | None = None) -> None:
        """Write the self-contained page of ``weakrepro report``. It needs the extra "paper".

        Parameters
        ----------
        path : str or path
            The file to write or replace.
        steps : int
            How far to forecast.
        name : str, optional
            What the page calls the series.

        Returns
        -------
        None
            The page is in the file.

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.analyse(wr.Process(ar=[0.5]).simulate(30, rng=0)).to_html("report.html")
        """
        from weakrepro.reporting.user_report import write_page  # a shortcut into a later layer

        page = PageSettings(name or self.page.name, as_count(steps, "steps", 1))
        write_page(replace(self, page=page), path)

    def _table(self) -> Table:
        brief = in_brief(self.fit)
        below = [f"Warning: {each}" for each in self.fit.warnings]
        return replace(brief, title=f"For forecasts: {brief.title}", below=below)

    def __repr__(self) -> str:
        parts = textwrap.fill(self.sentence, 100), self._table().as_text(), repr(self.choices)
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{html.escape(line)}</li>" for line in self.choices)
        return f"<p>{html.escape(self.sentence)}</p>\n{self._table().as_html()}\n<ul>{items}</ul>"
