"""The page of ``weakrepro report``: its opening and its end. Each section is a function of a study."""

import importlib.metadata
import platform
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from weakrepro.analysis.sentence import transformed_name
from weakrepro.analysis.study import Study
from weakrepro.calendars import in_print
from weakrepro.plots.figures import panels, picture
from weakrepro.plots.fits import plottable
from weakrepro.reporting import plots
from weakrepro.reporting.parts.base import bullets
from weakrepro.tables import Markup, markdown_text
from weakrepro.version import __version__

_SERIES = {
    "none": "the values as they are",
    "log-returns": "the log returns",
    "squared-returns": "the squared log returns",
    "abs-returns": "the absolute log returns, a measure of volatility",
    "log-squared-returns": "the logarithms of the squared log returns",
}


def introduction(study: Study) -> Markup:
    """Which data, and what was done to them."""
    raw = study.raw
    span = ""
    if isinstance(raw.index, pd.DatetimeIndex | pd.PeriodIndex):
        span = f", from {in_print(raw.index[0])} to {in_print(raw.index[-1])}"
    subject = (
        "their logarithms"
        if study.plan.is_logged and study.inquiry.kind == "none"
        else _SERIES[study.inquiry.kind]
    )
    source = "The series" if study.page.file is None else f"The file {Path(study.page.file).name}"
    text = f"{markdown_text(source)} has {raw.size:,} values{span}. This page analyses {subject}."
    if study.page.was_guessed:
        text += " The values look like prices, and `--transform` chooses another series."
    if notes := study.series.attrs.get("notes"):
        text += f" In reading the data, weakrepro did the following.\n\n{bullets(notes)}"
    return Markup(f"{text}\n\nThe analysis made these choices.\n\n{bullets(list(study.choices))}")


def sentence(study: Study) -> Markup:
    """The result for an article, as a quotation."""
    return Markup(f"> {markdown_text(study.sentence)}")


def methods(study: Study) -> Markup:
    """The paragraph of methods, as a quotation."""
    return Markup(f"> {markdown_text(study.methods)}")


def title(study: Study) -> str:
    return transformed_name(study.page.name, study.inquiry.kind)


@picture
def data_figure(study: Study) -> Figure:
    """The values, the series analysed, and any signal under its noise."""
    shown = {"as given": study.raw}
    if study.inquiry.kind != "none":
        shown[study.inquiry.kind.replace("-", " ")] = study.series
    elif study.plan.is_differenced:
        label = "differences of the log" if study.plan.is_logged else "differences"
        shown[label] = study.plan.differenced(study.inquiry.finder.series).reindex(
            study.series.index
        )
    elif study.plan.is_logged:
        shown["logarithm"] = study.plan.transformed(study.inquiry.finder.series)
    inquiry = study.inquiry
    signal = None if inquiry.answer.fit is None else inquiry.signal
    figure, grid = panels(len(shown) + (signal is not None), 1, 1.7, sharex=True)
    if signal is not None:
        label = "signal" if inquiry.log_squares is None else "log squared returns"
        signal.plot_signal(ax=grid.flat[-1]).set_ylabel(label)
    for axes, (label, values) in zip(grid.flat, shown.items(), strict=False):
        values = plottable(values)
        axes.plot(values, linewidth=0.6)
        axes.set_ylabel(label)
        plots.tidy_dates(axes, values.index)
    if study.outliers:
        is_outlier = study.raw.index.isin(study.outliers)
        marks = plottable(study.raw)[is_outlier]
        grid.flat[0].plot(marks, "o", color="C1", fillstyle="none", label="outlier, left out")
        grid.flat[0].legend(loc="lower right", bbox_to_anchor=(1, 1), borderpad=0)
    figure.align_ylabels()
    return figure


def versions(study: Study) -> str:
    """The software that made the page."""
    libraries = (
        f"{name} {importlib.metadata.version(name)}"
        for name in ("numpy", "scipy", "pandas", "numba")
    )
    return ", ".join(
        [f"weakrepro {__version__}", f"Python {platform.python_version()}", *libraries]
    )
