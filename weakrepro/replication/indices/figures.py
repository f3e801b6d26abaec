"""The picture of the chapter, and of the front page."""

import numpy as np
from matplotlib.figure import Figure

from weakrepro.plots.figures import BLUE, GREY, ORANGE, legend_below, panels, picture
from weakrepro.replication.indices import estimates
from weakrepro.replication.runner import Runner

Z = 1.96


@picture
def memory(run: Runner) -> Figure:
    """For each index, the published model's usual and robust intervals for d, and our set."""
    figure, ((axes,),) = panels(1, 1, 3.0)
    answers = estimates.answers(run)
    for row, (title, answer) in enumerate(answers.items()):
        d, lower, upper = estimates.by_method(run)[estimates.PUBLISHED][title]
        half = Z * estimates.robustness(run)[title]["se"][0]
        lines = [
            ("squared returns, usual interval", GREY, "s", d, [(d - half, d + half)]),
            ("squared returns, robust interval", ORANGE, "D", d, [(lower, upper)]),
            ("volatility, our confidence set", BLUE, "o", answer["d"], answer["set"]),
        ]
        for rank, (label, colour, marker, estimate, pieces) in enumerate(lines):
            height = row + 0.24 * (rank - 1)
            lows, highs = np.transpose(pieces)
            axes.hlines([height] * lows.size, lows, highs, colour, linewidth=2)
            axes.plot(estimate, height, marker, color=colour, markersize=5, label=label)
    for d, meaning in ((0, "short memory"), (0.5, "edge of stationarity")):
        axes.axvline(d, color=GREY, linewidth=0.6, linestyle=":")
        axes.text(d, -0.62, meaning, ha="center", color=GREY, fontsize=8.5)
    axes.set_yticks(range(len(answers)), list(answers))
    axes.set(xlabel="memory parameter d, with 95% confidence", ylim=(len(answers) - 0.5, -0.55))
    return legend_below(figure)
