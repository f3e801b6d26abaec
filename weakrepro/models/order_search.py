"""Fitting every candidate order, each also from the fits of the orders just below it.

So an order's likelihood can be above that of the same order fitted alone. Beyond two lags slow runs are abandoned,
and it is occasionally below. The chosen order is always searched in full.
"""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from weakrepro.exceptions import DataError, without_our_warnings
from weakrepro.inference import longrun
from weakrepro.lazy import Lazy
from weakrepro.models.alternatives import is_identified, with_search
from weakrepro.models.base import Model
from weakrepro.models.dynamics.search import PATIENCE, SearchOptions
from weakrepro.models.estimators.methods import Method, record_of
from weakrepro.models.results.results import Results
from weakrepro.numerics.matrices import inverse, is_singular
from weakrepro.progress import working
from weakrepro.threads import threads

Orders = tuple[int, ...]  # (p, q), or (p, q, P, Q)

THOROUGH_ORDER = 2  # up to this p and q, every run of the search goes to its end
NEARLY_SINGULAR = 1e-8
# The fits to a longer series hold much memory, so those that are needed are made again.
LONGEST_KEPT = 10**4
LONGEST_ON_THREADS = 10**6  # beyond this length, several fits at once would take much memory


def penalties(n: int) -> dict[str, float]:
    """What each criterion charges for a parameter."""
    return {"aic": 2, "bic": np.log(n), "hq": 2 * np.log(np.log(n))}


def effective_parameters(fit: Results) -> float:
    """tr(IJ⁻¹)/σ², the expected gain in 2·llf from noise alone. It is k for independent noise."""
    sandwich = fit.estimate.sandwich
    if not sandwich.information.size:
        return 0.0
    meat, _ = longrun.autoregressive(sandwich.centred)
    if not sandwich.dispersion or is_singular(sandwich.information, NEARLY_SINGULAR):
        return float(np.trace(np.linalg.lstsq(sandwich.iid_meat, meat)[0]))
    return (
        float(np.vdot(inverse(sandwich.information), meat)) / fit.estimate.inner.sandwich.dispersion
    )


class OrderFit(NamedTuple):
    """What the criteria need of one order's fit."""

    llf: float
    free: int  # the number of estimated coefficients
    others: int  # σ², and any estimated mean
    effective: float
    is_identified: bool
    params: dict[str, float]  # a starting point for the larger orders
    results: Callable[[], Results]  # the fit with all its local minima, which is made when needed


def _same(fit: Results) -> Results:
    """For a Lazy, which unlike a lambda can be pickled."""
    return fit


def _quiet_fit(model: Model, method: Method) -> Results:
    with without_our_warnings():
        return model.fit(method, "iid")


def _one_lag_less(order: Orders) -> list[Orders]:
    return [(*order[:i], lags - 1, *order[i + 1 :]) for i, lags in enumerate(order) if lags]


@dataclass(frozen=True)
class OrderSearch:
    """How to build and to fit each order. ``penalty`` is the criterion's charge for a parameter."""

    model_at: Callable[[Orders], Model]
    method: Method
    penalty: float
    is_quick: bool

    def _score(self, fit: OrderFit) -> float:
        """The criterion as if the noise were independent."""
        return -2 * fit.llf + self.penalty * fit.free

    def _abandons_slow_runs(self, model: Model) -> bool:
        """The exact likelihood's own search does that already."""
        is_costly = model.dynamics.has_compiled_search and max(model.order) > THOROUGH_ORDER
        return is_costly and not self.is_quick and record_of(self.method).can_abandon_runs

    def _fit(self, model: Model, nested: Sequence[OrderFit], nested_only: bool) -> OrderFit:
        """Start also from the ``nested`` fits, so that a larger model fits no worse."""
        impatient = model
        if nested:
            names = model.dynamics.layout.names
            starts = (np.array([each.params.get(name, 0.0) for name in names]) for each in nested)
            options = SearchOptions(nested_starts=tuple(starts), nested_only=nested_only)
            impatient = model = with_search(model, options)
            if self._abandons_slow_runs(model):
                impatient = with_search(model, options._replace(patience=PATIENCE))
        fit = impatient.fit(self.method, "iid")
        free = fit.estimate.sandwich.basis.shape[1]
        is_kept = impatient is model and model.nobs <= LONGEST_KEPT
        return OrderFit(
            llf=fit.llf,
            free=free,
            others=fit.n_params - free,
            effective=effective_parameters(fit),
            is_identified=is_identified(fit),
            params=dict(zip(model.names, fit.estimate.theta.tolist(), strict=True)),
            results=Lazy(_same, fit) if is_kept else Lazy(_quiet_fit, model, self.method),
        )

    def _fit_after(self, model: Model, smaller: Sequence[Future[OrderFit]]) -> OrderFit:
        return self._fit(model, [each.result() for each in smaller], nested_only=False)

    def _fit_quickly(self, models: Mapping[Orders, Model]) -> dict[Orders, OrderFit]:
        """An order starts only from its nested fits, unless one of them is within a penalty of the best so far."""
        done: dict[Orders, OrderFit] = {}
        best = np.inf
        for order, model in models.items():
            nested = [done[each] for each in _one_lag_less(order) if each in done]
            is_far = min(map(self._score, nested), default=best) > best + self.penalty
            done[order] = self._fit(model, nested, nested_only=is_far)
            best = min(best, self._score(done[order]))
        return done

    def fit_all(
        self, first: Model, smallest: Orders, larger: Sequence[Orders]
    ) -> dict[Orders, OrderFit]:
        """The fit of each order that the series is long enough for. ``first`` is the ``smallest`` model."""
        models = {smallest: first}
        for order in larger:
            with suppress(DataError):  # too large for this series
                models[order] = self.model_at(order)
        with working(f"Fitting {len(models)} orders"):
            return self._fit_quickly(models) if self.is_quick else self._fit_fully(models)

    def _fit_fully(self, models: Mapping[Orders, Model]) -> dict[Orders, OrderFit]:
        first = next(iter(models.values()))
        is_compiled = all(each.dynamics.has_compiled_search for each in models.values())
        with threads(is_compiled and first.nobs <= LONGEST_ON_THREADS) as submit:
            started: dict[Orders, Future[OrderFit]] = {}
            for order, model in models.items():
                smaller = [started[each] for each in _one_lag_less(order) if each in started]
                started[order] = submit(self._fit_after, model, smaller)
            return {order: each.result() for order, each in started.items()}
