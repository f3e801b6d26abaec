"""Writing a fit as JSON, with these keys.

- ``kind``, ``format``, ``version``: ``"weakrepro fit"``, 4, and the version that wrote it. Format 3 has no
  ``SignalPlusNoise``, and gives each warning as one text. Format 2 has no trend, waves, ``boxcox`` or
  ``order_choice``, and format 1 no seasons or ``levels``.
- ``model``: The family, orders and bounds.
- ``params``, ``mean``, ``sigma2``: The estimates, in the data's units.
- ``cov``, ``cov_options``: The covariance estimator, which ``load`` computes again.
- ``warnings``: The class and text of each.
- ``estimate``: The method, every minimum, the restriction Rθ = r, and whether ``sigma2`` came from R.
- ``order_choice``: After ``select_order``, its criterion, and the fits behind the set that allows for the choice.
- ``data``, ``applied_to``: The sample of the fit, and any other that it is on. A series is ``centre`` + ``scale`` ·
  ``x``. With differences or gaps, those are the differences, and ``levels`` has the series. With ``boxcox``, all are
  transformed, and ``boxcox_offset`` marks Fuller's logarithm. ``name`` is the series' name.
- ``sha256``: A checksum of all the other values.
"""

import hashlib
import json
from os import PathLike
from pathlib import Path

from weakrepro.exceptions import InputError
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.estimators.estimate import Estimate
from weakrepro.models.results.encoding import Plain, encode_label, encode_sample
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.results.sets import OrderChoice
from weakrepro.models.results.summary import FitParts
from weakrepro.paths import write_whole
from weakrepro.version import __version__

KIND = "weakrepro fit"
# Format 3 has no SignalPlusNoise, method "rebuilt" or unit for Box–Cox, and gives a warning as one text.
# Format 2 has no trend, waves, Box–Cox power or choice of order.
# Format 1 has no seasons, differences or gaps.
FORMAT = 4


def checksum(content: Plain) -> str:
    """A hash of the values and not of the text, so that it survives a change of spacing or of line ends."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _dynamics(dynamics: Dynamics) -> Plain:
    # A user's subclass of our dynamics would be restored as its parent, and so is refused.
    is_ours = type(dynamics).__module__.startswith("weakrepro.")
    return dynamics.saved_form() if is_ours else Dynamics.saved_form(dynamics)


def _estimate(estimate: Estimate) -> Plain:
    return {
        "method": estimate.method,
        "description": estimate.description,
        "modes": [
            {"theta": mode.theta.tolist(), "objective": mode.objective, "converged": mode.converged}
            for mode in estimate.inner.modes
        ],
        "R": estimate.restriction.R.tolist(),
        "r": estimate.restriction.r.tolist(),
        "is_sigma2_given": estimate.is_sigma2_given,
    }


def _choice(choice: OrderChoice) -> Plain:
    """Each alternative has the keys of a whole fit, and shares the fit's data."""
    alternatives = []
    for dynamics, estimate, alpha_factor in choice.alternatives():
        fit = FittedSeries(estimate.sample, dynamics, estimate)
        extras = {"mean_by": estimate.sample.mean, "alpha_factor": alpha_factor}
        alternatives.append(_fit(fit) | extras)
    return {"criterion": choice.criterion, "alternatives": alternatives}


def _fit(fit: FittedSeries) -> Plain:
    return {
        "model": _dynamics(fit.dynamics),
        "params": dict(zip(fit.names, fit.estimate.theta.tolist(), strict=True)),
        "mean": fit.mean,
        "sigma2": fit.noise_variance,
        "estimate": _estimate(fit.estimate),
    }


def save(path: str | PathLike[str], text: str) -> None:
    """Write the file in one step, so that a failure leaves an earlier file whole."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target} is a folder; give the name of a file")
    write_whole(target, text)


def as_json(res: FitParts) -> str:
    """The text that :meth:`Results.save` writes."""
    fit = res.fitted_series
    content = {
        "kind": KIND,
        "format": FORMAT,
        "version": __version__,
        **_fit(fit),
        "cov": res.sets.cov_type,
        "cov_options": {name: encode_label(value) for name, value in res.sets.cov_options.items()},
        "warnings": [[type(each).__name__, each.finding, each.advice] for each in res.warnings],
        "order_choice": None if res.sets.choice is None else _choice(res.sets.choice),
        "data": encode_sample(fit.estimate.sample),
        "applied_to": encode_sample(fit.sample) if fit.is_applied else None,
    }
    content["sha256"] = checksum(content)
    lines = (f'"{key}": {json.dumps(value, allow_nan=False)}' for key, value in content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
