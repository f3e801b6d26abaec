"""Choosing the orders p and q."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import as_choice, as_count, as_order
from weakrepro.exceptions import IdentificationWarning, WeakReproWarning
from weakrepro.inference import longrun
from weakrepro.models.base import Model
from weakrepro.models.farima import FARIMA
from weakrepro.models.results import Results

CRITERIA = ("aic", "bic", "hq", "aic-weak", "bic-weak", "hq-weak")


@dataclass(frozen=True)
class Selection:
    """The chosen order, and a row for each candidate with all six criteria."""

    order: tuple[int, int]
    criterion: str
    table: pd.DataFrame


def effective_parameters(fit: Results) -> float:
    """tr(IJ⁻¹)/σ², the expected gain in 2·llf from noise alone. It is k for independent noise."""
    sandwich = fit.estimate.sandwich
    if not sandwich.information.size:
        return 0.0
    meat = longrun.autoregressive(sandwich.centred)[0]
    return float(np.trace(np.linalg.lstsq(sandwich.iid_meat, meat)[0]))


def select_order(
    y: ArrayLike,
    model: Callable[..., Model] = FARIMA,
    max_order: tuple[int, int] = (2, 2),
    criterion: str = "bic-weak",
    method: str = "ls",
    **settings: Any,
) -> Selection:
    """Fit every order up to ``max_order``, and choose the one with the lowest criterion.

    The weak criteria charge for each parameter what dependent noise lets it gain by chance: the mean
    of :func:`effective_parameters` per parameter, as a median over the candidates. A candidate that
    is not identified is chosen only if all are.

    Parameters
    ----------
    model : FARIMA, ARMA or RegimeARMA
    criterion : {"aic", "bic", "hq", "aic-weak", "bic-weak", "hq-weak"}
    **settings
        Passed to ``model``, such as ``d_bounds``, ``exog`` or ``regimes``.
    """
    as_choice(criterion, "criterion", CRITERIA)
    rows: dict[tuple[int, ...], dict[str, Any]] = {}
    rates = []
    for order in product(
        *(range(as_count(top, "max_order", 0, 6) + 1) for top in as_order(max_order))
    ):
        try:
            candidate = model(y, order=order, **settings)
        except ValueError:
            if not rows:  # the smallest model fails only if the input is bad
                raise
            continue  # too large for this series
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", WeakReproWarning)
            fit = candidate.fit(method, "iid")
        free = fit.estimate.sandwich.basis.shape[1]
        identified = fit.converged and not any(
            isinstance(w, IdentificationWarning) for w in fit.warnings
        )
        rates += [effective_parameters(fit) / free] if free else []
        rows[order] = {
            "llf": fit.llf,
            "k": free,
            "others": fit.n_params - free,
            "identified": identified,
        }
    table, n = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["p", "q"]), fit.nobs
    for suffix, rate in (("", 1.0), ("-weak", float(np.median(rates or [1.0])))):
        for name, penalty in (("aic", 2), ("bic", np.log(n)), ("hq", 2 * np.log(np.log(n)))):
            table[name + suffix] = -2 * table["llf"] + penalty * (
                rate * table["k"] + table["others"]
            )
    eligible = table[table["identified"]] if table["identified"].any() else table
    p, q = eligible[criterion].idxmin()
    return Selection((int(p), int(q)), criterion, table.drop(columns="others"))
