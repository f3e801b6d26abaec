"""A regression whose errors follow one of the models: yₜ = μ + zₜ′β + error.

β is generalised least squares given θ, and θ is any estimator's fit to the errors given β. The two
alternate until they settle. With exogenous regressors their information is block diagonal, and with
the exact method the result is the joint maximum of the likelihood.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from weakrepro.checks import Array, as_vector
from weakrepro.inference.covariance import Sandwich
from weakrepro.inference.jackknife import LeastSquares
from weakrepro.inference.restrictions import Restriction
from weakrepro.models.estimate import Estimate

if TYPE_CHECKING:
    from weakrepro.models.base import Model

MAX_REGRESSORS = 100


def as_regressors(
    exog: ArrayLike, rows: int, names: tuple[str, ...] | None = None
) -> tuple[tuple[str, ...], Array]:
    """Names and values (regressors × rows). With ``names``, a labelled table is put in their order."""
    if np.ndim(exog) not in (1, 2):
        raise ValueError(f"exog must have a row for each date, but has shape {np.shape(exog)}")
    table = pd.DataFrame(exog)
    if len(table) != rows:
        raise ValueError(f"exog has {len(table):,} rows, but {rows:,} are needed")
    labelled = not isinstance(table.columns, pd.RangeIndex)
    found = tuple(str(name) if labelled else f"x{i + 1}" for i, name in enumerate(table.columns))
    if not 0 < len(set(found)) == len(found) <= MAX_REGRESSORS:
        raise ValueError(f"exog needs from 1 to {MAX_REGRESSORS} columns, with different names")
    if names is not None and (len(names) != len(found) or (labelled and set(names) != set(found))):
        raise ValueError(f"exog needs the columns {', '.join(names)}; got {', '.join(found)}")
    order = [found.index(name) for name in names] if names and labelled else range(len(found))
    return found, np.array(
        [as_vector(table.iloc[:, i], f"the regressor {found[i]}") for i in order]
    )


@dataclass(frozen=True)
class Regression:
    """The fitted parts of a model with regressors or an estimated mean."""

    errors: "Model"  # of the series less its regression
    inner: Estimate  # its fit
    mean: float
    mean_variance: float
    coefficients: Array


def _design(model: "Model") -> tuple[Array, Array, Array]:
    """The regressors scaled to a root mean square of 1, any constant last; their centres and scales."""
    centres = model.exog.mean(axis=1) * (not model.mean_is_known)
    scales = np.sqrt(((model.exog - centres[:, None]) ** 2).mean(axis=1))
    design = np.vstack(
        [
            (model.exog - centres[:, None]) / np.maximum(scales, 1e-300)[:, None],
            np.ones((1 - model.mean_is_known, model.nobs)),
        ]
    )
    tiny = scales <= 1e-12 * np.abs(centres)
    if tiny.any() or np.linalg.eigvalsh(design @ design.T / model.nobs)[0] < 1e-12:
        raise ValueError(
            "the regressors are collinear, or one is constant; the mean is already in the model"
        )
    return design, centres, scales


def _padded(drift: Callable[[], Array], m: int, count: int) -> Array:
    return np.pad(drift().reshape(m, m, m), (0, count))


def _stacked(first: Callable[[], Array], second: Array) -> Array:
    return np.vstack([first(), second])


def _with_regressors(fit: LeastSquares, slopes: Array) -> LeastSquares:
    hessian = linalg.block_diag(fit.hessian, slopes @ slopes.T / slopes.shape[1])
    return LeastSquares(
        partial(_stacked, fit.slopes, -slopes),
        hessian,
        partial(_padded, fit.drift, len(fit.hessian), len(slopes)),
    )


def regress(
    model: "Model",
    estimator: Callable[..., Estimate],
    restriction: Restriction,
    options: dict[str, Any],
) -> Estimate:
    """Alternate between β and θ. The parameters are θ, then β in the units of the data."""
    k, count = len(model.dynamic_names), len(model.exog)
    dynamic = model.dynamic_part(restriction)
    design, centres, scales = _design(model)
    beta, settled = np.linalg.lstsq(design.T, model.x)[0], False
    for _ in range(100):
        errors = model.with_series(model.x - beta @ design)
        if np.mean(errors.x**2) < 1e-24:
            raise ValueError("the regressors fit the series without error")
        inner = estimator(errors, dynamic, **options)
        white = errors.whiten(inner.theta, np.vstack([design, errors.x]))
        step = np.linalg.lstsq(white[:-1].T, white[-1])[0]
        if settled := bool(np.mean((step @ white[:-1]) ** 2) < 1e-16 * inner.sigma2):
            break
        beta += step

    units, slopes, mean, variance = model.scale / scales, white[:count], model.mean, 0.0
    if not model.mean_is_known:
        weights = np.append(
            -centres * units, model.scale
        )  # the mean is the fit where the regressors are 0
        mean += weights @ beta
        variance = inner.sigma2 * weights @ np.linalg.solve(white[:-1] @ white[:-1].T, weights)
        slopes = slopes - np.outer(slopes @ white[count], white[count]) / (
            white[count] @ white[count]
        )
    coefficients, own = units * beta[:count], inner.sandwich
    sandwich = Sandwich(
        np.hstack([own.scores, -(slopes * white[-1]).T]).view,
        model.nobs,
        linalg.block_diag(own.basis, np.diag(units)).reshape(k + count, -1),
        linalg.block_diag(own.information, slopes @ slopes.T / model.nobs),
        inner.sigma2,
        least_squares=own.least_squares and _with_regressors(own.least_squares, slopes),
    )
    modes = [
        mode._replace(
            theta=np.concatenate([mode.theta, coefficients]), converged=mode.converged and settled
        )
        for mode in inner.modes
    ]
    regression = Regression(errors, inner, float(mean), float(variance), coefficients)
    return replace(
        inner,
        modes=modes,
        sandwich=sandwich if count else own,
        restriction=restriction,
        regression=regression,
    )
