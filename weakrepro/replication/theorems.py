"""Numerical checks of theorems: a criterion, what was observed, and whether it was met."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from weakrepro.checks import Array
from weakrepro.replication.findings import STANDARD_ERRORS

LEVEL = 0.001  # of each test of a distribution, since a report makes about a hundred


@dataclass(frozen=True)
class Check:
    """One check. A control applies the criterion to something false, and passes if that fails."""

    theorem: str
    case: str
    criterion: str
    observed: str
    met: bool
    is_control: bool = False

    @property
    def passed(self) -> bool:
        """Whether the outcome is the one that the theory predicts."""
        return bool(self.met) != self.is_control


def listed(values: Array | Sequence[float], spec: str = "z.2f") -> str:
    """Numbers with commas between."""
    return ", ".join(format(value, spec) for value in np.ravel(values))


def root_n_rate(theorem: str, case: str, sizes: Sequence[int], errors: Sequence[Array]) -> Check:
    """The median absolute error of each parameter falls like n^(−1/2)."""
    typical = np.log([np.median(np.abs(error), axis=0) for error in errors])
    slopes = np.polyfit(np.log(sizes), typical, 1)[0]
    criterion = "Log median error against log n has slopes in [-0.6, -0.4]"
    return Check(
        theorem, case, criterion, listed(slopes), bool(np.all(np.abs(slopes + 0.5) <= 0.1))
    )


def same_mean(
    theorem: str, case: str, what: str, draws: Array, limit: Array | float, is_control: bool = False
) -> Check:
    """The mean of each column of ``draws`` is within three Monte Carlo errors of ``limit``."""
    mean, error = draws.mean(axis=0), draws.std(axis=0, ddof=1) / np.sqrt(len(draws))
    met = bool(np.all(np.abs(mean - limit) <= STANDARD_ERRORS * error))
    observed = f"{listed(mean, '.4g')} against {listed(np.ravel(limit), '.4g')}"
    return Check(theorem, case, f"{what} within 3 standard errors", observed, met, is_control)


def same_law(
    theorem: str,
    case: str,
    law: str,
    draws: Array,
    sf: Callable[[Array], Array],
    is_control: bool = False,
) -> Check:
    """A Kolmogorov–Smirnov test of each column of ``draws`` does not reject."""
    n = len(draws)
    ranks = np.sort(sf(draws).reshape(n, -1), axis=0)
    gaps = np.abs(ranks - (np.arange(n)[:, None] + 0.5) / n).max(axis=0) + 0.5 / n
    limit = float(special.kolmogi(LEVEL) / np.sqrt(n))
    criterion = f"Kolmogorov distance to {law} below {limit:.3f}"
    return Check(
        theorem, case, criterion, listed(gaps, ".3f"), bool(gaps.max() < limit), is_control
    )


def standard_normal(theorem: str, case: str, draws: Array, is_control: bool = False) -> Check:
    """Each column of ``draws`` is N(0, 1)."""
    return same_law(theorem, case, "N(0, 1)", draws, lambda z: special.ndtr(-z), is_control)


def vanishes(
    theorem: str, case: str, errors: Sequence[float] | Array, is_control: bool = False
) -> Check:
    """An error falls with each larger sample, and ends below half its first value."""
    met = bool(np.all(np.diff(errors) < 0) and errors[-1] < errors[0] / 2)
    criterion = "The error falls as n grows, to less than half"
    return Check(theorem, case, criterion, listed(errors, ".3g"), met, is_control)


def equal(
    theorem: str,
    case: str,
    ours: Array | float,
    other: Array | float,
    tolerance: float,
    is_control: bool = False,
) -> Check:
    """Two computations of one exact quantity agree."""
    gap = float(np.max(np.abs(np.subtract(ours, other))) / np.max(np.abs(other)))
    criterion = f"Relative difference below {tolerance:g}"
    observed = "below 1e-12" if gap < 1e-12 else f"{gap:.1e}"  # rounding varies with the processor
    return Check(theorem, case, criterion, observed, gap < tolerance, is_control)


def relative_error(estimates: Array, truth: Array) -> Array:
    """‖estimate − truth‖/‖truth‖ for a stack of matrices, in the Frobenius norm."""
    return np.linalg.norm(estimates - truth, axis=(-2, -1)) / np.linalg.norm(truth)
