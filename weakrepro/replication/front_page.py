"""The report's first and last pages."""

from collections import Counter
from collections.abc import Sequence

from weakrepro.data import sources
from weakrepro.replication.chapter import chance_misses
from weakrepro.replication.claims import VERDICTS
from weakrepro.replication.run import PAPERS, Outcome, Run
from weakrepro.tables import Markup, markdown_table, markdown_text

# For each erratum, some words of its explanation, and what it means for a reader of the paper.
_CONSEQUENCES = {
    "14 February": "None for the estimates.",
    "Γ(0, 0)": "The example's I is wrong, and so are errors measured against it. Equation 10 stands.",
    "σ² = 1": "Estimators of Ω that use the model's J mostly look worse than they are.",
    "eighth root": "The stated range of a does not follow from the condition.",
    "factor σ̂²": "The standard test's rejection rates are wrong. The modified test is unaffected.",
    "misprint": "None.",
    "AG columns": "The columns describe a noisier estimator than the one named.",
}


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


def headline(run: Run) -> Markup:
    """The share of printed numbers that are accounted for."""
    verdicts = Counter(c.verdict for paper in run.replicated for c in run.outcome(paper).claims)
    if not (total := verdicts.total()):
        return Markup("This run replicates no paper.")
    share = (verdicts["reproduced"] + verdicts["erratum"]) / total
    return Markup(
        f"Of {total:,} printed numbers, **{share:.1%}** are reproduced or traced to an erratum. "
        "Each has a row in [claims.csv](claims.csv), and each check a row in [checks.csv](checks.csv)."
    )


def theorems_checked(run: Run) -> Markup:
    """Each paper's results, with the count of checks passed where some failed."""
    rows = []
    for paper in run.replicated:
        checks = run.outcome(paper).checks
        made = Counter(check.theorem for check in checks)
        passed = Counter(check.theorem for check in checks if check.passed)
        rows.append(
            [
                PAPERS[paper],
                ", ".join(name for name in made if passed[name] == made[name]),
                ", ".join(
                    f"{name} ({passed[name]} of {made[name]} pass)"
                    for name in made
                    if passed[name] < made[name]
                ),
            ]
        )
    return markdown_table(["Paper", "Every check passes", "Some check fails"], rows, labels=3)


def consequence(note: str) -> str:
    """What follows from the erratum that ``note`` explains."""
    return " ".join(text for words, text in _CONSEQUENCES.items() if words in note)


def errata(run: Run) -> Markup:
    """Each mistake that this run demonstrates, with what follows from it."""
    groups: dict[tuple[str, str], list[str]] = {}
    for paper in run.replicated:
        for claim in run.outcome(paper).claims:
            if claim.verdict == "erratum":
                groups.setdefault((paper, claim.note), []).append(claim.item)
    rows = [
        [
            Markup(f"[{PAPERS[paper]}]({paper}.qmd), {', '.join(dict.fromkeys(items))}"),
            note,
            consequence(note),
            len(items),
        ]
        for (paper, note), items in groups.items()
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
