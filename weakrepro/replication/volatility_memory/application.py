"""Every estimate of d for four indices. The paper has no application."""

import pandas as pd

from weakrepro.data.transforms import transform
from weakrepro.exceptions import without_our_warnings
from weakrepro.inference.covariance import Cov
from weakrepro.memory.local import long_memory_test
from weakrepro.memory.survey import memory_table
from weakrepro.models.estimators.methods import Method
from weakrepro.models.farima import FARIMA
from weakrepro.replication.from_record.summaries import of_prices
from weakrepro.replication.samples import at_hand, four_indices
from weakrepro.tables import Markup, markdown_table

_PARAMETRIC: dict[str, tuple[Method, Cov]] = {
    "Least squares": ("ls", "spectral"),
    "Whittle": ("whittle", "keenan"),
    "One-step": ("one-step", "keenan"),
}


def log_squares() -> dict[str, pd.Series]:
    """The log squared returns of each index at hand."""
    return {
        title: transform(prices.close, "log-squared-returns")
        for title, prices in at_hand(four_indices()).items()
    }


def _cell(d: float, lower: float, upper: float, warned: object) -> Markup:
    mark = "!" if warned else ""
    interval = f"({lower:z.2f}, {upper:z.2f})".replace("(-", "(−")
    return Markup(f"{d:.2f}{mark} [{interval}]{{.printed}}")


def _column(title: str) -> dict[str, str]:
    x = log_squares()[title]
    cells = {}
    squares = transform(at_hand(four_indices())[title].close, "squared-returns")
    for series, suffix in ((squares, " (on r²)"), (x, "")):
        for name, options in _PARAMETRIC.items():
            with without_our_warnings():  # the cell marks them
                fit = FARIMA(series, (1, 1), (0, 1)).fit(*options)
            lower, upper = fit.conf_int(method="wald").loc["d"]
            cells[name + suffix] = _cell(fit.params["d"], lower, upper, fit.warnings)
    survey = memory_table(x)
    cells |= {
        row.method: _cell(row.d, row.lower, row.upper, row.warning) for row in survey.itertuples()
    }
    extras = survey["m"].iloc[0], x.attrs["zeros"], round(long_memory_test(x).statistic, 1)
    return cells | dict(
        zip(("Bandwidth m", "Zero returns", "Statistic for d = 0"), map(str, extras), strict=True)
    )


@of_prices
def every_estimate() -> Markup:
    """A row for each estimator, and a column for each index."""
    columns = {title: _column(title) for title in at_hand(four_indices())}
    names = next(iter(columns.values()))
    return markdown_table(
        ["Estimator", *columns],
        [[name, *(column[name] for column in columns.values())] for name in names],
    )
