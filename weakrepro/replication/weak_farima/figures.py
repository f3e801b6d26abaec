"""Figures 1 to 9 of the paper, and those of the checks."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from weakrepro.checks import Array
from weakrepro.data.transforms import Transform, transform
from weakrepro.inference import lobato
from weakrepro.numerics.filters import lagged_dot
from weakrepro.plots import figures
from weakrepro.plots.figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    Picture,
    legend_below,
    panels,
    picture,
)
from weakrepro.replication.claims import recorded_claims
from weakrepro.replication.from_record.summaries import of_draws, of_prices
from weakrepro.replication.runner import Runner
from weakrepro.replication.samples import at_hand, four_indices
from weakrepro.replication.weak_farima import application, limits, long_run, pivots
from weakrepro.replication.weak_farima.simulation import (
    ALL_NOISES,
    LETTERS,
    NOISES,
    PAPER,
    TO_PAPER,
    draws,
    variances,
)
from weakrepro.tables import Markup

N = 2000
QUARTER = 63  # trading days


def _errors(run: Runner, name: str) -> Array:
    return TO_PAPER * draws(run, name, N, "zero")["error"]


@of_draws
@picture
def error_boxes(run: Runner) -> Figure:
    """Figure 1."""
    figure, (row,) = panels(1, 3, 2.6, sharey=True)
    for axes, name in zip(row, NOISES, strict=True):
        figures.boxes(axes, _errors(run, name), LETTERS)
        axes.axhline(0, color=GREY, linewidth=0.5)
        axes.set_title(f"{name} noise")
    row[0].set_ylabel("estimation error")
    return figure


def _each_error(
    run: Runner, draw: Callable[[Axes, Array], None], xlabel: str, ylabel: str
) -> Figure:
    figure, grid = panels(3, 3, 1.75)
    for row, name in zip(grid, NOISES, strict=True):
        for axes, letter, errors in zip(row, LETTERS, _errors(run, name).T, strict=True):
            draw(axes, errors)
            axes.set_title(f"{name}: {letter}")
        row[0].set_ylabel(ylabel)
    for axes in grid[-1]:
        axes.set_xlabel(xlabel)
    return figure


@of_draws
@picture
def error_quantiles(run: Runner) -> Figure:
    """Figure 2."""
    return _each_error(run, figures.quantile_plot, "normal quantile", "estimation error")


@of_draws
@picture
def error_densities(run: Runner) -> Figure:
    """Figure 3."""
    return legend_below(_each_error(run, figures.density_plot, "estimation error", "density"))


@of_draws
@picture
def variance_boxes(run: Runner) -> Figure:
    """Figure 4."""
    cells = {name: draws(run, name, N, "zero").values for name in NOISES}
    return figures.variance_grid(cells, N, LETTERS)


@of_draws
@picture
def variance_zoom(run: Runner, method: str) -> Figure:
    """Figures 5 and 6."""
    figure, (row,) = panels(1, 2, 2.4, sharey=True)
    for axes, name in zip(row, ("Semi-strong", "Weak"), strict=True):
        target = N * (_errors(run, name) ** 2).mean(axis=0)
        figures.boxes_with_target(
            axes, variances(draws(run, name, N, "zero"), method), target, LETTERS, outliers=False
        )
        axes.set_title(f"{name} noise: {method.lower()} estimator")
    row[0].set_ylabel("estimate of Ω(i, i)")
    return legend_below(figure)


@picture
def _of_each_index(series: Callable[[pd.Series], pd.Series], heading: str = "") -> Figure:
    samples = at_hand(four_indices())
    figure, grid = panels(len(samples), 1, 1.3)
    grid[0, 0].set_title(heading)
    for axes, (title, prices) in zip(grid.flat, samples.items(), strict=True):
        axes.plot(series(prices.close), linewidth=0.6)
        axes.set(
            ylabel=title, xlabel="" if prices.is_dated else "trading day (the source has no dates)"
        )
        axes.margins(x=0.01)
    figure.align_ylabels()
    return figure


def index_series(run: Runner, kind: Transform) -> Picture | Markup:
    """Figures 7 and 8: the prices or the returns, which the record may not hold."""
    heading = (
        "Closing prices (the paper's Figure 7)"
        if kind == "none"
        else "Log returns (the paper's Figure 8)"
    )
    return (
        Markup("") if run.is_the_record else _of_each_index(partial(transform, kind=kind), heading)
    )


@of_prices
def quarterly_volatility() -> Picture:
    """The standard deviation of the returns in each stretch of 63 days, in percent."""
    return _of_each_index(lambda close: 100 * transform(close).rolling(QUARTER, step=QUARTER).std())


@of_prices
@picture
def square_autocorrelations() -> Figure:
    """Figure 9."""
    samples = at_hand(four_indices())
    lags = range(1, 101)
    figure, (row,) = panels(1, len(samples), 2.2, sharey=True)
    for axes, (title, prices) in zip(row, samples.items(), strict=True):
        x = transform(prices.close, "squared-returns").to_numpy()
        x = x - x.mean()
        axes.vlines(lags, 0, [lagged_dot(x, 0, x, lag) / (x @ x) for lag in lags], linewidth=0.6)
        axes.axhspan(-1.96 / x.size**0.5, 1.96 / x.size**0.5, color=GREY, alpha=0.3, linewidth=0)
        axes.set(title=title, xlabel="lag")
    row[0].set_ylabel("autocorrelation")
    return figure


@of_draws
@picture
def consistency(run: Runner) -> Figure:
    """The median error against n."""
    figure, (row,) = panels(1, 3, 2.5, sharey=True)
    for i, axes in enumerate(row):
        curves = {
            name: [np.median(np.abs(draws(run, name, n)["error"][:, i])) for n in limits.SIZES]
            for name in ALL_NOISES
        }
        figures.against_size(axes, limits.SIZES, curves)
        guide = 0.6 * curves["Strong"][0] * np.sqrt(limits.SIZES[0] / np.array(limits.SIZES))
        axes.plot(limits.SIZES, guide, color=GREY, linewidth=0.6, label="slope −½")
        axes.set_title(LETTERS[i])
    row[0].set_ylabel("median absolute error")
    return legend_below(figure)


@of_draws
@picture
def covariance_convergence(run: Runner) -> Figure:
    """The error of the two estimators of Ω against n."""
    return figures.covariance_convergence(
        limits.SIZES, ALL_NOISES, lambda *case: long_run.covariance_errors(run, *case)
    )


@of_draws
@picture
def self_normalised_pvalues(run: Runner) -> Figure:
    """The distribution of p-values under the truth, which is the diagonal if the limit holds."""
    figure, (row,) = panels(1, 3, 2.5, sharey=True)
    for name in ALL_NOISES:
        pvalues = (
            lobato.sf(pivots.joint_statistics(run, name, limits.LARGE, "SN"), 3),
            lobato.sf(pivots.marginal_statistics(run, name, limits.LARGE)[:, 1]),
            lobato.sf(pivots.inverse_statistics(run, name, limits.LARGE)[:, 1]),
        )
        for axes, values in zip(row, pvalues, strict=True):
            axes.ecdf(values, label=name)
    for axes, title in zip(
        row, ("Joint (Theorem 6)", "b alone, by 1/P(i, i)", "b alone, by (P⁻¹)(i, i)"), strict=True
    ):
        axes.axline((0, 0), slope=1, color=GREY, linewidth=0.5)
        axes.set(title=title, xlabel="nominal level")
    row[0].set_ylabel("rejection rate")
    return legend_below(figure)


def _from_the_record(title: str, column: str) -> Array:
    """The estimate and the ends of its modified interval, for a, b and d."""
    claims = recorded_claims()
    values = claims[claims["paper"] == PAPER].set_index("cell")[column].astype(float)
    cells = (f"{title}; {{}}", f"{title}, Modified; {{}} lower", f"{title}, Modified; {{}} upper")
    return np.array([[values[cell.format(letter)] for cell in cells] for letter in LETTERS])


def _from_this_run(title: str) -> Array:
    fit = application.fit(title)
    ends = np.sort(TO_PAPER[:, None] * fit.conf_int(method="wald").to_numpy())
    return np.column_stack([TO_PAPER * fit.params.to_numpy(), ends])


@of_prices
@picture
def index_estimates() -> Figure:
    """The FARIMA(1, d, 1) fits to squared returns, beside the published ones."""
    figure, (row,) = panels(1, 3, 2.3, sharey=True)
    samples = four_indices()
    for position, (title, prices) in enumerate(samples.items()):
        series = [("published", "s", ORANGE, _from_the_record(title, "published"))]
        if prices and not prices.is_stand_in:
            series.append(("ours", "o", BLUE, _from_this_run(title)))
        else:
            series.append(
                ("recorded run, full data", "D", GREEN, _from_the_record(title, "recomputed"))
            )
        if prices and prices.is_stand_in:
            series.append(("this run, shorter stand-in prices", "^", GREY, _from_this_run(title)))
        for rank, (label, marker, colour, values) in enumerate(series):
            height = position + 0.22 * (rank - (len(series) - 1) / 2)
            for axes, (estimate, *ends) in zip(row, values, strict=True):
                axes.plot(ends, [height, height], "-", color=colour)
                axes.plot(estimate, height, marker, color=colour, label=label)
    for axes, name in zip(row, ("AR coefficient a", "MA coefficient b", "memory d"), strict=True):
        axes.set_xlabel(name)
    row[0].set_yticks(range(len(samples)), list(samples))
    row[0].invert_yaxis()
    return legend_below(figure)
