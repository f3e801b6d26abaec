"""Moving fitted models between R and Python."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from weakrepro.exceptions import InputError
from weakrepro.inference import covariance
from weakrepro.inference.covariance import Cov
from weakrepro.models.results.conclusion import conclude
from weakrepro.models.results.results import Results
from weakrepro.r import foreign, session


def to_r(results: Results) -> Any:
    """The same as :meth:`Results.to_r`."""
    return results.to_r()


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
    fit : rpy2 object
        The value of ``fracdiff::fracdiff``, ``arfima::arfima``, ``stats::arima`` or
        ``forecast::Arima``. Of several modes, the first is used.
    y : array, optional
        The series, for its index, or if the object does not hold it.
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
    if not hasattr(fit, "rclass"):
        raise InputError("from_r needs an R object of class fracdiff or arfima, or a fit of arima")
    covariance.check_request(cov, options)
    try:
        numbers, names, (package,) = session.call("parts_of", fit)
    except session.RError as error:
        raise InputError(str(error)) from None
    model, estimate = foreign.brought_in(
        package, session.numbers(numbers), list(map(str, names)), y, exog
    )
    return conclude(model, estimate, cov, options)
