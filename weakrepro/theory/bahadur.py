"""Bahadur slopes of Lagrange multiplier tests (Boubacar Maïnassara, Carbon and Francq 2011, 4.2)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import fft

from weakrepro.checks import Array, as_order
from weakrepro.exceptions import InputError
from weakrepro.inference.restrictions import Hypothesis, parse
from weakrepro.numerics import whittle
from weakrepro.numerics.optimiser.space import locate, make_space
from weakrepro.numerics.optimiser.starts import starting_points
from weakrepro.numerics.spectrum import tabulate
from weakrepro.processes.process import Process, lag_names
from weakrepro.theory.information import information_matrices


class BahadurSlopes(NamedTuple):
    """The limits of statistic/n. A test is consistent if its slope is positive.

    Attributes
    ----------
    lm, lm_star, robust : float
        The slopes of LM, of LM*, and of the test that is valid under weak noise.
    theta : array
        The limit of the restricted estimate.
    """

    lm: float
    lm_star: float
    robust: float  # of the LM test that is valid under weak noise
    theta: Array  # the limit of the restricted estimate


def bahadur_slopes(
    process: Process, order: tuple[int, int], hypothesis: Hypothesis
) -> BahadurSlopes:
    """The slopes for testing ``hypothesis`` in an ARMA of ``order``, on data from ``process``.

    Parameters
    ----------
    process : Process
        The truth, with its noise.
    order : (int, int)
        That of the ARMA which is fitted.
    hypothesis : str, mapping or (R, r)
        Text such as "ar.L1 = 0, d = 0.3", values by name, or Rθ = r as a pair.

    Returns
    -------
    BahadurSlopes
        Those of three Lagrange multiplier tests.

    Examples
    --------
    >>> import weakrepro as wr
    >>> round(wr.theory.bahadur_slopes(wr.Process([0.5], [0.3]), (1, 1), "ma.L1 = 0").lm, 4)
    0.0364
    """
    p, q = as_order(order)
    R, r = parse(hypothesis, lag_names(p, q))
    space = make_space(np.tile([[-np.inf], [np.inf]], p + q), [(0, p, 1), (p, q, -1)], R, r)
    # E ε²(θ) integrates the true spectrum, for which the midpoint rule converges geometrically.
    count = max(1024, 2 * (information_matrices(process, [], []).truncation or 0))
    power = np.abs(fft.rfft(process.impulse_response(count), 4 * count)[1::2]) ** 2 / count
    spectrum = tabulate(power, np.pi * (np.arange(count) + 0.5) / count, p, q)
    minima = whittle.objective(spectrum, p + q).minimise(
        space, starting_points(space, p, q), 1.0, 1e-14
    )
    if not np.isfinite(minima.values).any():
        raise InputError("no stationary and invertible model meets the hypothesis")
    theta = locate(space, minima.points)[minima.values.argmin()]

    at = information_matrices(process, theta[:p], theta[p:])
    if np.linalg.cond(at.J) > 1e12:
        raise InputError("the slopes are undefined: AR and MA roots cancel at the restricted limit")
    gain = R @ np.linalg.inv(at.J)
    lm, lm_star = (float(at.D @ np.linalg.solve(J, at.D)) / at.variance for J in (at.J, at.J_star))
    robust = gain @ at.D @ np.linalg.solve(gain @ at.I @ gain.T, gain @ at.D)
    return BahadurSlopes(lm, lm_star, float(robust), theta)
