"""What a chapter computes with: seeded Monte Carlo cells, spread over workers and kept in a cache."""

import sys
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from weakrepro.exceptions import RenderError
from weakrepro.parallel.cache import remember
from weakrepro.parallel.montecarlo import Draws, Experiment, run_experiment
from weakrepro.parallel.workers import Workers

Result = TypeVar("Result")

USUAL_REPLICATIONS = 1000
QUICK_DIVISOR = 10


def seed_of(name: str) -> int:
    """A cell's seed is a checksum of its name, so that nobody chooses it."""
    return zlib.crc32(name.encode())


@dataclass(frozen=True, eq=False)
class Runner:
    """Which chapters, at which size, on which workers, with which cache."""

    is_the_record: ClassVar[bool] = False  # whether it shows the recorded run, and computes nothing

    papers: tuple[str, ...] = ()
    quick: bool = False
    workers: Workers = field(default_factory=Workers)
    cache: Path | None = None
    variant: int = 0  # above 0, every cell has another seed
    summaries: dict[str, Any] = field(default_factory=dict, init=False, repr=False)
    pictures: dict[str, bytes] = field(default_factory=dict, init=False, repr=False)
    _draws: dict[str, Draws] = field(default_factory=dict, init=False, repr=False)
    _computed: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def takes_the_record(self) -> bool:
        """Whether its verdicts on simulations are the recorded ones."""
        return self.quick or self.is_the_record

    @property
    def cells(self) -> Mapping[str, Draws]:
        """The Monte Carlo cells that it has computed, by name."""
        return self._draws

    @property
    def _cell_workers(self) -> Workers:
        """Only a terminal shows the progress of each Monte Carlo cell."""
        return replace(self.workers, progress=self.workers.progress and sys.stderr.isatty())

    def replications(self, full: int = USUAL_REPLICATIONS) -> int:
        """How many replications stand for ``full`` in this run."""
        return max(full // QUICK_DIVISOR, 1) if self.quick else full

    def seed(self, name: str) -> int:
        """The seed of a cell in this run."""
        return seed_of(f"{name}, variant {self.variant}" if self.variant else name)

    def simulate(self, name: str, experiment: Experiment, full: int = USUAL_REPLICATIONS) -> Draws:
        """One Monte Carlo cell. Its ``name`` starts with that of the paper."""
        if self.is_the_record:
            raise RenderError(f"the record has no draws of {name}; keep the result that needs them")
        if name not in self._draws:
            design = experiment, self.replications(full), self.seed(name)
            compute = partial(run_experiment, *design, self._cell_workers, name)
            self._draws[name] = remember(self.cache, design, compute)
        return self._draws[name]

    def computed(self, name: str, function: Callable[..., Result], *arguments: Any) -> Result:
        """``function`` of the ``arguments`` and the workers, once for the run and its pages."""
        if name not in self._computed:
            compute = partial(function, *arguments, self._cell_workers)
            self._computed[name] = remember(self.cache, (name, *arguments), compute)
        return self._computed[name]
