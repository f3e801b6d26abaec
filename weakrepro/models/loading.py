"""Restoring a saved fit. Nothing is fitted again, and nothing in the file runs as code."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

import weakrepro.exceptions as exceptions
from weakrepro.checks import Array, as_order
from weakrepro.exceptions import DataError, InputError, WeakReproWarning
from weakrepro.inference import covariance
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.base import Model
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.dynamics.density import DensityDynamics
from weakrepro.models.dynamics.regime import RegimeDynamics
from weakrepro.models.dynamics.seasonal import linear_dynamics
from weakrepro.models.dynamics.signal import SignalDynamics
from weakrepro.models.estimators import rebuilt, regression
from weakrepro.models.estimators.estimate import Estimate, Mode, as_theta
from weakrepro.models.estimators.methods import METHODS
from weakrepro.models.farima import ARMA, FARIMA, as_season
from weakrepro.models.regime import RegimeARMA
from weakrepro.models.results.encoding import Plain, decode_label, decode_sample
from weakrepro.models.results.results import Results, as_chosen
from weakrepro.models.results.saving import FORMAT, KIND, checksum
from weakrepro.models.results.sets import Alternative, OrderChoice
from weakrepro.models.results.specification import specify
from weakrepro.models.sample.sample import Sample
from weakrepro.models.signal import SignalPlusNoise
from weakrepro.models.spectral import SpectralModel, fgn_density

Density = Callable[..., Array]

FAMILIES: dict[str, type[Model]] = {
    family.__name__: family for family in (ARMA, FARIMA, RegimeARMA, SignalPlusNoise, SpectralModel)
}
_DENSITIES: dict[str, Density] = {"weakrepro.models.spectral.fgn_density": fgn_density}
_WARNINGS = {
    name: item
    for name, item in vars(exceptions).items()
    if isinstance(item, type) and issubclass(item, WeakReproWarning)
}
SAME_VARIANCE = 1e-6  # relative


def _read(text: str | bytes, path: Path | str) -> Plain:
    """The content of a saved fit, once its kind, its format and its checksum have been checked."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise DataError(
            f"{path} is damaged or is not a saved fit: it is not JSON ({error})"
        ) from None
    if not isinstance(content, dict) or content.get("kind") != KIND:
        raise DataError(
            f"{path} is not a fit that res.save() wrote; the JSON of export and of the commands "
            "lacks the data"
        )
    version = content.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise DataError(f"{path} has format {version}, which is newer than ours; upgrade weakrepro")
    if content.pop("sha256", None) != checksum(content):
        raise DataError(f"{path} is damaged or was edited: its checksum does not match")
    return content


def _dynamics(model: Plain, sample: Sample, density: Density | None) -> Dynamics:
    family = FAMILIES[model["family"]]
    if family is SpectralModel:
        ranges = tuple((name, float(low), float(high)) for name, low, high in model["bounds"])
        return DensityDynamics(density or _DENSITIES[model["density"]], ranges)
    p, q = as_order(model["order"])
    if family is SignalPlusNoise:
        return SignalDynamics(p, q, bool(model["correlated"]))
    if family is RegimeARMA:
        labels = tuple(map(str, sample.regimes.labels if sample.regimes else ()))
        return RegimeDynamics(p, q, labels, model["ma_bound"] or np.inf)
    season = as_season(model.get("seasonal"), model.get("seasonal_d", False))
    if family is FARIMA:
        low, high = model["d_bounds"]
        return linear_dynamics(p, q, (float(low), float(high)), season)
    return linear_dynamics(p, q, None, season)


def _estimate(content: Plain, sample: Sample, dynamics: Dynamics) -> Estimate:
    saved = content["estimate"]
    if sample.has_gaps and METHODS[saved["method"]].is_for_gaps:
        whole = _estimate(content, rebuilt.whole_sample(sample, dynamics), dynamics)
        return rebuilt.across_gaps(whole, sample, dynamics)
    names = dynamics.layout.names
    r = np.array(saved["r"], dtype=float)
    R = np.array(saved["R"], dtype=float).reshape(r.size, len(names + sample.regressor_names))
    restriction = Restriction(R, r)
    modes = [
        Mode(as_theta(mode["theta"], names), mode["objective"], mode["converged"])
        for mode in saved["modes"]
    ]

    def fit_of(errors: Sample, within: Restriction) -> Estimate:
        found = METHODS[saved["method"]].estimate_at(errors, dynamics, within, modes)
        return replace(found, method=saved["method"], description=saved["description"])

    if not sample.is_regression:
        return fit_of(sample, restriction)
    mean = content["mean"]
    coefficients = np.array([content["params"][name] for name in sample.regressor_names], float)
    errors = regression.errors_of(sample, mean, coefficients, sample.scale)
    inner = fit_of(errors, regression.split(restriction, dynamics).dynamic)
    return regression.around(inner, sample, dynamics, restriction, mean, coefficients)


def _choice(plain: Plain, sample: Sample) -> OrderChoice:
    alternatives = []
    for each in plain["alternatives"]:
        own = replace(sample, mean=each["mean_by"])
        dynamics = _dynamics(each["model"], own, None)
        dynamics.check(own)
        estimate = _estimate(each, own, dynamics)
        alternatives.append(Alternative(dynamics, estimate, float(each["alpha_factor"])))
    return OrderChoice(plain["criterion"], alternatives.copy)


def _restore(content: Plain, density: Density | None) -> Results:
    sample = decode_sample(content["data"])
    dynamics = _dynamics(content["model"], sample, density)
    dynamics.check(sample)
    estimate = _estimate(content, sample, dynamics)
    if content["estimate"].get("is_sigma2_given"):
        estimate = estimate.with_noise_variance(content["sigma2"])
    choice = content.get("order_choice") and _choice(content["order_choice"], sample)
    if content["applied_to"] is not None:
        sample = decode_sample(content["applied_to"])
    options = {name: decode_label(value) for name, value in content["cov_options"].items()}
    restored = Results(
        model=specify(FAMILIES[content["model"]["family"]], sample, dynamics),
        estimate=estimate,
        cov_type=content["cov"],
        cov_options=options,
        covariance=covariance.estimate(estimate.sandwich, content["cov"], options),
        warnings=tuple(_WARNINGS[name](*fields) for name, *fields in content["warnings"]),
    )
    return as_chosen(restored, choice)


def load(path: str | PathLike[str], *, density: Callable[..., Array] | None = None) -> Results:
    """Restore a fit that :meth:`Results.save` wrote, in this version or an earlier one.

    Parameters
    ----------
    path : str or path
        The saved file.
    density : callable, optional
        For a :class:`SpectralModel` with a density of your own, that function.

    Returns
    -------
    Results
        The fit, with its data, its covariance estimator and its warnings.

    Raises
    ------
    DataError
        If the file is damaged, is of another kind, or comes from a later version.

    Examples
    --------
    >>> import weakrepro as wr
    >>> res = wr.ARMA(wr.Process(ar=[0.5]).simulate(1000, rng=0), (1, 0)).fit()
    >>> res.save("fit.json")
    >>> wr.load("fit.json").forecast(2)["mean"].round(2).to_dict()
    {1000: 0.53, 1001: 0.22}
    """
    return from_json(Path(path).read_bytes(), Path(path), density)


def from_json(
    text: str | bytes, file: Path | str = "the fit", density: Density | None = None
) -> Results:
    """Restore a fit from the text that :meth:`Results.save` writes. ``file`` names it in errors."""
    content = _read(text, file)
    name = content["model"].get("density") if isinstance(content.get("model"), dict) else None
    if name is not None and name not in _DENSITIES and density is None:
        raise InputError(f"{file} holds no code; pass the function {name} as density=")
    if name is None and density is not None:
        raise InputError(f"density is for a SpectralModel, and {file} holds another")
    try:
        restored = _restore(content, density)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise DataError(f"{file} cannot be restored: {type(error).__name__}: {error}") from error
    is_same = math.isclose(restored.sigma2, content["sigma2"], rel_tol=SAME_VARIANCE)
    if density is not None and not is_same:
        raise InputError(f"density does not give the saved fit; pass the function {name}")
    return restored
