"""The tables and sentences that every chapter of the report needs."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from weakrepro.replication.claims import VERDICTS, Claim
from weakrepro.replication.findings import CHANCE, PUBLISHED_REPLICATIONS
from weakrepro.replication.run import Outcome, Run
from weakrepro.tables import Markup, markdown_table, markdown_text

MARKS = {"erratum": "‡", "differs": "†"}


def like(value: float, printed: str) -> str:
    """``value`` with as many decimals as the paper prints."""
    decimals = len(printed.partition(".")[2]) or 2 * (abs(value) < 100 and value % 1 > 1e-9)
    return "–" if math.isnan(value) else f"{value:z.{decimals}f}"


def count_verdicts(claims: Sequence[Claim]) -> str:
    """Such as "238 reproduced, 5 differs"."""
    counts = Counter(claim.verdict for claim in claims)
    return ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict])


def chance_misses(claims: Sequence[Claim]) -> float:
    """How many simulated claims would miss if the paper and the package were both right."""
    return CHANCE * sum(claim.kind == "simulated" for claim in claims)


def size_notice(run: Run) -> Markup:
    """Says whether the page has the published number of replications."""
    if not run.quick:
        return Markup("Simulations use the published numbers of replications.")
    return Markup(
        f"::: notice\n**Quick run.** Simulations use {run.replications():,} replications for each "
        f"{PUBLISHED_REPLICATIONS:,} of a full run. Tolerances are wider to match, and checks of "
        "theorems are noisier. Run `weakrepro replicate` for the published sizes.\n:::"
    )


def _cell(claim: Claim | None) -> Markup:
    if claim is None:
        return Markup("")
    ours = like(claim.recomputed, claim.published)
    if claim.verdict in MARKS:
        ours = f"[**{ours}**{MARKS[claim.verdict]}]{{.{claim.verdict}}}"
    elif claim.verdict == "no-data":
        known = not math.isnan(claim.recorded)
        ours = (
            f"[*{like(claim.recorded, claim.published)}* recorded]{{.no-data}}"
            if known
            else "no data"
        )
    return Markup(f"{ours} [({claim.published})]{{.printed}}")


@dataclass(frozen=True)
class Chapter:
    """One paper's outcome, as pieces of a page."""

    run: Run
    paper: str

    @property
    def outcome(self) -> Outcome:
        """The verdicts and checks."""
        return self.run.outcome(self.paper)

    def claims(self, *items: str) -> list[Claim]:
        """The claims of some items, or of all."""
        return [claim for claim in self.outcome.claims if not items or claim.item in items]

    def value(self, item: str, row: str, column: str) -> str:
        """One of our numbers, to the paper's precision."""
        (claim,) = (c for c in self.claims(item) if (c.row, c.column) == (row, column))
        return like(claim.recomputed, claim.published).replace("-", "−")

    def opening(self) -> Markup:
        """The size of the run, the counts of verdicts and checks, and how to read a table."""
        outcome = self.outcome
        failed = sum(sum(reasons.values()) for reasons in outcome.failures.values())
        failures = "".join(
            f"\n- {markdown_text(cell.partition(', ')[2])}: {count} × {markdown_text(reason.partition(';')[0])}"
            for cell, reasons in outcome.failures.items()
            for reason, count in reasons.items()
        )
        replications = (
            f"Of {sum(outcome.replications.values()):,} replications, {failed or 'none'} failed"
            f"{', and are left out of the averages:' if failed else '.'}\n{failures}"
        )
        if not outcome.claims:
            return Markup(f"{size_notice(self.run) if self.run.quick else ''}\n\n{replications}")
        return Markup(
            f"{size_notice(self.run)}\n\n"
            f"The paper prints {len(outcome.claims):,} numbers: **{count_verdicts(outcome.claims)}**. "
            f"Chance alone would make about {chance_misses(outcome.claims):.1f} of them miss. "
            f"Of {len(outcome.checks)} checks of its theorems, "
            f"**{sum(check.passed for check in outcome.checks)} pass**. "
            f"{replications}\n\n"
            "In a regenerated table, our value comes first and the printed one follows in "
            "parentheses. † marks a number that differs, and ‡ an erratum. "
            "The [front page](index.qmd#rules) gives the rules."
        )

    def table(self, item: str, corner: str = "") -> Markup:
        """A published table, regenerated."""
        cells = {(claim.row, claim.column): claim for claim in self.claims(item)}
        rows, columns = (list(dict.fromkeys(keys)) for keys in zip(*cells, strict=True))
        body = ([row, *(_cell(cells.get((row, column))) for column in columns)] for row in rows)
        return markdown_table([corner, *map(markdown_text, columns)], body)

    def verdicts(self, *items: str) -> Markup:
        """The counts for some items, and what is known of each group of misses."""
        claims = self.claims(*items)
        groups = Counter((claim.verdict, claim.note) for claim in claims if claim.note)
        lines = [
            f"- {MARKS[verdict]} {count} number{'s' * (count > 1)}: {markdown_text(note)}"
            for (verdict, note), count in groups.items()
        ]
        if any(not math.isnan(claim.recorded) for claim in claims):
            lines.append(
                "- A value marked *recorded* comes from an earlier run with the full data, not from this run."
            )
        return Markup("\n".join([f"Verdicts: {count_verdicts(claims)}.\n", *lines]))

    def errata(self, *items: str) -> Markup:
        """Each erratum's right value, beside the mistake that yields the printed one."""
        rows = [
            [
                c.item,
                c.cell,
                like(c.recomputed, c.published),
                like(c.by_mistake, c.published),
                c.published,
            ]
            for c in self.claims(*items)
            if c.verdict == "erratum"
        ]
        header = ["Item", "Cell", "Right", "With the mistake", "Printed"]
        return markdown_table(header, rows or [["None in this run", *[""] * 4]], labels=2)

    def checks(self, *theorems: str) -> Markup:
        """The checks of some theorems."""
        rows = []
        for theorem in theorems:
            for check in (check for check in self.outcome.checks if check.theorem == theorem):
                word = "met" if check.met else "not met"
                if check.is_control:
                    word += ", as expected" if check.passed else ", unexpectedly"
                case = (
                    f"{check.theorem}: " * (len(theorems) > 1)
                    + check.case
                    + " (control)" * check.is_control
                )
                rows.append(
                    [
                        case,
                        check.criterion,
                        check.observed,
                        word if check.passed else Markup(f"[**{word}**]{{.differs}}"),
                    ]
                )
        if not rows:
            raise ValueError(f"{self.paper} has no check of {', '.join(theorems)}")
        return markdown_table(["Case", "Criterion", "Observed", "Result"], rows, labels=4)
