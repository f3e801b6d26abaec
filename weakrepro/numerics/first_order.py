"""Both objectives in one fused pass, for the common case of p and q at most 1.

Each works on (a, b, d), for (1 − aL)(1 − L)^d x = (1 + bL)ε, and keeps the entries that θ has.
"""

import math

import numpy as np

from weakrepro.checks import Array
from weakrepro.numerics.filters import vector_exp
from weakrepro.numerics.fractional import (
    STRETCH,
    Summary,
    filter_stretch,
    filter_weights,
    new_window,
)
from weakrepro.numerics.jit import compiled
from weakrepro.numerics.newton import Evaluation

Triangle = tuple[float, float, float, float, float, float]  # aa, ab, bb, ad, bd, dd


@compiled
def _letter(index: int, p: int, q: int) -> int:
    """Which of (a, b, d) θ[index] is."""
    return 0 if index < p else 1 if index < p + q else 2


@compiled
def _evaluation(
    value: float,
    first: tuple[float, float, float],
    outer: Triangle,
    second: Triangle,
    scale: float,
    shape: tuple[int, int, int],
) -> Evaluation:
    """The sums times ``scale``, for the k parameters of ``shape`` = (p, q, k)."""
    p, q, k = shape
    gradient, hessian, metric = np.empty(k), np.empty((k, k)), np.empty((k, k))
    for i in range(k):
        row = _letter(i, p, q)
        gradient[i] = scale * first[row]
        for j in range(i + 1):
            at = row * (row + 1) // 2 + _letter(j, p, q)
            metric[i, j] = metric[j, i] = scale * outer[at]
            hessian[i, j] = hessian[j, i] = scale * (outer[at] + second[at])
    return scale * value, gradient, hessian, metric


@compiled
def sum_of_squares(data: tuple[tuple[Array, int, int, Summary], Array], theta: Array) -> Evaluation:
    """As ``css._evaluate``. Unless the workspace is empty, its rows receive ∂ε/∂θ and then ε."""
    (x, p, q, summary), work = data
    a, b, has_d = theta[0] if p else 0.0, theta[p] if q else 0.0, theta.size > p + q
    # v = x/θ(L), v1 and v2 are its derivatives in d, and w = ε/θ(L). A doubled name is over θ(L) again.
    v = v1 = v2 = w = vv = ww = gg = vv_before = ww_before = 0.0
    ee = ea = eb = ed = aa = ab = bb = ad = bd = dd = e_ab = e_bb = e_ad = e_bd = e_dd = 0.0
    weights = filter_weights(summary, theta[p + q]) if has_d else np.empty((0, 0, 0))
    window = new_window(summary)
    rows, z = np.empty((3, STRETCH)), np.zeros((9, STRETCH + 8))
    for start in range(0, x.size, STRETCH):
        size = min(STRETCH, x.size - start)
        if has_d:
            filter_stretch(summary, weights, window, start, rows, 0)
        source = rows[0] if has_d else x[start:]
        for t in range(size):  # the recursions, which cannot vectorise
            now = source[t] - b * v
            e = now - a * v
            z[0, t], z[1, t], z[3, t], z[4, t], z[5, t] = -v, -w, e, vv_before, ww_before
            v, w, vv_before, ww_before = now, e - b * w, vv, ww
            vv, ww = v - b * vv, w - b * ww
            if has_d:
                now1, now2 = rows[1, t] - b * v1, rows[2, t] - b * v2
                g = now1 - a * v1
                z[2, t], z[6, t], z[7, t], z[8, t] = g, v1, gg, now2 - a * v2
                v1, v2, gg = now1, now2, g - b * gg
        for t in range(size):  # the sums, which can
            sa, sb, sd, e = z[0, t], z[1, t], z[2, t], z[3, t]
            ee, ea, eb, ed = ee + e * e, ea + e * sa, eb + e * sb, ed + e * sd
            aa, ab, bb = aa + sa * sa, ab + sa * sb, bb + sb * sb
            ad, bd, dd = ad + sa * sd, bd + sb * sd, dd + sd * sd
            e_ab, e_bb = e_ab + e * z[4, t], e_bb + e * z[5, t]
            e_ad, e_bd, e_dd = e_ad - e * z[6, t], e_bd - e * z[7, t], e_dd + e * z[8, t]
        for row in range(min(work.shape[0], theta.size + 1)):
            kept, out = z[3 if row == theta.size else _letter(row, p, q)], work[row][start:]
            for t in range(size):
                out[t] = kept[t]
    outer, second = (aa, ab, bb, ad, bd, dd), (0.0, e_ab, 2 * e_bb, e_ad, e_bd, e_dd)
    return _evaluation(ee / 2, (ea, eb, ed), outer, second, 1 / x.size, (p, q, theta.size))


@compiled
def weighted_sums(
    weights: Array, circle: Array, p: int, q: int, theta: Array, tilted: bool
) -> Evaluation:
    """Half the weighted sums of 1, ∂ℓ, ∂ℓ∂ℓ′ + ∂²ℓ and ∂ℓ∂ℓ′. If ``tilted``, each weight is times exp(ℓ)."""
    a, b = theta[0] if p else 0.0, theta[p] if q else 0.0
    d = theta[p + q] if theta.size > p + q else 0.0
    total = sa = sb = sd = aa = ab = bb = ad = bd = dd = curve_a = curve_b = 0.0
    for j in range(weights.size):
        cosine, sine, ld = circle[0, j], circle[1, j], circle[2, j]
        top, bottom = (
            (1 - a * cosine) ** 2 + (a * sine) ** 2,
            (1 + b * cosine) ** 2 + (b * sine) ** 2,
        )
        over_both = 1 / (top * bottom)
        over_top, over_bottom = bottom * over_both, top * over_both
        weight = weights[j] * (top * over_bottom * vector_exp(d * ld) if tilted else 1.0)
        la, lb = 2 * (a - cosine) * over_top, -2 * (b + cosine) * over_bottom
        wa, wb, wd = weight * la, weight * lb, weight * ld
        total, sa, sb, sd = total + weight, sa + wa, sb + wb, sd + wd
        aa, ab, bb, ad, bd, dd = (
            aa + wa * la,
            ab + wa * lb,
            bb + wb * lb,
            ad + wa * ld,
            bd + wb * ld,
            dd + wd * ld,
        )
        curve_a, curve_b = curve_a + weight * over_top, curve_b + weight * over_bottom
    second = 2 * curve_a - aa, 0.0, bb - 2 * curve_b, 0.0, 0.0, 0.0
    return _evaluation(
        total, (sa, sb, sd), (aa, ab, bb, ad, bd, dd), second, 0.5, (p, q, theta.size)
    )


@compiled
def residual_variance(spectrum: tuple[Array, Array, Array, int, int], theta: Array) -> Evaluation:
    """½ Σ power · exp(ℓ), as ``whittle.contrast`` gives it without ℓ̄."""
    power, _, circle, p, q = spectrum
    return weighted_sums(power, circle, p, q, theta, True)


@compiled
def mean_log_gain(n: int, p: int, q: int, theta: Array) -> float:
    """ℓ̄, from Π (1 − cz) = (1 − cⁿ)/(1 − c) over the n-th roots of unity z other than 1."""
    a, c = theta[0] if p else 0.0, -theta[p] if q else 0.0
    d = theta[p + q] if theta.size > p + q else 0.0
    ratio = (1 - a**n) / (1 - a) * (1 - c) / (1 - c**n)
    return 2 * (math.log(abs(ratio)) + d * math.log(n)) / (n - 1)
