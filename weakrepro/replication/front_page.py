"""The report's first page."""

from collections import Counter
from collections.abc import Sequence

from weakrepro.replication.chapter import chance_misses
from weakrepro.replication.claims import VERDICTS
from weakrepro.replication.run import PAPERS, Outcome, Run
from weakrepro.tables import Markup, markdown_table


def _row(label: str, outcomes: Sequence[Outcome]) -> list[str]:
    claims = [claim for outcome in outcomes for claim in outcome.claims]
    checks = [check for outcome in outcomes for check in outcome.checks]
    counts = Counter(claim.verdict for claim in claims)
    return [
        Markup(label),
        *(f"{count:,}" for count in (len(claims), *(counts[verdict] for verdict in VERDICTS))),
        f"{chance_misses(claims):.1f}",
        f"{sum(check.passed for check in checks)} of {len(checks)}",
    ]


def scoreboard(run: Run) -> Markup:
    """The counts of each verdict, by paper."""
    rows = [
        _row(f"[{PAPERS[paper]}]({paper}.qmd)", [run.outcome(paper)]) for paper in run.replicated
    ]
    if len(rows) > 1:
        rows.append(_row("**All**", [run.outcome(paper) for paper in run.replicated]))
    header = [
        "Paper",
        "Printed numbers",
        *map(str.capitalize, VERDICTS),
        "Misses by chance",
        "Checks passed",
    ]
    return markdown_table(header, rows)
