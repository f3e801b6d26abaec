"""Whittle's estimator, and its one-step approximation."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from weakrepro.checks import Array, as_choice, as_count, as_number
from weakrepro.exceptions import StepWarning, WeakReproWarning
from weakrepro.inference.covariance import Sandwich
from weakrepro.inference.restrictions import Restriction
from weakrepro.lazy import Lazy
from weakrepro.models.estimate import Estimate, Mode, Point, as_point, into_scores, rank_modes
from weakrepro.numerics.newton import Minima
from weakrepro.numerics.space import Space, is_inside
from weakrepro.numerics.whittle import Contrast

if TYPE_CHECKING:
    from weakrepro.models.base import Model


class Periodogram(NamedTuple):
    """A model's Whittle contrast on one stretch of data."""

    contrast: Callable[[Array], Contrast]
    minimise: Callable[[Space, Array | None], Minima]


def _scores(model: "Model", theta: Array, basis: Array) -> Array:
    """Centred in place, which saves the covariance a copy."""
    scores = into_scores(model.derivatives(theta), basis)
    return np.subtract(scores, scores.mean(axis=0), out=scores)


def _estimate(
    model: "Model",
    names: tuple[str, str],
    modes: list[Mode],
    at: Contrast,
    restriction: Restriction,
    *warnings: WeakReproWarning,
) -> Estimate:
    """The time-domain scores have the same limit, and are computed only if a covariance asks."""
    theta, basis = modes[0].theta, model.space(restriction).basis
    value, _, hessian, outer = at.evaluation
    unit = at.sigma2 / max(2 * value, 1e-300)
    others = {"hessian": (unit * hessian).copy, "model": (at.sigma2 * at.fisher).copy}
    resid = Lazy(model.residuals, theta)
    parts = (
        Lazy(_scores, model, theta, basis),
        model.nobs,
        basis,
        unit * basis.T @ outer @ basis,
        at.sigma2,
    )
    sandwich = Sandwich(*parts, others, (resid, partial(model.log_slopes, theta)))
    return Estimate(*names, modes, at.sigma2, resid, sandwich, restriction, warnings)


def whittle(model: "Model", restriction: Restriction, start: Point | None = None) -> Estimate:
    """The minimiser of equation 2.4 in Ben Hariz, Brouste, Esstafa and Soltane (2024)."""
    space, periodogram = model.space(restriction), model.periodogram(model.x)
    modes = rank_modes(
        periodogram.minimise(space, None if start is None else as_point(start, model.names)), space
    )
    return _estimate(
        model,
        ("whittle", "Whittle's method"),
        modes,
        periodogram.contrast(modes[0].theta),
        restriction,
    )


def _newton_step(at: Contrast, basis: Array, observed: bool) -> tuple[Array, bool]:
    """The step, and whether the information asked for was positive definite."""
    value, gradient, hessian, _ = at.evaluation
    matrix = basis.T @ (hessian if observed else 2 * value * at.fisher) @ basis
    if observed and (np.linalg.eigvalsh(matrix) <= 0).any():
        return _newton_step(at, basis, False)[0], False
    return -basis @ np.linalg.solve(
        matrix + (1e-12 * value + 1e-300) * np.eye(len(matrix)), basis.T @ gradient
    ), True


def one_step(
    model: "Model",
    restriction: Restriction,
    exponent: float = 5 / 6,
    information: str = "fisher",
    steps: int = 1,
    start: Point | None = None,
) -> Estimate:
    """Whittle on the first ⌊n^exponent⌋ values, then scoring steps on all (their equation 2.11).

    One step has the limit of Whittle's estimator if the exponent is above ½. ``information`` is
    "fisher" or "observed". ``start`` is where the descent on the subsample begins.
    """
    observed = as_choice(information, "information", ("fisher", "observed")) == "observed"
    size = min(int(model.nobs ** as_number(exponent, "exponent", 0, 1 + 1e-12) + 1e-6), model.nobs)
    if size < model.least_length or np.ptp(model.x[:size]) == 0:
        raise ValueError(
            f"the first {size} values are too few or constant; raise exponent, or use another method"
        )
    space = model.space(restriction)
    first = None if start is None else as_point(start, model.names)
    theta = rank_modes(
        model.periodogram(model.x[:size] - model.x[:size].mean()).minimise(space, first), space
    )[0].theta

    contrast, problems = model.periodogram(model.x).contrast, {}
    at = contrast(theta)
    for _ in range(as_count(steps, "steps", 1, 1000)):
        step, definite = _newton_step(at, space.basis, observed)
        share = next((0.5**i for i in range(40) if is_inside(space, theta + 0.5**i * step)), 0.0)
        if not definite:
            problems["definite"] = (
                "the observed information was not positive definite, so Fisher's was used"
            )
        if share < 1:
            problems["inside"] = (
                f"a step would have left the parameter space, and was cut to {share:.2g} of its length"
            )
        theta = theta + share * step
        at = contrast(theta)
    value, gradient = at.evaluation[:2]
    remaining = (
        -model.nobs * gradient @ _newton_step(at, space.basis, False)[0] / max(2 * value, 1e-300)
    )
    if remaining > 9:
        problems["far"] = (
            f"the estimate is still about {remaining**0.5:.1f} standard errors from Whittle's"
        )
    advice = '. Raise steps or exponent, or use method="whittle".'
    warnings = [StepWarning("; ".join(problems.values()) + advice)] * bool(problems)
    names = "one-step", f"{steps} scoring step{'s' * (steps > 1)} from Whittle on {size:,} values"
    return _estimate(model, names, [Mode(theta, 2 * value, True)], at, restriction, *warnings)
