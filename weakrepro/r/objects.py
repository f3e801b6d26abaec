"""Moving fitted models between R and Python."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import as_vector
from weakrepro.exceptions import InputError
from weakrepro.inference import covariance
from weakrepro.inference.covariance import Cov
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import likelihood
from weakrepro.models.conclusion import conclude
from weakrepro.models.estimate import Mode
from weakrepro.models.farima import ARMA, FARIMA, FarimaFamily
from weakrepro.models.results import Results
from weakrepro.models.sample import Mean
from weakrepro.r import conventions, session


def to_r(results: Results) -> Any:
    """The same as :meth:`Results.to_r`."""
    return results.to_r()


def from_r(fit: Any, y: ArrayLike | None = None, cov: Cov = "spectral", **options: Any) -> Results:
    """Robust inference at the estimates of a fracdiff or arfima fit, in our signs. Nothing is refitted.

    Parameters
    ----------
    fit : rpy2 object
        The value of ``fracdiff::fracdiff`` or ``arfima::arfima``. Of several modes, the first is
        used.
    y : array, optional
        The series, for its index, or if the object does not hold it.
    cov : str
        The covariance estimator: "iid", "mds", "spectral", "hac", "self-normalized",
        "small-sample", "keenan" or "taniguchi". See :meth:`Results.with_cov`.
    **options
        Those of the covariance.

    Returns
    -------
    Results
        As from ``fit("exact")``, but at R's estimates.

    Examples
    --------
    >>> import weakrepro as wr
    >>> from weakrepro.r import session
    >>> y = wr.Process(d=0.3).simulate(500, rng=0)
    >>> fit = session.robjects().r("fracdiff::fracdiff")(session.to_r(y))
    >>> wr.from_r(fit).params.round(2).to_dict()
    {'d': 0.33}
    """
    if not hasattr(fit, "rclass") or (package := fit.rclass[0]) not in ("fracdiff", "arfima"):
        raise InputError("from_r needs an R object of class fracdiff or arfima")
    try:
        found = session.numbers(session.call(f"{package}_parts", fit))
    except session.RError as error:
        raise InputError(str(error)) from None
    if y is None and not found["x"].size:
        raise InputError("this fit does not hold its series; pass y")
    if y is not None and as_vector(y, "y").size != found["n"].item():
        raise InputError(f"y has {np.size(y)} values, but the fit was to {found['n'].item():.0f}")
    series = found["x"] if y is None else y
    order = found["ar"].size, found["ma"].size
    mean: Mean = found["mean"].item() if found["mean"].size else "sample"
    model: FarimaFamily
    if found["d"].size:
        model = FARIMA(series, order, (-1, 0.5), mean)
    else:
        model = ARMA(series, order, mean=mean)
    theta = conventions.parameters(package, found)
    model.dynamics.process(theta).require_stationary()
    covariance.check_request(cov, options)
    is_fixed = found["fixed"] == 1
    restriction = Restriction(np.eye(theta.size)[is_fixed], theta[is_fixed])
    objective = likelihood.objective(model.sample.x, model.dynamics, theta)
    modes = [Mode(theta, objective, converged=True)]
    estimate = likelihood.estimate_at(model.sample, model.dynamics, restriction, modes)
    return conclude(model, replace(estimate, description=f"R's {package}"), cov, options)
