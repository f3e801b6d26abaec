"""One table of text, written as plain text, HTML, LaTeX or Markdown. Text never becomes markup."""

from __future__ import annotations

import html
import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd


class Markup(str):
    """Markdown of our own, which goes into a page as it is."""

    def _repr_markdown_(self) -> str:
        return str(self) or " "  # for an empty one, a notebook would show the repr


def printable(text: str) -> str:
    """``text`` on one line, without control characters."""
    return "".join(mark if mark.isprintable() else " " for mark in text)


def number(value: float, digits: int = 4) -> str:
    """Fixed decimals where they show the value, and a dash for NaN."""
    if math.isnan(value):
        return "-"
    readable = value == 0 or 10.0**-digits <= abs(value) < 1e7
    return f"{value:.{digits}f}" if readable else f"{value:.2e}"


def signed(value: float) -> str:
    """Two decimals, with a true minus sign."""
    return f"{value:z.2f}".replace("-", "−")


def rounded(value: float, digits: int) -> str:
    """Significant digits, with no exponent for a moderate number."""
    return f"{float(f'{value:.{digits}g}'):g}"


def significant(value: float) -> str:
    """Three significant digits, with a true minus sign and no exponent."""
    return np.format_float_positional(value, 3, fractional=False, trim="-").replace("-", "−")


def in_a_list(words: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def pvalue(value: float) -> str:
    """Four decimals, and never a bare zero."""
    return "<0.0001" if value < 1e-4 else number(value)


_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "–": "--",
    "≤": r"$\le$",
}


def latex_text(text: str) -> str:
    """``text`` with nothing that LaTeX would act on, and with true minus signs."""
    return re.sub(
        r"(?<![\w.])-(?=[\d ])", "$-$", "".join(_LATEX.get(mark, mark) for mark in printable(text))
    )


def markdown_text(text: str) -> str:
    """``text`` on one line, with nothing that Markdown would act on."""
    if isinstance(text, Markup):
        return text
    return re.sub(
        r"([\\`*_{}\[\]<>#|$@^~&!:\"']|-(?=-)|\.(?=\.))", r"\\\1", " ".join(printable(text).split())
    )


@dataclass(frozen=True, repr=False)
class Table:
    """Cells of text under a header, with a title, lines above and notes below.

    The first ``labels`` columns, and any in ``prose``, are set left; the others are set right.

    Attributes
    ----------
    header, rows : sequences of str
        The cells.
    title, above, below : str, sequences of str
        The text around them.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    above: Sequence[str] = ()
    below: Sequence[str] = ()
    labels: int = 1
    prose: Sequence[int] = ()

    def _is_left(self) -> list[bool]:
        return [i < self.labels or i in self.prose for i in range(len(self.header))]

    def as_text(self) -> str:
        """Aligned columns, for a terminal.

        Returns
        -------
        str
            What ``print`` shows.

        Examples
        --------
        >>> import weakrepro as wr
        >>> table = wr.Table(["term", "estimate"], [["d", "0.30"]])
        >>> print(table.as_text())
        --------------
        term  estimate
        --------------
        d         0.30
        --------------
        """
        widths = [max(map(len, column)) for column in zip(self.header, *self.rows, strict=True)]
        head, *body = (
            "  ".join(
                cell.ljust(width) if left else cell.rjust(width)
                for cell, width, left in zip(row, widths, self._is_left(), strict=True)
            ).rstrip()
            for row in (self.header, *self.rows)
        )
        rule = "-" * (sum(widths) + 2 * len(widths) - 2)
        notes = (textwrap.fill(printable(note), max(len(rule), 79)) for note in self.below)
        return "\n".join(
            filter(
                None,
                [*map(printable, [self.title, *self.above, rule, head, rule, *body, rule]), *notes],
            )
        )

    def as_html(self) -> str:
        """An HTML fragment.

        Returns
        -------
        str
            With every cell escaped.

        Examples
        --------
        >>> import weakrepro as wr
        >>> table = wr.Table(["term", "estimate"], [["d", "0.30"]])
        >>> "<td" in table.as_html()
        True
        """

        def line(cells: Sequence[str], tag: str) -> str:
            return "".join(
                f'<{tag} style="text-align:{"left" if left else "right"}">{html.escape(cell)}</{tag}>'
                for cell, left in zip(cells, self._is_left(), strict=True)
            )

        lines = []
        if self.title:
            lines.append(f"<p><strong>{html.escape(self.title)}</strong></p>")
        if self.above:
            lines.append(f"<p>{'<br>'.join(map(html.escape, self.above))}</p>")
        lines.append(f"<table>\n<thead><tr>{line(self.header, 'th')}</tr></thead>\n<tbody>")
        lines += [f"<tr>{line(row, 'td')}</tr>" for row in self.rows]
        lines.append("</tbody>\n</table>")
        lines += [f"<p>{html.escape(note)}</p>" for note in self.below]
        return "\n".join(lines)

    def as_latex(self) -> str:
        """A ``table`` environment. It needs the booktabs package.

        Returns
        -------
        str
            With every cell escaped.

        Examples
        --------
        >>> import weakrepro as wr
        >>> table = wr.Table(["term", "estimate"], [["d", "0.30"]])
        >>> table.as_latex().splitlines()[-1] == r"\\end{table}"
        True
        """
        head, *body = (
            " & ".join(map(latex_text, row)) + r" \\" for row in (self.header, *self.rows)
        )
        columns = "".join("l" if left else "r" for left in self._is_left())
        notes = r" \par ".join(map(latex_text, [*self.above, *self.below]))
        lines = [r"\begin{table}", r"\centering"]
        if self.title:
            lines.append(rf"\caption{{{latex_text(self.title)}}}")
        lines.append(rf"\begin{{tabular}}{{{columns}}}")
        lines += [r"\toprule", head, r"\midrule", *body, r"\bottomrule"]
        lines.append(r"\end{tabular}")
        if notes:
            lines.append(rf"\par\smallskip{{\footnotesize {notes}\par}}")
        lines.append(r"\end{table}")
        return "\n".join(lines)

    def as_markdown(self) -> Markup:
        """The cells alone as a pipe table, whose rule gives Pandoc the columns' relative widths.

        Returns
        -------
        str
            With every cell escaped.

        Examples
        --------
        >>> import weakrepro as wr
        >>> table = wr.Table(["term", "estimate"], [["d", "0.30"]])
        >>> print(table.as_markdown())
        | term | estimate |
        | :------ | ----------: |
        | d | 0.30 |
        """
        rule = []
        for column, left in zip(
            zip(self.header, *self.rows, strict=True), self._is_left(), strict=True
        ):
            name, *cells = (
                re.sub(r"\{[^}]*\}|\]\([^)]*\)|\\[a-zA-Z]{2,}|[\[\]$*_^\\]", "", cell)
                for cell in column
            )
            longest = max([*map(len, name.split()), len(name) // 2, *map(len, cells)])
            dashes = "-" * (min(longest, 22 + longest // 6, 60) + 2)
            rule.append(f":{dashes}" if left else f"{dashes}:")
        head, *body = (
            [re.sub(r"(?<![\w.$])-(?=\d)", "−", markdown_text(cell)) for cell in row]
            for row in (self.header, *self.rows)
        )
        return Markup("\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body)))

    __str__ = __repr__ = as_text
    _repr_html_ = as_html


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[Any]], **layout: Any) -> Markup:
    """A pipe table. The header is our own Markdown, and cells are text unless they are Markup."""
    cells = [[cell if isinstance(cell, str) else str(cell) for cell in row] for row in rows]
    return Table(list(map(Markup, header)), cells, **layout).as_markdown()


def markdown_columns(columns: Mapping[str, Mapping[str, Any]]) -> Markup:
    """A pipe table from its columns, each of which gives a cell for the label of each row."""
    labels = next(iter(columns.values()))
    return markdown_table(
        ["", *columns], ([label, *(each[label] for each in columns.values())] for label in labels)
    )


def scrolling(table: Markup) -> str:
    """A table without a caption, in the block that lets it scroll on a narrow page."""
    return f"::: tbl\n{table}\n:::"


def code_block(text: str) -> Markup:
    """``text`` as one line of code. Quarto's shortcodes are broken up, since it reads them even there."""
    return Markup("```\n " + printable(text).replace("{{", "{ {").replace("```", "` ` `") + "\n```")


def as_csv(frame: pd.DataFrame) -> str:
    """CSV in which no text can be taken for a formula by a spreadsheet."""

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in tuple("=+-@") else cell

    return (
        frame.map(inert).rename(columns=inert).to_csv(index=False, lineterminator="\n").rstrip("\n")
    )
