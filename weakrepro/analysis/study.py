"""The result of :func:`analyse`. The interval for d and the test of the residuals are computed on first use."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from typing import Any

import pandas as pd

from weakrepro.analysis import pretests
from weakrepro.analysis.answer import Answer, Conclusion, conclude, sentence
from weakrepro.analysis.plan import LONGEST_EXACT, Plan
from weakrepro.data.transforms import Transform
from weakrepro.exceptions import DataError, EstimationError
from weakrepro.inference.portmanteau import VALUES_PER_LAG, portmanteau
from weakrepro.memory.assessment import MemoryAssessment
from weakrepro.models.results.predictor import DEFAULT_STEPS, IntervalKind, PointKind
from weakrepro.models.results.results import Results
from weakrepro.models.results.summary import in_brief
from weakrepro.models.selection import Selection
from weakrepro.tables import Table, pvalue

LEVEL = 0.05  # of the tests
USUAL_LAGS = 20
MOST_LAGS = 60
VALUES_PER_SEASONAL_LAG = 2

_NAMES: dict[Transform, str] = {
    "none": "{}",
    "log-returns": "the return of {}",
    "squared-returns": "the squared return of {}",
    "abs-returns": "the absolute return of {}",
    "log-squared-returns": "the log squared return of {}",
}


def transformed_name(name: str, kind: Transform) -> str:
    """What a transform of a named series is called."""
    return _NAMES[kind].format(name)


class Choices(tuple[str, ...]):
    """Sentences, which print as a list."""

    __slots__ = ()

    def __repr__(self) -> str:
        return "\n".join(textwrap.fill(f"- {line}", 100, subsequent_indent="  ") for line in self)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Study:
    """What :func:`analyse` decided and found. In print, it gives the answer, the estimates and the choices.

    Attributes
    ----------
    series : pandas.Series
        The series that was analysed: ``y`` after any ``transform``, in its own units.
    fit : Results
        The chosen model. Its warnings are in ``fit.warnings``.
    memory : MemoryAssessment or None
        The tests of whether the series, or its logarithm, has long memory. They take 50 values.
    selection : Selection or None
        The orders that were tried, unless one was given.
    """

    series: pd.Series
    fit: Results
    memory: MemoryAssessment | None
    selection: Selection | None
    _raw: pd.Series
    _kind: Transform
    _decisions: Choices
    _plan: Plan
    _stochastic_cycle: float | None  # its mean length, if the level swings in one
    _period: float | None  # of the season that the model has, or that the dates could show
    _memory_of_modelled: MemoryAssessment | None  # of the series after its differences
    _farima: Callable[[], Selection] | None
    _why_no_d: str | None
    _arguments: Mapping[str, Any] = field(default_factory=dict)  # those of analyse that were given

    @cached_property
    def _fit_with_d(self) -> Results:
        """The fit itself if it has a d, and otherwise the best FARIMA."""
        if "d" in self.fit.model.names:
            return self.fit
        if self._farima is None:
            raise DataError(f'{self._why_no_d} To estimate d anyway, give model="farima"')
        return self._farima()._fit.with_cov(self.fit.cov_type)

    @cached_property
    def _answer(self) -> Answer | None:
        """None if d was not estimated, or the model fits without error."""
        try:
            return None if self._why_no_d else Answer.of(self._fit_with_d)
        except EstimationError:
            return None

    @property
    def _conclusion(self) -> Conclusion:
        """About the series after its differences."""
        return conclude(self._memory_of_modelled, self._answer)

    @property
    def _period_in_model(self) -> float | None:
        return self._plan.period or max(self._plan.waves, default=None)

    @cached_property
    def _tests(self) -> pd.DataFrame:
        """Portmanteau tests, up to one or two seasonal cycles where the series is long enough."""
        nobs = self.fit.nobs
        lags = max(min(USUAL_LAGS, nobs // 5), 1)
        period = round(self._period or 0)
        if 2 * period <= min(nobs // VALUES_PER_LAG, MOST_LAGS):
            lags = max(lags, 2 * period)
        elif period <= min(nobs // VALUES_PER_SEASONAL_LAG, MOST_LAGS):
            lags = max(lags, period)
        fitted = self.fit._fit
        return portmanteau(fitted.resid, fitted.residual_slopes(), lags, VALUES_PER_SEASONAL_LAG)

    @property
    def _is_rejected(self) -> bool:
        """Whether the residuals are correlated."""
        return bool(self._tests["pvalue"].iloc[-1] < LEVEL)

    @property
    def _interval(self) -> IntervalKind:
        """The kind of forecast interval. In a long series the estimation error is negligible."""
        return "small-sample" if self.series.size <= LONGEST_EXACT else "adaptive"

    @property
    def choices(self) -> Choices:
        """A sentence for each decision, with its reason, and for each thing that could not be checked."""
        lags = len(self._tests)
        found = "finds correlation" if self._is_rejected else "finds no correlation"
        lines = [
            f"A robust portmanteau test {found} in the residuals up to lag {lags} "
            f"(p-value {pvalue(self._tests['pvalue'].iloc[-1])})."
        ]
        if self._period is not None and round(self._period) > lags:
            lines.append(
                f"The residuals could not be tested as far as the seasonal lag, {self._period:.0f}."
            )
        if self._kind == "none" and pretests.looks_like_a_market(self._raw):
            lines.append(
                'The values look like market prices. For their volatility, use the transform "abs-returns".'
            )
        return Choices([*self._decisions, *lines])

    @property
    def d(self) -> float:
        """The estimate of d that ``sentence`` gives, for the series after its differences. NaN if there is none."""
        return float("nan") if self._answer is None else self._answer.d

    @property
    def hurst(self) -> float:
        """The Hurst exponent, ``d`` + ½."""
        return self.d + 0.5

    @property
    def sentence(self) -> str:
        """The result in one sentence, for an article."""
        return self._sentence(self._name)

    @property
    def _name(self) -> str:
        name = "the series" if self._raw.name is None else f"“{self._raw.name}”"
        return transformed_name(name, self._kind)

    def _sentence(self, name: str) -> str:
        text = sentence(name, self._plan, self.fit, self._answer, self._conclusion)
        if self._is_rejected:
            return f"{text[:-1]}; a portmanteau test rejects the model, which is thus an approximation."
        return text

    def conf_set(self, name: str = "d", alpha: float = 0.05) -> list[tuple[float, float]]:
        """A confidence set for d, which allows for the choice of model.

        If the chosen model is an ARMA, the set comes from FARIMA models of the same series. If the model
        takes differences, d is theirs.

        Parameters
        ----------
        name : str
            "d", or the name of a wave.
        alpha : float
            One less the level: 0.05 gives 95%.

        Returns
        -------
        list of (float, float)
            The lower and upper end of each interval, in order. An end can be a bound of d.

        Raises
        ------
        DataError
            If the series was too short for a d.

        Examples
        --------
        >>> import weakrepro as wr
        >>> study = wr.analyse(wr.Process(d=0.3).simulate(2000, rng=0))
        >>> low, high = study.conf_set("d")[0]
        >>> low < 0.3 < high
        True
        """
        fit = self._fit_with_d if name == "d" else self.fit
        return fit.conf_set(name, alpha, allow_for_choice=fit._choice is not None)

    def forecast(
        self, steps: int = DEFAULT_STEPS, alpha: float = 0.05, *, point: PointKind = "median"
    ) -> pd.DataFrame:
        """Forecasts of ``series``, in its units.

        The intervals follow the current volatility and the shape of past errors. Up to 500 values, they
        also allow for the errors in the estimates of the noise variance, the mean and the drift.

        Parameters
        ----------
        steps : int
            How far to forecast.
        alpha : float
            One less the level: 0.05 gives 95%.
        point : {"median", "mean"}
            If the model is for the logarithm, what the column "mean" holds.

        Returns
        -------
        pandas.DataFrame
            "mean", "se", "lower" and "upper", as from :meth:`Results.forecast`.

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.analyse(wr.Process(ar=[0.5]).simulate(60, rng=0)).forecast(3).shape
        (3, 4)
        """
        return self.fit.forecast(steps, alpha, interval=self._interval, point=point)

    def plot_forecast(self, steps: int = DEFAULT_STEPS, alpha: float = 0.05, ax: Any = None) -> Any:
        """Draw the end of the series, and :meth:`forecast`.

        Parameters
        ----------
        steps, alpha : int, float
            As in :meth:`forecast`.
        ax : matplotlib.axes.Axes, optional
            The default is those of a new pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Examples
        --------
        >>> import weakrepro as wr
        >>> study = wr.analyse(wr.Process(ar=[0.5]).simulate(60, rng=0))
        >>> study.plot_forecast(12).figure.savefig("forecast.png")
        """
        return self.fit.plot_forecast(steps, alpha, ax=ax, interval=self._interval)

    def to_html(self, path: str | PathLike[str], steps: int = 20, name: str | None = None) -> None:
        """Write the self-contained page of ``weakrepro report``. It needs the extra "paper".

        Parameters
        ----------
        path : str or path
            The file to write or replace.
        steps : int
            How far to forecast.
        name : str, optional
            What the page calls the series.

        Returns
        -------
        None
            The page is in the file.

        Examples
        --------
        >>> import weakrepro as wr
        >>> wr.analyse(wr.Process(ar=[0.5]).simulate(30, rng=0)).to_html("report.html")
        """
        from weakrepro.reporting.user_report import write_page  # a shortcut into a later layer

        write_page(self, path, steps, name)

    def _table(self) -> Table:
        return replace(in_brief(self.fit), below=[f"Warning: {each}" for each in self.fit.warnings])

    def __repr__(self) -> str:
        parts = textwrap.fill(self.sentence, 100), self._table().as_text(), repr(self.choices)
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{html.escape(line)}</li>" for line in self.choices)
        return f"<p>{html.escape(self.sentence)}</p>\n{self._table().as_html()}\n<ul>{items}</ul>"
