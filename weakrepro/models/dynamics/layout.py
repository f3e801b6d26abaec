"""The parameter vector θ as named blocks, which give its names, its parts and its space."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.inference.restrictions import Restriction
from weakrepro.numerics.optimiser.space import Space, make_space

SIGNS = {"ar": 1, "ma": -1}  # that turn a block into the cᵢ of 1 − Σ cᵢLⁱ


class Block(NamedTuple):
    """Parameters that belong together, such as the coefficients of one lag polynomial.

    An "ar" block is kept stationary, an "ma" block invertible, and every block within ``bounds``.
    """

    label: str
    names: tuple[str, ...]
    kind: Literal["ar", "ma", "numbers"] = "numbers"
    bounds: tuple[float, float] = (-np.inf, np.inf)


@dataclass(frozen=True, eq=False)
class Layout:
    """The blocks of θ, in order."""

    blocks: tuple[Block, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each entry of θ."""
        return tuple(name for block in self.blocks for name in block.names)

    @cached_property
    def slices(self) -> dict[str, slice]:
        """Where each block lies in θ, by its label."""
        found = {}
        start = 0
        for block in self.blocks:
            found[block.label] = slice(start, start + len(block.names))
            start += len(block.names)
        return found

    @cached_property
    def bounds(self) -> Array:
        """A row of lower bounds on θ, and a row of upper ones."""
        pairs = [block.bounds for block in self.blocks for _ in block.names]
        return np.array(pairs, dtype=float).reshape(-1, 2).T.copy()

    @cached_property
    def _whole_space(self) -> Space:
        return _space(self, b"", b"")

    def part(self, theta: Array, label: str) -> Array:
        """The entries of θ in one block, or an empty array if the model has no such block."""
        return theta[self.slices.get(label, slice(0))]

    def space(self, restriction: Restriction) -> Space:
        """The parameter space: stationary, invertible, within the bounds, and meeting ``restriction``."""
        if not restriction.r.size:
            return self._whole_space
        return _space(self, restriction.R.tobytes(), restriction.r.tobytes())


@lru_cache(maxsize=64)
def _space(layout: Layout, R: bytes, r: bytes) -> Space:
    """The parameter space, cached because a simulation asks for the same one many times."""
    values = np.frombuffer(r)
    matrix = np.frombuffer(R).reshape(values.size, len(layout.names))
    polynomials = [
        (layout.slices[block.label].start, len(block.names), SIGNS[block.kind])
        for block in layout.blocks
        if block.kind in SIGNS
    ]
    return make_space(layout.bounds, polynomials, matrix, values)
