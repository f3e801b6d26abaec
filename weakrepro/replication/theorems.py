"""Numerical checks of theorems: a criterion, what was observed, and whether it was met."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, TypeVar

import numpy as np
from scipy import special

from weakrepro.checks import Array
from weakrepro.replication.findings import STANDARD_ERRORS

LEVEL = 0.001  # of each test of a distribution, since a report makes about a hundred
CONTROL = "; control: "  # in a control's case, between that of its check and its own name
NEAR = {"half the limit": 0.5, "twice the limit": 2.0, "minus the limit": -1.0, "a limit of 0": 0.0}
NEAR_LAWS = {"half the variance": 0.5, "twice the variance": 2.0}
CLOSE = 0.25  # a relative distance. Nothing can be that close both to a limit and to half or twice of it
Subject = TypeVar("Subject")
Result = Literal["passes", "not resolved", "fails"]


@dataclass(frozen=True)
class Check:
    """One check. A control applies the criterion to something false, and passes if that fails."""

    theorem: str
    case: str
    criterion: str
    observed: str
    met: bool
    is_control: bool = False
    control_of: str = ""  # for a control, the case of the check that it goes with
    corrected: bool = False  # whether the result differs from that in our copy of the paper
    control_name: str = ""  # for a control, the false thing that it tries
    is_falling: bool = False  # whether its distance falls at every step, even if it does not arrive
    note: str = ""  # why it fails, or why a quick run cannot tell

    @property
    def passed(self) -> bool:
        """Whether the outcome is the one that the theory predicts."""
        return bool(self.met) != self.is_control


def with_controls(
    check: Check, controls: Mapping[str, Check], corrected: bool = False
) -> list[Check]:
    """A check, and then its criterion on each false claim, by that claim's name."""
    rows = [replace(check, corrected=corrected)]
    for name, found in controls.items():
        names = {
            "case": f"{check.case}{CONTROL}{name}",
            "control_of": check.case,
            "control_name": name,
        }
        rows.append(replace(found, theorem=check.theorem, is_control=True, **names))  # type: ignore[arg-type]
    return rows


def controlled(
    criterion: Callable[[Subject], Check],
    right: Subject,
    label: str,
    wrong: Subject,
    corrected: bool = False,
) -> list[Check]:
    """For a claim that has no half or double, such as an inequality or a limit of 0. ``label`` names a false one."""
    return with_controls(criterion(right), {label: criterion(wrong)}, corrected)


def of_a_limit(
    criterion: Callable[[Any], Check],
    limit: Any,
    others: Mapping[str, Any] | None = None,
    corrected: bool = False,
    near: Mapping[str, float] = NEAR,
) -> list[Check]:
    """One criterion, applied to a limit, to any ``others`` that are false, and to its ``near`` multiples."""
    claims = {**(others or {}), **{name: factor * limit for name, factor in near.items()}}
    with np.errstate(divide="ignore", invalid="ignore"):  # a relative distance from 0 is infinite
        controls = {name: criterion(claim) for name, claim in claims.items()}
    return with_controls(criterion(limit), controls, corrected)


def results(checks: Iterable[Any]) -> dict[tuple[str, str], Result]:
    """By theorem and case. A check is not resolved if a false claim meets it too, or its distance is still falling."""
    rows = list(checks)
    undiscerning = {
        (check.theorem, check.control_of) for check in rows if check.is_control and check.met
    }
    found: dict[tuple[str, str], Result] = {}
    for check in (check for check in rows if not check.is_control):
        key = check.theorem, check.case
        if check.met and key not in undiscerning:
            found[key] = "passes"
        else:
            found[key] = "not resolved" if check.met or check.is_falling else "fails"
    return found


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


def same_mean(theorem: str, case: str, what: str, draws: Array, limit: Array | float) -> Check:
    """The mean of each column of ``draws`` is within three Monte Carlo errors of ``limit``."""
    mean = draws.mean(axis=0)
    error = draws.std(axis=0, ddof=1) / np.sqrt(len(draws))
    met = bool(np.all(np.abs(mean - limit) <= STANDARD_ERRORS * error))
    observed = f"{listed(mean, '.4g')} against {listed(np.ravel(limit), '.4g')}"
    return Check(theorem, case, f"{what} within 3 standard errors", observed, met)


def kolmogorov_distances(draws: Array, sf: Callable[[Array], Array]) -> Array:
    """For each column, the largest gap between its distribution and the law of ``sf``."""
    n = len(draws)
    ranks = np.sort(sf(draws).reshape(n, -1), axis=0)
    return np.abs(ranks - (np.arange(n)[:, None] + 0.5) / n).max(axis=0) + 0.5 / n


def _kolmogorov_limit(draws: Array) -> float:
    return float(special.kolmogi(LEVEL) / np.sqrt(len(draws)))


def normal_sf(z: Array) -> Array:
    """P(Z > z) for a standard normal Z."""
    return special.ndtr(-z)


def same_law(
    theorem: str, case: str, law: str, draws: Array, sf: Callable[[Array], Array]
) -> Check:
    """A Kolmogorov–Smirnov test of each column of ``draws`` does not reject."""
    gaps = kolmogorov_distances(draws, sf)
    limit = _kolmogorov_limit(draws)
    criterion = f"Kolmogorov distance to {law} below {limit:.3f}"
    return Check(theorem, case, criterion, listed(gaps, ".3f"), bool(gaps.max() < limit))


def _falls(distances: Array | Sequence[float]) -> bool:
    return bool(np.all(np.diff(distances) < 0))


def _falls_into_noise(distances: Array, is_noise: np.ndarray) -> bool:
    """Each distance is below the one before, until Monte Carlo error hides it. The last is hidden."""
    return bool(is_noise[-1] and np.all((np.diff(distances) < 0) | is_noise[1:]))


def tends_to_law(
    theorem: str, case: str, law: str, sf: Callable[[Array], Array], samples: Sequence[Array]
) -> Check:
    """Along growing n, the largest Kolmogorov distance of any column falls into its noise."""
    distances = np.array([kolmogorov_distances(draws, sf).max() for draws in samples])
    is_noise = np.array([same_law(theorem, case, law, draws, sf).met for draws in samples])
    criterion = f"Distance to {law} falls below {_kolmogorov_limit(samples[-1]):.3f}"
    met = _falls_into_noise(distances, is_noise)
    return Check(
        theorem, case, criterion, listed(distances, ".3f"), met, is_falling=_falls(distances)
    )


def tends_to_normal(theorem: str, case: str, samples: Sequence[Array]) -> Check:
    """Along growing n, each column tends to N(0, 1). Its absolute value is tested too, which shows a wrong variance."""
    with_sizes = [
        np.column_stack([z, special.ndtri(special.erf(np.abs(z) / 2**0.5))]) for z in samples
    ]
    return tends_to_law(theorem, case, "N(0, 1)", normal_sf, with_sizes)


def normal_limit(
    theorem: str,
    case: str,
    errors: Sequence[Array],
    variances: Any = 1.0,
    others: Mapping[str, Any] | None = None,
    corrected: bool = False,
) -> list[Check]:
    """The ``errors`` tend to a centred normal law with these ``variances``, and not with ``others``."""

    def criterion(claimed: Any) -> Check:
        return tends_to_normal(theorem, case, [each / np.sqrt(claimed) for each in errors])

    return of_a_limit(criterion, variances, others, corrected, NEAR_LAWS)


def limit_law(
    theorem: str,
    case: str,
    law: str,
    sf: Callable[[Array], Array],
    samples: Sequence[Array],
    others: Mapping[str, Check],
) -> list[Check]:
    """A positive statistic tends to ``law``, and not to half or twice of it. ``others`` are further controls."""
    near = {
        name: tends_to_law(theorem, case, law, sf, [each / factor for each in samples])
        for name, factor in NEAR.items()
        if factor > 0
    }
    return with_controls(tends_to_law(theorem, case, law, sf, samples), {**others, **near})


def tends_to_mean(
    theorem: str, case: str, what: str, samples: Sequence[Array], limit: Array | float
) -> Check:
    """Along growing n, the largest relative error of any column's mean falls into its noise."""
    distances = np.array([np.abs(draws.mean(axis=0) / limit - 1).max() for draws in samples])
    is_noise = np.array([same_mean(theorem, case, what, draws, limit).met for draws in samples])
    criterion = f"Relative error of {what} falls within 3 standard errors"
    met = _falls_into_noise(distances, is_noise)
    return Check(
        theorem, case, criterion, listed(distances, ".2f"), met, is_falling=_falls(distances)
    )


def vanishes(theorem: str, case: str, errors: Sequence[float] | Array) -> Check:
    """For a limit of 0 alone. The distance from a false limit can halve too, but it then levels off."""
    falls = np.diff(np.log(np.maximum(errors, np.finfo(float).tiny)))
    is_steady = falls[-1] < falls.mean() / 2
    met = _falls(errors) and errors[-1] < errors[0] / 2 and is_steady
    criterion = "The distance falls to less than half, and does not level off"
    return Check(
        theorem, case, criterion, listed(errors, ".3g"), bool(met), is_falling=_falls(errors)
    )


def arrives(theorem: str, case: str, distances: Sequence[float] | Array) -> Check:
    """For relative distances from a limit other than 0."""
    met = _falls(distances) and distances[-1] < min(distances[0] / 2, CLOSE)
    criterion = f"The relative distance falls to less than half, and below {CLOSE}"
    return Check(
        theorem, case, criterion, listed(distances, ".3g"), bool(met), is_falling=_falls(distances)
    )


def _typical_length(rows: Array) -> float:
    return float(np.median(np.linalg.norm(np.reshape(rows, (len(rows), -1)), axis=1)))


def tends_to(
    theorem: str, case: str, samples: Sequence[Array], limits: Sequence[Any], factor: float = 1.0
) -> Check:
    """Along growing n, the rows of each sample tend to ``factor`` times its entry of ``limits``."""
    claims = [
        np.broadcast_to(factor * limit, each.shape)
        for each, limit in zip(samples, limits, strict=True)
    ]
    distances = [_typical_length(each - claim) for each, claim in zip(samples, claims, strict=True)]
    if not np.any(claims[-1]):
        return vanishes(theorem, case, distances)
    return arrives(theorem, case, np.divide(distances, list(map(_typical_length, claims))))


def limit_in_probability(
    theorem: str,
    case: str,
    samples: Sequence[Array],
    limit: Any,
    others: Mapping[str, Check] | None = None,
    corrected: bool = False,
) -> list[Check]:
    """:func:`tends_to`, with its near false claims. A list gives a ``limit`` for each n."""
    limits = limit if isinstance(limit, list) else [limit] * len(samples)
    criterion = partial(tends_to, theorem, case, samples, limits)
    near = {name: criterion(factor) for name, factor in NEAR.items()}
    return with_controls(criterion(), {**(others or {}), **near}, corrected)


def equal(
    theorem: str, case: str, ours: Array | float, other: Array | float, tolerance: float
) -> Check:
    """Two computations of one exact quantity agree."""
    gap = float(np.max(np.abs(np.subtract(ours, other))) / np.max(np.abs(other)))
    criterion = f"Relative difference below {tolerance:g}"
    observed = "below 1e-12" if gap < 1e-12 else f"{gap:.1e}"  # rounding varies with the processor
    return Check(theorem, case, criterion, observed, gap < tolerance)


def median_error(estimates: Array, truth: Array) -> float:
    """The median of :func:`relative_error`."""
    return float(np.median(relative_error(estimates, truth)))


def relative_error(estimates: Array, truth: Array) -> Array:
    """‖estimate − truth‖/‖truth‖ for a stack of matrices, in the Frobenius norm."""
    return np.linalg.norm(estimates - truth, axis=(-2, -1)) / np.linalg.norm(truth)


def from_another(samples: Sequence[Array], limit: Any) -> Check:
    """The control of :func:`limit_in_probability` with other samples, or with another limit."""
    return tends_to("", "", samples, limit if isinstance(limit, list) else [limit] * len(samples))
