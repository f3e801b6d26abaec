"""ARMA recursions whose coefficients follow an observed regime, and their sum of squares.

eₜ = xₜ − Σ arᵢ(sₜ)xₜ₋ᵢ − Σ maⱼ(sₜ)eₜ₋ⱼ is equation 5 of Boubacar Maïnassara and Rabehasaina (2020),
with our MA sign. A table of coefficients has a row for each lag and a column for each regime, and θ
is the rows of the AR table followed by those of the MA table.
"""

from typing import NamedTuple

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import dot, lagged_dot
from weakrepro.numerics.jit.decorators import borrowing, compiled, inlined
from weakrepro.numerics.optimiser.newton import (
    GRADIENT,
    HESSIAN,
    NO_VALUE_YET,
    THETA,
    Objective,
    Optimiser,
    advance,
)


class RegimeProblem(NamedTuple):
    """A centred series, its regimes as numbers from 0, and the orders."""

    x: Array
    codes: np.ndarray
    regimes: int
    p: int
    q: int


@borrowing
def _multiply(table: Array, sign: float, codes: np.ndarray, x: Array, out: Array) -> None:
    """outₜ = xₜ + sign · Σ tableⱼ(sₜ)xₜ₋ⱼ."""
    for t in range(x.size):
        out[t] = x[t]
    for j in range(table.shape[0]):
        later = out[j + 1 :]
        states = codes[j + 1 :]
        row = table[j]
        for t in range(later.size):
            later[t] += sign * row[states[t]] * x[t]


@borrowing
def _divide(table: Array, sign: float, codes: np.ndarray, x: Array, adjoint: bool) -> None:
    """Undo :func:`_multiply` in place, or its transpose if ``adjoint``."""
    n = x.size
    order = table.shape[0]
    if order == 0:
        return
    first = table[0]
    last = 0.0
    if order == 1:  # the usual case, with the running value in a register
        for done in range(n):
            at = np.uintp(n - 1 - done if adjoint else done)
            factor = -sign * first[codes[at]]
            value = x[at] + (last if adjoint else factor * last)
            x[at] = value
            last = factor * value if adjoint else value
        return
    for done in range(1, n):
        t = n - 1 - done if adjoint else done
        value = x[t]
        for j in range(min(order, done)):
            other = t + j + 1 if adjoint else t - j - 1
            value -= sign * table[j, codes[max(t, other)]] * x[other]
        x[t] = value


@borrowing
def _divide_rows(ma: Array, codes: np.ndarray, rows: Array) -> None:
    """Apply 1/(1 + ma(sₜ)L) to each row in place, four rows at a time so that their recursions overlap."""
    top = rows.shape[0] - 1
    for a in range(0, top + 1, 4):
        r0 = rows[a]
        r1 = rows[min(a + 1, top)]
        r2 = rows[min(a + 2, top)]
        r3 = rows[min(a + 3, top)]
        v0 = v1 = v2 = v3 = 0.0
        for t in range(r0.size):
            c = ma[codes[t]]
            v0 = r0[t] - c * v0
            v1 = r1[t] - c * v1
            v2 = r2[t] - c * v2
            v3 = r3[t] - c * v3
            r0[t] = v0
            r1[t] = v1
            r2[t] = v2
            r3[t] = v3


def regime_filter(ar: Array, ma: Array, codes: np.ndarray, noise: Array) -> Array:
    """The series that ``noise`` generates in the regimes ``codes``, with zeros before the sample."""
    out = np.empty(noise.size)
    _multiply(ma, 1.0, codes, np.ascontiguousarray(noise), out)
    _divide(ar, -1.0, codes, out, adjoint=False)
    return out


@borrowing
def _masked(x: Array, factor: float, codes: np.ndarray, regime: int, out: Array) -> None:
    for t in range(out.size):
        out[t] = factor * x[t] if codes[t] == regime else 0.0


@inlined
def _evaluate(data: tuple[RegimeProblem, Array], workspace: Array) -> float:
    """Σe²/2n, its gradient, its Hessian J*, and J. The rows of the buffer keep ∂e/∂θ, and then e."""
    (x, codes, regimes, p, q), work = data
    n = x.size
    k = workspace.shape[1]
    table = workspace[THETA].reshape((p + q, regimes))
    resid = work[k]
    adjoint = work[k + 1]
    part = work[k + 2]
    _multiply(table[:p], -1.0, codes, x, resid)
    _divide(table[p:], 1.0, codes, resid, adjoint=False)
    for a in range(k):
        row = a // regimes
        lag = row + 1 if row < p else row - p + 1
        for t in range(lag):
            work[a, t] = 0.0
        _masked(x if row < p else resid, -1.0, codes[lag:], a % regimes, work[a][lag:])
        if q > 1:
            _divide(table[p:], 1.0, codes, work[a], adjoint=False)
    if q == 1:
        _divide_rows(table[p], codes, work[:k])

    gradient = workspace[GRADIENT]
    hessian = workspace[HESSIAN:]
    outer = workspace[HESSIAN + k :]
    for a in range(k):
        gradient[a] = dot(resid, work[a]) / n
        for b in range(a, k):
            outer[a, b] = outer[b, a] = hessian[a, b] = hessian[b, a] = dot(work[a], work[b]) / n
    # ∂²e obeys the MA recursion too, so one adjoint series gives every Σ e∂²e.
    for t in range(n):
        adjoint[t] = resid[t]
    _divide(table[p:], 1.0, codes, adjoint, adjoint=True)
    for a in range(p * regimes, k):
        _masked(adjoint, -1.0 / n, codes, a % regimes, part)
        for b in range(k):
            second = lagged_dot(part, 0, work[b], a // regimes - p + 1)
            hessian[a, b] += second
            hessian[b, a] += second
    return dot(resid, resid) / (2 * n)


@borrowing
def _loop(data: tuple[RegimeProblem, Array], workspace: Array, optimiser: Optimiser) -> float:
    value = NO_VALUE_YET
    while advance(optimiser, workspace, value):
        value = _evaluate(data, workspace)
    return value


def objective(problem: RegimeProblem) -> Objective:
    """Σe²/2n, as a function of θ."""
    k = (problem.p + problem.q) * problem.regimes
    return Objective(_loop, (problem, np.empty((k + 3, problem.x.size))))


def derivatives(problem: RegimeProblem, theta: Array) -> Derivatives:
    """The residuals and their derivatives at ``theta``."""
    squares = objective(problem)
    _, _, hessian, outer = squares.evaluate(theta)
    _, rows = squares.data
    return Derivatives(rows[theta.size], rows[: theta.size], outer, hessian)


@compiled
def markov_path(cumulative: Array, state: int, uniforms: Array) -> np.ndarray:
    """The states that follow ``state``, given the cumulative rows of a transition matrix."""
    codes = np.empty(uniforms.size, dtype=np.uint8)
    for t in range(uniforms.size):
        row = state
        state = 0
        while state < cumulative.shape[1] - 1 and uniforms[t] >= cumulative[row, state]:
            state += 1
        codes[t] = state
    return codes


@compiled
def growth_rate(table: Array, sign: float, codes: np.ndarray) -> float:
    """The factor by which zₜ = sign · Σ tableⱼ(sₜ)zₜ₋ⱼ grows in a step, on average along ``codes``."""
    order = table.shape[0]
    total = 0.0
    state = np.empty(order)
    for j in range(order):
        state[j] = 1 / (j + 1.5)
    for t in range(codes.size):
        value = 0.0
        size = 0.0
        for j in range(order - 1, -1, -1):
            value += sign * table[j, codes[t]] * state[j]
            state[j] = state[j - 1] if j else value
            size += abs(state[j])
        if size == 0:
            return 0.0
        if not 1e-100 < size < 1e100 or t == codes.size - 1:
            total += np.log(size)
            for j in range(order):
                state[j] /= size
    return np.exp(total / codes.size)
