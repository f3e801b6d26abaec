"""Our own study of the answers that ``analyse`` gives for d and for a trend."""

from functools import partial

from weakrepro.replication.one_answer import equality, scores, trend_sets
from weakrepro.replication.paper import Topic
from weakrepro.replication.runner import Runner
from weakrepro.replication.theorems import Check


def checks(run: Runner) -> list[Check]:
    """Each rate against its target."""
    return [*scores.checks(run), *trend_sets.checks(run), *equality.checks(run)]


CHAPTER = Topic(
    name="one-answer",
    title="The answer for d",
    checks=checks,
    spot_cells=[
        partial(equality.score, design=each)
        for each in equality.DESIGNS
        if each.kind is equality.LMSV and not each.is_null
    ],
)
