"""The exact likelihood from a model's autocovariances, by the recursion of Levinson (1947) and Durbin (1960)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weakrepro.checks import MAX_ORDER, Array
from weakrepro.exceptions import EstimationError, UnsupportedError
from weakrepro.models.dynamics.linear import LinearDynamics
from weakrepro.models.sample.levels import MAX_GAPS
from weakrepro.models.sample.sample import Sample
from weakrepro.numerics.exact import central_differences, filtering
from weakrepro.numerics.exact.innovations import Innovations
from weakrepro.numerics.exact.levinson import Gaps, LevinsonErrors, corrections, levinson_errors
from weakrepro.numerics.matrices import last_regressor_sums
from weakrepro.numerics.optimiser.newton import Minima
from weakrepro.numerics.optimiser.space import Space, locate
from weakrepro.numerics.seasonal import product

MOST_WORK = 10**9  # the length of the series times the order of its predictor
SPANS = 40  # a short-memory predictor usually converges within this many times the longest lag
SHRINK = 0.8  # multiplies a starting point whose two memory parameters add up to ½ or more
MOST_SHRINKINGS = 10
LEAST_FORECAST_VARIANCE = 0.99  # over σ². In exact arithmetic it is at least 1


@dataclass(frozen=True, eq=False)
class LevinsonLikelihood:
    """The likelihood of a regression with ARMA or FARIMA errors, with any seasons and gaps, in up to O(n²) time.

    ``rows`` has the regressors, and then the series. The regressors' coefficients are profiled out,
    or integrated out if ``is_reml`` (Harville 1974).
    """

    sample: Sample
    dynamics: LinearDynamics
    rows: Array
    is_reml: bool

    @property
    def _span(self) -> int:
        """More than the longest run of zeros among the model's partial autocorrelations."""
        season = self.dynamics.season
        return sum(self.dynamics.order) + (season.p + season.q + 1) * season.period + 1

    @property
    def is_affordable(self) -> bool:
        """Whether one value of the likelihood takes a tolerable time."""
        n = self.sample.nobs
        order = n if self.dynamics.has_d else min(n, SPANS * self._span)
        return n * order <= MOST_WORK

    def _errors(self, theta: Array, rows: Array, gaps: Gaps) -> LevinsonErrors:
        gamma = self.dynamics.autocovariances(theta, rows.shape[1])
        return levinson_errors(gamma, self._span, rows, gaps)

    def innovations(self, theta: Array) -> Innovations:
        """The one-step prediction errors of each row."""
        found = self._errors(theta, self.rows, self.sample.gaps)
        return Innovations(found.errors, found.variances)

    def _factorised(self, theta: Array) -> tuple[float, Array | None]:
        """The objective, and R in the QR decomposition of the whitened rows. There is no R unless θ is stationary."""
        if self.dynamics.memory(theta) >= 0.5:
            return np.inf, None
        try:
            found = self.innovations(theta)
        except EstimationError:
            return np.inf, None
        if not found.variances.min() > 0:  # singular to rounding error
            return np.inf, None
        whitened = found.standardised
        if len(whitened) == 1:
            root = np.sqrt(whitened @ whitened.T)
        else:
            root = np.asarray(np.linalg.qr(whitened.T, mode="r"))
        freedom = self.sample.count
        log_determinant = np.log(found.variances).sum()
        if self.is_reml:
            freedom -= len(root) - 1
            log_determinant += np.log(root.diagonal()[:-1] ** 2).sum()
        return root[-1, -1] ** 2 / (2 * freedom) * math.exp(log_determinant / freedom), root

    def values(self, thetas: Array) -> Array:
        """The objective at each row of θs: half of σ̂² times the geometric mean of the prediction variances."""
        if self._multiplied_out is None:
            return np.array([self._factorised(theta)[0] for theta in thetas])
        dynamics = self.dynamics
        part = {label: thetas[:, where] for label, where in dynamics.layout.slices.items()}
        ar = -product(-part["ar"], -part["ar.S"], dynamics.season.period)
        ma = product(part["ma"], part["ma.S"], dynamics.season.period)
        d = part.get("d", thetas[:, :0])
        if (d >= 0.5).any():
            return np.full(len(thetas), np.inf)
        found = filtering.values(self._multiplied_out, np.hstack([ar, ma, d]))
        return np.where(found >= 0, found, np.inf)

    @cached_property
    def _multiplied_out(self) -> filtering.FilterProblem | None:
        """A seasonal model as one FARIMA of high order, if that order is low enough for the filter."""
        season = self.dynamics.season
        p = self.dynamics.p + season.p * season.period
        q = self.dynamics.q + season.q * season.period
        if self.sample.has_gaps or season.has_d or max(p, q) > MAX_ORDER:
            return None
        return self._filter_problem(p, q)

    def _filter_problem(self, p: int, q: int) -> filtering.FilterProblem:
        """The rows, prepared for the filter of a FARIMA(p, d, q) without seasons."""
        integrated = len(self.rows) - 1 if self.is_reml else 0
        return filtering.make_problem(self.rows, p, q, self.dynamics.has_d, integrated)

    def _stationary(self, space: Space, start: Array) -> Array:
        for _ in range(MOST_SHRINKINGS):
            if self.dynamics.memory(locate(space, start[None])[0]) < 0.5:
                break
            start = np.clip(SHRINK * start, *space.box)
        return start

    def minimise(
        self, space: Space, starts: Array, initial_damping: float, tolerance: float
    ) -> Minima:
        """The objective's local minimum from each starting point."""
        starts = np.array([self._stationary(space, start) for start in starts])
        search = space, starts, initial_damping, tolerance
        return central_differences.minimise_any(self.values, self.sample.count, *search)

    def last_regressor(self, thetas: Array) -> Array:
        """For each θ: the objective, and the GLS sums z′z, z′y and y′y − (z′y)²/z′z of the last regressor z."""
        found = np.full((len(thetas), 4), np.nan)
        for out, theta in zip(found, thetas, strict=True):
            objective, root = self._factorised(theta)
            if root is not None:
                out[:] = objective, *last_regressor_sums(root)
        return found

    def with_slopes(
        self, theta: Array, directions: Array, steps: Array
    ) -> tuple[Innovations, Innovations]:
        """The series' prediction errors, and their central differences along each row of ``directions``."""
        slopes = np.empty((2, steps.size, self.sample.nobs))
        for row, (direction, step) in enumerate(zip(directions, steps, strict=True)):
            above = self.innovations(theta + step * direction).last
            below = self.innovations(theta - step * direction).last
            slopes[:, row] = np.subtract(above, below) / (2 * step)
        return self.innovations(theta).last, Innovations(errors=slopes[0], variances=slopes[1])

    def at_gaps(self, theta: Array) -> tuple[Array, Array]:
        """What to add to the interpolated level at each gap, and that estimate's error variance over σ²."""
        return corrections(self._errors(theta, self.rows, self.sample.gaps), slice(None))

    def predict(self, theta: Array, steps: int) -> tuple[Array, Array]:
        """Forecasts of the next levels, which are treated as gaps, and their error variances over σ²."""
        gaps = self.sample.gaps
        if gaps.positions.size + steps > MAX_GAPS:
            raise UnsupportedError(
                f"an exact forecast with seasons, differences or gaps may have at most {MAX_GAPS:,} steps "
                'and gaps together; ask for fewer steps, or use method="ls"'
            )
        future = self.sample.length + np.arange(steps)
        gaps = gaps._replace(positions=np.concatenate([gaps.positions, future]))
        found = self._errors(theta, np.pad(self.sample.x, (0, steps))[None], gaps)
        path, variances = corrections(found, slice(-steps, None))
        if not variances.min() > LEAST_FORECAST_VARIANCE:
            raise EstimationError(
                "the estimates are so near the edge of stationarity that numerical error spoils the exact forecasts; "
                'heed the fit\'s warnings, or use method="ls"'
            )
        return path, variances
