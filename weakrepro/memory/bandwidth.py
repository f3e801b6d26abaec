"""A bandwidth from the data: the widest at which the bias stays small beside the standard error.

The bias comes from the curvature of the log density, of which there are two estimates. One is that of a small
FARIMA. The other is a local fit with one more term in λ², to which its own standard error is added, so that
a flat fit does not promise too much. With noise or shifts in the estimator, only the second serves.
"""

import numpy as np

from weakrepro.checks import Array
from weakrepro.memory.pilots import farima_pilots
from weakrepro.memory.shapes import Shape, ShapedContrast, influence

WIDEST = 0.8  # the exponent of n
NARROWEST = 0.4
BIAS_SHARE = 0.4  # of the standard error, at which a 95% interval still covers 93%
CANDIDATES = 24
D_BOUNDS = (-1.0, 1.0)
NOISY_D_BOUNDS = (0.01, 1.0)


def _widest_within(slopes: Array, curvature: Array, least: int, most: int) -> int:
    """For an estimator with these derivatives, which leaves ``curvature`` out of the log density."""
    for m in np.geomspace(most, least, CANDIDATES).astype(int).tolist():
        weights = influence(slopes[:, :m])
        if abs(weights @ curvature[:m]) <= BIAS_SHARE * np.linalg.norm(weights):
            return m
    return least


def choose_bandwidth(x: Array, ordinates: Array, shape: Shape, least: int) -> int:
    """From a series, and its periodogram at all the frequencies below π."""
    least = min(max(least, int(x.size**NARROWEST)), ordinates.size)
    most = max(min(int(x.size**WIDEST), ordinates.size), least)
    local = ShapedContrast(shape._replace(degree=shape.degree + 1), ordinates[:most])
    theta = local.minimise(NOISY_D_BOUNDS if shape.has_noise else D_BOUNDS).theta
    _, slopes, _ = local.terms(theta)
    extra = 1 + shape.degree
    own = np.delete(slopes, extra, axis=0)
    error = np.linalg.norm(influence(np.vstack([slopes[extra], own])))
    m = _widest_within(own, np.hypot(theta[extra], error) * slopes[extra], least, most)
    if shape.has_noise or shape.has_shifts:
        return m
    pilot = min(farima_pilots(x, ordinates), key=lambda each: each.aic)
    return _widest_within(own, np.log(pilot.short), least, m)
