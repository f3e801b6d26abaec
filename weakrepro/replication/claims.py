"""Every printed number is a claim, and each claim gets one verdict."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from decimal import Decimal
from functools import cache
from pathlib import Path

import pandas as pd

from weakrepro.paths import bundled
from weakrepro.replication.causes import UNKNOWN, Cause
from weakrepro.replication.findings import Finding, Findings

VERDICTS = (
    "reproduced",
    "erratum",
    "conjecture",
    "undecided",
    "differs",
    "no-data",
    "inconclusive",
)
MISSES = ("conjecture", "differs")
COLUMNS = [
    *("paper", "item", "cell", "published", "recomputed", "tolerance", "verdict"),
    *("kind", "by_mistake", "recorded", "note"),
    *("informative", "wrong_design", "by_wrong_design", "mistake_tolerance"),
    *("gap", "side", "mistake"),
]
EXPLAINED = ("reproduced", "erratum")
GROUP_SHARE = 0.9  # of the cells that a mistake would affect, it must give this share
RECORDED = bundled("paper") / "recorded"
NO_DATA = Finding("real data", math.nan, lambda printed: math.nan)
# In standard errors. Among all our simulated numbers, chance gives about one larger gap.
BY_CHANCE = 3.5
INCONCLUSIVE = "Inconclusive at this size."
_COINCIDENCE = Cause(
    "The mistake is shown on the other numbers of the group, but here our own value happens to be the nearer. "
    "So this counts as neither reproduced nor an erratum.",
    "neither",
)
_CHANCE = Cause(
    f"The gap is under {BY_CHANCE} standard errors, which chance gives a few times among so many simulated numbers.",
    "neither",
)


@dataclass(frozen=True)
class Claim:
    """A printed number beside ours."""

    paper: str
    item: str
    row: str
    column: str
    published: str  # as printed, so that its last digit is known
    recomputed: float
    tolerance: float
    verdict: str
    kind: str
    by_mistake: float = math.nan  # for an erratum, what the mistake gives
    recorded: float = math.nan  # for no-data, what a run with the full data gave
    note: str = ""
    informative: bool = False  # whether the wrong design would have failed
    wrong_design: str = ""
    by_wrong_design: float = math.nan
    mistake_tolerance: float = math.nan  # how far by_mistake may lie from the printed value
    gap: float = math.nan  # the printed value less ours, in standard errors
    side: str = ""  # for a number that differs, on whose side the cause probably lies
    mistake: str = ""  # for an erratum, the identifier of the mistake

    @property
    def cell(self) -> str:
        """The place in the table."""
        return f"{self.row}; {self.column}"


def published_files(paper: str) -> dict[str, Path]:
    """The paper's tables of printed numbers, in their natural order, by item."""
    files = (bundled("paper") / "published" / paper).glob("*.csv")
    ordered = sorted(files, key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(3), path.stem))
    return {path.stem.replace("-", " ").capitalize(): path for path in ordered}


@cache
def published(paper: str, item: str) -> dict[tuple[str, str], str]:
    """The numbers of one item as printed, by row and column."""
    with published_files(paper)[item].open(encoding="utf-8", newline="") as file:
        (_, *columns), *rows = csv.reader(file)
    return {
        (row, column): text
        for row, *cells in rows
        for column, text in zip(columns, cells, strict=True)
        if text
    }


def recorded_claims() -> pd.DataFrame:
    """The claims of the committed run, made at the published sizes with the full data."""
    path = RECORDED / "claims.csv"
    return (
        pd.read_csv(path, dtype={"published": str})
        if path.is_file()
        else pd.DataFrame(columns=COLUMNS)
    )


def half_unit(text: str) -> float:
    """Half a unit of the last printed digit."""
    return 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)


def _tolerance(finding: Finding, text: str) -> float:
    return finding.allowance(float(text)) + half_unit(text)


def _gap(finding: Finding, text: str) -> float:
    return abs(finding.value - float(text))


def matches(finding: Finding, text: str) -> bool:
    """Whether a printed number is within the tolerance of a finding."""
    return _gap(finding, text) <= _tolerance(finding, text) * (1 + 1e-9)


def count_matches(paper: str, item: str, found: Findings) -> int:
    """How many of the findings are within tolerance of their printed numbers."""
    printed = published(paper, item)
    return sum(matches(finding, printed[cell]) for cell, finding in found.items())


def _cause(finding: Finding, text: str) -> Cause:
    """What is known of the cause of a miss, or else what its size suggests."""
    if finding.cause:
        return finding.cause
    is_small = abs(finding.gap_in_errors(float(text))) < BY_CHANCE
    return _CHANCE if finding.kind == "simulated" and is_small else UNKNOWN


def shown_mistakes(paper: str, item: str, found: Findings) -> Findings:
    """What the mistake gives, in each cell of a group on which that mistake is shown.

    A mistake is shown if it gives nearly all the group's printed numbers, and more than we do.
    """
    groups: dict[object, Findings] = defaultdict(dict)
    for cell in published(paper, item):
        if mistake := found[cell].mistake:
            groups[found[cell].group or cell][cell] = mistake
    shown: Findings = {}
    for mistakes in groups.values():
        by_mistake = count_matches(paper, item, mistakes)
        by_definition = count_matches(paper, item, {cell: found[cell] for cell in mistakes})
        if by_mistake >= GROUP_SHARE * len(mistakes) and by_mistake > by_definition:
            shown |= mistakes
    return shown


def _miss(finding: Finding, text: str) -> tuple[str, str, str]:
    note, side = _cause(finding, text)
    return "conjecture" if side == "conjecture" else "differs", note, side


def _verdict(finding: Finding, mistake: Finding | None, text: str) -> tuple[str, str, str]:
    """The verdict, its note and its side. ``mistake`` is one that is shown on the cell's group."""
    is_match = matches(finding, text)
    if finding.contradiction:
        return "undecided" if is_match else "differs", finding.contradiction, "copy"
    if mistake is None:
        return ("reproduced", "", "") if is_match else _miss(finding, text)
    changes_a_digit = abs(mistake.value - finding.value) > half_unit(text)
    if is_match and not changes_a_digit:
        return "reproduced", "", ""
    if matches(mistake, text) and _gap(mistake, text) < _gap(finding, text):
        return "erratum", "", ""
    if is_match or matches(mistake, text):
        return "undecided", *_COINCIDENCE
    return _miss(finding, text)


def control_of(finding: Finding, mistake: Finding | None) -> Finding | None:
    """The wrong design's finding. Where the paper made a mistake, the control makes it too."""
    if finding.control and mistake:
        return finding.control.mistake or finding.control
    return finding.control


def _settle(claim: Claim, finding: Finding, mistake: Finding | None) -> Claim:
    """``claim`` with its verdict, and with what the mistake and the wrong design give."""
    text = claim.published
    verdict, note, side = _verdict(finding, mistake, text)
    claim = replace(claim, verdict=verdict, note=note, side=side)
    if verdict == "erratum" and finding.erratum is not None:
        claim = replace(claim, note=finding.erratum.explanation, mistake=finding.erratum.key)
    claim = replace(claim, gap=finding.gap_in_errors(float(text)))
    if mistake and verdict != "reproduced":
        claim = replace(
            claim, by_mistake=mistake.value, mistake_tolerance=_tolerance(mistake, text)
        )
    if control := control_of(finding, mistake):
        # A wild control, whose own tolerance is wide, must not look excluded by luck.
        widest = max(_tolerance(each, text) for each in (finding, mistake or finding, control))
        if finding.kind == "real data" and _gap(mistake or finding, text) <= half_unit(text):
            widest = 2 * half_unit(text)  # we give every printed digit, so the control must too
        claim = replace(
            claim,
            informative=_gap(control, text) > widest,
            wrong_design=finding.wrong_design,
            by_wrong_design=control.value,
        )
    return claim


def judge(paper: str, findings: Mapping[str, Findings]) -> list[Claim]:
    """A verdict for each published number. One without a finding is an error, never skipped."""
    earlier = recorded_claims().set_index(["paper", "item", "cell"])["recomputed"].to_dict()
    claims = []
    for item in published_files(paper):
        mistakes = shown_mistakes(paper, item, findings[item])
        for (row, column), text in published(paper, item).items():
            finding = findings[item][row, column]
            claim = Claim(
                paper=paper,
                item=item,
                row=row,
                column=column,
                published=text,
                recomputed=finding.value,
                tolerance=_tolerance(finding, text),
                verdict="no-data",
                kind=finding.kind,
            )
            if finding is NO_DATA:
                recorded = earlier.get((paper, item, claim.cell), math.nan)
                claims.append(replace(claim, recorded=recorded))
            else:
                claims.append(_settle(claim, finding, mistakes.get((row, column))))
    return claims


def at_a_small_size(claims: Iterable[Claim]) -> list[Claim]:
    """The verdicts of a quick run. A simulated number that misses there, but not so in the record, is inconclusive."""
    verdicts = recorded_claims().set_index(["paper", "item", "cell"])["verdict"].to_dict()

    def is_in_doubt(claim: Claim) -> bool:
        is_new = verdicts.get((claim.paper, claim.item, claim.cell)) != claim.verdict
        return claim.kind == "simulated" and claim.verdict in (*MISSES, "undecided") and is_new

    return [
        replace(claim, verdict="inconclusive", note=INCONCLUSIVE, side="")
        if is_in_doubt(claim)
        else claim
        for claim in claims
    ]


def or_no_data(found: Findings) -> Findings:
    """``found``, in which every other cell lacks its data."""
    return defaultdict(lambda: NO_DATA, found)


def as_frame(claims: Iterable[Claim]) -> pd.DataFrame:
    """The table that ``claims.csv`` holds."""
    return pd.DataFrame([asdict(claim) | {"cell": claim.cell} for claim in claims], columns=COLUMNS)
