"""Figures 1 to 4 of the paper, and that of the checks."""

import numpy as np
from matplotlib.figure import Figure

from weakrepro.plots import figures
from weakrepro.plots.figures import GREY, legend_below, panels, picture
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.regime_changes import limits
from weakrepro.replication.regime_changes.simulation import (
    LETTERS,
    NOISES,
    PAPER,
    SIZES,
    draws,
    process,
)
from weakrepro.replication.runner import Runner, seed_of

N = 2000


@picture
def path(name: str) -> Figure:
    """Figures 1 and 2."""
    x, regimes = process(name).simulate(400, seed_of(f"{PAPER}, {name}"))
    figure, ((axes,),) = panels(1, 1, 2.0)
    axes.plot(x, linewidth=0.8, label="series")
    shade = {"color": GREY, "alpha": 0.2, "linewidth": 0, "label": "regime 2", "step": "mid"}
    axes.fill_between(
        np.arange(400), 0, regimes == 2, transform=axes.get_xaxis_transform(), **shade
    )
    axes.set(xlabel="t", xlim=(0, 399))
    return legend_below(figure)


@of_draws
@picture
def errors(run: Runner) -> Figure:
    """Figure 3."""
    figure, grid = panels(3, 3, 1.9, sharey="row")
    for (top, middle, bottom), name in zip(grid.T, NOISES, strict=True):
        error = draws(run, name, N)["error"]
        figures.boxes(top, error, LETTERS)
        figures.quantile_plot(middle, error[:, 2])
        figures.density_plot(bottom, error[:, 2])
        top.set_title(f"{name} noise")
        middle.set_xlabel("normal quantile")
        bottom.set_xlabel("error in b(1)")
    for axes, label in zip(
        grid[:, 0], ("estimation error", "error in b(1)", "density"), strict=True
    ):
        axes.set_ylabel(label)
    return legend_below(figure)


@of_draws
@picture
def variance_boxes(run: Runner) -> Figure:
    """Figure 4."""
    return figures.variance_grid({name: draws(run, name, N).values for name in NOISES}, N, LETTERS)


@of_draws
@picture
def covariance_convergence(run: Runner) -> Figure:
    """The error of the two estimators of Ω against n."""
    return figures.covariance_convergence(
        SIZES, limits.RESET_NOISES, lambda *case: limits.covariance_errors(run, *case)
    )
