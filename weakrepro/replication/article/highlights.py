"""The findings with which the front page and the article lead, from the numbers of a run."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from weakrepro.plots.figures import BLUE, GREEN, GREY, ORANGE, legend_below, panels, picture
from weakrepro.replication import front_page
from weakrepro.replication.chapter import like
from weakrepro.replication.fast_whittle import race
from weakrepro.replication.from_record.shown import RecordedRun
from weakrepro.replication.indices import words
from weakrepro.replication.one_answer import scores
from weakrepro.replication.run import PAPERS, Run
from weakrepro.replication.weak_farima import application, simulation
from weakrepro.tables import Markup, markdown_table

_NOISES = {
    "Strong": "independent noise",
    "Semi-strong": "GARCH noise",
    "Weak": "squared-product noise",
}
_INTERVALS = {
    "Standard": ("usual", ORANGE, "s"),
    "Modified": ("robust", BLUE, "o"),
    "SN": ("self-normalised", GREEN, "^"),
}


def source(run: Run) -> Run:
    """The run that has every chapter at its full size: this one, or else the record."""
    return run if run.is_whole and not run.quick else RecordedRun()


def _rejections(run: Run, noise: str, n: int, method: str) -> np.ndarray:
    """Our rates at which the 5% tests of a, b and d reject the truth, in Table 1 of the weak FARIMA paper."""
    claims = (
        front_page.full_size(run).of_papers(["weak-farima"]).claims.set_index("cell")["recomputed"]
    )
    return np.array(
        [claims[f"{noise}, n = {n}, 5%; {method} {letter}"] for letter in simulation.LETTERS]
    )


def on_sizes(run: Run) -> str:
    n = simulation.SIZES[-1]
    usual, robust = (
        words.span(_rejections(run, "Semi-strong", n, method), 0)
        for method in ("Standard", "Modified")
    )
    return (
        f"In simulations with GARCH noise and {n:,} values, the usual 5% tests "
        f"reject the truth in {usual}% of samples, "
        f"and the robust ones in {robust}%."
    )


def on_the_short_start(run: Run) -> str:
    return (
        f"In the paper's own design with δ = {race.EXPONENTS[-1]}, its root mean squared error is "
        f"{words.span(race.losses_of_the_short_start(run), 1)} times Whittle's in the worst parameter."
    )


def on_the_corollary(run: Run) -> str:
    return (
        "If its P⁻¹(i, i) is read as an entry of the inverse and not as 1/P(i, "
        "i), the intervals on the indices are up to "
        f"{application.inverse_narrowing(run):.0f} times too narrow."
    )


def on_coverage(run: Run) -> str:
    found = [scores.score(run, design) for design in scores.ALL]
    main = scores.score(run, scores.MAIN_LMSV)
    return (
        f"In {len(found)} simulated designs, its 95% set contains the true d in "
        f"{np.mean([each.coverage for each in found]):.1f}% "
        f"of samples on average, and in {min(each.coverage for each in found):.0f}% in the worst design. "
        "For stochastic volatility "
        f"with d = {scores.MAIN_LMSV.d} and {scores.MAIN_LMSV.n:,} returns, "
        f"the set has a median length of {main.length:.2f}."
    )


def findings(run: Run) -> Markup:
    """Five findings, each with what to do differently."""
    full = source(run)

    def more(chapter: str, anchor: str) -> str:
        return f" [Details]({chapter}.qmd#{anchor})." if chapter in run.papers else ""

    items = [
        f"**The usual standard errors are far too small for financial data.** {words.on_errors(full)} {on_sizes(full)} "
        f"*Use robust errors.*{more('indices', 'errors')}",
        f"**The memory of volatility is long.** {words.on_memory(full)} *Estimate "
        "it from log squared returns with a term "
        f"for noise, and report a confidence set.*{more('indices', 'memory')}",
        f"**A FARIMA of squared returns cannot show that.** {words.on_rivals(full)} {words.on_one_step(full)} "
        f"*Do not bound d at 0, and do not trust a single step.*{more('indices', 'memory')}",
        "**Markets, periods and forecasts are hard to tell apart.** "
        f"{words.on_markets(full)} {words.on_forecasts(full)} "
        f"*Test a difference before you interpret it.*{more('indices', 'equality')}",
        f"**The five papers mostly reproduce.** {front_page.headline(full)} One "
        "notation is a trap, in Corollary 7 of the weak "
        f"FARIMA paper. {on_the_corollary(full)} *Check the corrections below before you code their formulas.*",
    ]
    return Markup("\n".join(f"{number}. {item}" for number, item in enumerate(items, 1)))


@picture
def sizes(run: Run) -> Figure:
    """How often each 5% test of d rejects the truth, by noise and length."""
    figure, (row,) = panels(1, len(_NOISES), 2.3, sharey=True)
    for axes, (noise, title) in zip(row, _NOISES.items(), strict=True):
        for method, (label, colour, marker) in _INTERVALS.items():
            rates = [_rejections(run, noise, n, method)[-1] for n in simulation.SIZES]
            axes.plot(
                [f"{n:,}" for n in simulation.SIZES],
                rates,
                marker=marker,
                color=colour,
                label=label,
            )
        axes.axhline(5, color=GREY, linewidth=0.6, linestyle=":")
        axes.set(title=title, xlabel="n")
    row[0].set(ylabel="rejections of the true d, %", ylim=(0, None))
    return legend_below(figure)


def _errata(run: Run) -> pd.DataFrame:
    claims = front_page.full_size(run).claims
    return claims[claims["verdict"] == "erratum"]


def affected(run: Run, mistake: str) -> int:
    """How many printed numbers one mistake gives."""
    return int((_errata(run)["mistake"] == mistake).sum())


def mistakes(run: Run) -> Markup:
    """For each mistake, the printed number on which it has the largest effect, in tolerances."""
    rows = []
    for _, group in _errata(run).groupby("mistake", sort=False):
        effects = (group["recomputed"] - group["by_mistake"]).abs() / group["tolerance"]
        row = group.loc[effects.idxmax()]
        values = (like(row[column], row["published"]) for column in ("recomputed", "by_mistake"))
        place = f"{PAPERS[row['paper']].title}, {row['item']}"
        rows.append([place, row["cell"], len(group), row["published"], *values])
    return markdown_table(
        ["Where", "Example", "Numbers affected", "Printed", "Right", "With the mistake"],
        rows,
        labels=2,
    )
