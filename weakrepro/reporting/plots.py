"""Plots for users' own series. Each draws on given axes, or else on a new pyplot figure."""

import io
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator
from numpy.typing import ArrayLike

from weakrepro.checks import as_choice
from weakrepro.memory.survey import bandwidth_profile
from weakrepro.paths import write_whole
from weakrepro.reporting.figures import BLUE, GREY, STYLE, legend_below, panels


def _new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def plot_bandwidth(
    x: ArrayLike,
    method: str = "local-whittle",
    bandwidths: Iterable[int] | None = None,
    alpha: float = 0.05,
    ax: Axes | None = None,
) -> Axes:
    """The estimate of d and its band against the bandwidth. Circles mark estimates with a warning."""
    profile, ax = bandwidth_profile(x, method, bandwidths, alpha), ax or _new_axes()
    ax.plot(profile["d"], color=BLUE, linestyle="-", label="estimate")
    limits = profile["d"].min() - 0.3, profile["d"].max() + 0.3
    ax.fill_between(
        profile.index,
        profile["lower"],
        profile["upper"],
        color=BLUE,
        alpha=0.18,
        linewidth=0,
        label=f"{1 - alpha:.0%} band",
    )
    if (doubtful := profile[profile["warning"] != ""]).size:
        ax.plot(doubtful["d"], "o", color=GREY, fillstyle="none", label="outside the theory")
    ax.set(xscale="log", xlabel="bandwidth m", ylabel="d", title=profile["method"].iloc[0])
    ax.set_ylim(max(ax.get_ylim()[0], limits[0]), min(ax.get_ylim()[1], limits[1]))
    ax.xaxis.set(major_locator=LogLocator(subs=(1, 3)), minor_locator=NullLocator())
    ax.xaxis.set_major_formatter("{x:g}")
    return ax


def bandwidth_figure(x: ArrayLike, methods: Sequence[str]) -> Figure:
    """A panel of :func:`plot_bandwidth` for each estimator."""
    columns = min(len(methods), 2)
    figure, grid = panels(-(-len(methods) // columns), columns, 2.5)
    for ax, method in zip_longest(grid.flat, methods):
        plot_bandwidth(x, method, ax=ax) if method else ax.remove()
    return legend_below(figure)


def save_bandwidth_plot(x: ArrayLike, methods: Sequence[str], path: Path) -> None:
    """Write :func:`bandwidth_figure` in the format that the file's name asks for."""
    kind, buffer = (
        as_choice(path.suffix.lower()[1:], "the plot's file type", ("png", "pdf", "svg")),
        io.BytesIO(),
    )
    with rc_context(STYLE):
        bandwidth_figure(x, methods).savefig(buffer, format=kind, dpi=170)
    write_whole(path, buffer.getvalue())
