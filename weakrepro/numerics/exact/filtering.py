"""The exact Gaussian likelihood of a regression with FARIMA errors, at eight values of θ in one pass.

It treats the pre-sample values as regressors, as Ljung and Box (1979) do for an ARMA. Write the series as θ(L)w,
where φ(L)w = u and u is white or fractional noise. Given q pre-sample values, the data give w, and so its first
p values and u after them. The likelihood is then a least-squares problem in these columns, in this order:

    p links      the covariances of u with the first p values of w, which condition those on u (0 without d)
    q starts     the effect of each pre-sample value, which is integrated out
    regressors   integrated out, as for REML, or else profiled out
    the series

Gaussian elimination on their Gram matrix, in that order, gives the sum of squares and the determinant. Updating
it date by date gives the prediction errors instead. Time is O(n) for an ARMA and O(n log n) with d, wherever
the roots are. The scratch memory does not grow with n.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.exact import first_values, fractional_noise
from weakrepro.numerics.exact.fractional_noise import (
    CHUNK,
    DETERMINANT,
    FACTORS,
    LINKS,
    SCALES,
    Nodes,
)
from weakrepro.numerics.filters import NEAR, lane_dot
from weakrepro.numerics.jit.decorators import Shared, compact, helper, inlined
from weakrepro.numerics.jit.lanes import LANES, Lanes, exp, log, repeat, total, whole_lanes
from weakrepro.numerics.jit.pointers import Matrix, Vector, aligned_zeros, bare, columns_from, lanes

# A response that died out would pass through the subnormal numbers, which are very slow.
_AFTER_IMPULSE = 1e-30
_PER_LOGARITHM = 8  # pivots that are multiplied before one is taken

# The first rows of the work. Those of fractional_noise follow, then the filtered and whitened columns.
POINTS = 0
VALUE = 1  # half of σ̂² times the geometric mean of the variances
_AR = 2
_MA = 3
_SCRATCH = 4
_NOISE = 5
_COLUMNS = _NOISE + fractional_noise.ROWS

_NO_OUTPUT = np.empty((0, 0))


class FilterProblem(NamedTuple):
    """The data and the orders, with scratch memory. θ is (ar, ma), followed by d if ``has_d``."""

    columns: Array  # an impulse, the regressors and the series, after margin + q zeros
    p: int
    q: int
    has_d: bool
    integrated: int  # how many of the first regressors are integrated out
    margin: int  # dates before each chunk, in the columns and the work
    nodes: Nodes
    work: Array
    gram: Array  # then the predictors of the first p values
    # If there is an output, every data column is a series, and the pass finds its prediction errors.
    mixes: Array  # a row of weights over the lanes, for each row of a column's output
    output: Array  # those rows for each series, and then for the errors' variances


def make_problem(rows: Array, p: int, q: int, has_d: bool, integrated: int = 0) -> FilterProblem:
    """Prepare the ``rows``, which are regressors and then a series. The first ``integrated`` are integrated out."""
    count, n = rows.shape
    margin = p + max(q, NEAR)
    columns = np.zeros((count + 1, margin + q + n))
    columns[0, margin:] = _AFTER_IMPULSE
    columns[0, margin] = 1.0
    columns[1:, margin + q :] = rows
    size = p + q + count
    height = _COLUMNS + count + 1 + (2 * size if has_d else 0)
    width = margin + CHUNK + max(size, p + 1) + 1
    buffer = aligned_zeros((height * width + (size + p + 1) * (size + 1)) * LANES)
    work = buffer[: height * width * LANES].reshape(height, -1)
    gram = buffer[work.size :].reshape(size + p + 1, -1)
    nodes = fractional_noise.nodes(1 << max(n + q, 63).bit_length() if has_d else 1)
    return FilterProblem(
        columns, p, q, has_d, integrated, margin, nodes, work, gram, _NO_OUTPUT, _NO_OUTPUT
    )


@inlined
def _filter(ar: Vector, p: int, ma: Vector, q: int, x: Vector, out: Vector, size: int) -> None:
    """out = φ(L)/θ(L) x. Earlier values of x and out lie before their pointers; the coefficients end in zeros."""
    a1 = ar[0]
    a2 = ar[1]
    a3 = ar[2]
    a4 = ar[3]
    b1 = ma[0]
    b2 = ma[1]
    b3 = ma[2]
    b4 = ma[3]
    y1 = out[-1]
    y2 = out[-2]
    y3 = out[-3]
    y4 = out[-4]
    for t in range(size):
        y = x[t] - a1 * x[t - 1] - a2 * x[t - 2] - a3 * x[t - 3] - a4 * x[t - 4]
        j = p
        while j > NEAR:
            y -= ar[j - 1] * x[t - j]
            j -= 1
        j = q
        while j > NEAR:
            y -= ma[j - 1] * out[t - j]
            j -= 1
        y = y - b4 * y4 - b3 * y3 - b2 * y2 - b1 * y1
        y4 = y3
        y3 = y2
        y2 = y1
        y1 = y
        out[t] = y1


@helper
def _column(filtered: Matrix, whitened: Matrix, p: int, q: int, has_d: bool, index: int) -> Vector:
    """The values of one least-squares column in this chunk of dates. Without d, the q starts are lags of one series."""
    if has_d:
        return whitened[index]
    return filtered[0] + (p - index) if index < p + q else filtered[index - p - q + 1]


@inlined
def _start_gram(
    columns: Matrix, p: int, q: int, size: int, ma: Vector, gram: Matrix, w: Vector
) -> None:
    """Write the first p rows of the Gram matrix: minus the variances and the prediction errors of w₁, …, wₚ."""
    predictors = gram + size
    for a in range(size):
        for b in range(a, size):
            gram[a, b] = 0.0
    for i in range(p):
        gram[i, i] = 0.0 - predictors[i, i]
    for index in range(p, size):
        lag = index - p if index < p + q else 0
        if not lag:
            x = columns[0 if index < p + q else index - p - q + 1]
            for i in range(p):
                value = repeat(x[i])
                for j in range(q if q < i else i):
                    value -= ma[j] * w[i - 1 - j]
                w[i] = value
        for i in range(lag, p):
            error = w[i - lag]
            for j in range(i - lag):
                error -= predictors[i, j] * w[i - lag - 1 - j]
            gram[i, index] = 0.0 - error


@inlined
def _eliminate(gram: Matrix, p: int, size: int, integrated: int, has_d: bool) -> Lanes:
    """Gaussian elimination. Returns the log determinant of the first ``integrated`` columns."""
    found = repeat(0.0)
    product = repeat(1.0)
    for a in range(size - 1):
        inverse = 1.0 / gram[a, a]
        for b in range(a + 1 if has_d or a >= p else p, size):
            factor = gram[a, b] * inverse
            for c in range(b, size):
                gram[b, c] -= factor * gram[a, c]
        if a < integrated:
            product *= (-1.0 if a < p else 1.0) * gram[a, a]
            if a + 1 == integrated or (a + 1) % _PER_LOGARITHM == 0:
                found += log(product)
                product = repeat(1.0)
    return found


@helper
def _rotate(gram: Matrix, row: Vector, weight: Lanes, first: int, last: int, size: int) -> Lanes:
    """Update the factor with one row, by Givens rotations without square roots (Gentleman 1973). Returns its weight."""
    for a in range(first, last):
        entry = row[a]
        weighted = weight * entry
        pivot = gram[a, a] + weighted * entry
        inverse = 1.0 / pivot
        weight *= gram[a, a] * inverse
        gram[a, a] = pivot
        share = weighted * inverse
        for b in range(a + 1, size):
            row[b] -= entry * gram[a, b]
            gram[a, b] += share * row[b]
    return weight


@inlined
def _emit(mixes: Array, output: Array, date: int, errors: Vector, count: int) -> None:
    """Store the prediction errors of ``count`` series at one date, and then their variance."""
    for column in range(count + 1):
        for mix in range(len(mixes)):
            value = total(lanes(mixes)[mix, 0] * errors[column])
            bare(output)[column * len(mixes) + mix, date] = value


@compact
def run_filter(problem: FilterProblem) -> bool:
    """One pass through the data, at the eight θs in the row POINTS of ``problem.work``."""
    _, p, q, has_d, integrated, margin, nodes, _, _, mixes, output = problem
    count = len(problem.columns) - 1
    length = problem.columns.shape[1] - margin  # of w
    size = p + q + count
    columns = columns_from(bare(problem.columns), margin)
    work = lanes(problem.work)
    gram = lanes(problem.gram)
    predictors = gram + size
    noise = work + _NOISE
    filtered = columns_from(work + _COLUMNS, margin)
    whitened = filtered + (count + 1)
    states = whitened + size
    row = work[_SCRATCH]
    ar = work[_AR]
    ma = work[_MA]
    d = work[POINTS, p + q]
    by_rows = output.size > 0
    for j in range(p):
        ar[j] = work[POINTS, j]
    for j in range(q):
        ma[j] = work[POINTS, p + j]
    first_values.under_white_noise(ar, p, predictors)
    if has_d:
        fractional_noise.prepare(nodes, ar, p, work[POINTS] + (p + q), noise)
        for index in range(size):
            for k in range(nodes.filter.shape[1] + 2):
                states[index, k] = 0.0
    for index in range(count + 1):
        for t in range(-margin, -p):
            filtered[index, t] = 0.0

    start = 0  # counts from date p
    while start == 0 or p + start < length:
        dates = CHUNK if p + start + CHUNK < length else length - p - start
        early = 0 if start else p
        for index in range(0 if q else 1, count + 1):
            x = columns[index] + (p + start - early)
            _filter(ar, p, ma, q, x, filtered[index] + -early, early + dates)
        if has_d:
            fractional_noise.next_chunk(nodes, ar, p, d, start, dates, noise)
        if not start:
            if has_d:
                first_values.under_coloured_noise(noise[LINKS], p, predictors, row)
            _start_gram(columns, p, q, size, ma, gram, row)
        for index in range(size if has_d else 0):
            u = whitened[index]
            if index < p:
                links = noise[LINKS] + (p - index)
                for t in range(dates):
                    value = links[t]
                    for j in range(index):
                        value -= predictors[index, j] * links[t + 1 + j]
                    u[t] = value
            else:
                u = _column(filtered, whitened, p, q, False, index)
            fractional_noise.whiten(nodes, d, noise, states[index], u, whitened[index], dates)

        if by_rows:
            for t in range(-early, dates):
                date = p + start + t
                first = 0 if has_d and t >= 0 else p
                variance = predictors[date, date] if t < 0 else repeat(1.0)
                deviation = repeat(1.0)
                for index in range(first, size):
                    if t < 0:
                        row[index] = 0.0 - gram[date, index]
                        gram[date, index] = row[index] / variance
                    else:
                        row[index] = _column(filtered, whitened, p, q, has_d, index)[t]
                if has_d and t >= 0:
                    deviation = 1.0 / (noise[SCALES, t] * noise[FACTORS, t])
                last = p + (q if date >= q else date + 1)  # start j has no effect before date j
                weight = _rotate(gram, row, 1.0 / variance, first, last, size)
                if date >= q:
                    for index in range(p + q, size):
                        row[index] *= deviation
                    row[size] = deviation * deviation / weight
                    _emit(mixes, output, date - q, row + (p + q), count)
        else:
            for a in range(0 if has_d else p, size):
                left = _column(filtered, whitened, p, q, has_d, a)
                for b in range(a, size):
                    right = _column(filtered, whitened, p, q, has_d, b)
                    if has_d or a == p or b >= p + q:
                        gram[a, b] += lane_dot(left, right, dates)
                    else:  # what this adds to the sum for the two starts before
                        gram[a, b] += left[0] * right[0] - left[dates] * right[dates]
        for index in range(count + 1):
            for t in range(-margin, 0):
                filtered[index, t] = filtered[index, t + dates]
        start += CHUNK
    if by_rows:
        return True

    for a in range(p + 1, p if has_d else p + q):
        for b in range(a, p + q):
            gram[a, b] += gram[a - 1, b - 1]
    determinant = _eliminate(gram, p, size, p + q + integrated, has_d)
    if has_d:
        determinant += log(noise[fractional_noise.CARRIED, DETERMINANT])
    share = 1 / (length - q - integrated)
    work[VALUE, 0] = 0.5 * share * gram[size - 1, size - 1] * exp(share * determinant)
    return True


FILTER = Shared(run_filter, lambda: (make_problem(np.zeros((1, 1)), 0, 0, has_d=False),))


def length(problem: FilterProblem) -> int:
    """The number of dates in the series."""
    return problem.columns.shape[1] - problem.margin - problem.q


def load(problem: FilterProblem, thetas: Array) -> None:
    """Put eight θs, the rows of ``thetas``, where :func:`run_filter` reads them."""
    problem.work[POINTS, : thetas.size] = thetas.T.ravel()


def _passes(problem: FilterProblem, thetas: Array) -> Iterator[slice]:
    """Run the filter on each eight rows of ``thetas`` in turn, and yield which rows they are."""
    for first in range(0, len(thetas), LANES):
        load(problem, thetas.take(range(first, first + LANES), axis=0, mode="clip"))
        run_filter(problem)
        yield slice(first, first + LANES)


def values(problem: FilterProblem, thetas: Array) -> Array:
    """Half of σ̂² times the geometric mean of the prediction variances, at each row of ``thetas``."""
    found = np.empty(whole_lanes(len(thetas)))
    for rows in _passes(problem, thetas):
        found[rows] = problem.work[VALUE, :LANES]
    return found[: len(thetas)]


def last_regressor(problem: FilterProblem, thetas: Array) -> Array:
    """For each θ: the objective, and the GLS sums z′z, z′y and y′y − (z′y)²/z′z of the last regressor z."""
    last = problem.p + problem.q + len(problem.columns) - 2
    gram = problem.gram.reshape(len(problem.gram), -1, LANES)
    found = np.empty((4, whole_lanes(len(thetas))))
    for rows in _passes(problem, thetas):
        found[0, rows] = problem.work[VALUE, :LANES]
        found[1:3, rows] = gram[last - 1, last - 1 : last + 1]
        found[3, rows] = gram[last, last]
    return found.T[: len(thetas)]
