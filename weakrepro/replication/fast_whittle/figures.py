"""Figures 1 to 3 of the paper."""

import numpy as np
from matplotlib.figure import Figure

from weakrepro.plots.figures import (
    GREY,
    MARKERS,
    against_size,
    density_plot,
    legend_below,
    panels,
    picture,
)
from weakrepro.replication.fast_whittle import cumulants, estimators, race
from weakrepro.replication.fast_whittle.estimators import MEMORIES
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.runner import Runner
from weakrepro.theory.asymptotic import asymptotic_covariance


@of_draws
@picture
def densities(run: Runner) -> Figure:
    """Figure 1."""
    figure, (row,) = panels(1, 3, 2.3, sharey=True)
    for axes, d in zip(row, MEMORIES, strict=True):
        density_plot(
            axes,
            estimators.memory_errors(run, d),
            asymptotic_covariance(estimators.design(d)).omega[2, 2],
        )
        axes.set(title=f"d = {d}".replace("-", "−"), xlabel="√n × error in d")
    row[0].set_ylabel("density")
    return legend_below(figure)


@of_draws
@picture
def times(run: Runner) -> Figure:
    """Figure 2."""
    figure, ((axes,),) = panels(1, 1, 2.6)
    cells = race.cells(run)
    medians = np.array([1000 * np.median(cell["seconds"], axis=0) for cell in cells.values()])
    against_size(axes, list(cells), dict(zip(race.RACERS, medians.T, strict=True)))
    axes.set_xticks(list(cells), [f"$2^{{{n.bit_length() - 1}}}$" for n in cells])
    axes.set_ylabel("median time of a fit, ms")
    return legend_below(figure)


@of_draws
@picture
def accuracy(run: Runner) -> Figure:
    """Figure 3."""
    figure, (row,) = panels(1, 3, 2.4, sharey=True)
    rmse = np.array([race.root_mean_squares(run, n) for n in race.PAPER_SIZES])
    for axes, letter, curves in zip(row, "abd", rmse.T, strict=True):
        against_size(axes, race.PAPER_SIZES, dict(zip(race.RACERS, curves, strict=True)))
        axes.set_title(letter)
    row[0].set_ylabel("root mean squared error")
    return legend_below(figure)


@of_draws
@picture
def cumulant_estimates(run: Runner) -> Figure:
    """The two estimators of the diagonal of T against n, under the all-pass noise."""
    T = cumulants.true_term(cumulants.design_of(10).process).diagonal()
    figure, (row,) = panels(1, 3, 2.5)
    for i, (axes, letter) in enumerate(zip(row, cumulants.LETTERS, strict=True)):
        for estimator, marker in zip(cumulants.ESTIMATORS, MARKERS, strict=False):
            found = cumulants.estimates(run, 10, estimator)
            low, median, high = np.transpose(
                [np.quantile(each[:, i], [0.25, 0.5, 0.75]) for each in found.values()]
            )
            (line,) = axes.plot(list(found), median, marker=marker, label=estimator.capitalize())
            axes.fill_between(
                list(found), low, high, color=line.get_color(), alpha=0.15, linewidth=0
            )
        axes.axhline(T[i], color="black", linewidth=1, label="T")
        axes.axhline(0, color=GREY, linewidth=0.6, linestyle=":", label="0")
        axes.set(title=letter, xlabel="n", xscale="log")
        axes.set_xticks(list(found), [f"{n:,}" for n in found])
        axes.minorticks_off()
    row[0].set_ylabel("estimate of T(i, i)")
    return legend_below(figure)
