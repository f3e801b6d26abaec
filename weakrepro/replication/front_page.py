"""The report's first and last pages."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime

import pandas as pd

from weakrepro.data import sources
from weakrepro.replication import recorded
from weakrepro.replication.chapter import count_verdicts, size_notice
from weakrepro.replication.from_record.calibration import SEEDS, recorded_calibration
from weakrepro.replication.from_record.shown import RecordedRun, recorded_manifest
from weakrepro.replication.from_record.summaries import marked_as_recorded
from weakrepro.replication.recorded import Ledger
from weakrepro.replication.run import CHAPTERS, PAPERS, Run
from weakrepro.replication.theorems import LEVEL
from weakrepro.tables import Markup, markdown_table, markdown_text
from weakrepro.version import __version__

_HEADINGS = {
    "reproduced": "Reproduced",
    "erratum": "Traced to a mistake",
    "conjecture": "Conjectured cause",
    "undecided": "Undecided",
    "differs": "Not matched",
    "no-data": "No data",
}
_RESULTS = {"passes": "Pass", "not resolved": "Not resolved", "fails": "Fail"}


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _recorded_day() -> str:
    """The day on which the last of its chapters was computed."""
    manifest = recorded_manifest()
    starts = [each["started"] for each in (manifest, *manifest.get("chapters", {}).values())]
    return _day(datetime.fromisoformat(max(starts)))


def edition(run: Run) -> Markup:
    """The version, and the date of the run."""
    day = _recorded_day() if run.is_the_record else _day(datetime.fromtimestamp(run.started, UTC))
    return Markup(f"weakrepro {__version__}, {day}")


def downloads(run: Run) -> Markup:
    """The links at the top of the front page."""
    links = ["**[The article](article.pdf)** (PDF, to cite)"] if run.is_whole else []
    links += [
        "[its appendix](report.pdf) (this site as a PDF)"
        if links
        else "[This site as a PDF](report.pdf)",
        "the ledger of [numbers](claims.csv), [checks](checks.csv) and [joint tests](joint.csv), with "
        "[its columns](sources.qmd#ledger)",
    ]
    chapters = (f"[{CHAPTERS[paper].title}]({paper}.qmd)" for paper in run.papers)
    return Markup(
        f"::: downloads\n{' · '.join(links)}\n\n**Contents:** {' · '.join(chapters)}\n:::"
    )


def what_was_computed(run: Run) -> Markup:
    """For the recorded run, whether the cells that were computed again on this machine agree with it."""
    if not isinstance(run, RecordedRun):
        in_full = "This machine computed every chapter of this report at its full size."
        rest = "" if run.is_whole else " The findings above come from the recorded run."
        return size_notice(run) or Markup(in_full + rest)
    differing = sum(not spot.agrees for spot in run.spots)
    outcome = f"**{differing} differ from the record, so this code does not give these results.**"
    cells = "; ".join(
        f"{markdown_text(spot.name)}{'' if spot.agrees else ' (**differs**)'}" for spot in run.spots
    )
    text = (
        f"These pages show the full run that was recorded on {_recorded_day()}, with all the prices. As a spot check, "
        f"this machine computed {len(run.spots)} of its {len(recorded_manifest()['cells']):,} simulations again, "
        f"with {sum(spot.replications for spot in run.spots):,} replications in all. "
        f"{outcome if differing else '**All agree with the record.**'} `make full-report` computes everything."
        f"\n\n[{cells}.]{{.printed}}"
    )
    return Markup(f"::: notice\n{text}\n:::" if differing else text)


def full_size(run: Run) -> Ledger:
    """The results at the published sizes: the run's own, or the recorded ones."""
    ledger = recorded.read_results() if run.takes_the_record else recorded.ledger(run)
    return ledger.of_papers(run.replicated)


def _results(checks: pd.DataFrame) -> pd.Series:
    """How many checks have each result. A control is part of its check."""
    return (
        checks.loc[~checks["is_control"], "result"]
        .value_counts()
        .reindex(list(_RESULTS), fill_value=0)
    )


def _informative(claims: pd.DataFrame) -> int:
    return int(claims.loc[claims["verdict"] == "reproduced", "informative"].sum())


def _row(label: str, ledger: Ledger) -> list[str]:
    claims = ledger.claims
    counts = (len(claims), *((claims["verdict"] == verdict).sum() for verdict in _HEADINGS))
    return [Markup(label), *(f"{count:,}" for count in counts)]


def _tests_row(label: str, ledger: Ledger) -> list[str]:
    joint = ledger.joint
    passed = (joint["pvalue_with_errata"] >= LEVEL).sum()
    tested = f"{joint['cells'].sum():,}\u00a0of\u00a0{(joint['cells'] + joint['left_out']).sum():,}"
    return [
        Markup(label),
        *map(str, _results(ledger.checks)),
        f"{passed}\u00a0of\u00a0{len(joint)}",
        tested,
    ]


def _by_paper(run: Run, header: list[str], row: Callable[[str, Ledger], list[str]]) -> Markup:
    ledger = full_size(run)
    rows = [
        row(f"[{PAPERS[paper].title}]({paper}.qmd)", ledger.of_papers([paper]))
        for paper in run.replicated
    ]
    if len(rows) > 1:
        rows.append(row("**All**", ledger))
    table = markdown_table(["Paper", *header], rows)
    return marked_as_recorded(table) if run.quick else table


def scoreboard(run: Run) -> Markup:
    """The counts of each verdict at the published sizes, by paper."""
    return _by_paper(run, ["Printed numbers", *_HEADINGS.values()], _row)


def tests_board(run: Run) -> Markup:
    """The same for the checks of theorems and for the joint tests."""
    header = [f"Checks: {heading.lower()}" for heading in _RESULTS.values()]
    return _by_paper(
        run, [*header, "Joint tests passed", "Simulated numbers that they test"], _tests_row
    )


def quick_scoreboard(run: Run) -> Markup:
    """For a quick run, its own counts."""
    if not run.quick or not run.replicated:
        return Markup("")
    claims = [claim for paper in run.replicated for claim in run.outcome(paper).claims]
    return Markup(
        f"By itself, this quick run finds {count_verdicts(claims)}. Its tolerances are wider, so it is weaker "
        "evidence. A number is inconclusive at this size if it misses here but not in the full run."
    )


def headline(run: Run) -> Markup:
    """How many printed numbers reproduce, and what became of the others."""
    claims = full_size(run).claims
    if claims.empty:
        return Markup("This run replicates no paper.")
    counts = claims["verdict"].value_counts().reindex(list(_HEADINGS), fill_value=0)
    mistakes = claims.loc[claims["verdict"] == "erratum", "mistake"].nunique()
    return Markup(
        f"We reproduce {counts['reproduced']:,} of the {len(claims):,} printed numbers, "
        f"and {_informative(claims):,} of "
        f"those would not match under a wrong design. Another {counts['erratum']:,} come from {mistakes} "
        f"{'mistake' if mistakes == 1 else 'mistakes'} that we can show. "
        f"For {counts['conjecture']:,} we only conjecture a cause, "
        f"{counts['undecided']:,} are undecided, {counts['differs']:,} do not match, "
        f"and {counts['no-data']:,} need prices that we lack."
    )


def checks_headline(run: Run) -> Markup:
    """How the checks of the theorems came out."""
    counts = _results(full_size(run).checks)
    return Markup(
        f"Of {counts.sum()} numerical checks of the theorems, {counts['passes']} pass, "
        f"{counts['not resolved']} are not resolved at any size that we can afford, and {counts['fails']} fail."
    )


def _place(theorem: str) -> tuple[bool, list[int]]:
    """Sorts results by their numbers. Those of an appendix, or with no number, come last."""
    numbers = re.search(r" (\d[\d.]*)$", theorem)
    return (False, list(map(int, numbers[1].split(".")))) if numbers else (True, [])


def theorems_checked(run: Run) -> Markup:
    """Each paper's results: those that hold as stated, only as corrected, or not in every check."""
    checks = full_size(run).checks
    header = [
        "Pass as stated",
        "Pass only as corrected",
        "Some check is not resolved",
        "Some check fails",
    ]
    rows = []
    for paper in run.replicated:
        own = checks[checks["paper"] == paper]
        lists: dict[str, list[str]] = {heading: [] for heading in header}
        for theorem, group in sorted(own.groupby("theorem"), key=lambda pair: _place(pair[0])):
            counts = _results(group)
            if counts["passes"] < counts.sum():
                heading = header[3] if counts["fails"] else header[2]
                lists[heading].append(f"{theorem} ({counts['passes']} of {counts.sum()} pass)")
            else:
                lists[header[int(group["corrected"].any())]].append(theorem)
        rows.append([PAPERS[paper].title, *map(", ".join, lists.values())])
    return markdown_table(["Paper", *header], rows, labels=5)


def calibration() -> Markup:
    """How often the joint tests reject our own tables, with the cells that they take and with all."""
    found = recorded_calibration()
    unfit = found[found["rejections_with_every_cell"] > found["rejections"]]
    return Markup(
        f"We tried each of the {len(found)} tests on our own simulations with {SEEDS} seeds, "
        "one of which stood for the paper. "
        "The seeds were paired in every order, so the trials are far from independent. "
        f"{found['rejections'].sum() or 'None'} "
        f"rejected. In {len(unfit)} tables, some cells have errors so far from "
        "normal that the test then rejects our own "
        "simulations, so it leaves those cells out."
    )


def data_statement(run: Run | None = None) -> Markup:
    """Each data file, with its credit, its checksum and whether this run had it."""
    rows = []
    for file, source in sources.registry().items():
        is_recorded = (
            run is not None
            and run.is_the_record
            and recorded_manifest()["data"][file] == source.sha256
        )
        status = "verified" if is_recorded else sources.status(file)
        link = Markup(f"[{markdown_text(file)}]({source.url})")
        rows.append([link, source.credit, source.sha256[:12], status])
    return markdown_table(["File", "Source", "SHA-256 begins", "In the run"], rows, labels=4)
