"""What :func:`compare` found."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from weakrepro.analysis.answer import differences_of
from weakrepro.calendars import as_times, in_print
from weakrepro.checks import Array
from weakrepro.inference import equality
from weakrepro.inference.equality import LEVEL, Plausibility
from weakrepro.inference.laws import ChiSquare
from weakrepro.inference.profile import Interval
from weakrepro.models.results.results import Results
from weakrepro.tables import Table, in_a_list, pvalue, signed, significant

Dependence = Literal["separate", "overlapping", "independent"]

_CASES: dict[Dependence, str] = {
    "separate": "The samples do not overlap in time, so their estimates are taken as independent.",
    "overlapping": "The samples overlap in time, so the test allows for the correlation of their estimates.",
    "independent": "The estimates are taken as independent, as was asked.",
}


class Compared(NamedTuple):
    """One sample in a comparison."""

    fit: Results
    plausibility: Plausibility


@dataclass(frozen=True, repr=False, eq=False)
class EqualityTest:
    """The test that a parameter is equal in several samples. :func:`compare` returns it.

    Attributes
    ----------
    parameter : str
        The name of the parameter.
    case : {"separate", "overlapping", "independent"}
        How the samples lie in time, or "independent" if that was asked for.
    """

    parameter: str
    case: Dependence
    members: Mapping[str, Compared]
    correlations: Array

    @property
    def _samples(self) -> list[Plausibility]:
        return [each.plausibility for each in self.members.values()]

    @cached_property
    def statistic(self) -> float:
        """χ² under equality. For independent samples it is the robust likelihood ratio."""
        return equality.statistic(self._samples, self.correlations)

    @property
    def df(self) -> int:
        """The degrees of freedom: one less than the number of samples."""
        return len(self.members) - 1

    @property
    def pvalue(self) -> float:
        """A small value is evidence that the parameter differs."""
        return float(ChiSquare().sf(self.statistic, self.df))

    @property
    def table(self) -> pd.DataFrame:
        """By sample: the "estimate", its 95% "conf_set" with its "lower" and "upper" ends, "nobs" and the "model"."""
        rows = [
            {
                "estimate": each.estimate,
                "lower": each.conf_set[0][0],
                "upper": each.conf_set[-1][1],
                "conf_set": each.conf_set,
                "nobs": fit.nobs,
                "model": fit.model.title,
            }
            for fit, each in self.members.values()
        ]
        return pd.DataFrame(rows, pd.Index(list(self.members), name="sample", tupleize_cols=False))

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """By pair: the first's estimate less the second's, and the test that this "difference" is 0.

        "lower" and "upper" are its 95% interval, and "correlation" is that of the two estimates.
        "adjusted_pvalue" is the "pvalue" by Holm's method, which allows for the number of pairs.
        """
        rows = []
        for places in combinations(range(len(self.members)), 2):
            first, second = (self._samples[place] for place in places)
            correlations = self.correlations[np.ix_(places, places)]
            lower, upper = equality.difference_interval(first, second, correlations)
            statistic = equality.statistic([first, second], correlations)
            rows.append(
                {
                    "difference": first.estimate - second.estimate,
                    "lower": lower,
                    "upper": upper,
                    "correlation": correlations[0, 1],
                    "pvalue": float(ChiSquare().sf(statistic, 1)),
                }
            )
        index = pd.MultiIndex.from_tuples(combinations(self.members, 2), names=["first", "second"])
        table = pd.DataFrame(rows, index)
        return table.assign(adjusted_pvalue=equality.holm(table["pvalue"].to_numpy()))

    def _number(self, value: float) -> str:
        return signed(value) if self.parameter == "d" else significant(value)

    def _span(self, interval: Interval) -> str:
        return " to ".join(map(self._number, interval))

    @property
    def sentence(self) -> str:
        """The result for an article. Where equality stands, it says how large a difference the data still allow."""
        names = in_a_list([f"“{name}”" for name in self.members])
        p = (
            "p < 0.001"
            if self.pvalue < 0.001
            else f"p = {self.pvalue:.{3 if self.pvalue < 0.1 else 2}f}"
        )
        test = f"(χ²({self.df}) = {self.statistic:.2f}, {p})"
        if self.pvalue >= LEVEL:
            largest = self._number(self.pairs[["lower", "upper"]].abs().max(axis=None))
            return (
                f"The data do not reject that {self.parameter} is the same in {names} {test}. "
                f"They still allow a difference of up to {largest}."
            )
        pair = self.pairs["pvalue"].idxmin()
        gap, *ends = self.pairs.loc[pair, ["difference", "lower", "upper"]]
        low, high = sorted(np.copysign(1, gap) * np.array(ends))
        higher, lower = pair if gap > 0 else pair[::-1]
        which = "It is" if self.df == 1 else "Most clearly, it is"
        return (
            f"{self.parameter} is not the same in {names} {test}. {which} higher in “{higher}” than in "
            f"“{lower}”, by {self._number(abs(gap))} (95% confidence interval {self._span((low, high))})."
        )

    def summary(self) -> Table:
        """The estimates and their sets, with the test and the case that it took.

        Returns
        -------
        Table
            It prints as text, and gives HTML, Markdown and LaTeX.

        Examples
        --------
        >>> import weakrepro as wr
        >>> fits = {i: wr.ARMA(wr.Process(ar=[0.5]).simulate(500, rng=i), (1, 0)).fit() for i in (1, 2)}
        >>> wr.compare(fits, "ar.L1", independent=True).summary().header
        ['', 'ar.L1', '95% set', 'values']
        """
        header = ["", self.parameter, "95% set", "values"]
        is_dated = all(as_times(fit.model.index) is not None for fit, _ in self.members.values())
        rows = []
        for name, (fit, each) in self.members.items():
            pieces = " and ".join(map(self._span, each.conf_set))
            dates = [in_print(fit.model.index[end]) for end in (0, -1) if is_dated]
            rows.append([str(name), self._number(each.estimate), pieces, f"{fit.nobs:,}", *dates])
        notes = [_CASES[self.case]]
        if self.parameter == "d" and any(differences_of(fit) for fit, _ in self.members.values()):
            notes.append("Each d is that of the series before any ordinary difference.")
        if len({fit.model.dynamics.has_added_noise for fit, _ in self.members.values()}) > 1:
            notes.append("Only some of the models have added noise, which alone can change d.")
        test = f"Test of equality: chi2({self.df}) = {self.statistic:.2f}, p-value {pvalue(self.pvalue)}."
        return Table(header + (["from", "to"] if is_dated else []), rows, below=[test, *notes])

    def pairs_summary(self) -> Table:
        """The table ``pairs``, for print.

        Returns
        -------
        Table
            It prints as text, and gives HTML, Markdown and LaTeX.

        Examples
        --------
        >>> import weakrepro as wr
        >>> fits = {i: wr.ARMA(wr.Process(ar=[0.5]).simulate(500, rng=i), (1, 0)).fit() for i in (1, 2)}
        >>> wr.compare(fits, "ar.L1", independent=True).pairs_summary().rows[0][0]
        '1 less 2'
        """
        rows = [
            [
                f"{first} less {second}",
                self._number(row["difference"]),
                self._span((row["lower"], row["upper"])),
                signed(row["correlation"]),
                pvalue(row["adjusted_pvalue"]),
            ]
            for (first, second), row in self.pairs.iterrows()
        ]
        note = "The p-values are adjusted for the number of pairs, and the intervals are not."
        header = ["", "difference", "95% interval", "correlation", "p-value"]
        return Table(header, rows, below=[note] if len(rows) > 1 else [])

    def plot(self, ax: Any = None) -> Any:
        """Draw each estimate with its 95% confidence set.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            The default is those of a new pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes.

        Examples
        --------
        >>> import weakrepro as wr
        >>> fits = {i: wr.ARMA(wr.Process(ar=[0.5]).simulate(500, rng=i), (1, 0)).fit() for i in (1, 2)}
        >>> wr.compare(fits, "ar.L1", independent=True).plot().figure.savefig("comparison.png")
        """
        from weakrepro.plots.fits import plot_sets  # Matplotlib is optional

        title = f"Test of equality: p-value {pvalue(self.pvalue)}"
        return plot_sets(self.table, self.parameter, title, ax)

    def __repr__(self) -> str:
        parts = textwrap.fill(self.sentence, 100), self.summary(), self.pairs_summary()
        return "\n\n".join(map(str, parts))

    def _repr_html_(self) -> str:
        tables = self.summary().as_html(), self.pairs_summary().as_html()
        return "\n".join([f"<p>{html.escape(self.sentence)}</p>", *tables])
