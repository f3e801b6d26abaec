"""Robust inference at the estimates of a fit that R made. It takes plain numbers, and needs no R."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_vector
from weakrepro.exceptions import InputError, UnsupportedError
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.estimators import likelihood, maximum_likelihood, regression
from weakrepro.models.estimators.estimate import Estimate, Mode
from weakrepro.models.farima import ARMA, FARIMA, FarimaFamily
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.sample.sample import Sample, labels_of
from weakrepro.r import conventions
from weakrepro.r.residual_check import ADVICE, require_same_residuals

RParts = Mapping[str, Array]  # what the R function parts_of gives, in its package's own conventions

SAME_VALUE = 1e-3  # standard deviations, which allows for rounding


def _regressors(parts: RParts, names: list[str], y: ArrayLike, exog: ArrayLike | None) -> Any:
    if not names:
        if exog is not None:
            raise InputError("the fit has no regressors")
        return None
    if exog is None and not parts["xreg"].size:
        raise InputError(f"this fit does not hold its regressors, {', '.join(names)}; pass exog")
    if exog is None:
        held = parts["xreg"].reshape(len(names), -1).T
        dropped = np.full((max(np.shape(y)[0] - len(held), 0), len(names)), np.nan)
        return pd.DataFrame(np.vstack([dropped, held]), labels_of(y), names)
    table = pd.DataFrame(exog, labels_of(exog) if labels_of(exog) is not None else labels_of(y))
    if table.shape[1] != len(names):
        raise InputError(f"exog needs the columns {', '.join(names)}")
    return table[names] if set(table.columns) == set(names) else table.set_axis(names, axis=1)


def model_of(
    package: str,
    parts: RParts,
    names: list[str],
    y: ArrayLike | None,
    exog: ArrayLike | None,
    d_bounds: tuple[float, float] = (-1, 0.5),
) -> FarimaFamily:
    """R's model, on ``y`` or else on the series that its fit holds. ``names`` are its regressors'."""
    if y is None and not parts["x"].size:
        raise InputError("this fit does not hold its series; pass y")
    series = parts["x"] if y is None else y
    values = as_vector(series, "y", gaps=True)
    has_gaps = bool(np.isnan(values).any())
    if has_gaps and package != "stats":
        raise UnsupportedError(
            "this fit leaves out part of a series with NA; use a FARIMA that skips gaps instead"
        )
    if has_gaps and parts["css_skips"].size:
        raise UnsupportedError('the method "CSS" does not allow for NA; fit by "ML" instead')
    leading_gaps = int(np.isnan(values).argmin())  # auto.arima fits the series without them
    if parts["n"].item() not in (values.size, values.size - leading_gaps):
        raise InputError(f"y has {values.size} values, but the fit was to {parts['n'].item():.0f}")
    regular, seasonal, period = map(int, parts["differences"])
    settings: dict[str, Any] = {
        "order": (parts["ar"].size, parts["ma"].size),
        "exog": _regressors(parts, names, series, exog),
        "seasonal": (parts["sar"].size, parts["sma"].size, period) if period > 1 else None,
        "differences": regular,
        "seasonal_differences": seasonal,
        "missing": "skip" if has_gaps else "refuse",
        "boxcox": parts["lambda"].item() if parts["lambda"].size else None,
    }
    if parts["mean"].size:
        settings["mean"] = "estimate" if parts["mean_is_free"].item() else parts["mean"].item()
    if parts["d"].size or parts["sd"].size:
        return FARIMA(series, d_bounds=d_bounds, seasonal_d=bool(parts["sd"].size), **settings)
    return ARMA(series, **settings)


def _in_our_terms(package: str, parts: RParts) -> tuple[Array, Restriction]:
    """R's θ, and what it held fixed among θ and the regressors' coefficients."""
    own = dict(parts)
    is_fixed = parts["fixed"] == 1
    if parts["sd"].size and not parts["d"].size:  # our seasonal d comes with a d, here held at 0
        own["d"] = np.zeros(1)
        is_fixed = np.insert(is_fixed, parts["ar"].size + parts["ma"].size, True)
    theta = conventions.parameters(package, own)
    everything = np.concatenate([theta, parts["beta"]])
    return theta, Restriction(np.eye(everything.size)[is_fixed], everything[is_fixed])


def _estimate_of(package: str, parts: RParts, model: FarimaFamily) -> Estimate:
    """Our residuals and scores at R's estimates."""
    sample = model.sample
    dynamics = model.dynamics
    theta, restriction = _in_our_terms(package, parts)
    dynamics.process(theta).require_stationary()

    def at_theta(errors: Sample, within: Restriction) -> Estimate:
        modes = [Mode(theta, likelihood.objective(errors, dynamics, theta), converged=True)]
        found = maximum_likelihood.estimate_at(errors, dynamics, within, modes)
        return replace(found, description=f"R's {'arima' if package == 'stats' else package}")

    if not sample.is_regression:
        return at_theta(sample, restriction)
    mean = parts["mean"].item()
    errors = regression.errors_of(sample, mean, parts["beta"], sample.scale)
    inner = at_theta(errors, regression.split(restriction, dynamics).dynamic)
    return regression.around(inner, sample, dynamics, restriction, mean, parts["beta"])


def _require_held_data(parts: RParts, model: FarimaFamily) -> None:
    """Refuse a series other than the one that the fit holds. Its residuals alone would not show a shift."""
    held = parts["x"]
    if held.size != model.sample.length:
        return
    given = model.sample.observed
    is_same = np.isclose(given, held, rtol=0, atol=SAME_VALUE * np.nanstd(held)) | np.isnan(given)
    if not is_same.all():
        raise InputError(
            f"these are not the data of the fit: value {is_same.argmin() + 1} differs from its own. {ADVICE}"
        )


def _require_same_end(parts: RParts, model: FarimaFamily, estimate: Estimate) -> None:
    """Refuse a series that does not end in the state of arima's filter. Differences hide a shift from the residuals."""
    held = parts.get("latest", np.empty(0))
    if not held.size:
        return
    sample = model.sample
    errors = sample.series - parts["mean"].item()
    regressors = sample.regressors if sample.levels is None else sample.levels.regressors
    if regressors is not None:
        errors = errors - parts["beta"] @ regressors.values
    gaps = np.abs(errors[-held.size :] - held) / (sample.scale * np.sqrt(estimate.sigma2))
    if (gaps > SAME_VALUE).any():
        raise InputError(
            f"these are not the data of the fit: it ended at other values, though its residuals are the same. {ADVICE}"
        )


def brought_in(
    package: str, parts: RParts, names: list[str], y: ArrayLike | None, exog: ArrayLike | None
) -> tuple[FarimaFamily, Estimate]:
    """R's model, and our estimate at R's values. A fit that has a noise variance keeps it."""
    model = model_of(package, parts, names, y, exog)
    _require_held_data(parts, model)
    estimate = _estimate_of(package, parts, model)
    require_same_residuals(package, parts, FittedSeries(model.sample, model.dynamics, estimate))
    _require_same_end(parts, model, estimate)
    if parts.get("sigma2", np.empty(0)).size:
        estimate = estimate.with_noise_variance(parts["sigma2"].item())
    return model, estimate
