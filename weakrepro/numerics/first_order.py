"""The sum of squares and Whittle's contrast for p and q at most 1, each with its derivatives in one fast pass.

The model is (1 − aL)(1 − L)^d x = (1 + bL)ε, and θ holds whichever of a, b and d the model has. In Whittle's
contrast, ℓ is the log of the squared gain of the filter from x to ε.
"""

import math

from weakrepro.checks import Array
from weakrepro.numerics.filters import vector_exp
from weakrepro.numerics.fractional import (
    STRETCH,
    FilterState,
    filter_stretch,
    new_buffer,
    start_pass,
)
from weakrepro.numerics.jit.decorators import borrowing, helper, inlined
from weakrepro.numerics.jit.lanes import LANES
from weakrepro.numerics.jit.pointers import Matrix, Vector, aligned_zeros, bare
from weakrepro.numerics.optimiser.newton import (
    GRADIENT,
    NO_VALUE_YET,
    THETA,
    Objective,
    Optimiser,
    advance,
)

Series = tuple[Array, int, int, FilterState]
Squares = tuple[Series, Array, Array, Array]
Bins = tuple[Array, Array, Array, int, int]
Triangle = tuple[float, float, float, float, float, float]  # aa, ab, bb, ad, bd, dd


@helper
def _letter(index: int, p: int, q: int) -> int:
    """Which of (a, b, d) θ[index] is."""
    if index < p:
        return 0
    return 1 if index < p + q else 2


@helper
def _write(
    first: tuple[float, float, float],
    outer: Triangle,
    second: Triangle,
    scale: float,
    shape: tuple[int, int, int],
    out: Matrix,
) -> None:
    """Write the gradient, the Hessian and the Gauss–Newton matrix, times ``scale``. ``shape`` is (p, q, k)."""
    p, q, k = shape
    hessian = out + 1
    metric = hessian + k
    for i in range(k):
        row = _letter(i, p, q)
        out[0, i] = scale * first[row]
        for j in range(i + 1):
            at = row * (row + 1) // 2 + _letter(j, p, q)
            metric[i, j] = metric[j, i] = scale * outer[at]
            hessian[i, j] = hessian[j, i] = scale * (outer[at] + second[at])


@inlined
def _squares(data: Squares, workspace: Array) -> float:
    (x, p, q, state), work, buffer, scratch = data
    k = workspace.shape[1]
    theta = bare(workspace)[THETA]
    a = theta[0] if p else 0.0
    b = theta[p] if q else 0.0
    has_d = k > p + q
    # v = x/θ(L), v1 and v2 are its derivatives in d, and w = ε/θ(L). A doubled name is over θ(L) again.
    v = v1 = v2 = w = vv = ww = gg = vv_before = ww_before = 0.0
    ee = ea = eb = ed = aa = ab = bb = ad = bd = dd = e_ab = e_bb = e_ad = e_bd = e_dd = 0.0
    if has_d:
        start_pass(state, theta[p + q], buffer)
    z = bare(scratch)
    rows = z + 9
    for start in range(0, x.size, STRETCH):
        size = STRETCH if start + STRETCH < x.size else x.size - start
        if has_d:
            filter_stretch(state, buffer, start, rows, 3)
        source = rows[0] if has_d else bare(x) + start
        for t in range(size):  # the recursions, which cannot vectorise
            now = source[t] - b * v
            e = now - a * v
            z[0, t] = -v
            z[1, t] = -w
            z[3, t] = e
            z[4, t] = vv_before
            z[5, t] = ww_before
            v = now
            w = e - b * w
            vv_before = vv
            ww_before = ww
            vv = v - b * vv
            ww = w - b * ww
            if has_d:
                now1 = rows[1, t] - b * v1
                now2 = rows[2, t] - b * v2
                g = now1 - a * v1
                z[2, t] = g
                z[6, t] = v1
                z[7, t] = gg
                z[8, t] = now2 - a * v2
                v1 = now1
                v2 = now2
                gg = g - b * gg
        for t in range(size):  # the sums, which can
            sa = z[0, t]
            sb = z[1, t]
            sd = z[2, t]
            e = z[3, t]
            ee = ee + e * e
            ea = ea + e * sa
            eb = eb + e * sb
            ed = ed + e * sd
            aa = aa + sa * sa
            ab = ab + sa * sb
            bb = bb + sb * sb
            ad = ad + sa * sd
            bd = bd + sb * sd
            dd = dd + sd * sd
            e_ab = e_ab + e * z[4, t]
            e_bb = e_bb + e * z[5, t]
            e_ad = e_ad - e * z[6, t]
            e_bd = e_bd - e * z[7, t]
            e_dd = e_dd + e * z[8, t]
        for row in range(k + 1 if work.size else 0):
            kept = z[3 if row == k else _letter(row, p, q)]
            out = bare(work)[row] + start
            for t in range(size):
                out[t] = kept[t]
    outer = (aa, ab, bb, ad, bd, dd)
    second = (0.0, e_ab, 2 * e_bb, e_ad, e_bd, e_dd)
    _write((ea, eb, ed), outer, second, 1 / x.size, (p, q, k), bare(workspace) + GRADIENT)
    return ee / (2 * x.size)


@borrowing
def _squares_loop(data: Squares, workspace: Array, optimiser: Optimiser) -> float:
    value = NO_VALUE_YET
    while advance(optimiser, workspace, value):
        value = _squares(data, workspace)
    return value


def squares_objective(series: Series, kept: Array) -> Objective:
    """Σε²/2n. Unless ``kept`` is empty, its rows receive ∂ε/∂θ and then ε."""
    scratch = aligned_zeros(12 * (STRETCH + LANES)).reshape(12, -1)
    state = series[3]
    buffer = new_buffer(state) if state.x.size else state.x
    return Objective(_squares_loop, (series, kept, buffer, scratch))


@inlined
def weighted_sums(
    weights: Array,
    circle: Array,
    shape: tuple[int, int, int],
    theta: Vector,
    weighted: bool,
    out: Matrix,
) -> float:
    """Return ½ Σ w over the frequencies, and write ½ Σ w ∂ℓ, ½ Σ w (∂ℓ∂ℓ′ + ∂²ℓ) and ½ Σ w ∂ℓ∂ℓ′ to ``out``.

    w is ``weights``, times exp(ℓ) if ``weighted``.
    """
    p, q, k = shape
    a = theta[0] if p else 0.0
    b = theta[p] if q else 0.0
    d = theta[p + q] if k > p + q else 0.0
    total = sa = sb = sd = aa = ab = bb = ad = bd = dd = curve_a = curve_b = 0.0
    for j in range(weights.size):
        cosine = bare(circle)[0, j]
        sine = bare(circle)[1, j]
        ld = bare(circle)[2, j]
        top = (1 - a * cosine) * (1 - a * cosine) + a * a * sine * sine
        bottom = (1 + b * cosine) * (1 + b * cosine) + b * b * sine * sine
        over_both = 1 / (top * bottom)
        over_top = bottom * over_both
        over_bottom = top * over_both
        weight = bare(weights)[j] * (top * over_bottom * vector_exp(d * ld) if weighted else 1.0)
        la = 2 * (a - cosine) * over_top
        lb = -2 * (b + cosine) * over_bottom
        wa = weight * la
        wb = weight * lb
        wd = weight * ld
        total = total + weight
        sa = sa + wa
        sb = sb + wb
        sd = sd + wd
        aa = aa + wa * la
        ab = ab + wa * lb
        bb = bb + wb * lb
        ad = ad + wa * ld
        bd = bd + wb * ld
        dd = dd + wd * ld
        curve_a = curve_a + weight * over_top
        curve_b = curve_b + weight * over_bottom
    second = 2 * curve_a - aa, 0.0, bb - 2 * curve_b, 0.0, 0.0, 0.0
    _write((sa, sb, sd), (aa, ab, bb, ad, bd, dd), second, 0.5, shape, out)
    return total / 2


@borrowing
def variance_loop(spectrum: Bins, workspace: Array, optimiser: Optimiser) -> float:
    """Half the residual variance that a binned periodogram implies: ½ Σ power · exp(ℓ)."""
    power, _, circle, p, q = spectrum
    rows = bare(workspace)
    shape = p, q, workspace.shape[1]
    value = NO_VALUE_YET
    while advance(optimiser, workspace, value):
        value = weighted_sums(power, circle, shape, rows[THETA], True, rows + GRADIENT)
    return value


@helper
def mean_log_gain(n: int, p: int, q: int, k: int, theta: Vector) -> float:
    """The mean of ℓ over the Fourier frequencies, from Π (1 − cz) = (1 − cⁿ)/(1 − c) over zⁿ = 1, z ≠ 1."""
    a = theta[0] if p else 0.0
    c = -theta[p] if q else 0.0
    d = theta[p + q] if k > p + q else 0.0
    ratio = (1 - a**n) / (1 - a) * (1 - c) / (1 - c**n)
    return 2 * (math.log(abs(ratio)) + d * math.log(n)) / (n - 1)
