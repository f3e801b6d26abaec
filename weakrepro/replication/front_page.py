"""The report's first and last pages."""

import json
import re
from datetime import UTC, date, datetime

import pandas as pd

from weakrepro.data import sources
from weakrepro.replication import recorded
from weakrepro.replication.claims import RECORDED, SETTLED, VERDICTS
from weakrepro.replication.findings import CHANCE
from weakrepro.replication.information_matrices.application import GRADIENT_MISTAKE
from weakrepro.replication.information_matrices.examples import GAMMA_MISTAKE
from weakrepro.replication.recorded import Ledger
from weakrepro.replication.regime_changes.limits import ROOT_MISTAKE
from weakrepro.replication.regime_changes.simulation import VARIANCE_MISTAKE
from weakrepro.replication.run import PAPERS, Run
from weakrepro.replication.theorems import LEVEL, is_shown
from weakrepro.replication.volatility_memory.simulation import AG_MISTAKE
from weakrepro.tables import Markup, markdown_table, markdown_text, scrolling
from weakrepro.version import __version__

# For each erratum, by its explanation, what it means for a reader of the paper.
_CONSEQUENCES = {
    GAMMA_MISTAKE: "The example's I is too small. Equation 10 stands.",
    GRADIENT_MISTAKE: "Some tests change sides: for HSI against (1, 2), WSS gives 0.32 and not 0.005.",
    ROOT_MISTAKE: "The stated range of a does not follow from the condition.",
    VARIANCE_MISTAKE: "The standard test's failure is overstated. The modified test is unaffected.",
    AG_MISTAKE: "The columns describe a noisier estimator than the one named.",
}


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def edition(run: Run) -> Markup:
    """The version, and the date of the run."""
    return Markup(f"weakrepro {__version__}, {_day(datetime.fromtimestamp(run.started, UTC))}")


def full_size(run: Run) -> Ledger:
    """The results at the published sizes: the run's own, or for a quick run the recorded ones."""
    ledger = recorded.read_results() if run.quick else recorded.ledger(run)
    return ledger.of_papers(run.replicated)


def _shown(checks: pd.DataFrame) -> dict[tuple[str, str, str], bool]:
    return {
        (paper, *key): is_passed
        for paper, rows in checks.groupby("paper", sort=False)
        for key, is_passed in is_shown(rows.itertuples()).items()
    }


def _informative(claims: pd.DataFrame) -> int:
    return int((claims["verdict"].isin(SETTLED) & claims["informative"]).sum())


def _row(label: str, ledger: Ledger) -> list[str]:
    claims = ledger.claims
    shown = _shown(ledger.checks)
    counts = (len(claims), *((claims["verdict"] == verdict).sum() for verdict in VERDICTS))
    tests = ledger.joint["pvalue_with_errata"]
    return [
        Markup(label),
        *(f"{count:,}" for count in (*counts, _informative(claims))),
        f"{(tests >= LEVEL).sum()}\u00a0of\u00a0{len(tests)}",
        f"{sum(shown.values())}\u00a0of\u00a0{len(shown)}",
    ]


def _scoreboard(ledger: Ledger, papers: list[str]) -> Markup:
    rows = [_row(f"[{PAPERS[paper]}]({paper}.qmd)", ledger.of_papers([paper])) for paper in papers]
    if len(rows) > 1:
        rows.append(_row("**All**", ledger.of_papers(papers)))
    counts = ["Printed numbers", *map(str.capitalize, VERDICTS), "Settled and informative"]
    return markdown_table(["Paper", *counts, "Joint tests passed", "Checks passed"], rows)


def scoreboard(run: Run) -> Markup:
    """The counts of each verdict at the published sizes, by paper."""
    return _scoreboard(full_size(run), run.replicated)


def quick_scoreboard(run: Run) -> Markup:
    """For a quick run, its own counts."""
    if not run.quick or not run.replicated:
        return Markup("")
    table = _scoreboard(recorded.ledger(run), run.replicated)
    return Markup(
        "This quick run's own counts follow, and the chapters show its numbers. "
        f"They are weaker evidence than the recorded run's.\n\n{scrolling(table)}"
    )


def headline(run: Run) -> Markup:
    """How many printed numbers are settled, and how many of those could have failed."""
    claims = full_size(run).claims
    if claims.empty:
        return Markup("This run replicates no paper.")
    settled = int(claims["verdict"].isin(SETTLED).sum())
    chance = CHANCE * (claims["kind"] == "simulated").sum()
    if run.quick:
        started = json.loads((RECORDED / "manifest.json").read_text("utf-8"))["started"]
        opening = f"In the full run recorded on {_day(datetime.fromisoformat(started))}, of"
        share = ""
    else:
        opening = "Of"
        share = f" ({settled / len(claims):.1%})"
    return Markup(
        f"{opening} {len(claims):,} printed numbers, **{settled:,}{share} are settled**: reproduced, "
        f"or traced to an erratum. **{_informative(claims):,} of those are informative**, in that a "
        f"wrong design would have missed them. Chance alone would make about {chance:.0f} miss."
    )


def _place(theorem: str) -> tuple[bool, list[int]]:
    """Sorts results by their numbers. Those of an appendix, or with no number, come last."""
    numbers = re.search(r" (\d[\d.]*)$", theorem)
    return (False, list(map(int, numbers[1].split(".")))) if numbers else (True, [])


def theorems_checked(run: Run) -> Markup:
    """Each paper's results: those that hold as stated, only as corrected, or with a failed check."""
    checks = full_size(run).checks
    rows = []
    for paper in run.replicated:
        own = checks[checks["paper"] == paper]
        as_stated = []
        as_corrected = []
        with_failures = []
        for theorem, group in sorted(own.groupby("theorem"), key=lambda pair: _place(pair[0])):
            shown = _shown(group)
            if not all(shown.values()):
                with_failures.append(f"{theorem} ({sum(shown.values())} of {len(shown)} pass)")
            elif group["corrected"].any():
                as_corrected.append(theorem)
            else:
                as_stated.append(theorem)
        lists = (", ".join(names) for names in (as_stated, as_corrected, with_failures))
        rows.append([PAPERS[paper], *lists])
    header = ["Paper", "Pass as stated", "Pass only as corrected", "Some check fails"]
    return markdown_table(header, rows, labels=4)


def consequence(note: str) -> str:
    """What follows from the erratum that ``note`` explains."""
    return _CONSEQUENCES.get(note, "")


def errata(run: Run) -> Markup:
    """Each mistake that is shown at the published sizes, with what follows from it."""
    claims = full_size(run).claims
    groups = claims[claims["verdict"] == "erratum"].groupby(["paper", "item", "note"], sort=False)
    rows = [
        [Markup(f"[{PAPERS[paper]}]({paper}.qmd), {item}"), note, consequence(note), len(group)]
        for (paper, item, note), group in groups
    ]
    header = ["Where", "Mistake", "Consequence", "Numbers"]
    return markdown_table(header, rows or [["None in this run", "", "", ""]], labels=3)


def data_statement() -> Markup:
    """Each data file, with its credit, its checksum and whether this run had it."""
    rows = [
        [
            Markup(f"[{markdown_text(file)}]({source.url})"),
            source.credit,
            source.sha256[:12],
            sources.status(file),
        ]
        for file, source in sources.registry().items()
    ]
    return markdown_table(["File", "Source", "SHA-256 begins", "In this run"], rows, labels=4)
