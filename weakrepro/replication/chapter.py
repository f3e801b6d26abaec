"""The tables and sentences that every chapter of the report needs."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from weakrepro.exceptions import InputError
from weakrepro.replication.causes import in_words, of_a_table
from weakrepro.replication.claims import EXPLAINED, MISSES, VERDICTS, Claim
from weakrepro.replication.from_record.calibration import recorded_calibration
from weakrepro.replication.from_record.shown import shown_outcome
from weakrepro.replication.from_record.summaries import marked_as_recorded
from weakrepro.replication.run import PAPERS, Outcome, Run
from weakrepro.replication.runner import USUAL_REPLICATIONS
from weakrepro.replication.theorems import LEVEL, NEAR, NEAR_LAWS, Check, Result, results
from weakrepro.tables import Markup, in_a_list, markdown_table, markdown_text, pvalue, scrolling

MARKS = {"erratum": "‡", "differs": "†", "conjecture": "?", "undecided": "~"}
_COUNTED = {
    "erratum": "traced to a mistake",
    "conjecture": "missed for a conjectured cause",
    "differs": "not matched",
    "no-data": "without data",
}


def like(value: float, printed: str) -> str:
    """``value`` with as many decimals as the paper prints."""
    decimals = len(printed.partition(".")[2])
    if not decimals and abs(value) < 100 and value % 1 > 1e-9:  # a whole number would hide the gap
        decimals = 2
    return "–" if math.isnan(value) else f"{value:z.{decimals}f}"


def count_verdicts(claims: Sequence[Claim]) -> str:
    """Such as "238 reproduced, 5 not matched"."""
    counts = Counter(claim.verdict for claim in claims)
    return ", ".join(
        f"{counts[verdict]:,} {_COUNTED.get(verdict, verdict)}"
        for verdict in VERDICTS
        if counts[verdict]
    )


def count_informative(claims: Sequence[Claim]) -> int:
    """How many claims are reproduced or traced to a mistake, and could have failed."""
    return sum(claim.informative and claim.verdict in EXPLAINED for claim in claims)


def numbers(count: int) -> str:
    """Such as "1 number" or "1,661 numbers"."""
    return f"{count:,} {'number' if count == 1 else 'numbers'}"


def size_notice(run: Run) -> Markup:
    """Says what a quick run computed, and what it takes from the record."""
    if not run.quick:
        return Markup("")
    return Markup(
        f"::: notice\n**Quick run.** This run has {run.replications():,} replications for each "
        f"{USUAL_REPLICATIONS:,} of a full run, which is too few for a verdict. So the verdicts on simulations, "
        "and the tables marked *recorded run*, come from the full run that the package has on record. All else was "
        "computed now. `make full-report` or `weakrepro replicate` computes everything.\n:::"
    )


def _cell(claim: Claim | None) -> Markup:
    if claim is None:
        return Markup("")
    ours = like(claim.recomputed, claim.published)
    if claim.verdict == "undecided":
        ours = f"[{ours}\\{MARKS['undecided']}]{{.uninformative}}"
    elif claim.verdict in MARKS:
        style = "erratum" if claim.verdict == "erratum" else "differs"
        ours = f"[**{ours}**{MARKS[claim.verdict]}]{{.{style}}}"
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


def _result(check: Check, result: Result) -> str:
    if result == "passes":
        return "passes as corrected" if check.corrected else "passes"
    return Markup("[**fails**]{.differs}" if result == "fails" else "[not resolved]{.unresolved}")


def _false_claims(controls: list[Check]) -> Markup:
    """Each named control with what it gives. The multiples of the limit are listed only if they meet the criterion."""
    near = [each for each in controls if each.control_name in NEAR | NEAR_LAWS]
    shown = [each for each in controls if each.met or each not in near]
    parts: list[str] = [
        _over(f"{each.control_name}: met" if each.met else each.control_name, each.observed)
        for each in shown
    ]
    if failing := sum(not each.met for each in near):
        parts.append(f"{'all ' if failing == len(near) else ''}{failing} near multiples fail")
    return Markup("; ".join(parts).replace("}; ", "} "))


def count_results(checks: Iterable[Check]) -> str:
    """Such as "40 pass, 3 are not resolved and 1 fails"."""
    counts: Counter[str] = Counter(results(checks).values())
    words = {
        "passes": ("passes", "pass"),
        "not resolved": ("is not resolved", "are not resolved"),
        "fails": ("fails", "fail"),
    }
    return in_a_list(
        [f"{counts[key]} {forms[counts[key] > 1]}" for key, forms in words.items() if counts[key]]
    )


def verdict_in_words(count: int, verdict: str) -> str:
    """Such as "17 numbers not matched"."""
    return f"{numbers(count)} {_COUNTED.get(verdict, verdict)}"


def _are_simulated(claims: Iterable[Claim]) -> bool:
    return any(claim.kind == "simulated" for claim in claims)


def _gap(claim: Claim) -> str:
    """The printed number less ours, in standard errors. A count has none."""
    if math.isnan(claim.gap):
        return "–"
    return f"{claim.gap:z.1f}" if abs(claim.gap) < 100 else f"{claim.gap:.0f}"


@dataclass(frozen=True)
class Chapter:
    """One paper's outcome, as pieces of a page."""

    run: Run
    paper: str

    @cached_property
    def outcome(self) -> Outcome:
        """The verdicts and checks that the page shows."""
        return shown_outcome(self.run, self.paper)

    def _marked(self, table: Markup, is_simulated: bool = True) -> Markup:
        return marked_as_recorded(table) if self.run.quick and is_simulated else table

    def claims(self, *items: str) -> list[Claim]:
        """The claims of some items, or of all."""
        return [claim for claim in self.outcome.claims if not items or claim.item in items]

    def value(self, item: str, row: str, column: str) -> str:
        """One of our numbers, to the paper's precision."""
        (claim,) = (c for c in self.claims(item) if (c.row, c.column) == (row, column))
        return like(claim.recomputed, claim.published).replace("-", "−")

    def _replications(self) -> str:
        """How many replications this run made, and why any failed."""
        outcome = self.outcome
        failed = sum(sum(reasons.values()) for reasons in outcome.failures.values())
        failures = "".join(
            f"\n- {markdown_text(cell.partition(', ')[2])}: {count} × {markdown_text(reason)}"
            for cell, reasons in outcome.failures.items()
            for reason, count in reasons.items()
        )
        ending = ", and are left out of the averages:" if failed else "."
        total = sum(outcome.replications.values())
        return f"Of the run's {total:,} replications, {failed or 'none'} failed{ending}\n{failures}"

    def _own_results(self) -> str:
        """What a quick run found by itself."""
        own = self.run.outcome(self.paper)
        passed = [result == "passes" for result in results(own.checks).values()]
        return (
            f"By itself, this quick run finds {count_verdicts(own.claims)}. It passes {sum(passed)} of the "
            f"{len(passed)} checks, and any others are inconclusive at this size."
        )

    def opening(self) -> Markup:
        """The size of the run, the counts of verdicts and checks, and how to read a table."""
        if self.paper not in PAPERS:
            notice = (
                "::: notice\n**Quick run.** Rates from a few samples would mislead, so this chapter shows the full run "
                "that the package has on record. `make full-report` computes it again.\n:::"
            )
            if self.run.is_the_record:
                return Markup("")
            return Markup(notice if self.run.quick else self._replications())
        claims = self.outcome.claims
        checks = self.outcome.checks
        paragraphs = [
            size_notice(self.run),
            f"The paper prints {numbers(len(claims))}: **{count_verdicts(claims)}**. "
            f"Of {len(results(checks))} numerical "
            f"checks of its theorems, **{count_results(checks)}**. The section "
            "[What did not reproduce](#departures) explains the rest.",
            f"{self._own_results() if self.run.quick else ''} {self._replications()}".strip(),
            "In a regenerated table, our value comes first, and the printed one follows in parentheses. "
            "† marks a number that we could not match, ‡ one that a mistake in "
            "the paper explains, ? one for which we only "
            "conjecture a cause, and \\~ one that is undecided. ° marks a match that is weak evidence, "
            "since a wrong model would match too. "
            "The [front page](index.qmd#rules) gives the rules.",
        ]
        return Markup("\n\n".join(paragraphs))

    def table(self, item: str, corner: str = "") -> Markup:
        """A published table, regenerated."""
        cells = {(claim.row, claim.column): claim for claim in self.claims(item)}
        rows, columns = (list(dict.fromkeys(keys)) for keys in zip(*cells, strict=True))
        body = ([row, *(_cell(cells.get((row, column))) for column in columns)] for row in rows)
        table = markdown_table([corner, *map(markdown_text, columns)], body)
        return self._marked(table, _are_simulated(cells.values()))

    def verdicts(self, *items: str) -> Markup:
        """The counts for some items, and how many of the matches are evidence."""
        claims = self.claims(*items)
        sentences = [f"Verdicts: {count_verdicts(claims)}."]
        if designs := dict.fromkeys(claim.wrong_design for claim in claims if claim.wrong_design):
            sentences.append(
                f"As a placebo, we computed each number again with {markdown_text('; or '.join(designs))}. "
                f"Then {count_informative(claims)} of our matches fail, so those are real evidence."
            )
        if any(not math.isnan(claim.recorded) for claim in claims):
            sentences.append(
                "A value marked *recorded* comes from the recorded run, which had the full data."
            )
        return Markup(" ".join(sentences))

    def departures(self) -> Markup:
        """Each cause with the numbers that it concerns, and then the joint tests and checks that fail."""
        parts = []
        groups: dict[tuple[str, str, str], list[Claim]] = defaultdict(list)
        for claim in self.claims():
            if claim.verdict in (*MISSES, "undecided"):
                groups[claim.verdict, claim.note, claim.side].append(claim)
        for (verdict, *cause), claims in groups.items():
            rows = [
                [c.item, c.cell, c.published, like(c.recomputed, c.published), _gap(c)]
                for c in claims
            ]
            table = markdown_table(
                ["Item", "Cell", "Printed", "Ours", "Gap in s.e."], rows, labels=2
            )
            table = self._marked(table, _are_simulated(claims))
            explanation = markdown_text(in_words(*cause))
            parts.append(
                f"**{verdict_in_words(len(claims), verdict)}.** {explanation}\n\n{scrolling(table)}"
            )
        for test in self.outcome.joint_tests:
            if test.rejects:
                reason = markdown_text(
                    of_a_table(test.note, test.side, [note for _, note, _ in groups])
                )
                parts.append(f"**The joint test rejects the paper's {test.item}.** {reason}")
        found = results(self.outcome.checks)
        checks = [check for check in self.outcome.checks if not check.is_control]
        parts += [
            f"**A check of {check.theorem} fails** ({markdown_text(check.case)}). {markdown_text(check.note)}"
            for check in checks
            if found[check.theorem, check.case] == "fails"
        ]
        if unresolved := Counter(
            theorem for (theorem, _), result in found.items() if result == "not resolved"
        ):
            listed = in_a_list(
                [f"{markdown_text(theorem)} ({count})" for theorem, count in unresolved.items()]
            )
            parts.append(
                f"**Some checks are not resolved:** {listed}. At the largest n that we can afford, their distance is "
                "still falling, or a false claim meets the criterion too. That is no evidence against a theorem."
            )
        return Markup("\n\n".join(parts) or "Nothing.")

    def joint_tests(self) -> Markup:
        """The p-values of each simulated table as a whole, and how often the test rejects our own simulations."""

        def cell(p: float) -> Markup:
            text = markdown_text(pvalue(p))
            return Markup(f"**{text}**" if p < LEVEL else text)

        tests = self.outcome.joint_tests
        columns = {"As described": [cell(test.pvalue) for test in tests]}
        if any(test.pvalue_with_errata != test.pvalue for test in tests):
            columns["With the paper's mistakes"] = [cell(test.pvalue_with_errata) for test in tests]
        columns["The placebo"] = [cell(test.pvalue_wrong_design) for test in tests]
        calibration = recorded_calibration()
        rows = []
        for test, *pvalues in zip(tests, *columns.values(), strict=True):
            own = calibration.loc[self.paper, test.item]
            rejections = f"{own['rejections']:.0f} of {own['pairs']:.0f} pairs"
            rows.append(
                [test.item, f"{test.cells} of {test.cells + test.left_out}", *pvalues, rejections]
            )
        header = ["In the paper", "Numbers tested", *columns, "Rejections of our own tables"]
        return self._marked(markdown_table(header, rows))

    def errata(self, *items: str) -> Markup:
        """Each erratum's right value, beside the mistake that yields the printed one."""
        rows = []
        for claim in (each for each in self.claims(*items) if each.verdict == "erratum"):
            ours = (like(value, claim.published) for value in (claim.recomputed, claim.by_mistake))
            tolerance = f"{claim.mistake_tolerance:.2g}"
            rows.append([claim.item, claim.cell, *ours, claim.published, tolerance])
        header = ["Item", "Cell", "Right", "With the mistake", "Printed", "Tolerance"]
        table = markdown_table(header, rows or [["The data were not at hand", *[""] * 5]], labels=2)
        return self._marked(table, _are_simulated(self.claims(*items)))

    def checks(self, *theorems: str) -> Markup:
        """The checks of some theorems, each beside its control."""
        everything = self.outcome.checks
        controls = defaultdict(list)
        for each in (each for each in everything if each.is_control):
            controls[each.theorem, each.control_of].append(each)
        shown = results(everything)
        rows = []
        for theorem in theorems:
            for check in (c for c in everything if c.theorem == theorem and not c.is_control):
                case = f"{theorem}: {check.case}" if len(theorems) > 1 else check.case
                row = [_over(case, check.criterion), check.observed]
                if (theorem, check.case) in controls:
                    row.append(_false_claims(controls[theorem, check.case]))
                rows.append([*row, _result(check, shown[theorem, check.case])])
        if not rows:
            raise InputError(f"{self.paper} has no check of {', '.join(theorems)}")
        header = ["Case and criterion", "Observed", "False claims, which must fail", "Result"]
        if all(len(row) < len(header) for row in rows):
            header.remove("False claims, which must fail")
        return self._marked(markdown_table(header, rows, labels=len(header)))
