"""The tables and sentences that every chapter of the report needs."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from weakrepro.exceptions import InputError
from weakrepro.replication.claims import SETTLED, VERDICTS, Claim
from weakrepro.replication.findings import CHANCE, PUBLISHED_REPLICATIONS
from weakrepro.replication.run import Outcome, Run
from weakrepro.replication.theorems import LEVEL, Check, is_shown
from weakrepro.tables import Markup, markdown_table, markdown_text, pvalue

MARKS = {"erratum": "‡", "differs": "†"}


def like(value: float, printed: str) -> str:
    """``value`` with as many decimals as the paper prints."""
    decimals = len(printed.partition(".")[2])
    if not decimals and abs(value) < 100 and value % 1 > 1e-9:  # a whole number would hide the gap
        decimals = 2
    return "–" if math.isnan(value) else f"{value:z.{decimals}f}"


def count_verdicts(claims: Sequence[Claim]) -> str:
    """Such as "238 reproduced, 5 differs"."""
    counts = Counter(claim.verdict for claim in claims)
    return ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict])


def count_informative(claims: Sequence[Claim]) -> int:
    """How many claims are settled, and could have failed."""
    return sum(claim.informative and claim.verdict in SETTLED for claim in claims)


def chance_misses(claims: Sequence[Claim]) -> float:
    """How many simulated claims would miss if the paper and the package were both right."""
    return CHANCE * sum(claim.kind == "simulated" for claim in claims)


def size_notice(run: Run) -> Markup:
    """Says whether the page has the published number of replications."""
    if not run.quick:
        return Markup("Simulations use the published numbers of replications.")
    return Markup(
        f"::: notice\n**Quick run.** Simulations use {run.replications():,} replications for each "
        f"{PUBLISHED_REPLICATIONS:,} of a full run. Tolerances are wider to match, so fewer "
        "claims could fail, and checks of theorems have little power. The prose describes the full "
        "run, which `make full-report` or `weakrepro replicate` makes.\n:::"
    )


def _cell(claim: Claim | None) -> Markup:
    if claim is None:
        return Markup("")
    ours = like(claim.recomputed, claim.published)
    if claim.verdict in MARKS:
        ours = f"[**{ours}**{MARKS[claim.verdict]}]{{.{claim.verdict}}}"
    elif claim.verdict == "reproduced" and not claim.informative:
        ours = f"[{ours}°]{{.uninformative}}"
    elif claim.verdict == "no-data":
        known = not math.isnan(claim.recorded)
        ours = (
            f"[*{like(claim.recorded, claim.published)}* recorded]{{.no-data}}"
            if known
            else "no data"
        )
    return Markup(f"{ours} [({claim.published})]{{.printed}}")


def _over(first: str, second: str) -> Markup:
    """Two lines in one cell."""
    return Markup(f"{markdown_text(first)} [{markdown_text(second)}]{{.printed}}")


def _result(check: Check, is_passed: bool) -> str:
    if is_passed:
        return "passes as corrected" if check.corrected else "passes"
    return Markup(f"[**{'control met' if check.met else 'fails'}**]{{.differs}}")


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
        shown = is_shown(outcome.checks)
        return Markup(
            f"{size_notice(self.run)}\n\n"
            f"The paper prints {len(outcome.claims):,} numbers: **{count_verdicts(outcome.claims)}**. "
            f"**{count_informative(outcome.claims):,}** are both settled and informative. "
            f"Chance alone would make about {chance_misses(outcome.claims):.1f} miss. "
            f"Of {len(shown)} checks of its theorems, "
            f"**{sum(shown.values())} pass** with a control that fails. "
            f"{replications}\n\n"
            "In a regenerated table, our value comes first and the printed one follows in "
            "parentheses. † marks a number that differs, ‡ an erratum, and ° one that "
            "reproduces but would under a wrong design too. "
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
            f"- {MARKS[verdict]} {count} {'number' if count == 1 else 'numbers'}: {markdown_text(note)}"
            for (verdict, note), count in groups.items()
        ]
        if any(not math.isnan(claim.recorded) for claim in claims):
            lines.append(
                "- A value marked *recorded* comes from an earlier run with the full data, not from this run."
            )
        summary = f"Verdicts: {count_verdicts(claims)}."
        if designs := dict.fromkeys(claim.wrong_design for claim in claims if claim.wrong_design):
            summary += (
                f" Settled and informative: {count_informative(claims)}."
                f" The wrong design is {markdown_text('; or '.join(designs))}."
            )
        return Markup("\n".join([f"{summary}\n", *lines]))

    def joint_tests(self) -> Markup:
        """The p-values of each simulated table as a whole. Those below the level are in bold."""

        def cell(p: float) -> Markup:
            text = markdown_text(pvalue(p))
            return Markup(f"**{text}**" if p < LEVEL else text)

        tests = self.outcome.joint_tests
        columns = {"The paper's design": [test.pvalue for test in tests]}
        if any(test.pvalue_with_errata != test.pvalue for test in tests):
            columns["With its errata"] = [test.pvalue_with_errata for test in tests]
        columns["The wrong design"] = [test.pvalue_wrong_design for test in tests]
        rows = [
            [test.item, test.cells, *map(cell, pvalues)]
            for test, *pvalues in zip(tests, *columns.values(), strict=True)
        ]
        return markdown_table(["In the paper", "Numbers", *columns], rows)

    def errata(self, *items: str) -> Markup:
        """Each erratum's right value, beside the mistake that yields the printed one."""
        rows = [
            [
                c.item,
                c.cell,
                like(c.recomputed, c.published),
                like(c.by_mistake, c.published),
                c.published,
                f"{c.mistake_tolerance:.2g}",
            ]
            for c in self.claims(*items)
            if c.verdict == "erratum"
        ]
        header = ["Item", "Cell", "Right", "With the mistake", "Printed", "Tolerance"]
        return markdown_table(header, rows or [["None in this run", *[""] * 5]], labels=2)

    def checks(self, *theorems: str) -> Markup:
        """The checks of some theorems, each beside its control."""
        everything = self.outcome.checks
        controls = {(c.theorem, c.control_of): c for c in everything if c.is_control}
        shown = is_shown(everything)
        rows = []
        for theorem in theorems:
            for check in (c for c in everything if c.theorem == theorem and not c.is_control):
                case = f"{theorem}: {check.case}" if len(theorems) > 1 else check.case
                row = [_over(case, check.criterion), check.observed]
                if control := controls.get((theorem, check.case)):
                    row.append(_over(control.control_name, control.observed))
                rows.append([*row, _result(check, shown[theorem, check.case])])
        if not rows:
            raise InputError(f"{self.paper} has no check of {', '.join(theorems)}")
        header = ["Case and criterion", "Observed", "Control, which must fail", "Result"]
        if not controls:
            header.remove("Control, which must fail")
        return markdown_table(header, rows, labels=len(header))
