"""Our own study of the four indices, with the five papers' methods beside the answer of ``analyse``."""

from weakrepro.replication.indices import equality, estimates, race
from weakrepro.replication.paper import Topic
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check


def checks(run: Runner) -> list[Check]:
    """It has no theorem to check. The run computes its results here, and not on the page."""
    for result in (
        estimates.answers,
        estimates.by_method,
        estimates.robustness,
        equality.markets,
        equality.periods,
        race.scores,
    ):
        result(run)
    return []


CHAPTER = Topic(name="indices", title="Four indices", checks=checks)
