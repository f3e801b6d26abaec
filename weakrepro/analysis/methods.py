"""What an analysis did, as the paragraph of methods in an article."""

from collections.abc import Iterator
from typing import NamedTuple

from weakrepro.analysis.answer import differences_of, title_of
from weakrepro.analysis.inquiry import Inquiry
from weakrepro.analysis.plan import Plan
from weakrepro.analysis.sentence import transformed_name
from weakrepro.calendars import as_times, in_print
from weakrepro.inference.covariance import ESTIMATORS, is_robust
from weakrepro.models.estimators.methods import METHODS
from weakrepro.models.results.citations import SOURCES, author_and_year
from weakrepro.models.results.results import Results
from weakrepro.tables import in_a_list
from weakrepro.version import __version__


class Statement(NamedTuple):
    """A sentence without its full stop, and the keys of the papers that it cites."""

    text: str
    keys: tuple[str, ...] = ()

    def __str__(self) -> str:
        papers = "; ".join(map(author_and_year, dict.fromkeys(self.keys)))
        return f"{self.text} ({papers})." if papers else f"{self.text}."


def _on_data(inquiry: Inquiry, name: str, outliers: int) -> Iterator[Statement]:
    series = inquiry.finder.series
    text = f"We analysed {series.count() + outliers:,} values of {transformed_name(name, inquiry.kind)}"
    if as_times(series.index) is not None:
        text += f", from {in_print(series.index[0])} to {in_print(series.index[-1])}"
    yield Statement(f"{text}, with weakrepro {__version__}")
    if outliers:
        yield Statement(
            f"We treated {outliers} isolated {'outlier' if outliers == 1 else 'outliers'} as missing"
        )
    if series.hasnans:
        yield Statement("Missing values kept their place in time")
    if inquiry.plan.is_logged:
        yield Statement("We took logarithms, which the likelihood prefers to square roots")


def _terms(plan: Plan, fit: Results) -> str:
    """The deterministic terms of a fit."""
    terms = ["a linear trend"] if "trend" in fit.model.names else []
    terms += ["a drift"] if plan.has_drift and "trend" not in fit.model.names else []
    if periods := [f"{period:g}" for period in plan.waves]:
        terms.append(f"waves of period {in_a_list(periods)}")
    return f" with {in_a_list(terms)}" if terms else ""


def _method(fit: Results) -> tuple[str, ...]:
    """The papers on a fit's model and on its estimator."""
    topics = [*fit.model.dynamics.topics, *(["gaps"] if fit.model.sample.has_gaps else [])]
    return *(key for topic in topics for key in SOURCES[topic]), *METHODS[fit.method].cites


def _on_d(inquiry: Inquiry, fit: Results) -> Iterator[Statement]:
    opening = "The memory parameter d comes from"
    if inquiry.log_squares is not None:
        text = "We measured volatility by the log squared returns, with Fuller's offset"
        if inquiry.sizes is not None and (zeros := inquiry.sizes.size - inquiry.log_squares.size):
            text += f" and without the {zeros:,} returns of exactly 0"
        yield Statement(text, ("fuller1996",))
    if inquiry.signal is not None:
        removed = "trend and any cycle" if inquiry.plan.has_trend else "cycle"
        text = f"{opening} a {fit.model.title}, fitted by {fit.estimate.description} after removing any {removed}"
    else:
        changes = " to the changes" if differences_of(fit) else ""
        model = title_of(fit) + _terms(inquiry.farima.plan, fit)
        text = f"{opening} a {model}, fitted{changes} by {fit.estimate.description}"
    yield Statement(text, _method(fit))
    cov = inquiry.for_set.cov_type
    noise = (
        "allows for noise that is uncorrelated but dependent"
        if is_robust(cov)
        else "assumes independent noise"
    )
    yield Statement(
        f"Its 95% confidence set inverts a likelihood-ratio test that {noise}",
        ESTIMATORS[cov].cites,
    )
    if inquiry.for_set.sets.choice is not None:
        text = "The set also allows for the choice of order, by joining the sets of several orders"
        yield Statement(text, ("leeb-potscher2005",))


def statements(
    inquiry: Inquiry, plan: Plan, fit: Results, name: str, outliers: int
) -> Iterator[Statement]:
    """Each step of the analysis of the data called ``name``. ``fit`` makes its forecasts, under ``plan``."""
    yield from _on_data(inquiry, name, outliers)
    if inquiry.answer.fit is not None:
        yield from _on_d(inquiry, inquiry.answer.fit)
    if inquiry.tests is not None:
        yield Statement(
            "We tested whether shifts of level explain the persistence",
            ("qu2011", "hou-perron2014"),
        )
    if inquiry.plan.has_trend:
        yield Statement(
            "The confidence set for the slope of the trend averages over every d that fits"
        )
    if plan.wanders:
        yield Statement("Tests of memory and of stationarity chose the differences", ("kpss1992",))
    order = "" if fit.sets.choice is None else ", at the order with the lowest BIC"
    yield Statement(
        f"Forecasts come from the model {fit.model.title}{_terms(plan, fit)}, "
        f"fitted by {fit.estimate.description}{order}",
        _method(fit),
    )
