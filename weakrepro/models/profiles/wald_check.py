"""Whether Wald's interval misleads: for d, or for a trend or a slow regressor beside an estimated d.

It misleads for d if the profile does not reject a competing minimum, or a value 1.3 to 2.5 half-widths from the
estimate. The JSON of a fit has that verdict in ``wald_misleads``, beside the 95% set in ``conf_set``.
"""

import math
from contextlib import suppress

import numpy as np
from scipy import fft

from weakrepro.exceptions import EstimationError
from weakrepro.inference import wald
from weakrepro.inference.covariance import Covariance
from weakrepro.inference.profile import Point
from weakrepro.models.profiles.coefficients import AveragedCoefficients
from weakrepro.models.profiles.parameter import profile_deviance, threshold_of
from weakrepro.models.profiles.shared import ProfileSetup, memory_index

LEVEL = 0.05  # the criterion is about the fit, so it does not move with the level that is asked for

# Tuned: scripts/tuning/sets.py.
PRECISE = 0.04  # with a half-width below this, the deviance is as good as quadratic
# The profile is probed at these many half-widths from the estimate. The nearer depends on the length.
NEARER = {250: 1.3, 1000: 1.55}
FURTHER = 2.5
LEAST_GAP = 0.015  # from the end of Wald's interval, of a value that counts as outside it

# Tuned: scripts/tuning/coefficients.py.
LOW_FREQUENCIES = 10  # a slow regressor has more than SLOW_SHARE of its variance at this many
SLOW_SHARE = 0.3
LONGER = 1.15  # times Wald's half-width, beyond which his interval for a regressor misleads


def _plausible_outsider(setup: ProfileSetup, chosen: Covariance, index: int) -> float | None:
    """A value of d that is well outside Wald's interval, and that the profile does not reject."""
    theta = setup.estimate.inner.theta
    d = float(theta[index])
    half = float(wald.half_widths(chosen, LEVEL)[index])
    threshold = threshold_of(setup, chosen, index, LEVEL)
    competing_minima = [mode.theta for mode in setup.estimate.inner.modes[1:]]
    is_precise = math.sqrt(threshold * setup.iid[index, index]) < PRECISE
    if is_precise and not competing_minima:
        return None
    parameter = profile_deviance(setup, index)
    low, high = parameter.bounds()
    centre = parameter.minimise_at(min(d, high), Point(d, np.nan, theta))
    points = [
        parameter.minimise_at(min(at[index], high), Point(d, np.nan, at)) for at in competing_minima
    ]
    nearer = float(np.interp(setup.errors.nobs, list(NEARER), list(NEARER.values())))
    for side in () if is_precise else (-1, 1):
        point = centre
        for multiple in (nearer, FURTHER):
            distance = max(multiple * half, half + LEAST_GAP)
            point = parameter.minimise_at(min(max(d + side * distance, low), high), point)
            points.append(point)
    least = min(point.deviance for point in [centre, *points])
    outside = [point for point in points if abs(point.value - d) > half]
    best = min(outside, key=lambda point: point.deviance, default=None)
    return best.value if best and best.deviance < least + threshold else None


def doubts_about_d(setup: ProfileSetup, chosen: Covariance) -> dict[int, str]:
    """By d's position: a value well outside Wald's interval that the data do not reject, if there is one."""
    index = memory_index(setup.estimate, setup.dynamics)
    if index is None or not chosen.matrix[index, index] > 0:
        return {}
    if (value := _plausible_outsider(setup, chosen, index)) is None:
        return {}
    return {index: f"d = {value:.2f} is well outside it, and the data do not reject that value"}


def slow_regressors(setup: ProfileSetup) -> list[int]:
    """The positions of the estimated regressors whose variance depends much on d: those that move slowly."""
    rows = setup.design.rows[: setup.design.units.size]
    power = np.abs(fft.rfft(rows)) ** 2
    is_slow = power[:, : LOW_FREQUENCIES + 1].sum(axis=1) > SLOW_SHARE * power.sum(axis=1)
    return (len(setup.dynamics.layout.names) + np.flatnonzero(is_slow)).tolist()


def doubts_about_regressors(averaged: AveragedCoefficients) -> dict[int, str]:
    """By position: the slow regressors whose interval is much longer once it allows for the uncertainty in d."""
    setup = averaged.setup
    halves = wald.half_widths(averaged.chosen, LEVEL)
    found = {}
    for index in slow_regressors(setup):
        with suppress(EstimationError):  # the fit has a warning of its own
            low, high = averaged.law(index).interval(LEVEL)
            estimate = setup.estimate.theta[index]
            if max(high - estimate, estimate - low) > LONGER * halves[index]:
                found[index] = (
                    "it takes d as known, and allowing for the uncertainty in d gives "
                    f"[{low:.4g}, {high:.4g}]"
                )
    return found
