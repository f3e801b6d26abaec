"""For the front page: what each paper claims, whether that holds, and what did not reproduce."""

import pandas as pd

from weakrepro.replication.causes import in_words, of_a_table
from weakrepro.replication.chapter import numbers, verdict_in_words
from weakrepro.replication.claims import MISSES
from weakrepro.replication.front_page import full_size
from weakrepro.replication.paper import Paper
from weakrepro.replication.recorded import Ledger
from weakrepro.replication.run import PAPERS, Run
from weakrepro.replication.theorems import LEVEL
from weakrepro.tables import Markup, markdown_text

_CONTRADICTION = "Each contradicts RMSE² = B² + SD² in its own row."


def _where(rows: pd.DataFrame) -> str:
    items = rows["item"].unique().tolist()
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _unmatched(claims: pd.DataFrame) -> list[str]:
    """A line for each cause. Numbers that contradict their own row each have a note, and share a line."""
    differing = claims[claims["verdict"].isin([*MISSES, "undecided"])]
    notes = differing["note"].mask(differing["side"] == "copy", _CONTRADICTION)
    groups = sorted(
        differing.groupby(["verdict", notes, "side"], sort=False), key=lambda pair: -len(pair[1])
    )
    return [
        f"**{verdict_in_words(len(rows), verdict)}** ({_where(rows)}). {markdown_text(in_words(*cause))}"
        for (verdict, *cause), rows in groups
    ]


def _departures(paper: Paper, ledger: Ledger) -> list[str]:
    """What did not reproduce, and why: a line for each cause."""
    claims, checks, joint = ledger
    errata = {each.key: each for each in paper.errata}
    lines = [
        f"**A mistake affects {numbers(len(rows))}** ({_where(rows)}). "
        f"{markdown_text(errata[key].explanation)} {errata[key].consequence}"
        for key, rows in claims.groupby("mistake", sort=False)
        if key
    ]
    lines += _unmatched(claims)
    if len(missing := claims[claims["verdict"] == "no-data"]):
        lines.append(f"**{numbers(len(missing))} need prices that we lack** ({_where(missing)}).")
    rejected = joint[joint["pvalue_with_errata"] < LEVEL]
    for (note, side), rows in rejected.groupby(["note", "side"], sort=False):
        reason = markdown_text(of_a_table(note, side, explained=claims["note"].tolist()))
        lines.append(
            f"**Taken as a whole, {_where(rows)} cannot come from the design as described.** {reason}"
        )
    lines += [
        f"**One check of {row.theorem} fails.** {markdown_text(row.note)}"
        for row in checks[checks["result"] == "fails"].itertuples()
    ]
    return lines


def _section(paper: Paper, ledger: Ledger) -> str:
    reproduced = (ledger.claims["verdict"] == "reproduced").sum()
    departures = "\n".join(f"- {line}" for line in _departures(paper, ledger))
    return (
        f"### [{paper.title}]({paper.name}.qmd)\n\n{paper.reference}\n\n**What it claims.** {paper.claim}\n\n"
        f"**Does that hold?** {paper.answer}\n\n"
        f"**What did not reproduce, and why.** Of its {numbers(len(ledger.claims))}, {reproduced:,} reproduce."
        f"\n\n{departures}"
    )


def paragraphs(run: Run) -> Markup:
    """A section for each paper of the run."""
    ledger = full_size(run)
    return Markup(
        "\n\n".join(_section(PAPERS[paper], ledger.of_papers([paper])) for paper in run.replicated)
    )
