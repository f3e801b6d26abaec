"""The options that describe a model, which ``fit`` and ``backtest`` share."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

import pandas as pd
import typer

from weakrepro.calendars import absent_dates
from weakrepro.checks import as_choice
from weakrepro.cli.common import Reading, number_or_word, numbers_in, pair
from weakrepro.data.layout import Sheet
from weakrepro.data.parsing.numbers import parse_numbers
from weakrepro.exceptions import InputError
from weakrepro.models.base import Model
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.regime import RegimeARMA
from weakrepro.models.selection import CRITERIA, USUAL_METHOD, Selection, select_order
from weakrepro.models.signal import SignalPlusNoise

Orders = dict[str, Any]  # a model's arguments "order" and "seasonal"

_FAMILIES: dict[str, Callable[..., Model]] = {
    "farima": FARIMA,
    "arma": ARMA,
    "signal": SignalPlusNoise,
}
_NOT_FOR_A_SIGNAL = (
    *("seasonal", "period", "seasonal_d", "differences", "seasonal_differences"),
    *("exog", "trend", "waves", "d_bounds"),
)
_NO_LABEL = ("", ".", "NA", "N/A", "#N/A", "NaN", "nan", "null", "<NA>")  # "none" can be a regime


def is_given(context: typer.Context, name: str) -> bool:
    """Whether the user wrote an option, rather than leaving it at its default."""
    source = context.get_parameter_source(name)
    return source is not None and source.name != "DEFAULT"


def _wave(text: str) -> tuple[float, int]:
    period, _, harmonics = text.partition("=")
    try:
        return float(period), int(harmonics)
    except ValueError:
        raise InputError(f"--waves takes PERIOD=HARMONICS, such as 12=2; got {text!r}") from None


@dataclass(frozen=True)
class Modelling:
    """Which model to fit."""

    model: Annotated[
        str | None, typer.Option(help="farima (the default), arma, or signal for a signal in noise")
    ] = None
    order: Annotated[
        list[str] | None,
        typer.Option(
            help="P,Q (default 1,1, or 1,0 for a signal) or auto. Repeat it for models side by side."
        ),
    ] = None
    criterion: Annotated[str, typer.Option(help=f"For auto: {', '.join(CRITERIA)}")] = "bic-weak"
    seasonal: Annotated[
        str | None, typer.Option(help="P,Q,PERIOD: seasonal terms, such as 0,1,12.")
    ] = None
    period: Annotated[
        int | None, typer.Option(help="In place of --seasonal: auto then chooses its orders too.")
    ] = None
    seasonal_d: Annotated[bool, typer.Option("--seasonal-d", help="Add a seasonal d.")] = False
    differences: Annotated[int, typer.Option(help="How often to take differences.")] = 0
    seasonal_differences: Annotated[int, typer.Option(help="And over a whole period.")] = 0
    regimes: Annotated[str | None, typer.Option(help="A column of labels: fits a regime ARMA.")] = (
        None
    )
    exog: Annotated[
        list[str] | None, typer.Option(help="A column to use as a regressor. Repeat it for more.")
    ] = None
    trend: Annotated[bool, typer.Option("--trend", help="Add a linear trend.")] = False
    waves: Annotated[
        list[str] | None,
        typer.Option(help="PERIOD=HARMONICS: sine and cosine regressors, such as 365.25=2."),
    ] = None
    boxcox: Annotated[
        str | None, typer.Option(help="A Box-Cox power, such as 0 for logarithms, or auto.")
    ] = None
    d_bounds: Annotated[str, typer.Option(help="LOW,HIGH")] = "-0.5,0.5"
    correlated: Annotated[
        bool,
        typer.Option(help="For a signal: whether the noise is correlated with its next shock."),
    ] = True
    variances: Annotated[
        bool,
        typer.Option(
            "--variances",
            help="For a signal: model the log of squared returns, and forecast variances.",
        ),
    ] = False
    mean: Annotated[
        str,
        typer.Option(
            help="sample, estimate, or a known number. Differences have none unless it is given."
        ),
    ] = "sample"

    @property
    def family(self) -> Callable[..., Model]:
        """The class."""
        name = None if self.model is None else as_choice(self.model, "--model", _FAMILIES)
        if self.regimes is None:
            return _FAMILIES[name or "farima"]
        if name not in (None, "arma"):
            raise InputError(f"--regimes fits an ARMA; it cannot go with --model {name}")
        return RegimeARMA

    @property
    def season(self) -> tuple[int, ...] | None:
        """The argument ``seasonal``, before any choice of its orders."""
        if self.seasonal is None:
            return None if self.period is None else (0, 0, self.period)
        if self.period is not None:
            raise InputError("give --seasonal or --period, not both")
        return tuple(numbers_in(self.seasonal, "--seasonal", int, 3))

    def orders(self) -> list[tuple[int, int] | None]:
        """None stands for one that the data choose."""
        texts = self.order or ["1,0" if self.family is SignalPlusNoise else "1,1"]
        return [None if text == "auto" else pair(text, "--order", int) for text in texts]

    def settings(self, context: typer.Context) -> dict[str, Any]:
        """The model's arguments, apart from its data and its orders."""
        found: dict[str, Any] = {}
        if is_given(context, "mean"):
            found["mean"] = number_or_word(self.mean)
        if self.boxcox is not None:
            found["boxcox"] = number_or_word(self.boxcox)
        if self.family is SignalPlusNoise:
            for name in _NOT_FOR_A_SIGNAL:
                if is_given(context, name):
                    raise InputError(f"--model signal cannot go with --{name.replace('_', '-')}")
            return found | {"correlated": self.correlated, "variances": self.variances}
        if is_given(context, "correlated") or self.variances:
            raise InputError("--correlated, --no-correlated and --variances are for --model signal")
        if self.trend:
            found["trend"] = True
        if self.waves:
            found["waves"] = dict(map(_wave, self.waves))
        if self.family is FARIMA:
            found["d_bounds"] = pair(self.d_bounds, "--d-bounds", float)
            found["seasonal_d"] = self.seasonal_d
        elif self.seasonal_d:
            raise InputError("--seasonal-d is for --model farima")
        if self.family is not RegimeARMA:
            found["differences"] = self.differences
            found["seasonal_differences"] = self.seasonal_differences
        elif self.season or self.differences or self.seasonal_differences:
            raise InputError("--regimes cannot go with seasons or differences")
        return found

    def load(self, reading: Reading, file: str) -> tuple[pd.Series, dict[str, Any]]:
        """The series, and the model's arguments that come from the file.

        A seasonal model keeps the gaps of a regular series unasked.
        """
        columns = list(self.exog or ())
        if self.regimes is not None:
            columns.append(self.regimes)
        is_unasked = self.season is not None and "gaps" not in reading.options()
        series, sheet = (replace(reading, gaps="keep") if is_unasked else reading).load(
            file, columns
        )
        extras = self._covariates(series, sheet, reading.decimal)
        if series.hasnans:
            if self.family is RegimeARMA:
                raise InputError(
                    "a model with --regimes cannot skip gaps; leave out --missing skip"
                )
            extras["missing"] = "skip"
        elif self.season and (absent := absent_dates(series.index)) is not None and absent.size:
            series = series.reset_index(drop=True)  # the user chose to close the gaps
            extras = self._covariates(series, sheet, reading.decimal)
        return series, extras

    def _covariates(self, series: pd.Series, sheet: Sheet, decimal: str | None) -> dict[str, Any]:
        """A return takes the regressors and the regime of its later date."""
        exog = self.exog or []
        lines = sheet.lines[-series.size :]
        extras: dict[str, Any] = {}
        values: dict[str, Any] = {}
        for i, (name, column) in enumerate(zip(sheet.names, sheet.columns, strict=True)):
            cells = list(column[-series.size :])
            if i < len(exog):
                values[name or exog[i]] = found = parse_numbers(
                    cells, lines, decimal, sheet.decimal_hint
                )
                extras["exog"] = pd.DataFrame(values, series.index)
                is_lacking = pd.isna(found)
            else:
                extras["regimes"] = cells
                is_lacking = pd.Series(cells).isin(_NO_LABEL).to_numpy()
            if (is_lacking := is_lacking & series.notna().to_numpy()).any():
                noun = "value" if i < len(exog) else "regime"
                raise InputError(
                    f"line {lines[is_lacking.argmax()]} has no {noun} in column {name!r}"
                )
        return extras

    def select(self, series: pd.Series, method: Any, settings: dict[str, Any]) -> Selection:
        """Choose the orders on ``series``."""
        if self.seasonal is not None:
            settings = settings | {"seasonal": self.season}
        return select_order(
            series,
            self.family,
            criterion=as_choice(self.criterion, "--criterion", CRITERIA),
            method=method or USUAL_METHOD,
            period=self.period,
            **settings,
        )

    def arguments(self, order: tuple[int, int] | Selection) -> Orders:
        """The model's arguments for an order that was given, or chosen."""
        season = self.season
        if isinstance(order, Selection):
            season = order.seasonal or season
            order = order.order
        return {"order": order} | ({} if season is None else {"seasonal": season})
