"""Whether Wald's interval for d misleads, judged from the profile at a few points."""

import math

import numpy as np

from weakrepro.exceptions import WaldWarning
from weakrepro.inference import wald
from weakrepro.inference.covariance import Covariance
from weakrepro.inference.profile import Point
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.estimators.estimate import Estimate
from weakrepro.models.profiles.parameter import profile_deviance, threshold_of
from weakrepro.models.profiles.shared import ProfileSetup, memory_index

LEVEL = 0.05  # the criterion is about the fit, so it does not move with the level that is asked for
PRECISE = 0.04  # with a half-width below this, the deviance is as good as quadratic
# The profile is probed at these many half-widths from the estimate. The nearer depends on the length.
NEARER = {250: 1.3, 1000: 1.55}
FURTHER = 2.5
LEAST_GAP = 0.015  # from the end of Wald's interval, of a value that counts as outside it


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


def wald_warning(estimate: Estimate, dynamics: Dynamics, chosen: Covariance) -> WaldWarning | None:
    """A warning if the data do not reject some value of d that lies well outside Wald's interval."""
    index = memory_index(estimate, dynamics)
    if index is None or not chosen.matrix[index, index] > 0:
        return None
    value = _plausible_outsider(ProfileSetup(estimate, dynamics), chosen, index)
    if value is None:
        return None
    return WaldWarning(
        f"Wald's interval for d misleads here: d = {value:.2f} is well outside it, and the data do "
        'not reject that value. Use res.conf_set("d"), or res.conf_int(method="profile").'
    )
