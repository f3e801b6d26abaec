"""Moving fitted models between R and Python."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from weakrepro.checks import as_vector
from weakrepro.inference import covariance
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import likelihood
from weakrepro.models.estimate import Mode
from weakrepro.models.farima import ARMA, FARIMA
from weakrepro.models.results import Results
from weakrepro.r import conventions, session


def to_r(results: Results) -> Any:
    """The object behind :meth:`Results.to_r`."""
    laws = map(results.covariance.law_of, np.eye(len(results.model.names))[:, None])
    return session.call(
        "as_fit",
        names=np.array(results.model.names, dtype=str),
        coef=results.params,
        vcov=results.cov_params(),
        df=[getattr(law, "freedom", np.inf) for law in laws],
        resid=results.resid,
        sigma2=results.sigma2,
        loglik=results.llf,
        summary=str(results.summary()),
    )


def from_r(fit: Any, y: ArrayLike | None = None, cov: str = "spectral", **options: Any) -> Results:
    """Robust inference at the estimates of a fracdiff or arfima fit, in our signs. Nothing is refitted.

    Parameters
    ----------
    fit : rpy2 object
        The value of ``fracdiff::fracdiff`` or ``arfima::arfima``. Of several modes, the first is used.
    y : array, optional
        The series, for its index, or if the object does not hold it.
    cov, **options
        As for :meth:`Results.with_cov`.
    """
    if not hasattr(fit, "rclass") or (package := fit.rclass[0]) not in ("fracdiff", "arfima"):
        raise ValueError("from_r needs an R object of class fracdiff or arfima")
    try:
        found = session.numbers(session.call(f"{package}_parts", fit))
    except session.RError as error:
        raise ValueError(str(error)) from None
    if y is None and not found["x"].size:
        raise ValueError("this fit does not hold its series; pass y")
    if y is not None and as_vector(y, "y").size != found["n"].item():
        raise ValueError(f"y has {np.size(y)} values, but the fit was to {found['n'].item():.0f}")
    series, order = found["x"] if y is None else y, (found["ar"].size, found["ma"].size)
    mean = found["mean"].item() if found["mean"].size else "sample"
    model = (
        FARIMA(series, order, (-1, 0.5), mean)
        if found["d"].size
        else ARMA(series, order, mean=mean)
    )
    theta = conventions.parameters(package, found)
    model.process(theta).require_stationary()
    held = found["fixed"] == 1
    modes = [Mode(theta, likelihood.objective(model, theta), True)]
    estimate = likelihood.estimate_at(
        model,
        ("exact", f"R's {package}"),
        modes,
        Restriction(np.eye(theta.size)[held], theta[held]),
    )
    covariance.check_request(cov, options)
    return model.conclude(estimate, cov, options)
