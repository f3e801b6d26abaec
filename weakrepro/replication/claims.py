"""Every printed number is a claim, and each claim gets one verdict."""

import csv
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path

import pandas as pd

from weakrepro.paths import bundled
from weakrepro.replication.findings import Finding, Findings

VERDICTS = ("reproduced", "erratum", "differs", "no-data")
COLUMNS = [
    *("paper", "item", "cell", "published", "recomputed", "tolerance", "verdict"),
    *("kind", "by_mistake", "recorded", "note"),
]
RECORDED = bundled("paper") / "recorded"
NO_DATA = Finding("real data", math.nan, lambda printed: math.nan)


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


def matches(finding: Finding, text: str) -> bool:
    """Whether a printed number is within the tolerance of a finding."""
    return abs(finding.value - float(text)) <= _tolerance(finding, text) * (1 + 1e-9)


def _unexplained(finding: Finding, text: str) -> str:
    """All that the size of a miss says of its cause."""
    if finding.kind != "simulated":
        return "Cause unknown."
    if abs(finding.value - float(text)) < 1.5 * _tolerance(finding, text):
        return "No cause was found. The gap is under 1.5 tolerances, so chance is not ruled out."
    return "No cause was found. The gap is over 1.5 tolerances, so chance is unlikely."


def judge(paper: str, findings: Mapping[str, Findings]) -> list[Claim]:
    """A verdict for each published number. One without a finding is an error, never skipped."""
    earlier = recorded_claims().set_index(["paper", "item", "cell"])["recomputed"].to_dict()
    claims = []
    for item in published_files(paper):
        for (row, column), text in published(paper, item).items():
            finding = findings[item][row, column]
            extra: dict = {}
            if finding is NO_DATA:
                verdict = "no-data"
                extra = {"recorded": earlier.get((paper, item, f"{row}; {column}"), math.nan)}
            elif matches(finding, text):
                verdict = "reproduced"
            elif finding.mistake and matches(finding.mistake, text):
                verdict = "erratum"
                extra = {"by_mistake": finding.mistake.value, "note": finding.explanation}
            else:
                verdict, extra = "differs", {"note": finding.cause or _unexplained(finding, text)}
            values = text, finding.value, _tolerance(finding, text), verdict, finding.kind
            claims.append(Claim(paper, item, row, column, *values, **extra))
    return claims


def as_frame(claims: Iterable[Claim]) -> pd.DataFrame:
    """The table that ``claims.csv`` holds."""
    return pd.DataFrame([asdict(claim) | {"cell": claim.cell} for claim in claims], columns=COLUMNS)
