"""The figures of the chapter. The paper has none."""

import numpy as np
from matplotlib.figure import Figure
from scipy import special

from weakrepro.memory.survey import MemoryMethod
from weakrepro.plots.figures import GREY, against_size, legend_below, panels, picture
from weakrepro.replication.from_record.summaries import of_draws, of_prices
from weakrepro.replication.runner import Runner
from weakrepro.replication.volatility_memory import application, cases, limits
from weakrepro.reporting.plots import plot_bandwidth


@of_draws
@picture
def consistency(run: Runner) -> Figure:
    """The median error against n."""
    figure, ((axes,),) = panels(1, 1, 2.9)
    against_size(axes, cases.SIZES, {name: limits.median_errors(run, name) for name in cases.CASES})
    axes.set_ylabel("median absolute error in d")
    return legend_below(figure, 3)


@of_draws
@picture
def normality(run: Runner) -> Figure:
    """The standardised errors in d against normal quantiles, at the least and the largest n."""
    figure, grid = panels(2, len(limits.WITH_THETA), 1.8, sharex=True, sharey=True)
    for column, name in zip(grid.T, limits.WITH_THETA, strict=True):
        shortest, *_, longest = limits.standardised(run, name)
        for axes, z in zip(column, (shortest, longest), strict=True):
            axes.plot(
                special.ndtri((np.arange(z.size) + 0.5) / z.size), np.sort(z), ".", markersize=2.5
            )
            axes.axline((0, 0), slope=1, color=GREY, linewidth=0.7)
        column[0].set_title(name.replace("correlated LMSV, ", "").replace("LMSV, ", ""))
        column[-1].set_xlabel("normal quantile")
    for axes, n in zip(grid[:, 0], (cases.SIZES[0], cases.SIZES[-1]), strict=True):
        axes.set_ylabel(f"error at n = {n:,}")
    return figure


@of_prices
@picture
def bandwidths() -> Figure:
    """The plain and the noise-corrected estimate against the bandwidth, for each index."""
    series = application.log_squares()
    methods: list[MemoryMethod] = ["local-whittle", "noise"]
    figure, grid = panels(len(series), 2, 1.6, sharey=True)
    for row, (title, x) in zip(grid, series.items(), strict=True):
        for axes, method in zip(row, methods, strict=True):
            plot_bandwidth(x, method, ax=axes)
            axes.set(
                title=f"{title}: {'with noise' if method == 'noise' else 'plain'}",
                ylim=(0, 1),
                xlabel="",
            )
    for axes in grid[-1]:
        axes.set_xlabel("bandwidth m")
    return legend_below(figure)
