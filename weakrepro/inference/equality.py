"""The test that several estimates have one true value, from their profile deviances.

At the true value, the signed root of a profile deviance is standard normal. The roots of samples that overlap in time
have the correlations of their estimates. So the least of r(θ)′C⁻¹r(θ) over a common θ is χ² with k − 1 degrees of
freedom. For independent samples it is the likelihood-ratio statistic.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from weakrepro.checks import Array
from weakrepro.inference import longrun
from weakrepro.inference.laws import ChiSquare
from weakrepro.inference.profile import Interval, Profile

LEVEL = 0.05
CRITICAL = ChiSquare().isf(LEVEL, 1)
SUBDIVISIONS = 16  # of each step of the profiles
DIFFERENCE_POINTS = 200  # across each of two sets
SWEEPS = 30
MOST_CORRELATION = 0.99  # keeps the matrix regular where one sample is given twice


class SignedRoot(NamedTuple):
    """The root of a deviance along a parameter. It is positive below the best value, and ±1.96 at its set's ends."""

    values: Array
    roots: Array

    @classmethod
    def of(cls, profile: Profile, shift: float = 0.0) -> "SignedRoot":
        """From a profile at 95%, with ``shift`` added to the parameter."""
        ends = np.setdiff1d(profile.intervals, profile.bounds)
        values = np.append(profile.values, ends)
        shares = np.append(profile.deviances / profile.threshold, np.ones(ends.size))
        kept = np.flatnonzero(np.isfinite(shares))
        values, first = np.unique(values[kept], return_index=True)
        roots = np.sign(profile.best - values) * np.sqrt(CRITICAL * shares[kept][first])
        return cls(values + shift, roots)

    @classmethod
    def of_interval(cls, low: float, high: float) -> "SignedRoot":
        """The straight line that gives Wald's 95% interval."""
        return cls(np.array([low, high]), math.sqrt(CRITICAL) * np.array([1, -1]))

    def at(self, values: Array) -> Array:
        """Beyond the profile's ends, the root goes on at its mean slope."""
        slope = (self.roots[-1] - self.roots[0]) / np.ptp(self.values)
        beyond = values - np.clip(values, self.values[0], self.values[-1])
        return np.interp(values, self.values, self.roots) + slope * beyond


class Plausibility(NamedTuple):
    """What one sample says about a parameter. After a choice of order, it has a root for each order behind its set."""

    estimate: float
    conf_set: list[Interval]
    roots: Sequence[SignedRoot]

    def between(self, values: Array) -> Array:
        """The least and the largest root at each value, as two rows."""
        each = np.array([root.at(values) for root in self.roots])
        return np.array([each.min(axis=0), each.max(axis=0)])

    def pvalue(self, value: float) -> float:
        """For the parameter having this value. It is below 0.05 exactly outside the set."""
        nearest = min(abs(root.at(np.array(value))) for root in self.roots)
        return float(ChiSquare().sf(nearest**2, 1))


def _least_form(ranges: Array, correlations: Array) -> Array:
    """The least r′C⁻¹r with each root in its range, by coordinate descent. ``ranges`` is samples × 2 × points."""
    identity = np.eye(len(ranges))
    precision = np.linalg.inv(MOST_CORRELATION * (correlations - identity) + identity)
    low = ranges[:, 0]
    high = ranges[:, 1]
    roots = np.clip(0.0, low, high)
    for _ in range(SWEEPS if (low < high).any() else 0):
        for i, row in enumerate(precision):
            roots[i] = np.clip(roots[i] - row @ roots / row[i], low[i], high[i])
    return np.sum(roots * (precision @ roots), axis=0)


def statistic(samples: Sequence[Plausibility], correlations: Array) -> float:
    """The least form over a value that the samples share."""
    knots = np.unique(np.concatenate([root.values for each in samples for root in each.roots]))
    places = np.linspace(0, knots.size - 1, SUBDIVISIONS * max(knots.size - 1, 64) + 1)
    values = np.append(knots, np.interp(places, np.arange(knots.size), knots))
    ranges = np.array([each.between(values) for each in samples])
    return float(_least_form(ranges, correlations).min())


def difference_interval(first: Plausibility, second: Plausibility, correlations: Array) -> Interval:
    """The shortest interval that holds each difference which the test does not reject at 5%."""
    axes = (
        np.linspace(each.conf_set[0][0], each.conf_set[-1][1], DIFFERENCE_POINTS)
        for each in (first, second)
    )
    one, other = (grid.ravel() for grid in np.meshgrid(*axes))
    form = _least_form(np.array([first.between(one), second.between(other)]), correlations)
    kept = (one - other)[form <= max(CRITICAL, form.min())]
    return float(kept.min()), float(kept.max())


def correlations_of(influences: Sequence[pd.Series]) -> Array:
    """The correlations of estimates, from each date's part in their errors.

    A date that a sample lacks has no part. Bartlett's window spans the square root of the longest sample, so that
    markets may close at different hours, and share slow movements.
    """
    table = pd.concat(influences, axis=1, sort=True).fillna(0.0)
    bandwidth = len(table) / math.sqrt(max(map(len, influences)))
    covariance, _ = longrun.hac(table.to_numpy(), "bartlett", bandwidth)
    deviations = np.sqrt(covariance.diagonal())
    return covariance / np.outer(deviations, deviations)


def holm(pvalues: Array) -> Array:
    """The p-values adjusted by Holm's (1979) method, so that the level holds for all the tests together."""
    order = pvalues.argsort()
    steps = np.maximum.accumulate(pvalues[order] * np.arange(pvalues.size, 0, -1))
    return np.minimum(steps, 1)[order.argsort()]
