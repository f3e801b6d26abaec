"""Figure 1 of the paper, and that of the checks."""

import numpy as np
from matplotlib.figure import Figure

from weakrepro.plots.figures import against_size, legend_below, panels, picture
from weakrepro.replication.from_record.summaries import of_draws
from weakrepro.replication.information_matrices import estimators, lm_tests
from weakrepro.replication.runner import Runner


@picture
def efficiency_gain() -> Figure:
    """Figure 1."""
    figure, ((axes,),) = panels(1, 1, 2.5)
    grid = np.linspace(-0.45, 0.55, 100)  # it misses 0, where both slopes vanish
    axes.plot(grid, [100 * (s.lm_star / s.lm - 1) for s in map(lm_tests.slopes, grid)])
    axes.set(xlabel="b", ylabel="gain of LM* over LM, %")
    return figure


@of_draws
@picture
def convergence(run: Runner) -> Figure:
    """The error of each estimated matrix against n."""
    figure, (row,) = panels(1, 3, 2.5, sharey=True)
    for matrix, (axes, name) in enumerate(zip(row, ("J", "J*", "I"), strict=True)):
        against_size(
            axes,
            estimators.CHECK_SIZES,
            {f"k = {k}": estimators.median_errors(run, k, matrix) for k in (0, 1, 2)},
        )
        axes.set_title(name)
    row[0].set_ylabel("median relative error")
    return legend_below(figure)
