"""The page on forecasts, and on their errors out of sample."""

from functools import cached_property

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from weakrepro.analysis.robustness import MODEL
from weakrepro.calendars import as_times, in_print
from weakrepro.reporting import plots
from weakrepro.reporting.figures import panels, picture
from weakrepro.reporting.parts.base import PagePart
from weakrepro.tables import Markup, markdown_table, pvalue


def _figure(value: float) -> str:
    """Four significant digits, or all those before the point."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


class ForecastPart(PagePart):
    """The section “Forecast”."""

    @cached_property
    def forecast(self) -> pd.DataFrame:
        return self.fit.forecast(
            self.steps, interval=self.study.interval if self.is_adaptive else "normal"
        )

    @picture
    def forecast_figure(self) -> Figure:
        """The end of the series, and what follows."""
        figure, ((axes,),) = panels(1, 1, 2.5)
        plots.plot_forecast(self.series, self.forecast, axes, "95% interval")
        return figure

    def forecast_table(self) -> Markup:
        """A few of the forecasts."""
        shown = self.forecast.iloc[np.unique(np.linspace(0, len(self.forecast) - 1, 5).astype(int))]
        headings = {"mean": "Forecast", "se": "Standard error", "lower": "Lower", "upper": "Upper"}
        rows = [[in_print(label), *map(_figure, row)] for label, row in shown.iterrows()]
        when = "Date" if as_times(shown.index) is not None else "Position"
        return markdown_table([when, *(headings[column] for column in shown)], rows)

    def forecast_caveat(self) -> Markup:
        """What the forecasts rest on."""
        sentences = ["They treat the estimates as known."]
        if self.is_adaptive and self.study.interval == "small-sample":
            sentences = [
                "They allow for the errors in the estimates of the noise variance and of any mean or drift."
            ]
        if self.plan.is_logged:
            sentences.append("The forecasts are turned back from logarithms, so they are medians.")
        if self.study.is_rejected:
            sentences.append("**The model is rejected, so treat its forecasts with caution.**")
        return Markup(" ".join(sentences))

    def backtest_table(self) -> Markup:
        """Each rule's error at the shortest horizon and at the longest."""
        if (found := self.backtest) is None:
            return markdown_table(["Rule"], [["The series is too short to hold values back."]])
        table = found.losses.join([found.coverage, found.compare()])
        horizons = table.index.get_level_values("horizon")
        rows = [
            [
                name,
                horizon,
                _figure(table["squared"][name, horizon] ** 0.5),
                "" if name == MODEL else pvalue(table["pvalue"][name, horizon]),
                f"{table['covered'][name, horizon]:.0%}",
            ]
            for horizon in dict.fromkeys([1, int(horizons.max())])
            for name in found.models
        ]
        header = [
            "Rule",
            "Steps ahead",
            "Root mean squared error" + (" of the logarithm" if self.plan.is_logged else ""),
            "p-value",
            "Within the 95% interval",
        ]
        return markdown_table(header, rows)
