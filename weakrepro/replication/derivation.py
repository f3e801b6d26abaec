"""The steps of an argument, each with its quantity computed.

Four of the papers prove normality alike. The estimate's error is −J⁻¹ times the score, up to a
remainder; the Hessian tends to J; the score's covariance tends to I; and so Ω = J⁻¹IJ⁻¹.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array
from weakrepro.models.base import Model
from weakrepro.numerics.css import Derivatives
from weakrepro.parallel.montecarlo import Draws
from weakrepro.replication import theorems
from weakrepro.replication.theorems import Check, listed
from weakrepro.tables import Markup, markdown_table
from weakrepro.theory.asymptotic import AsymptoticCovariance

SHIFT = 0.05  # the control of a consistency check aims at θ plus this


class Step(NamedTuple):
    """A quantity at each sample size, and the limit that the theory gives it."""

    quantity: str
    values: Sequence[Array | float]
    limit: Array | float


def steps_table(sizes: Sequence[int], steps: Sequence[Step]) -> Markup:
    """A row for each step, which should approach its last column."""

    def cell(value: Array | float) -> str:
        return listed(np.ravel(value), "z#.3g" if np.any(value) else ".0f")

    rows = [[step.quantity, *map(cell, step.values), cell(step.limit)] for step in steps]
    return markdown_table(["Quantity", *(f"n = {n:,}" for n in sizes), "Limit"], rows)


def at_truth(model: Model, theta: Array, at: Derivatives | None = None) -> dict[str, ArrayLike]:
    """√n times the mean score, and the Hessian of Σε²/2n, at the true θ and in the data's units."""
    if at is None:
        at = model.dynamics.derivatives(model.sample, theta)
    unit = model.sample.scale**2
    return {
        "score": unit * at.slopes @ at.resid / np.sqrt(model.nobs),
        "hessian": unit * at.J_star,
    }


def consistency(
    theorem: str, case: str, sizes: Sequence[int], errors: Sequence[Array], theta: Array
) -> list[Check]:
    """The distance from the true ``theta`` falls like n^(−1/2), and that from any other value does not."""

    def criterion(claim: Array) -> Check:
        return theorems.root_n_rate(theorem, case, sizes, [each + theta - claim for each in errors])

    return theorems.of_a_limit(criterion, theta, {f"θ + {SHIFT}": theta + SHIFT})


@dataclass(frozen=True)
class SandwichArgument:
    """Simulations along growing n, each with an "error", a "score" and a "hessian"."""

    sizes: Sequence[int]
    cells: Sequence[Draws]
    limit: AsymptoticCovariance

    def scaled_errors(self) -> list[Array]:
        """√n(θ̂ − θ)."""
        return [np.sqrt(n) * cell["error"] for n, cell in zip(self.sizes, self.cells, strict=True)]

    def standardised(self, omega: Array) -> list[Array]:
        """Those errors over the standard deviations in ``omega``."""
        return [errors / np.sqrt(omega.diagonal()) for errors in self.scaled_errors()]

    def remainders(self, J: Array) -> list[float]:
        """The median length of √n(θ̂ − θ) + J⁻¹ × score."""
        return [
            float(np.median(np.linalg.norm(errors + cell["score"] @ np.linalg.inv(J), axis=1)))
            for errors, cell in zip(self.scaled_errors(), self.cells, strict=True)
        ]

    def table(self, *more: Step) -> Markup:
        """The diagonals of the three matrices, beside the simulations that tend to them."""
        hessians = [cell["hessian"].mean(axis=0).diagonal() for cell in self.cells]
        score_variances = [cell["score"].var(axis=0) for cell in self.cells]
        error_variances = [errors.var(axis=0) for errors in self.scaled_errors()]
        steps = [
            Step("Step 1: remainder", self.remainders(self.limit.J), 0.0),
            Step("Step 2: Hessian, and J", hessians, self.limit.J.diagonal()),
            Step("Step 3: variance of the score, and I", score_variances, self.limit.I.diagonal()),
            Step(
                "Step 4: variance of √n × error, and Ω",
                error_variances,
                self.limit.omega.diagonal(),
            ),
        ]
        return steps_table(self.sizes, [*steps, *more])

    def checks(self, theorem: str, label: str, wrong_J: Array) -> Iterator[Check]:
        """The first three steps. The noise must be one whose I is not σ²J."""
        J = self.limit.J
        errors = self.scaled_errors()
        right, wrong = (
            [-cell["score"] @ np.linalg.inv(each) for cell in self.cells] for each in (J, wrong_J)
        )
        others = {label: theorems.from_another(errors, wrong)}
        yield from theorems.limit_in_probability(
            theorem, "Step 1: the error is −J⁻¹ × score", errors, right, others
        )
        hessians = [cell["hessian"] for cell in self.cells]
        others = {label: theorems.from_another(hessians, wrong_J)}
        yield from theorems.limit_in_probability(
            theorem, "Step 2: the Hessian tends to J", hessians, J, others
        )
        squares = [cell["score"] ** 2 for cell in self.cells]
        yield from theorems.of_a_limit(
            partial(
                theorems.tends_to_mean, theorem, "Step 3: the score's variance", "its mean", squares
            ),
            self.limit.I.diagonal(),
            {"I for independent noise": (J @ self.limit.omega_iid @ J).diagonal()},
        )
