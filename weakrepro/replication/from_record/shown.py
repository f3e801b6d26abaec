"""The results that a chapter shows: its own, the recorded ones, or for a quick run some of each."""

import json
from collections import Counter
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar

import pandas as pd

from weakrepro.r.validation.results import Validation
from weakrepro.replication import recorded
from weakrepro.replication.claims import RECORDED, Claim, published
from weakrepro.replication.from_record.spot_check import Spot
from weakrepro.replication.joint import JointTest
from weakrepro.replication.run import Outcome, Run
from weakrepro.replication.theorems import CONTROL, Check


def _records(table: pd.DataFrame, kind: type) -> list[dict[str, Any]]:
    """Each row's values for the fields of a dataclass, with "" for an empty text."""
    types = {each.name: each.type for each in fields(kind) if each.name in table}
    blanks = {name: "" for name, of in types.items() if of is str}
    return (
        table[list(types)].astype(dict.fromkeys(blanks, object)).fillna(blanks).to_dict("records")
    )


def recorded_manifest() -> dict[str, Any]:
    return json.loads((RECORDED / "manifest.json").read_text("utf-8"))


def recorded_outcome(chapter: str) -> Outcome:
    """What the recorded run found about one chapter."""
    claims, checks, joint = recorded.read_results().of_papers([chapter])
    places: dict[tuple[str, str], dict[str, Any]] = {
        (item, f"{row}; {column}"): {"row": row, "column": column}
        for item in claims["item"].unique()
        for row, column in published(chapter, item)
    }
    rows = zip(_records(claims, Claim), claims["cell"], strict=True)
    cells = {
        name: cell
        for name, cell in recorded_manifest()["cells"].items()
        if name.startswith(chapter)
    }
    return Outcome(
        claims=[Claim(**row, **places[row["item"], cell]) for row, cell in rows],
        checks=[
            Check(**row, control_name=row["case"].partition(CONTROL)[2])
            for row in _records(checks, Check)
        ],
        replications={name: cell["replications"] for name, cell in cells.items()},
        failures={
            name: Counter(cell["failures"]) for name, cell in cells.items() if "failures" in cell
        },
        joint_tests=[JointTest(**row) for row in _records(joint, JointTest)],
    )


@dataclass(frozen=True, eq=False)
class RecordedRun(Run):
    """The recorded run. It needs no prices, and ``spots`` are all that was computed on this machine."""

    is_the_record: ClassVar[bool] = True

    spots: list[Spot] = field(default_factory=list)

    def outcome(self, paper: str) -> Outcome:
        return recorded_outcome(paper)

    def validation(self) -> Validation:
        return Validation.from_json((RECORDED / "validation.json").read_text("utf-8"))


def shown_outcome(run: Run, chapter: str) -> Outcome:
    """The run's own outcome, or for a quick run the recorded simulations, joint tests and checks."""
    own = run.outcome(chapter)
    if not run.quick:
        return own
    full = recorded_outcome(chapter)
    pairs = zip(own.claims, full.claims, strict=True)
    claims = [theirs if ours.kind == "simulated" else ours for ours, theirs in pairs]
    return replace(own, claims=claims, checks=full.checks, joint_tests=full.joint_tests)
