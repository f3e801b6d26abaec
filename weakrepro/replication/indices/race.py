"""Does long memory forecast the variance of the four indices better than GARCH and HAR do?"""

from functools import partial
from typing import Any

import pandas as pd

from weakrepro.checks import import_extra
from weakrepro.data.transforms import transform
from weakrepro.forecasting.rolling import backtest
from weakrepro.models.signal import SignalPlusNoise
from weakrepro.replication.from_record.summaries import of_all_prices
from weakrepro.replication.runner import Runner
from weakrepro.replication.samples import at_hand, four_indices
from weakrepro.tables import Markup, markdown_table

DAYS = 3000  # the last ones, which are forecast
REFIT_EVERY = 500
HORIZONS = (1, 22)
OURS = "long memory"
RIVALS = ("GARCH", "HAR", "log HAR", "mean")
LEVEL = 0.05


def _garch(returns: pd.Series, start: int) -> pd.DataFrame:
    """The forecasts of a GARCH(1, 1) from each origin, with a new fit whenever the other models have one."""
    model = import_extra("arch", "paper").arch_model(returns, mean="Zero")
    tables = []
    for first in range(start, returns.size, REFIT_EVERY):
        ahead = model.fit(last_obs=first, disp="off").forecast(
            horizon=max(HORIZONS), start=first - 1
        )
        tables.append(ahead.variance.iloc[:REFIT_EVERY])
    return pd.concat(tables)


@of_all_prices
def scores(run: Runner) -> dict[str, Any]:
    """By index, horizon and rival: its QLIKE less that of long memory, and the p-value of that difference."""
    found: dict[str, Any] = {}
    for title, prices in at_hand(four_indices()).items():
        returns = 100 * transform(prices.close).reset_index(drop=True)
        start = returns.size - DAYS
        models: dict[str, Any] = {
            OURS: partial(SignalPlusNoise, variances=True),
            "GARCH": _garch(returns, start),
        }
        race = backtest(
            returns**2,
            models,
            start,
            max(HORIZONS),
            REFIT_EVERY,
            target="average",
            **vars(run.workers),
        )
        tests = race.compare(OURS, "qlike")[["difference", "pvalue"]]
        found[title] = {
            str(days): {rival: tests.loc[rival, days].tolist() for rival in RIVALS}
            for days in HORIZONS
        }
    return found


def table(run: Runner) -> Markup:
    """Each difference, with its p-value. A significant one is in bold."""

    def cell(difference: float, p: float) -> Markup:
        shown = f"{difference:z.3f}".replace("-", "−")
        below = "\\<0.01" if p < 0.01 else f"{p:.2f}"
        return Markup(f"{f'**{shown}**' if p < LEVEL else shown} [({below})]{{.printed}}")

    found = scores(run)
    rows = [
        [rival, days, *(cell(*each[str(days)][rival]) for each in found.values())]
        for rival in RIVALS
        for days in HORIZONS
    ]
    return markdown_table(["Against", "Days", *found], rows)
