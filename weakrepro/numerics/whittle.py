"""Whittle's contrast for a FARIMA model, on the whole periodogram or on a binned one.

With ℓ = log |φ(z)(1 − z)^d/θ(z)|² at z = exp(iλ), the variance of the residuals is Σ power · exp(ℓ).
The contrast of Ben Hariz, Brouste, Esstafa and Soltane (2024), equation 2.4, with σ² profiled out,
divides that by exp(ℓ̄), where ℓ̄ is the mean of ℓ over the Fourier frequencies.

On about a hundred bins, the same sum stands in for any of our objectives at a cost that does not
grow with n, which makes a search from many starts cheap.
"""

import math
from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics import first_order
from weakrepro.numerics.filters import lane_dot, vector_exp
from weakrepro.numerics.first_order import mean_log_gain, weighted_sums
from weakrepro.numerics.jit.decorators import borrowing, compact, inlined
from weakrepro.numerics.jit.lanes import LANES, log, repeat, total, whole_lanes
from weakrepro.numerics.jit.pointers import Matrix, Vector, aligned_zeros, bare, lanes
from weakrepro.numerics.optimiser.newton import (
    GRADIENT,
    HESSIAN,
    NO_VALUE_YET,
    THETA,
    Evaluation,
    Objective,
    Optimiser,
    advance,
)
from weakrepro.numerics.spectrum import Spectrum, fourier_grid

# The rows of the work. The first three are those of the circle, and the terms are derivatives of ℓ.
_COSINE, _SINE, _LOG_GAIN, _POWER, _SHARE, _RATIO, _WEIGHT, _WEIGHTED, _TERMS = range(9)
_GROUPS = 44  # of eight frequencies in a chunk, which holds all the bins of a search
_PER_LOGARITHM = 8  # gains that are multiplied before one is taken
_NO_SLOPES = np.empty((0, 0))


class Contrast(NamedTuple):
    """Whittle's contrast at some θ: its value and derivatives, Fisher's information and the estimate of σ²."""

    evaluation: Evaluation
    fisher: Array  # half the covariance of ∂ℓ over the frequencies
    sigma2: float


class _WhittleJob(NamedTuple):
    """A spectrum, with scratch memory for one chunk of frequencies and for the sums over all."""

    spectrum: Spectrum
    work: Array
    sums: Array  # under each weight: of ∂ℓ, then of the distinct ∂²ℓ, then of ∂ℓ∂ℓ′
    totals: Array  # the layers that _assemble takes
    slopes: Array  # unless it is empty, it receives ∂ℓ/∂θ at each frequency


def _totals(k: int) -> Array:
    """Memory for the four matrices of sums that :func:`_assemble` reads. The last row's first entry receives σ²."""
    return np.zeros((6 * (k + 1), k + 1))


def _job(spectrum: Spectrum, k: int, slopes: Array = _NO_SLOPES) -> _WhittleJob:
    height = _TERMS + 3 * k
    buffer = aligned_zeros((height * _GROUPS + 2 * k * (k + 3)) * LANES)
    work = buffer[: height * _GROUPS * LANES].reshape(height, -1)
    return _WhittleJob(spectrum, work, buffer[work.size :].reshape(2, -1), _totals(k), slopes)


@inlined
def _take(spectrum: Spectrum, start: int, size: int, work: Matrix) -> None:
    """Copy a chunk of frequencies to ``work``, padded to a multiple of eight with entries that have no weight."""
    power, share, circle, _, _ = spectrum
    for row in range(_SHARE + 1 if share.size else _SHARE):
        source = bare(circle)[row] if row < _POWER else bare(power if row == _POWER else share)
        for group in range(size // LANES):
            work[row, group] = lanes(source + start)[group]
        for j in range(size - size % LANES, size + -size % LANES):
            filler = source[start] if row < _POWER else 0.0
            bare(work)[row, j] = source[start + j] if j < size else filler


@inlined
def _polynomial_terms(
    c: Vector, order: int, sign: float, work: Matrix, groups: int, first: Matrix, second: Matrix
) -> None:
    """For P = 1 + sign · Σ cⱼzʲ: multiply the ratio by |P|² if ``sign`` is −1, and else divide it.

    The rows of ``first`` receive −2Re(zʲ/P) for j = 1…order, and those of ``second`` 2 sign Re(zʲ/P²)
    for j = 2…2·order. They are the derivatives of ℓ. Each obeys Chebyshev's recurrence in j.
    """
    for g in range(groups):
        cosine = work[_COSINE, g]
        sine = work[_SINE, g]
        now = after = repeat(0.0)
        for j in range(order - 1, -1, -1):  # Clenshaw's rule
            now, after = sign * c[j] - after + (cosine + cosine) * now, now
        real = 1.0 - after + cosine * now
        imaginary = sine * now
        gain = real * real + imaginary * imaginary
        scale = 1.0 / gain
        work[_RATIO, g] *= gain if sign < 0 else scale
        x = (real * cosine + imaginary * sine) * scale
        y = (real * sine - imaginary * cosine) * scale
        first[0, g] = -2.0 * x
        if order > 1:
            first[1, g] = -2.0 * (x * cosine - y * sine)
        square = 2 * sign * (x * x - y * y)
        second[0, g] = square
        second[1, g] = square * cosine - 4 * sign * x * y * sine
    for j in range(2, 3 * order - 3):
        rows = first + j if j < order else second + (j - order + 2)
        for g in range(groups):
            rows[0, g] = 2.0 * work[_COSINE, g] * rows[-1, g] - rows[-2, g]


@inlined
def _accumulate(
    weight: Vector, work: Matrix, groups: int, k: int, count: int, sums: Vector
) -> None:
    """Add the sums of weight times each of ``count`` terms, and times each product of two of the first k."""
    terms = work + _TERMS
    weighted = work[_WEIGHTED]
    at = count
    for a in range(count):
        sums[a] += lane_dot(weight, terms[a], groups)
    for a in range(k):
        for g in range(groups):
            weighted[g] = weight[g] * terms[a, g]
        for c in range(a, k):
            sums[at] += lane_dot(weighted, terms[c], groups)
            at += 1


@inlined
def _sums(job: _WhittleJob, theta: Vector, k: int, is_first: bool) -> tuple[float, float]:
    """Return Σ power · exp(ℓ) and ℓ̄, and write the sums of their derivatives to ``job.totals``."""
    power, share, _, p, q = job.spectrum
    count = k + 2 * (p + q)
    d = theta[p + q] if k > p + q else 0.0
    work = lanes(job.work)
    terms = work + _TERMS
    sums = lanes(job.sums)
    weights = 2 if share.size else 1
    for a in range(weights * job.sums.shape[1] // LANES):
        sums[0, a] = 0.0
    variance = mean_log = repeat(0.0)
    for start in range(0, power.size, _GROUPS * LANES):
        size = power.size - start if power.size - start < _GROUPS * LANES else _GROUPS * LANES
        groups = (size + LANES - 1) // LANES
        if size < power.size or is_first:
            _take(job.spectrum, start, size, work)
        for g in range(groups):
            work[_RATIO, g] = 1.0
        for side in range(2):
            at = side * p
            order = q if side else p
            if order:
                second = terms + (k + 2 * at)
                sign = 2.0 * side - 1
                _polynomial_terms(theta + at, order, sign, work, groups, terms + at, second)
        for g in range(groups):
            weight = work[_RATIO, g] * work[_POWER, g]
            if k > p + q:
                terms[p + q, g] = work[_LOG_GAIN, g]
                weight *= vector_exp(d * work[_LOG_GAIN, g])
            work[_WEIGHT, g] = weight
            variance += weight
        product = repeat(1.0)
        for g in range(groups if share.size else 0):  # only the last share differs
            mean_log += d * work[_SHARE, g] * work[_LOG_GAIN, g]
            if g == groups - 1:
                mean_log += work[_SHARE, g] * log(work[_RATIO, g])
            else:
                product *= work[_RATIO, g]
            if g == groups - 1 or (g + 1) % _PER_LOGARITHM == 0:
                mean_log += share[0] * log(product)
                product = repeat(1.0)
        for layer in range(weights):
            _accumulate(work[_SHARE if layer else _WEIGHT], work, groups, k, count, sums[layer])
        for a in range(len(job.slopes)):
            for g in range(groups):
                lanes(bare(job.slopes)[a] + start)[g] = terms[a, g]
    for layer in range(weights):
        first = bare(job.totals) + 2 * layer * (k + 1)
        at = count
        for a in range(k):
            first[k, a] = total(sums[layer, a])
            for c in range(a, k):
                first[a, c] = first[c, a] = total(sums[layer, at])
                is_curved = c < p or (a >= p and c < p + q)
                first[k + 1 + a, c] = total(sums[layer, k + a + c]) if is_curved else 0.0
                at += 1
    return total(variance), total(mean_log)


@inlined
def _first_order_sums(
    spectrum: Spectrum, theta: Vector, k: int, totals: Matrix
) -> tuple[float, float]:
    """:func:`_sums` for p and q at most 1 on the Fourier frequencies, in one faster pass."""
    power, share, circle, p, q = spectrum
    n = round(2 / share[0]) + 1
    variance = 0.0
    halves = totals + 4 * (k + 1)
    for layer in (2, 0):
        weights = share if layer else power
        variance = 2 * weighted_sums(weights, circle, (p, q, k), theta, layer == 0, halves)
        out = totals + layer * (k + 1)
        for a in range(k):
            out[k, a] = 2 * halves[0, a]
            for c in range(k):
                out[a, c] = 2 * halves[1 + k + a, c]
                out[k + 1 + a, c] = 2 * halves[1 + a, c] - out[a, c]
    return variance, mean_log_gain(n, p, q, k, theta)


@inlined
def _assemble(variance: float, mean_log: float, totals: Array, workspace: Array) -> float:
    """½ Σ power · exp(ℓ − ℓ̄), with its derivatives.

    Under the weights power · exp(ℓ), the first layer of ``totals`` has ∂ℓ∂ℓ′ with ∂ℓ below it, and the
    second ∂²ℓ. The next two are the same under the shares.
    """
    k = workspace.shape[1]
    scale = 0.5 * math.exp(-mean_log)
    weighted = bare(totals)
    plain = weighted + 2 * (k + 1)
    first = weighted[k]
    mean = plain[k]
    hessian = bare(workspace) + HESSIAN
    metric = hessian + k
    for a in range(k):
        bare(workspace)[GRADIENT, a] = scale * (first[a] - variance * mean[a])
        for c in range(a, k):
            outer = weighted[a, c] - first[a] * mean[c] - mean[a] * (first[c] - variance * mean[c])
            second = weighted[k + 1 + a, c] - variance * plain[k + 1 + a, c]
            hessian[a, c] = hessian[c, a] = scale * (outer + second)
            metric[a, c] = metric[c, a] = scale * outer
    weighted[len(totals) - 1, 0] = variance
    return scale * variance


@compact
def _loop(job: _WhittleJob, workspace: Array, optimiser: Optimiser) -> float:
    is_first = True
    value = NO_VALUE_YET
    while advance(optimiser, workspace, value):
        variance, mean_log = _sums(job, bare(workspace)[THETA], workspace.shape[1], is_first)
        is_first = False
        value = _assemble(variance, mean_log, job.totals, workspace)
    return value


@borrowing
def _first_order_loop(
    data: tuple[Spectrum, Array], workspace: Array, optimiser: Optimiser
) -> float:
    spectrum, totals = data
    value = NO_VALUE_YET
    while advance(optimiser, workspace, value):
        theta = bare(workspace)[THETA]
        variance, mean_log = _first_order_sums(spectrum, theta, workspace.shape[1], bare(totals))
        value = _assemble(variance, mean_log, totals, workspace)
    return value


def contrast(spectrum: Spectrum, theta: Array) -> Contrast:
    """½ Σ power · exp(ℓ − ℓ̄), with its derivatives."""
    k = theta.size
    if max(spectrum.p, spectrum.q) <= 1 and spectrum.share.size:
        totals = _totals(k)
        evaluation = Objective(_first_order_loop, (spectrum, totals)).evaluate(theta)
    else:
        job = _job(spectrum, k)
        totals = job.totals
        evaluation = Objective(_loop, job).evaluate(theta)
    plain = totals[2 * (k + 1) : 3 * (k + 1), :k]
    fisher = 0.5 * (plain[:k] - plain[k, :, None] * plain[k])
    return Contrast(evaluation, fisher, sigma2=float(totals[-1, 0]))


def evaluate(spectrum: Spectrum, theta: Array) -> Evaluation:
    """The value and the derivatives of :func:`contrast`, without the information or σ²."""
    return contrast(spectrum, theta).evaluation


def objective(spectrum: Spectrum, k: int) -> Objective:
    """The contrast, as a function of k parameters."""
    if max(spectrum.p, spectrum.q) > 1:
        return Objective(_loop, _job(spectrum, k))
    if spectrum.share.size:
        return Objective(_first_order_loop, (spectrum, _totals(k)))
    return Objective(first_order.variance_loop, spectrum)


def log_slopes(n: int, p: int, q: int, theta: Array) -> Array:
    """∂ℓ/∂θ at the Fourier frequencies j = 1, …, ⌊n/2⌋, a row for each parameter."""
    share, circle = fourier_grid(n)
    slopes = np.empty((theta.size, whole_lanes(share.size)))
    job = _job(Spectrum(share, np.empty(0), circle, p, q), theta.size, slopes)
    Objective(_loop, job).evaluate(theta)
    return np.ascontiguousarray(slopes[:, : share.size])
