"""The results that a chapter shows. Where simulation decides them, a quick run shows the recorded ones."""

from dataclasses import fields, replace
from typing import Any

import pandas as pd

from weakrepro.replication import recorded
from weakrepro.replication.claims import Claim
from weakrepro.replication.joint import JointTest
from weakrepro.replication.run import Outcome, Run
from weakrepro.replication.theorems import CONTROL, Check


def _records(table: pd.DataFrame, kind: type) -> list[dict[str, Any]]:
    """Each row's values for the fields of a dataclass, with "" for an empty text."""
    types = {field.name: field.type for field in fields(kind) if field.name in table}
    blanks = {name: "" for name, of in types.items() if of is str}
    return (
        table[list(types)].astype(dict.fromkeys(blanks, object)).fillna(blanks).to_dict("records")
    )


def _claims(own: list[Claim], table: pd.DataFrame) -> list[Claim]:
    places = zip(table["item"], table["cell"], strict=True)
    rows = dict(zip(places, _records(table, Claim), strict=True))
    return [
        replace(claim, **rows[claim.item, claim.cell]) if claim.kind == "simulated" else claim
        for claim in own
    ]


def shown_outcome(run: Run, chapter: str) -> Outcome:
    """The run's own outcome, or for a quick run the recorded simulations, joint tests and checks."""
    own = run.outcome(chapter)
    if not run.quick:
        return own
    claims, checks, joint = recorded.read_results().of_papers([chapter])
    return replace(
        own,
        claims=_claims(own.claims, claims),
        checks=[
            Check(**row, control_name=row["case"].partition(CONTROL)[2])
            for row in _records(checks, Check)
        ],
        joint_tests=[JointTest(**row) for row in _records(joint, JointTest)],
    )
