"""Exact prediction errors from any autocovariances, for a series that may have gaps.

The recursion of Levinson (1947) and Durbin (1960) whitens the series with its gaps interpolated. Each gap gets a
dummy regressor with a flat prior, which the same predictor whitens. Givens rotations take those dummies out date
by date, so each prediction uses only the observed past. This is the additive-outlier form of the likelihood, of
Gómez, Maravall and Peña (1999).

Time is O(n² + nm²) for m gaps. Under short memory the predictor stops growing, at some length L, and
only the gaps within L dates take part.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from weakrepro.checks import Array
from weakrepro.numerics.filters import dot
from weakrepro.numerics.jit.decorators import borrowing

NEGLIGIBLE = 1e-11  # a partial autocorrelation
_ROUNDING = 1e-8  # an entry below this does not identify a gap


class Gaps(NamedTuple):
    """Missing values of the levels, as they bear on the differences δ(L)y.

    The gap at position g enters the differences at the rows g − degree + lag, with each lag's weight.
    """

    positions: np.ndarray  # ascending
    lags: np.ndarray  # those of δ's nonzero terms, ascending
    weights: Array


NO_GAPS = Gaps(np.empty(0, np.int64), np.zeros(1, np.int64), np.ones(1))


class LevinsonErrors(NamedTuple):
    """Prediction errors. A date that only identifies a gap has error 0 and variance 1, and is not counted."""

    errors: Array  # a row for each series
    variances: Array
    is_counted: np.ndarray
    triangle: Array  # a row for each gap: its pivot, and then unit-triangular entries


@borrowing
def _extend(gamma: Array, order: int, variance: float, back: Array, forth: Array) -> float:
    """Raise the predictor's order by one, and return the partial autocorrelation. ``back`` is ``forth`` reversed."""
    last = back.size - 1
    partial = dot(back[last - order :], gamma[1:]) / variance
    ahead = forth[1 : order + 2]
    behind = back[last - order :]
    for j in range(order + 1):
        ahead[j] -= partial * behind[j]
    for j in range(order + 1):
        back[last - 1 - j] = ahead[j]
    return partial


@borrowing
def _rotate(triangle: Array, row: Array, weight: float, first: int, last: int, m: int) -> float:
    """Update the triangular factor with one row, by Givens rotations (Gentleman 1973). Returns the row's new weight."""
    for a in range(first, last):
        entry = row[a]
        old = triangle[a, a]
        if old == 0 and abs(entry) < _ROUNDING:
            continue
        pivot = old + weight * entry * entry
        share = weight * entry / pivot
        weight *= old / pivot
        triangle[a, a] = pivot
        for low, high in ((a + 1, last), (m, row.size)):
            rest = row[low:high]
            kept = triangle[a, low:high]
            for b in range(rest.size):
                rest[b] -= entry * kept[b]
                kept[b] += share * rest[b]
        if weight == 0:
            break
    return weight


@borrowing
def _recurse(
    gamma: Array, span: int, rows: Array, gaps: Gaps, work: Array, found: LevinsonErrors
) -> None:
    count, n = rows.shape
    m = gaps.positions.size
    degree = gaps.lags[-1]
    back = work[:n]
    forth = work[n : 2 * n]
    row = work[2 * n :]
    back[n - 1] = 1.0
    forth[0] = 1.0
    variance = gamma[0]
    order = 0
    quiet = 0  # negligible partial autocorrelations in a row
    first = 0
    last = 0
    for t in range(n):
        if t and quiet < span:
            partial = _extend(gamma, order, variance, back, forth)
            variance *= (1 - partial) * (1 + partial)
            order += 1
            quiet = quiet + 1 if abs(partial) < NEGLIGIBLE else 0
        for column in range(count):
            row[m + column] = dot(back[n - 1 - order :], rows[column, t - order :])
        while last < m and gaps.positions[last] - degree <= t:
            last += 1
        while first < last and gaps.positions[first] < t - order:
            first += 1
        for a in range(first, last):
            entry = 0.0
            for term in range(gaps.lags.size):
                distance = t - (gaps.positions[a] - degree + gaps.lags[term])
                if 0 <= distance <= order:
                    entry += gaps.weights[term] * forth[distance]
            row[a] = entry
        weight = _rotate(found.triangle, row, 1 / variance, first, last, m)
        found.is_counted[t] = weight != 0
        found.variances[t] = 1 / weight if weight != 0 else 1.0
        for column in range(count):
            found.errors[column, t] = row[m + column] if weight != 0 else 0.0


def levinson_errors(gamma: Array, span: int, rows: Array, gaps: Gaps) -> LevinsonErrors:
    """The prediction errors of each row. The order stops growing after ``span`` negligible steps in a row."""
    count, n = rows.shape
    m = gaps.positions.size
    found = LevinsonErrors(
        errors=np.empty((count, n)),
        variances=np.empty(n),
        is_counted=np.empty(n, dtype=bool),
        triangle=np.zeros((m, m + count)),
    )
    gamma, rows = (np.ascontiguousarray(each, dtype=float) for each in (gamma, rows))
    _recurse(gamma, span, rows, gaps, np.zeros(2 * n + m + count), found)
    return found


def corrections(found: LevinsonErrors, wanted: slice) -> tuple[Array, Array]:
    """What to add to the last series' interpolated values at the ``wanted`` gaps, and its variance over σ².

    A gap depends only on the rows of the triangle from its own on, so ``wanted`` runs to the end.
    """
    m = len(found.triangle)
    triangle = found.triangle[wanted, :m][:, wanted]
    inverse = linalg.solve_triangular(triangle, np.eye(len(triangle)), unit_diagonal=True)
    return -inverse @ found.triangle[wanted, -1], inverse**2 @ (1 / triangle.diagonal())
