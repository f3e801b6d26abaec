"""Whether this code, on this machine, still gives the record: a seeded sample of its cells is computed again."""

import json
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from weakrepro.parallel.cache import code_version
from weakrepro.parallel.montecarlo import Draws
from weakrepro.replication.claims import RECORDED
from weakrepro.replication.run import CHAPTERS, Run
from weakrepro.replication.runner import Runner, seed_of

FILE = RECORDED / "digests.json"
TOLERANCE = (
    1e-4  # on another processor, a replication or two of a thousand can end at another minimum
)


class Spot(NamedTuple):
    """A cell that was computed again, and the largest difference between its digest and the recorded one."""

    name: str
    replications: int
    difference: float

    @property
    def agrees(self) -> bool:
        return self.difference <= TOLERANCE


def digest(cell: Draws) -> list[float]:
    """The mean of arctan |value| for each output, to which every replication adds and no outlier adds much."""
    outputs = (values for values in cell.values.values() if values.size)
    return [round(float(np.arctan(np.abs(values)).mean()), 7) for values in outputs]


def as_json(run: Runner, earlier: Mapping[str, list[float]]) -> str:
    """The text of the file. Chapters that ``run`` lacks keep their ``earlier`` digests."""
    kept = {name: each for name, each in earlier.items() if not name.startswith(run.papers)}
    digests = kept | {name: digest(cell) for name, cell in run.cells.items()}
    lines = (
        f"{json.dumps(name, ensure_ascii=False)}: {json.dumps(each)}"
        for name, each in digests.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def spot_check(run: Run) -> Iterator[Spot]:
    """One cell of each chapter that offers any, at its full size. The hash of the source seeds the choice."""
    digests = json.loads(FILE.read_text("utf-8"))
    for chapter in (CHAPTERS[paper] for paper in run.papers):
        if not chapter.spot_cells:
            continue
        rng = np.random.default_rng(seed_of(f"{chapter.name}, {code_version()[0]}"))
        fresh = Runner(workers=run.workers)
        chapter.spot_cells[int(rng.integers(len(chapter.spot_cells)))](fresh)
        for name, cell in fresh.cells.items():
            yield Spot(
                name,
                cell.replications,
                float(np.abs(np.subtract(digest(cell), digests[name])).max()),
            )
