"""The settings of one replication run, shared by the command and the pages that it renders."""

import os
import pickle
import sys
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import ClassVar

from weakrepro.data import sources
from weakrepro.paths import cache_folder
from weakrepro.r.validation.results import Validation
from weakrepro.r.validation.verdicts import validate
from weakrepro.replication import (
    fast_whittle,
    indices,
    information_matrices,
    one_answer,
    real_series,
    regime_changes,
    small_samples,
    validation,
    volatility_memory,
    weak_farima,
)
from weakrepro.replication.claims import INCONCLUSIVE, Claim, at_a_small_size, judge
from weakrepro.replication.joint import JointTest, joint_tests
from weakrepro.replication.paper import Paper, Topic
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check

_OF_PAPERS = weak_farima, information_matrices, regime_changes, fast_whittle, volatility_memory
_OUR_OWN = small_samples, one_answer, real_series, validation
CHAPTERS: dict[str, Topic] = {
    package.CHAPTER.name: package.CHAPTER for package in (indices, *_OF_PAPERS, *_OUR_OWN)
}
PAPERS = {name: chapter for name, chapter in CHAPTERS.items() if isinstance(chapter, Paper)}
VARIABLE = "WEAKREPRO_RUN"


@dataclass(frozen=True)
class Outcome:
    """What a run found about one paper."""

    claims: list[Claim]
    checks: list[Check]
    replications: dict[str, int]  # for each Monte Carlo cell
    failures: dict[str, Counter[str]]  # for each cell that had any, the reasons
    joint_tests: list[JointTest] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Run(Runner):
    """A runner that also judges its chapters."""

    LIVE_UP_TO: ClassVar[int] = 1000

    papers: tuple[str, ...] = tuple(CHAPTERS)
    started: float = field(default_factory=time.time, init=False)
    _outcomes: dict[str, Outcome] = field(default_factory=dict, init=False, repr=False)
    _validation: list[Validation] = field(default_factory=list, init=False, repr=False)

    def validation(self) -> Validation:
        """The comparisons with R."""
        if not self._validation:
            with self._announcing("validation"):
                self._validation.append(validate(live_up_to=self.LIVE_UP_TO))
        return self._validation[0]

    @contextmanager
    def _announcing(self, chapter: str) -> Iterator[None]:
        """Give a line of progress when the chapter is done."""
        started = time.perf_counter()
        yield
        if self.workers.progress:
            seconds = time.perf_counter() - started
            print(f"Computed {chapter} in {seconds:.0f} s", file=sys.stderr, flush=True)

    @property
    def replicated(self) -> list[str]:
        """The chapters of this run that replicate a paper."""
        return [paper for paper in self.papers if paper in PAPERS]

    @property
    def studied(self) -> list[str]:
        """The chapters of this run that have an :class:`Outcome`."""
        return [paper for paper in self.papers if CHAPTERS[paper].checks]

    @property
    def is_whole(self) -> bool:
        """Whether it has every chapter."""
        return set(self.papers) == set(CHAPTERS)

    def hand_over(self, path: Path) -> dict[str, str]:
        """Compute everything and save it, for pages run with the variables returned."""
        for paper in self.papers:
            self.outcome(paper) if paper in self.studied else self.validation()
        path.write_bytes(pickle.dumps(self))
        folders = {"WEAKREPRO_DATA": sources.folder(), "WEAKREPRO_CACHE": cache_folder("")}
        return {name: str(value) for name, value in (folders | {VARIABLE: path}).items()}

    @classmethod
    def current(cls) -> "Run":
        """The run that is rendering this page. In an editor, a full one with the cache."""
        if VARIABLE in os.environ:
            return pickle.loads(Path(os.environ[VARIABLE]).read_bytes())
        return cls(cache=cache_folder("results"))

    def outcome(self, paper: str) -> Outcome:
        """All the verdicts and checks of a paper."""
        if paper not in self._outcomes:
            with self._announcing(paper):
                self._outcomes[paper] = self._study(paper)
        return self._outcomes[paper]

    def _study(self, paper: str) -> Outcome:
        chapter = CHAPTERS[paper]
        claims: list[Claim] = []
        tests: list[JointTest] = []
        if isinstance(chapter, Paper):
            findings = chapter.findings(self)
            claims = judge(paper, findings)
            tests = joint_tests(paper, findings, chapter.joint_causes)
        checks = chapter.checks(self) if chapter.checks else []
        cells = {name: draws for name, draws in self._draws.items() if name.startswith(paper)}
        failed = {name: draws.failures for name, draws in cells.items() if draws.failures}
        if self.quick:
            claims = at_a_small_size(claims)
            checks = [_in_a_quick_run(check, paper) for check in checks]
            tests = [replace(test, note=INCONCLUSIVE, side="") for test in tests]
        else:
            checks = [_explained(check, chapter.check_causes) for check in checks]
        return Outcome(
            claims=claims,
            checks=checks,
            replications={name: draws.replications for name, draws in cells.items()},
            failures={name: Counter(reasons.values()) for name, reasons in failed.items()},
            joint_tests=tests,
        )


def _explained(check: Check, causes: Mapping[tuple[str, str], str]) -> Check:
    """With the known cause, if it fails."""
    return replace(check, note="" if check.passed else causes.get((check.theorem, check.case), ""))


def _in_a_quick_run(check: Check, chapter: str) -> Check:
    if chapter not in PAPERS:
        return replace(check, note="From the recorded run.")
    return replace(check, note="" if check.passed else INCONCLUSIVE)
