"""Moving fitted models between R and Python."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.exceptions import InputError
from weakrepro.inference import covariance
from weakrepro.inference.covariance import Cov
from weakrepro.models.results.conclusion import conclude
from weakrepro.models.results.results import Results
from weakrepro.models.sample.sample import labels_of
from weakrepro.r import foreign, session
from weakrepro.r.plain import floats, index_of, listed


def to_r(results: Results) -> Any:
    """The same as :meth:`Results.to_r`."""
    return results.to_r()


def r_object(fit: Any, caller: str) -> Any:
    """A fit as R holds it. ``fit`` may also be the name of one in R's workspace, or a file of ``saveRDS``."""
    if isinstance(fit, str | PathLike):
        is_file = Path(fit).is_file()
        try:
            fit = session.call("saved_fit" if is_file else "named_fit", str(fit))
        except session.RError as error:
            raise InputError(f"R cannot read {fit}: {error}") from None
    if not hasattr(fit, "rclass"):
        raise InputError(
            f"{caller} needs an R object of class fracdiff or arfima, or a fit of arima. A converter of rpy2's "
            "strips a fit of its class, so make the fit under rpy2.robjects.default_converter, "
            "or give its name in R's workspace"
        )
    return fit


def _on_dates(y: ArrayLike, dates: pd.Index | None) -> ArrayLike:
    """A series without an index of its own gets the fit's."""
    if dates is None or labels_of(y) is not None or np.shape(y) != dates.shape:
        return y
    return pd.Series(np.asarray(y), dates)


def from_r(
    fit: Any,
    y: ArrayLike | None = None,
    cov: Cov = "spectral",
    *,
    exog: ArrayLike | None = None,
    **options: Any,
) -> Results:
    """Robust inference at the estimates of a fracdiff, arfima or arima fit, in our signs.

    Nothing is refitted. The fit may have seasons, differences, drift, regressors, gaps and a Box–Cox ``lambda``.
    It is refused unless our residuals at its estimates are its own.

    Parameters
    ----------
    fit : rpy2 object, str or path
        The value of ``fracdiff::fracdiff``, ``arfima::arfima``, ``stats::arima`` or
        ``forecast::Arima``. Of several modes, the first is used. Or its name in R's workspace, or its .rds file.
    y : array, optional
        The series, if the object does not hold it. Without an index of its own, it gets the fit's dates.
    cov : str
        The covariance estimator: "iid", "mds", "spectral", "hac", "self-normalized",
        "small-sample", "keenan" or "taniguchi". See :meth:`Results.with_cov`.
    exog : array or pandas.DataFrame, optional
        The regressors, if the object does not hold them.
    **options
        Those of the covariance.

    Returns
    -------
    Results
        As from ``fit("exact")``, but at R's estimates and with any ``sigma2`` that the fit has.

    Examples
    --------
    >>> import weakrepro as wr
    >>> from weakrepro.r import session
    >>> y = wr.Process(d=0.3).simulate(500, rng=0)
    >>> fit = session.robjects().r("fracdiff::fracdiff")(session.to_r(y))
    >>> wr.from_r(fit).params.round(2).to_dict()
    {'d': 0.33}
    """
    fit = r_object(fit, "from_r")
    covariance.check_request(cov, options)
    try:
        found = session.ask("parts_and_dates", fit)
    except session.RError as error:
        raise InputError(str(error)) from None
    parts = {name: floats(values) for name, values in found["numbers"].items()}
    y = parts["x"] if y is None and parts["x"].size else y
    if y is not None:
        y = _on_dates(y, index_of(found["dates"] or {}))
    names = listed(found["regressors"])
    model, estimate = foreign.brought_in(found["package"], parts, names, y, exog)
    return conclude(model, estimate, cov, options)
