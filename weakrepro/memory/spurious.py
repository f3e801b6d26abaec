"""Qu's (2011) test of long memory against level shifts and smooth trends.

The short memory of the pilot model that AIC chooses is divided out first, but not a root so slow that it would hide
shifts. The quantiles of the simulated limit are within 0.03 of Qu's.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_count, as_number, as_series
from weakrepro.inference.wald import HypothesisTest
from weakrepro.memory.estimate import low_ordinates
from weakrepro.memory.pilots import Pilot, cycle_pilots, farima_pilots, noise_pilot
from weakrepro.numerics import local

EXPONENT = 0.7  # Qu's
LEAST_LENGTH = 50
SHORT = 500  # below this length, Qu advises more trimming
D_BOUNDS = (-1.0, 1.5)
DRAWS = 20_000
AT_A_TIME = 100  # draws, which fit in the processor's cache
GRID = 400
IN_TAIL = 100  # draws, beyond which the p-value is extrapolated

# Tuned: scripts/tuning/verdict.py.
SLOWEST = 0.04  # the least (1 − root) of the prewhitening, in units of the band's highest frequency
NOT_STATIONARY = 2.0  # the fall in the deviance when d may exceed ½


@lru_cache(maxsize=8)
def _limit_draws(trim: float) -> Array:
    """Sorted draws of the limit in Qu's Theorem 1, always from the same seed.

    The grid is finer near 0, where the weight 1 + log s is large.
    """
    ends = np.concatenate(
        [[0.0], np.geomspace(trim / 100, trim, 20)[:-1], np.geomspace(trim, 1, GRID)]
    )
    logs = np.log(np.maximum(ends, 1e-300))
    widths = np.diff(ends)
    weights = np.diff(ends * logs) / widths  # the means of 1 + log s
    first = np.cumsum(weights * widths)
    second = np.cumsum(weights**2 * widths)
    rng = np.random.default_rng(0)
    largest = []
    for _ in range(DRAWS // AT_A_TIME):
        steps = rng.standard_normal((AT_A_TIME, widths.size), np.float32)
        steps *= np.sqrt(widths)
        total = steps.sum(axis=1, keepdims=True)
        paths = np.cumsum(steps * weights.astype(np.float32), axis=1)
        paths -= total * first + paths[:, -1:] * (second / second[-1])
        largest.append(np.abs(paths[:, -GRID:]).max(axis=1))
    return np.sort(np.concatenate(largest)).astype(float)


def limit_pvalue(statistic: float, trim: float) -> float:
    """The chance of a larger value in the limit. Far out, the tail is taken to be Gaussian."""
    draws = _limit_draws(trim)
    edge = draws[-IN_TAIL]
    if statistic <= edge:
        return float(1 - np.searchsorted(draws, statistic) / DRAWS)
    rate = 1 / np.mean(draws[-IN_TAIL:] ** 2 - edge**2)
    return float(IN_TAIL / DRAWS * np.exp(-rate * (statistic**2 - edge**2)))


def _pilot(x: Array, ordinates: Array, m: int) -> Pilot:
    """The pilot with the best AIC, leaving out those that would hide level shifts: a slow root, or noise over d > ½."""
    slowest = 1 - SLOWEST * 2 * np.pi * m / x.size
    pilots = farima_pilots(x, ordinates)
    noisy = noise_pilot(ordinates, x.size)
    if noisy.deviance < noise_pilot(ordinates, x.size, highest_d=1.0).deviance + NOT_STATIONARY:
        pilots.append(noisy)
    pilots += cycle_pilots(x, ordinates, to_beat=min(each.aic for each in pilots))
    return min((each for each in pilots if each.largest_root < slowest), key=lambda each: each.aic)


def statistic_at(band: local.Band, d: float, trim: float) -> float:
    """Qu's statistic W: the largest partial sum of the local Whittle scores at the estimate ``d``."""
    ratios = band.ordinates * np.exp(2 * d * band.log_x)
    weights = band.log_x - band.log_x.mean()
    sums = np.cumsum(weights * (ratios / ratios.mean() - 1)) / np.linalg.norm(weights)
    return float(np.abs(sums[max(int(trim * sums.size), 1) - 1 :]).max())


def spurious_memory_test(
    x: ArrayLike, m: int | None = None, trim: float | None = None, prewhiten: bool = True
) -> HypothesisTest:
    """Test that a series has stationary memory, long or short, and no level shifts or trend.

    A small p-value means that what looks like long memory is, at least in part, something else. The
    statistic is W of Qu (2011): the largest partial sum of the local Whittle scores.

    Parameters
    ----------
    x : array or pandas.Series
        One column without gaps, oldest first.
    m : int, optional
        The number of frequencies. The default is ⌊n^0.7⌋.
    trim : float, optional
        The share of them that the first sum holds. The default is 0.02, or 0.05 below 500 values.
    prewhiten : bool
        Whether to divide out the short memory of a FARIMA of order up to (1, 1), a stochastic cycle, or
        added white noise, as AIC chooses. Without that, any of them can make the test reject.

    Returns
    -------
    HypothesisTest
        W, and its p-value in the limit. The test is conservative in short series.

    Examples
    --------
    >>> import numpy as np
    >>> import weakrepro as wr
    >>> x = wr.noise.Gaussian().simulate(2000, rng=0) + (np.arange(2000) > 800)
    >>> wr.spurious_memory_test(x).pvalue < 0.01
    True
    """
    x = as_series(x, LEAST_LENGTH, "Qu's test")
    n = x.size
    m = as_count(int(n**EXPONENT) if m is None else m, "m", 10, (n - 1) // 2)
    if trim is None:
        trim = 0.05 if n < SHORT else 0.02
    trim = as_number(trim, "trim", 0.001, 0.5)
    name = f"Qu's test of true memory (m = {m:,}, trimming {trim:g}"
    ordinates, frequencies = low_ordinates(x, (n - 1) // 2 if prewhiten else m)
    if prewhiten:
        pilot = _pilot(x, ordinates, m)
        ordinates = ordinates / pilot.short
        name += f", prewhitened as {pilot.title}"
    band = local.make_band(ordinates[:m], frequencies[:m])
    (d,) = local.minimise(band, 1, D_BOUNDS).theta
    statistic = statistic_at(band, d, trim)
    return HypothesisTest(f"{name})", statistic, limit_pvalue(statistic, trim), 1, "W")
