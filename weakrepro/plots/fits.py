"""Plots of a fit, of its forecasts and of a backtest. Each draws on given axes, or else on a new figure."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from weakrepro.inference.profile import Profile
from weakrepro.plots.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    WIDTH,
    legend_below,
    quantile_plot,
)

CROWDED = 300  # points
FAR_BEHIND = 8  # times the closest model's gap


def new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _page_wide(figure: Figure | None) -> Figure:
    if figure is None:
        from matplotlib import pyplot

        figure = pyplot.figure()
    figure.set_size_inches(WIDTH, 4.8)
    figure.set_layout_engine("constrained", hspace=0.06)
    return figure


def tidy_dates(ax: Axes, index: pd.Index) -> None:
    """Date labels that do not overlap."""
    if isinstance(index, pd.DatetimeIndex):
        ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=7))
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))


def plottable(values: pd.Series | pd.DataFrame) -> Any:
    """``values`` on an index that Matplotlib can draw."""
    if isinstance(values.index, pd.PeriodIndex):
        return values.to_timestamp()
    return values if values.index.dtype.kind in "iufM" else values.reset_index(drop=True)


def plot_band(ax: Axes, table: pd.DataFrame, column: str, labels: tuple[str, str]) -> None:
    """A column of ``table`` as a line, inside the band from "lower" to "upper"."""
    line, band = labels
    ax.plot(table[column], color=BLUE, linestyle="-", label=line)
    ends = table["lower"], table["upper"]
    ax.fill_between(table.index, *ends, color=BLUE, alpha=0.18, linewidth=0, label=band)


def plot_autocorrelations(table: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A table from ``autocorrelations``, with both of its bands."""
    ax = ax or new_axes()
    robust = -table["band"], table["band"]
    style: dict[str, Any] = {"step": "mid", "color": GREY, "alpha": 0.25, "linewidth": 0}
    ax.fill_between(table.index, *robust, label="robust band", **style)
    iid = table["band_iid"].iloc[0] * np.array([-1, 1])
    ax.hlines(iid, 1, len(table), ORANGE, "dashed", label="iid band", linewidth=0.8)
    ax.vlines(table.index, 0, table["acf"], color=BLUE)
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.set(xlabel="lag", ylabel="autocorrelation")
    return ax


def plot_diagnostics(
    resid: pd.Series, acf: pd.DataFrame, pvalues: pd.DataFrame, figure: Figure | None
) -> Figure:
    """Standardised residuals and their normal quantiles, and the tables of ``autocorrelations`` and ``portmanteau``."""
    figure = _page_wide(figure)
    series, quantiles, correlations, tests = figure.subplots(2, 2).flat
    resid = plottable(resid)
    series.plot(resid, linewidth=0.5)
    series.set_title("Standardised residuals")
    tidy_dates(series, resid.index)
    quantile_plot(quantiles, resid.dropna().to_numpy())
    quantiles.set(title="Against normal quantiles", xlabel="normal quantile")
    plot_autocorrelations(acf, correlations).set_title("Residual autocorrelations")
    for column, label, marker in (
        ("pvalue", "modified", "o"),
        ("pvalue_standard", "standard", "s"),
        ("pvalue_sn", "self-normalised", "^"),
    ):
        tests.plot(pvalues[column], marker=marker, markersize=3, linewidth=0.6, label=label)
    tests.axhline(0.05, color=GREY, linewidth=0.6)
    tests.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    tests.set(title="Portmanteau p-values", xlabel="lags", ylim=(-0.03, 1.03))
    return legend_below(figure)


def plot_profile(profile: Profile, wald: pd.Series, alpha: float, ax: Axes | None = None) -> Axes:
    """A profile and its set. ``wald`` is the parameter's row of ``tidy``."""
    ax = ax or new_axes()
    level = f"{100 * (1 - alpha):g}%"
    top = 2.5 * profile.threshold
    ends = np.ravel(profile.intervals)
    crossings = ends[~np.isin(ends, profile.bounds)]
    values = np.concatenate([profile.values, crossings])
    deviances = np.concatenate([profile.deviances, np.full(crossings.size, profile.threshold)])
    order = values.argsort()
    ax.plot(values[order], deviances[order], color=BLUE, linestyle="-", label="profile deviance")
    ax.axhline(profile.threshold, color=GREY, linewidth=0.8, linestyle="--", label="threshold")
    spans = [(low, high - low) for low, high in profile.intervals]
    ax.broken_barh(
        spans, (0, top), color=BLUE, alpha=0.15, linewidth=0, label=f"{level} profile set"
    )
    half = wald["upper"] - wald["estimate"]
    label = f"estimate and {level} Wald interval"
    ax.errorbar(wald["estimate"], -0.07 * top, xerr=half, fmt="o", color=ORANGE, label=label)
    shown = np.append(values[deviances < 2 * top], wald[["lower", "upper"]].clip(*profile.bounds))
    margin = 0.03 * np.ptp(shown)
    ax.set(xlabel=wald.name, ylabel="deviance", ylim=(-0.14 * top, top))
    ax.set_xlim(shown.min() - margin, shown.max() + margin)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
    return ax


def plot_forecast(
    series: pd.Series, forecast: pd.DataFrame, ax: Axes | None = None, band: str = "interval"
) -> Axes:
    """The end of a series, and a table from ``forecast`` with its interval."""
    ax = ax or new_axes()
    line = f"{forecast.attrs.get('point', '')} forecast".lstrip()
    past = plottable(series).iloc[-max(80, 3 * len(forecast)) :]
    forecast = plottable(forecast)
    ax.plot(past, color=GREY, linewidth=0.8, linestyle="-", label="observed")
    plot_band(ax, forecast, "mean", (line, band))
    if len(forecast) == 1:  # a line and a band of one point do not show
        ax.vlines(forecast.index, forecast["lower"], forecast["upper"], color=BLUE, alpha=0.4)
        ax.plot(forecast["mean"], "o", color=BLUE)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3)
    tidy_dates(ax, past.index)
    return ax


def plot_signal(series: pd.Series, signal: pd.Series, ax: Axes | None = None) -> Axes:
    """A noisy series as faint points, under the estimate of its signal."""
    ax = ax or new_axes()
    series = plottable(series)
    size = 4 if series.size < CROWDED else 1
    ax.plot(series, ".", color=GREY, alpha=0.4, markersize=size, label="observed")
    ax.plot(plottable(signal), color=BLUE, linestyle="-", linewidth=0.6, label="estimated signal")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2, markerscale=4 / size)
    tidy_dates(ax, series.index)
    return ax


def plot_sets(table: pd.DataFrame, parameter: str, title: str, ax: Axes | None = None) -> Axes:
    """A row for each "estimate" in ``table``, on the pieces of its "conf_set"."""
    if ax is None:
        ax = new_axes()
        ax.figure.set_size_inches(WIDTH, 1.3 + 0.4 * len(table))  # type: ignore[union-attr]
    for row, intervals in enumerate(table["conf_set"]):
        lows, highs = np.transpose(intervals)
        ax.hlines([row] * len(intervals), lows, highs, BLUE, linewidth=6, alpha=0.3)
    ax.plot(table["estimate"], range(len(table)), "o", color=BLUE)
    ax.set_yticks(range(len(table)), [literal_text(str(name)) for name in table.index])
    label = literal_text(f"{parameter}, with its 95% confidence set")
    ax.set(xlabel=label, title=title, ylim=(len(table) - 0.5, -0.5))
    return ax


def plot_backtest(
    forecasts: pd.DataFrame,
    excess_losses: pd.DataFrame,
    titles: tuple[str, str],
    alpha: float,
    figure: Figure | None = None,
) -> Figure:
    """One model's forecasts by date, above each other model's cumulative loss less its own.

    A model that falls far behind leaves the lower panel, so that the close ones can be told apart.
    """
    figure = _page_wide(figure)
    above, below = figure.subplots(2, 1, sharex=True)
    forecasts = plottable(forecasts)
    ends = forecasts["lower"], forecasts["upper"]
    label = f"{100 * (1 - alpha):g}% interval"
    if forecasts["lower"].notna().any():
        above.fill_between(forecasts.index, *ends, color=BLUE, alpha=0.2, linewidth=0, label=label)
    size = 4 if len(forecasts) < CROWDED else 1
    above.plot(forecasts["actual"], ".", color=GREY, markersize=size, label="observed")
    above.plot(forecasts["mean"], color=BLUE, linestyle="-", linewidth=0.8, label="forecast")
    excess_losses = plottable(excess_losses).dropna(axis=1)
    styles = zip(cycle((ORANGE, GREEN, PURPLE, "black", GREY)), cycle(("-", "--", "-.", ":")))
    for (name, excess), (color, style) in zip(excess_losses.items(), styles, strict=False):
        below.plot(excess, color=color, linestyle=style, label=literal_text(str(name)))
    below.axhline(0, color=GREY, linewidth=0.6)
    if excess_losses.size and (closest := excess_losses.abs().max().min()) > 0:
        below.set_ylim(top=min(below.get_ylim()[1], FAR_BEHIND * closest))
        below.set_ylim(bottom=min(excess_losses.min().min() * 1.05, -0.05 * below.get_ylim()[1]))
    below.set_ylabel("rising: it does worse")
    for ax, title in zip((above, below), titles, strict=True):
        ax.set_title(literal_text(title))
    tidy_dates(below, forecasts.index)
    return legend_below(figure, 4)


def literal_text(text: str) -> str:
    """``text`` with nothing that Matplotlib would set as mathematics."""
    return text.replace("$", r"\$")
