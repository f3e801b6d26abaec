"""All that the engine knows of a chapter. Each chapter's folder gives one of these records."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from weakrepro.replication.causes import Cause, Erratum
from weakrepro.replication.findings import Findings
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check


@dataclass(frozen=True, kw_only=True)
class Topic:
    """A chapter of the report. ``name`` is that of its page, and begins the name of each of its cells."""

    name: str
    title: str
    checks: Callable[[Runner], list[Check]] | None = None
    check_causes: Mapping[tuple[str, str], str] = field(default_factory=dict)  # by theorem and case
    spot_cells: Sequence[Callable[[Runner], object]] = ()  # each computes one cell, in seconds


@dataclass(frozen=True, kw_only=True)
class Paper(Topic):
    """A chapter that replicates a paper."""

    reference: str
    claim: str
    answer: str  # whether the claim holds, in the full run
    findings: Callable[[Runner], dict[str, Findings]]  # our value for each printed number, by table
    errata: tuple[Erratum, ...] = ()
    joint_causes: Mapping[str, Cause] = field(default_factory=dict)  # by table
