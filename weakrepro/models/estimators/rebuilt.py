"""A fit across gaps at about the cost of a whole series: the model's usual estimator, on a rebuilt series.

Rebuilding magnifies the sampling error at each frequency, by about 1 + N/f. Here f is the spectrum, and N is the
variance of a missing value given all others, times the odds that a gap begins. That formula is our own approximation.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg

from weakrepro.checks import Array
from weakrepro.exceptions import RangeWarning
from weakrepro.inference.covariance import Sandwich
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.estimators import least_squares, whittle
from weakrepro.models.estimators.estimate import TINY, Estimate, Mode, Regression, ThetaLike
from weakrepro.models.estimators.regression import design_of, run_estimator
from weakrepro.models.estimators.scores import log_slopes
from weakrepro.models.sample.rebuilding import Rebuilt
from weakrepro.models.sample.sample import Sample

NAME = "rebuilt"
MOST_MAGNIFIED = 2.0
FLAT = 1e-8  # the least size of a direction of θ, over the largest


def whole_sample(sample: Sample, dynamics: Dynamics) -> Sample:
    """The rebuilt sample. Its mean is found by GLS only where the sample mean would not serve."""
    rows = sample.differencing.apply(sample.rebuilt(dynamics.period).rows)
    whole = replace(
        sample,
        x=(rows[-1] - sample.centre) / sample.scale,
        regressors=sample.regressors and replace(sample.regressors, values=rows[:-1]),
        levels=None,
    )
    d = dynamics.d_index
    may_wander = d is not None and dynamics.layout.bounds[1, d] > 0.5
    if sample.mean_is_known or sample.regressors or (may_wander and not dynamics.has_added_noise):
        return whole
    shift = float(whole.x.mean())
    return replace(
        whole, x=whole.x - shift, centre=whole.centre + whole.scale * shift, mean="sample"
    )


def _mixed(make_scores: Callable[[], Array], mixing: Array) -> Array:
    return make_scores() @ mixing


def _widened(whole: Estimate, dynamics: Dynamics, found: Rebuilt) -> Sandwich:
    """The scores of θ, stretched as rebuilding magnifies the error at the frequencies on which they rest."""
    n = whole.sample.nobs
    slopes = whole.inner.sandwich.basis.T @ log_slopes(dynamics, n, whole.inner.theta)
    slopes -= slopes.mean(axis=1, keepdims=True)
    axes, sizes, directions = np.linalg.svd(slopes, full_matrices=False)
    sizes = np.maximum(sizes, FLAT * sizes.max(initial=0) + TINY)
    magnified = directions * found.magnification(n)
    squares, turn = np.linalg.eigh(magnified @ magnified.T)
    stretch = turn * np.sqrt(squares) @ turn.T
    sandwich = whole.sandwich
    mixing = linalg.block_diag(
        axes / sizes @ stretch @ (axes * sizes).T, np.eye(sandwich.regressors)
    )
    return replace(
        sandwich,
        make_scores=partial(_mixed, sandwich.make_scores, mixing),
        dispersion=sandwich.dispersion * squares.max(initial=1.0) / found.share,
        frequency_domain=None,
        least_squares=None,
    )


def across_gaps(whole: Estimate, sample: Sample, dynamics: Dynamics) -> Estimate:
    """The estimate for ``sample``, from that for its rebuilt series."""
    found = sample.rebuilt(dynamics.period)
    regression = whole.regression
    if regression is None:
        variance = 0.0
        if not sample.mean_is_known:
            variance = sample.scale**2 * dynamics.mean_variance(whole.sample, whole)
        regression = Regression(
            inner=whole, mean=whole.sample.centre, mean_variance=variance, coefficients=np.empty(0)
        )
    sandwich = _widened(whole, dynamics, found)
    warnings = whole.warnings
    if sandwich.dispersion * found.share > MOST_MAGNIFIED**2 * whole.sandwich.dispersion:
        finding = "the gaps hide a trough in the spectrum, so the estimates are rough and their intervals may be short."
        warnings += (RangeWarning(finding, 'Use method="exact".'),)
    return replace(
        whole,
        sample=sample,
        sandwich=sandwich,
        warnings=warnings,
        regression=replace(regression, mean_variance=regression.mean_variance / found.share),
        whole=whole,
    )


def estimate_at(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, modes: list[Mode]
) -> Estimate:
    """The usual estimate at the best of ``modes``, for a sample without gaps."""
    usual = whittle if dynamics.has_added_noise else least_squares
    return usual.estimate_at(sample, dynamics, restriction, modes)


def rebuilt(
    sample: Sample, dynamics: Dynamics, restriction: Restriction, start: ThetaLike | None = None
) -> Estimate:
    """Least squares, or Whittle's method for a signal in noise. Without gaps, nothing is rebuilt."""
    usual = whittle.whittle if dynamics.has_added_noise else least_squares.least_squares
    if not sample.has_gaps:
        return replace(usual(sample, dynamics, restriction, start), method=NAME)
    if sample.regressors is not None:
        design_of(sample, is_fixed=False)  # names any that are collinear
    whole = whole_sample(sample, dynamics)
    found = run_estimator(whole, dynamics, usual, restriction, {"start": start})
    return replace(
        across_gaps(found, sample, dynamics),
        method=NAME,
        description=f"{found.description} on the observed dates' shocks",
    )
