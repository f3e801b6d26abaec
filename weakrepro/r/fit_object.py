"""A fit as the plain values from which the R package makes its object."""

from typing import Any

import numpy as np

from weakrepro.exceptions import UnsupportedError
from weakrepro.models.dynamics.linear import NO_SEASON
from weakrepro.models.results.saving import as_json
from weakrepro.r import session
from weakrepro.r.plain import dates_of
from weakrepro.version import __version__

FORMAT = 2  # of the R object. Format 1 has no such field


def _state(results: Any) -> dict[str, str]:
    """The saved fit, from which Python answers later calls. Dynamics of your own have none."""
    try:
        return {"state": as_json(results)}
    except UnsupportedError:
        return {}


def _arma(results: Any) -> list[int]:
    """The orders as in arima's field "arma": p, q, P, Q, the period, and the two kinds of difference."""
    season = getattr(results.model.dynamics, "season", NO_SEASON)
    differencing = results.model.sample.differencing
    period = max(season.period, differencing.period)
    return [
        *results.model.order,
        season.p,
        season.q,
        period,
        differencing.regular,
        differencing.seasonal,
    ]


def describe(results: Any) -> dict[str, Any]:
    """Numbers, text and flat lists. A matrix goes by columns."""
    matrix = results.cov_params()
    table = results.tidy(method="wald")
    is_free = results.estimate.is_free
    sandwich = results.estimate.sandwich
    scores = -sandwich.centred @ np.linalg.pinv(sandwich.basis, rcond=0)[:, is_free]
    bread = (sandwich.bread @ sandwich.basis.T)[np.ix_(is_free, is_free)]
    laws = map(results.covariance.law_of, np.eye(len(matrix))[:, None])
    record = {
        "format": FORMAT,
        "names": list(results.model.names),
        "is_free": is_free.tolist(),
        "coef": table["estimate"].tolist(),
        "se_iid": table["se_iid"].tolist(),
        "pvalues": table["pvalue"].tolist(),
        "vcov": np.ravel(matrix).tolist(),
        "df": [float(getattr(law, "freedom", np.inf)) for law in laws],
        "x": results.model.sample.observed.tolist(),
        "residuals": results.resid.tolist(),
        "fitted": results.fittedvalues.tolist(),
        "rows": len(scores),
        "scores": scores.ravel(order="F").tolist(),
        "bread": bread.ravel().tolist(),
        "arma": _arma(results),
        "is_chosen": results.sets.choice is not None,
        "title": results.model.title,
        "method": results.method,
        "cov": results.cov_type,
        "loglik": float(results.llf),
        "npar": int(results.n_params),
        "nobs": int(results.nobs),
        "summary": str(results.summary()),
        "citation": results.cite(),
    }
    record |= {
        name: float(getattr(results, name)) for name in ("mean", "mean_se", "sigma2", "aic", "bic")
    }
    if results.boxcox is not None:
        record["lambda"] = results.boxcox
    if doubted := " and ".join(results.sets.wald_doubts):
        record["wald_doubts"] = list(results.sets.wald_doubts)
        record["wald_warning"] = (
            f'Wald\'s interval for {doubted} misleads here. Use confint(fit, method = "profile").'
        )
    return record | _state(results)


def as_r_fit(results: Any) -> Any:
    """The object behind :meth:`Results.to_r`."""
    plain = describe(results), dates_of(results.model.index)
    return session.call("moved_fit", *map(session.from_plain, plain), version=__version__)
