"""The check that a fit from R has been brought in whole: at R's estimates, our residuals are R's own.

It catches other data, and any part of R's model that we did not take over.
"""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from weakrepro.checks import Array
from weakrepro.data.transforms import fractional_difference
from weakrepro.exceptions import InputError, without_our_warnings
from weakrepro.models.estimators import likelihood
from weakrepro.models.farima import ARMA
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.results.results import Results
from weakrepro.numerics.filters import NO_TERMS, arma_filter

SAME_RESIDUALS = 0.02  # the root mean square of their differences, over that of the residuals
ADVICE = "Pass the series and any regressors as R's function got them"


def _polynomial(coefficients: Array, period: int) -> Array:
    """1 + Σ cⱼ L^(j·period), from lag 0."""
    found = np.eye(1, coefficients.size * period + 1)[0]
    found[period::period] = coefficients
    return found


def conditional_residuals(fit: FittedSeries, skipped: int) -> Array:
    """The residuals of arima's method "CSS", which takes those of the first ``skipped`` dates as 0."""
    factors = likelihood.linear(fit.dynamics).factors(fit.theta)
    ar = reduce(np.convolve, (_polynomial(-each.ar, each.period) for each in factors))
    ma = reduce(np.convolve, (_polynomial(each.ma, each.period) for each in factors))
    drive = arma_filter(NO_TERMS, ar[1:], fit.scale * fit.errors.x)
    drive[: skipped - fit.sample.differencing.degree] = 0
    return fit.sample.on_all_dates(arma_filter(-ma[1:], NO_TERMS, drive))


def truncated_fit(fit: FittedSeries) -> Results:
    """What gives fracdiff's residuals and forecasts: an exact ARMA, after a fractional difference from zeros."""
    ar, ma, d = likelihood.linear(fit.dynamics).split(fit.theta)
    model = ARMA(fractional_difference(fit.scale * fit.errors.x, d), (ar.size, ma.size), mean=0.0)
    with without_our_warnings():
        return model.fit("exact", "iid", fixed=dict(zip(model.names, [*ar, *ma], strict=True)))


def _ours(package: str, parts: Mapping[str, Array], fit: FittedSeries) -> Array:
    """Our residuals at every date, by the approximation that R's function makes."""
    if package == "fracdiff":
        return truncated_fit(fit).resid.to_numpy()
    if parts["css_skips"].size:
        return conditional_residuals(fit, int(parts["css_skips"].item()))
    return fit.sample.on_all_dates(fit.scale * fit.resid)


def require_same_residuals(package: str, parts: Mapping[str, Array], fit: FittedSeries) -> None:
    """Refuse a fit whose residuals we do not reproduce. R's may leave out the first dates."""
    theirs = parts["resid"]
    if not theirs.size:
        raise InputError("this fit holds no residuals, so its data cannot be checked; fit it again")
    ours = _ours(package, parts, fit)[-theirs.size :]
    is_compared = np.isfinite(ours) & np.isfinite(theirs)
    gap = np.linalg.norm(ours[is_compared] - theirs[is_compared]) / np.linalg.norm(
        theirs[is_compared]
    )
    if not gap <= SAME_RESIDUALS:
        raise InputError(
            f"these are not the data of the fit, or it has a part that cannot be brought in: at its estimates, "
            f"our residuals differ from its own by {gap:.0%} of their size. {ADVICE}"
        )
