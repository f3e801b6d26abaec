"""The exact likelihood from a model's autocovariances. It serves seasons and gaps."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakrepro.checks import MAX_ORDER, Array
from weakrepro.exceptions import EstimationError, UnsupportedError
from weakrepro.models.farima_dynamics import FarimaDynamics
from weakrepro.models.levels import MAX_GAPS
from weakrepro.models.linear_dynamics import LinearDynamics
from weakrepro.models.sample import Sample
from weakrepro.numerics import differences, exact
from weakrepro.numerics.innovations import Innovations
from weakrepro.numerics.newton import Minima
from weakrepro.numerics.space import Space, locate
from weakrepro.numerics.toeplitz import corrections

SHRINK = 0.8  # of a start whose two memory parameters add up to ½ or more
MOST_SHRINKINGS = 10


def is_needed(sample: Sample, dynamics: LinearDynamics) -> bool:
    """Whether the faster, compiled likelihood cannot serve."""
    return sample.has_gaps or not isinstance(dynamics, FarimaDynamics)


def require_affordable(sample: Sample, dynamics: LinearDynamics) -> None:
    """Refuse a series on which each value of the likelihood would take too long."""
    if not dynamics.can_sweep(sample.nobs):
        advice = "fit a shorter stretch" if sample.has_gaps else 'use method="ls" or "whittle"'
        raise UnsupportedError(
            f"{sample.nobs:,} values are too many for the exact likelihood with seasons or gaps; {advice}"
        )


def _products(regular: Array, seasonal: Array, period: int) -> Array:
    """For each row, the cᵢ in 1 + Σ cᵢLⁱ = (1 + Σ regularᵢLⁱ)(1 + Σ seasonalⱼLˢʲ)."""
    count, order = regular.shape
    first = np.hstack([np.ones((count, 1)), regular])
    whole = np.zeros((count, 1 + order + period * seasonal.shape[1]))
    whole[:, : 1 + order] = first
    for j, column in enumerate(seasonal.T, start=1):
        whole[:, j * period : j * period + 1 + order] += column[:, None] * first
    return whole[:, 1:]


@dataclass(frozen=True, eq=False)
class SweptLikelihood:
    """Of regressors followed by a series, as ``rows``. The regressors are profiled or integrated out."""

    sample: Sample
    dynamics: LinearDynamics
    rows: Array
    is_restricted: bool = False

    def factorised(self, theta: Array) -> tuple[float, Array | None]:
        """The objective, and the triangular root of the whitened rows' Gram matrix, if θ is stationary."""
        if self.dynamics.memory(theta) >= 0.5:
            return np.inf, None
        try:
            found = self.dynamics.sweep(theta, self.rows, self.sample.gaps)
        except EstimationError:
            return np.inf, None
        if not found.variances.min() > 0:  # singular to rounding error
            return np.inf, None
        whitened = found.errors / np.sqrt(found.variances)
        if len(whitened) == 1:
            root = np.sqrt(whitened @ whitened.T)
        else:
            root = np.asarray(np.linalg.qr(whitened.T, mode="r"))
        freedom = self.sample.count
        log_determinant = np.log(found.variances).sum()
        if self.is_restricted:
            freedom -= len(root) - 1
            log_determinant += np.log(root.diagonal()[:-1] ** 2).sum()
        return root[-1, -1] ** 2 / (2 * freedom) * math.exp(log_determinant / freedom), root

    def values(self, thetas: Array) -> Array:
        """Half σ̂² times the geometric mean of the variances, at each row."""
        if self._multiplied_out is None:
            return np.array([self.factorised(theta)[0] for theta in thetas])
        dynamics = self.dynamics
        part = {label: thetas[:, where] for label, where in dynamics.layout.slices.items()}
        ar = -_products(-part["ar"], -part["ar.S"], dynamics.season.period)
        ma = _products(part["ma"], part["ma.S"], dynamics.season.period)
        d = part.get("d", thetas[:, :0])
        if (d >= 0.5).any():
            return np.full(len(thetas), np.inf)
        found = exact.values(self._multiplied_out, np.hstack([ar, ma, d]))
        return np.where(found >= 0, found, np.inf)

    @cached_property
    def _multiplied_out(self) -> exact.Problem | None:
        """The same model as one long FARIMA, if the compiled likelihood is the faster for that."""
        dynamics = self.dynamics
        season = dynamics.season
        p = dynamics.p + season.p * season.period
        q = dynamics.q + season.q * season.period
        if self.sample.has_gaps or season.has_d or max(p, q) > MAX_ORDER:
            return None
        integrated = len(self.rows) - 1 if self.is_restricted else 0
        return exact.make_problem(self.rows, p, q, dynamics.d_bounds is not None, integrated)

    def _stationary(self, space: Space, start: Array) -> Array:
        for _ in range(MOST_SHRINKINGS):
            if self.dynamics.memory(locate(space, start[None])[0]) < 0.5:
                break
            start = np.clip(SHRINK * start, *space.box)
        return start

    def minimise(
        self, space: Space, starts: Array, caution: float, tolerance: float = differences.TOLERANCE
    ) -> Minima:
        """The local minimum below each start."""
        starts = np.array([self._stationary(space, start) for start in starts])
        n = self.sample.count
        return differences.minimise_any(self.values, n, space, starts, caution, tolerance)


def innovations(sample: Sample, dynamics: LinearDynamics, theta: Array) -> Innovations:
    """The prediction errors. A date that is not counted has error 0 and variance 1."""
    found = dynamics.sweep(theta, sample.x[None], sample.gaps)
    return Innovations(found.errors[0], found.variances)


def with_slopes(
    sample: Sample, dynamics: LinearDynamics, theta: Array, directions: Array, steps: Array
) -> tuple[Innovations, Innovations]:
    """The prediction errors, and their derivatives along each row of ``directions``."""
    slopes = np.empty((2, steps.size, sample.nobs))
    for row, (direction, step) in enumerate(zip(directions, steps, strict=True)):
        above = innovations(sample, dynamics, theta + step * direction)
        below = innovations(sample, dynamics, theta - step * direction)
        slopes[:, row] = np.subtract(above, below) / (2 * step)
    return innovations(sample, dynamics, theta), Innovations(errors=slopes[0], variances=slopes[1])


def at_gaps(sample: Sample, dynamics: LinearDynamics, theta: Array) -> tuple[Array, Array]:
    """What to add to the filled level at each gap, and that estimate's error variance over σ²."""
    return corrections(dynamics.sweep(theta, sample.x[None], sample.gaps), slice(None))


def predict(
    sample: Sample, dynamics: LinearDynamics, theta: Array, steps: int
) -> tuple[Array, Array]:
    """The same for the next ``steps`` levels, if they were filled so that ``x`` went on with zeros."""
    gaps = sample.gaps
    if gaps.positions.size + steps > MAX_GAPS:
        raise UnsupportedError(
            f"an exact forecast with seasons, differences or gaps may have at most {MAX_GAPS:,} steps "
            'and gaps together; ask for fewer steps, or use method="ls"'
        )
    future = sample.length + np.arange(steps)
    gaps = gaps._replace(positions=np.concatenate([gaps.positions, future]))
    found = dynamics.sweep(theta, np.pad(sample.x, (0, steps))[None], gaps)
    return corrections(found, slice(-steps, None))
