"""The exact Gaussian likelihood of a FARIMA model: estimates, scores and forecasts."""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from weakrepro.checks import Array
from weakrepro.exceptions import BoundaryWarning
from weakrepro.inference.covariance import Sandwich
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.diagnostics import INVALID
from weakrepro.models.estimate import Estimate, Mode, Point, as_point, rank_modes
from weakrepro.models.search import SHORT
from weakrepro.numerics.autocovariance import autocovariances
from weakrepro.numerics.filters import dot
from weakrepro.numerics.innovations import Innovations, Predictor
from weakrepro.numerics.newton import Evaluation, descend_in_python
from weakrepro.numerics.polynomials import inverse_roots
from weakrepro.numerics.space import coordinates, farima_space
from weakrepro.numerics.starts import starting_points

if TYPE_CHECKING:
    from weakrepro.models.farima import LinearModel

HIGHEST_D = 0.4999
MAX_PARAMETERS = 10  # the Hessian takes k² evaluations


def innovations(model: "LinearModel", theta: Array) -> Innovations:
    """The exact prediction errors of the model's series."""
    return Predictor(*model.split(theta), model.nobs).innovations(model.x)


def objective(model: "LinearModel", theta: Array) -> float:
    """σ̂² times the geometric mean of the variances. The log-likelihood is −(n/2) log(2πe · this)."""
    errors, variances = innovations(model, theta)
    return dot(errors, errors / variances) / errors.size * float(np.exp(np.log(variances).mean()))


def _moves(model: "LinearModel", theta: Array) -> Array:
    """Steps for central differences, small beside the distance to a singularity."""
    ar, ma, d = model.split(theta)
    steps = []
    for c in (ar, -ma):
        z = np.exp(1j * np.angle(inverse_roots(c)))
        steps += [np.abs(np.polyval([1, *-c], z)).min(initial=1.0)] * c.size
    return np.diag(np.clip(np.array([*steps, 0.5 - d][: theta.size]) / 300, 1e-8, 1e-4))


def _evaluate(model: "LinearModel", theta: Array) -> Evaluation:
    """Half the objective, with numerical derivatives."""
    moves, k = _moves(model, theta), theta.size
    h = moves.diagonal()
    try:
        value = objective(model, theta) / 2
        up, down = (
            np.array([objective(model, theta + sign * move) / 2 for move in moves])
            for sign in (1, -1)
        )
        bend = up + down - 2 * value
        hessian = np.diag(bend / h**2)
        for a, b in combinations(range(k), 2):
            both = sum(
                objective(model, theta + sign * (moves[a] + moves[b])) / 2 for sign in (1, -1)
            )
            hessian[a, b] = hessian[b, a] = (both - 2 * value - bend[a] - bend[b]) / (
                2 * h[a] * h[b]
            )
        sizes, axes = np.linalg.eigh(hessian)
    except ValueError:  # the covariance matrix is singular to rounding error
        return np.inf, np.zeros(k), np.zeros((k, k)), np.zeros((k, k))
    return value, (up - down) / (2 * h), hessian, axes * np.abs(sizes) @ axes.T


def _scaled(factor: float, matrix: Callable[[], Array]) -> Array:
    return factor * matrix()


def _hessian(model: "LinearModel", theta: Array) -> Array:
    value, _, hessian, _ = _evaluate(model, theta)
    return hessian / (2 * value)


def estimate_at(
    model: "LinearModel", names: tuple[str, str], modes: list[Mode], restriction: Restriction
) -> Estimate:
    """Residuals and scores at the first mode. A score is −σ² times that of a conditional density."""
    theta, basis, n = modes[0].theta, model.space(restriction).basis, model.nobs
    errors, variances = innovations(model, theta)
    resid, moves = errors / np.sqrt(variances), _moves(model, theta)
    sigma2, slopes = dot(resid, resid) / n, np.empty((2, theta.size, n))
    for i, move in enumerate(moves):
        slopes[:, i] = np.subtract(
            innovations(model, theta + move), innovations(model, theta - move)
        ) / (2 * move[i])
    of_mean, of_variance = basis.T @ slopes[0] / np.sqrt(variances), basis.T @ slopes[1] / variances
    of_variance -= of_variance.mean(axis=1, keepdims=True)  # σ² is profiled out
    scores = of_mean * resid - of_variance * (resid**2 - sigma2) / 2
    information = (of_mean @ of_mean.T + sigma2 / 2 * of_variance @ of_variance.T) / n
    matrices = {
        "hessian": partial(_hessian, model, theta),
        "model": partial(model.implied_information, theta),
    }
    others = {name: partial(_scaled, sigma2, matrix) for name, matrix in matrices.items()}
    sandwich = Sandwich(
        scores.T.view,
        n,
        basis,
        information,
        sigma2,
        others,
        (resid.view, partial(model.log_slopes, theta)),
    )
    # The likelihood falls without limit at d = ½, so a non-stationary series stops just short of it.
    near = model.split(theta)[2] > 0.49 and basis[-1].any()
    message = f"d is next to 0.5, where the exact likelihood ends, {INVALID}. "
    message += "The series may be non-stationary: difference it."
    return Estimate(
        *names,
        modes,
        sigma2,
        resid.view,
        sandwich,
        restriction,
        (BoundaryWarning(message),) * bool(near),
    )


def exact(model: "LinearModel", restriction: Restriction, start: Point | None = None) -> Estimate:
    """Maximum likelihood, from the minima of least squares and of Whittle's contrast."""
    if len(model.names) > MAX_PARAMETERS:
        raise ValueError(f"the exact method takes at most {MAX_PARAMETERS} parameters; use another")
    bounds = model.d_bounds and (model.d_bounds[0], min(model.d_bounds[1], HIGHEST_D))
    rough = model.space(restriction)
    if bounds and max(bounds[0], rough.offset[-1] * (not rough.basis[-1].any())) >= HIGHEST_D:
        raise ValueError(
            "the exact likelihood needs d below 0.5; difference the series, or use another method"
        )
    space = farima_space(*model.order, bounds, *restriction)
    if start is not None:
        starts = coordinates(space, as_point(start, model.names))[None]
    else:
        searches = [model.minimise(rough, None), model.periodogram(model.x).minimise(rough, None)]
        points: list[Array] = []
        for point in np.concatenate(
            [found.points[np.isfinite(found.values)] for found in searches]
        ):
            if all(np.abs(point - other).max(initial=0) > 0.02 for other in points):
                points.append(np.clip(point, -0.995, 0.995))
        extra = starting_points(space, *model.order)[: 12 if model.nobs < SHORT else 0]
        starts = np.clip(
            np.array([*points, *extra]).reshape(len(points) + len(extra), space.free.size),
            *space.box,
        )
    with np.errstate(invalid="ignore", divide="ignore"):
        minima = descend_in_python(_evaluate, model, space, starts, 0.0, 1e-10)
    modes = [
        mode._replace(objective=objective(model, mode.theta)) for mode in rank_modes(minima, space)
    ]
    return estimate_at(model, ("exact", "exact Gaussian likelihood"), modes, restriction)


def predict(model: "LinearModel", theta: Array, steps: int) -> tuple[Array, Array]:
    """Projections of future values on the whole sample, and their error variances over σ²."""
    predictor, n = Predictor(*model.split(theta), model.x.size), model.x.size
    gamma = autocovariances(*model.split(theta), n + steps)
    errors, variances = predictor.innovations(model.x)
    links = (
        predictor.innovations(gamma[n + step : step : -1].copy()).errors for step in range(steps)
    )
    means, explained = np.transpose(
        [(link @ (errors / variances), link @ (link / variances)) for link in links]
    )
    return means, gamma[0] - explained
