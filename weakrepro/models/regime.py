"""ARMA models whose coefficients change with an observed regime."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from weakrepro.checks import Array, as_number, as_order
from weakrepro.exceptions import BoundaryWarning, WeakReproWarning
from weakrepro.inference.restrictions import Restriction
from weakrepro.models import diagnostics
from weakrepro.models.base import Model
from weakrepro.models.estimate import Estimate
from weakrepro.models.least_squares import least_squares
from weakrepro.models.search import search
from weakrepro.models.summary import equation
from weakrepro.numerics import regimes as recursion
from weakrepro.numerics.css import Derivatives
from weakrepro.numerics.filters import impulse
from weakrepro.numerics.newton import Minima
from weakrepro.numerics.space import Space, coordinates, farima_space, make_space
from weakrepro.numerics.spectrum import binned
from weakrepro.processes.process import lag_names
from weakrepro.processes.regimes import MAX_REGIMES

MAX_PARAMETERS = 200
_PILOT = 250  # values for each parameter, in the stretch on which a long series is searched


def _factorize(regimes: ArrayLike) -> tuple[np.ndarray, list]:
    """Each date's regime as a position in the list of labels, which is sorted if it can be."""
    if isinstance(regimes, pd.DataFrame) and regimes.shape[1] == 1:
        regimes = regimes.iloc[:, 0]
    if isinstance(regimes, list | tuple):
        regimes = np.fromiter(regimes, object)
    if np.ndim(regimes) != 1:
        raise ValueError(
            f"regimes must be one label for each date, but has shape {np.shape(regimes)}"
        )
    codes, found = pd.factorize(regimes)
    if (missing := np.flatnonzero(codes < 0)).size:
        raise ValueError(
            f"regimes has {missing.size} missing label(s), the first at position {missing[0]}"
        )
    labels = found.tolist()
    ranks = list(range(len(labels)))
    with suppress(TypeError):
        ranks = sorted(ranks, key=labels.__getitem__)
    return np.argsort(ranks)[codes], [labels[rank] for rank in ranks]


@lru_cache(maxsize=32)
def _unrestricted(ar_count: int, ma_count: int, ma_bound: float) -> Space:
    upper = np.repeat([np.inf, ma_bound], [ar_count, ma_count])
    return make_space(np.array([-upper, upper]), [], *Restriction.none(upper.size))


class RegimeARMA(Model):
    """Xₜ − μ = Σ arᵢ(Δₜ)(Xₜ₋ᵢ − μ) + εₜ + Σ maⱼ(Δₜ)εₜ₋ⱼ, with observed regimes Δ.

    The noise need only be uncorrelated. A regime may be explosive on its own.

    Parameters
    ----------
    y, order, mean, exog
        As for :class:`ARMA`.
    regimes : sequence
        Any label for each value of ``y``. Parameters are named like "ar.L1[calm]".
    ma_bound : float, optional
        The largest size allowed for an MA coefficient. Where an MA recursion is explosive, the sum
        of squares can fall without end. With one MA lag, a bound below 1 rules that out.

    References
    ----------
    Boubacar Maïnassara, Y. and Rabehasaina, L. (2020). Estimation of weak ARMA models with regime
    changes. Statistical Inference for Stochastic Processes 23(1), 1–52.
    """

    topic = "regimes"
    methods: ClassVar[Mapping[str, Callable[..., Estimate]]] = {"ls": least_squares}

    def __init__(
        self,
        y: ArrayLike,
        regimes: ArrayLike,
        order: tuple[int, int] = (1, 1),
        *,
        mean: str | float = "sample",
        exog: ArrayLike | None = None,
        ma_bound: float | None = None,
    ) -> None:
        p, q = self.order = as_order(order)
        self.ma_bound = np.inf if ma_bound is None else as_number(ma_bound, "ma_bound", above=0)
        codes, self.labels = _factorize(regimes)
        count = len(self.labels)
        if count > MAX_REGIMES or count * (p + q) > MAX_PARAMETERS:
            raise ValueError(
                f"regimes has {count:,} different labels; the limits are {MAX_REGIMES} regimes "
                f"and {MAX_PARAMETERS} parameters"
            )
        if len(set(map(str, self.labels))) < count:
            raise ValueError(
                f"some regimes differ only in type, and would print alike: {self.labels}"
            )
        if count == 1 and ma_bound is not None:
            raise ValueError("with one regime the fit is always invertible; leave out ma_bound")
        self.names = tuple(f"{name}[{label}]" for name in lag_names(p, q) for label in self.labels)
        self.title = f"Regime ARMA({p}, {q})"
        super().__init__(y, mean, exog)
        if codes.size != self.nobs:
            raise ValueError(
                f"regimes has {codes.size:,} labels, but the series has {self.nobs:,} values"
            )
        self.require_same_index(y, regimes, "regimes")
        self.counts = np.bincount(codes, minlength=count)
        if self.counts.min() < (needed := 5 * (p + q)):
            raise ValueError(
                f"the regime {self.labels[self.counts.argmin()]!r} is too rare to estimate: it occurs "
                f"{self.counts.min()} time(s), and needs {needed}. Merge it with another"
            )
        self.codes = codes.astype(np.uint8)

    @property
    def _problem(self) -> recursion.Problem:
        return recursion.Problem(self.x, self.codes, len(self.labels), *self.order)

    def split(self, theta: Array) -> tuple[Array, Array]:
        """θ as AR and MA tables, with a row for each lag and a column for each regime."""
        table = theta.reshape(-1, len(self.labels))
        return table[: self.order[0]], table[self.order[0] :]

    def space(self, restriction: Restriction) -> Space:
        if len(self.labels) == 1:  # then stationarity is the usual condition on the roots
            return farima_space(*self.order, None, *restriction)
        p, q = self.order
        whole = _unrestricted(p * len(self.labels), q * len(self.labels), self.ma_bound)
        return make_space(whole.bounds, [], *restriction) if len(restriction.r) else whole

    def derivatives(self, theta: Array) -> Derivatives:
        return recursion.derivatives(self._problem, theta)

    def _starts(self, space: Space) -> Array:
        """Zero, and points where the first AR and MA coefficients cancel within each regime."""
        (p, q), count = self.order, len(self.labels)
        signs = [np.zeros(count)]
        if q:
            signs += [sign * base ** np.arange(count) for base in (1.0, -1.0) for sign in (1, -1)]
        tables = np.zeros((len(signs), p + q, count))
        tables[:, : min(p, 1)] = 0.8 * np.array(signs)[:, None]
        tables[:, p : p + 1] = -0.8 * np.array(signs)[:, None]
        starts = tables.reshape(len(signs), -1)[:, space.free]
        return np.ascontiguousarray(np.clip(starts, *space.box))

    def minimise(self, space: Space, start: Array | None) -> Minima:
        polish = partial(recursion.minimise, self._problem, space)
        if start is not None:
            return polish(coordinates(space, start)[None], 0.1)
        if len(self.labels) == 1:
            guide = partial(binned, self.x, *self.order)
            return search(self.nobs, self.order, space, guide, polish)
        starts, size = self._starts(space), _PILOT * len(self.names)
        if len(starts) == 1 or self.nobs < 2 * size:
            return polish(starts, float(len(starts) > 1))
        pilot = self._problem._replace(x=self.x[:size], codes=self.codes[:size])
        rough = recursion.minimise(pilot, space, starts, 1.0)
        found = polish(rough.points[np.isfinite(rough.values)], 0.0)
        return found if found.converged.any() else polish(starts, 1.0)

    def diagnose(self, estimate: Estimate) -> list[WeakReproWarning]:
        (ar, ma), found = self.split(estimate.theta), diagnostics.degenerate(estimate)
        if len(self.labels) == 1:
            roots = ar[:, 0], ma[:, 0], self.nobs
            return diagnostics.unit_roots(*roots) + (diagnostics.common_roots(*roots) or found)
        for part, table, sign in (("AR", ar, 1.0), ("MA", ma, -1.0)):
            rate = recursion.growth_rate(table, sign, self.codes)
            if diagnostics.is_near_unit(part, rate, self.nobs):
                message = (
                    f"along the observed regimes, the {part} recursion grows by a factor of {rate:.4f} "
                    f"a step, too near 1 or beyond, {diagnostics.INVALID}. Difference the series, or lower the order."
                )
                found.append(BoundaryWarning(message))
        if np.abs(ma).max(initial=0.0) >= self.ma_bound:
            message = (
                f"an MA coefficient is on its bound, {self.ma_bound:g}, {diagnostics.INVALID}."
            )
            found.append(BoundaryWarning(message))
        elif ma.size and not estimate.converged:
            message = (
                "the sum of squares may have no minimum, as where an MA recursion is explosive. "
                "With one MA lag, ma_bound=0.9999 ensures that it has one."
            )
            found.append(BoundaryWarning(message))
        # One regime with cancelling roots is identified by the switches; all of them are not.
        cancelling = [
            diagnostics.common_roots(a, b, n)
            for a, b, n in zip(ar.T, ma.T, self.counts, strict=True)
        ]
        return found + (cancelling[0] if all(cancelling) else [])

    def predict(
        self, estimate: Estimate, steps: int, regimes: ArrayLike | None
    ) -> tuple[Array, Array]:
        if regimes is None:
            raise ValueError(
                f"forecasts need the future regimes: pass regimes=[...], with {steps} of {self.labels}"
            )
        codes, labels = _factorize(regimes)
        if unknown := [label for label in labels if label not in self.labels]:
            raise ValueError(f"the future regime {unknown[0]!r} is not one of {self.labels}")
        if codes.size != steps:
            raise ValueError(f"regimes has {codes.size} labels for {steps} steps")
        future = np.array([self.labels.index(label) for label in labels], dtype=np.uint8)[codes]
        drive = partial(recursion.regime_filter, *self.split(estimate.theta))
        path = drive(np.concatenate([self.codes, future]), np.pad(estimate.resid, (0, steps)))
        variances = np.zeros(steps)
        for shock in range(steps):
            variances[shock:] += drive(future[shock:], impulse(steps - shock)) ** 2
        return path[-steps:], variances

    def equations(self, theta: Array, level: str) -> list[str]:
        ar, ma = self.split(theta)
        return [
            f"Regime {label} ({count:,} values): {equation(a, b, None, level)}"
            for label, count, a, b in zip(self.labels, self.counts, ar.T, ma.T, strict=True)
        ]
