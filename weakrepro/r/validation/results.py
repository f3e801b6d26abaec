"""What a comparison with R found, as a table, a page and JSON."""

from __future__ import annotations

import json
import textwrap
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from weakrepro.exceptions import InputError
from weakrepro.paths import write_whole
from weakrepro.r.validation.comparison import (
    AGREES,
    DISAGREES,
    R_APPROXIMATES,
    R_FAULT,
    R_LOCAL_OPTIMUM,
    R_ON_BOUND,
    Agreement,
)
from weakrepro.r.validation.own_fit.fit_check import FitCheck
from weakrepro.r.validation.page import as_page
from weakrepro.tables import Table

FORMAT = 3  # of the JSON. Format 2 has no "notes", no "fit", and no status for a bound
COLUMNS = [
    *("package", "case", "quantity", "ours", "theirs", "difference", "tolerance", "unit", "reason"),
    *("status", "note", "source", "package_version", "r_version"),
    *("option", "difference_with_option"),  # since format 2
]


def row_of(package: str, case: str, found: Agreement, source: Iterable[str]) -> list[Any]:
    """The cells of ``COLUMNS``. ``source`` says how R answered, and with which versions."""
    numbers = found.ours, found.theirs, found.difference, *found.tolerance
    retry = found.option, found.difference_with_option
    return [package, case, found.quantity, *numbers, found.status, found.note, *source, *retry]


def as_rows(rows: list[list[Any]]) -> pd.DataFrame:
    """By package, and otherwise in their order."""
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.sort_values("package", key=lambda names: names.str.lower(), kind="stable")


@dataclass(frozen=True, repr=False)
class Validation:
    """A row for each quantity compared, and a line for each thing that could not be.

    Attributes
    ----------
    rows : pandas.DataFrame
        Each comparison, with its difference, tolerance and status.
    skipped : list of str
        What could not be compared, and why.
    notes : list of str
        What was done to the series, and the conventions behind the numbers.
    fit : object or None
        For your own fit: the three ``answers`` by question, and the tables ``coefficients``, ``likelihood`` and
        ``forecasts``, in which a column of R's starts with "r_".
    """

    rows: pd.DataFrame
    skipped: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fit: FitCheck | None = None

    @property
    def passed(self) -> bool:
        """Whether something was compared, and nothing disagrees."""
        return len(self.rows) > 0 and DISAGREES not in set(self.rows["status"])

    def verdict(self) -> str:
        """The counts, in a sentence.

        Returns
        -------
        str
            The sentence.

        Examples
        --------
        >>> import weakrepro as wr
        >>> text = '{"format": 2, "skipped": ["no R"], "comparisons": []}'
        >>> found = wr.Validation.from_json(text)
        >>> found.verdict().startswith("Of 0 comparisons")
        True
        """
        counts = Counter(self.rows["status"])
        sources = ", ".join(
            f"{count} {name}" for name, count in Counter(self.rows["source"]).items()
        )
        bounds = f"{counts[R_ON_BOUND]} with R on a bound, " if counts[R_ON_BOUND] else ""
        return (
            f"Of {len(self.rows)} comparisons ({sources}), {counts[AGREES]} in agreement, "
            f"{counts[R_APPROXIMATES]} where R approximates, {counts[R_LOCAL_OPTIMUM]} with R at a "
            f"local optimum, {bounds}{counts[R_FAULT]} with a fault in R, and {counts[DISAGREES]} in disagreement."
        )

    def table(self) -> Table:
        """Every row, for a terminal.

        Returns
        -------
        Table
            The rows, their notes and the verdict.

        Examples
        --------
        >>> import weakrepro as wr
        >>> text = '{"format": 2, "skipped": ["no R"], "comparisons": []}'
        >>> found = wr.Validation.from_json(text)
        >>> found.table().below[-2]
        'Not compared: no R'
        """
        cells = []
        below = list(self.notes)
        for row in self.rows.itertuples():
            labels = f"{row.package} ({row.source})", row.case, row.quantity
            cells.append([*labels, f"{row.difference:.1e}", f"{row.tolerance:g}", row.status])
            if row.note:
                below.append(f"{row.package}, {row.case}, {row.quantity}: {row.note}")
        versions = (
            f"{row.package} {row.package_version} on R {row.r_version} ({row.source})"
            for row in self.rows.drop_duplicates(["package", "source"]).itertuples()
            if row.r_version
        )
        below.append(f"Versions: {'; '.join(versions)}")
        below += [*(f"Not compared: {reason}" for reason in self.skipped), self.verdict()]
        return Table(
            ["reference", "case", "quantity", "difference", "tolerance", "status"],
            cells,
            below=below,
            labels=3,
            prose=(5,),
        )

    def _verdicts(self) -> Table:
        """The table of a page."""
        if self.fit is None:
            return replace(self, notes=[]).table()
        cells = [
            [
                row.quantity,
                row.status,
                f"{row.difference:.2g}",
                f"{row.tolerance:g} {row.unit}".strip(),
                row.note,
            ]
            for row in self.rows.itertuples()
        ]
        header = ["Quantity", "Verdict", "Largest difference", "Tolerance", "Note"]
        below = [f"Not compared: {reason}" for reason in self.skipped]
        return Table(header, cells, below=below, labels=2, prose=(3, 4))

    def to_html(self, path: str | PathLike[str]) -> Path:
        """Write one web page. For your own fit it has R code that repeats the check, and that code holds the series.

        Parameters
        ----------
        path : str or path
            The file.

        Returns
        -------
        pathlib.Path
            The same file.

        Examples
        --------
        >>> import weakrepro as wr
        >>> text = '{"format": 2, "skipped": ["no R"], "comparisons": []}'
        >>> wr.Validation.from_json(text).to_html("check.html").name
        'check.html'
        """
        target = Path(path)
        if target.is_dir():
            raise InputError(f"{target} is a folder; give the name of a file")
        write_whole(target, as_page(self.fit, self._verdicts(), self.notes))
        return target

    def __repr__(self) -> str:
        if self.fit is None:
            return str(self.table())
        paragraphs = [
            self.fit.title,
            *(f"{question} {answer}" for question, answer in self.fit.answers.items()),
        ]
        closing = " ".join([*self.notes, *(f"Not compared: {reason}" for reason in self.skipped)])
        parts = [
            *(textwrap.fill(text, 100) for text in paragraphs),
            *self.fit.tables(),
            textwrap.fill(closing, 100),
        ]
        return "\n\n".join(map(str, parts))

    def as_json(self) -> str:
        """The rows and the outcome.

        Returns
        -------
        str
            The text of validation.json.

        Examples
        --------
        >>> import weakrepro as wr
        >>> text = '{"format": 2, "skipped": ["no R"], "comparisons": []}'
        >>> found = wr.Validation.from_json(text)
        >>> '"passed": false' in found.as_json()
        True
        """
        rows = json.loads(self.rows.to_json(orient="records", double_precision=15))
        content = {"format": FORMAT, "passed": self.passed, "skipped": self.skipped}
        content |= {"notes": self.notes, "fit": self.fit and self.fit.as_plain()}
        return json.dumps(content | {"comparisons": rows}, indent=1) + "\n"

    @classmethod
    def from_json(cls, text: str) -> Validation:
        """Read what :meth:`as_json` wrote, in this format or an earlier one.

        Parameters
        ----------
        text : str
            The text of validation.json.

        Returns
        -------
        Validation
            Its rows.

        Examples
        --------
        >>> import weakrepro as wr
        >>> text = '{"format": 2, "skipped": ["no R"], "comparisons": []}'
        >>> found = wr.Validation.from_json(text)
        >>> found.skipped
        ['no R']
        """
        stored = json.loads(text)
        if stored["format"] > FORMAT:
            raise InputError(f"this validation has format {stored['format']}; upgrade weakrepro")
        rows = pd.DataFrame(
            [{"option": ""} | row for row in stored["comparisons"]], columns=COLUMNS
        )
        fit = stored.get("fit") and FitCheck.from_plain(stored["fit"])
        rows = rows.astype({"difference_with_option": float})
        return cls(rows, stored["skipped"], stored.get("notes", []), fit)
