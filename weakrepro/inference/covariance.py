"""Every covariance estimator, as a function of an estimator's scores and bread."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from weakrepro.checks import Array, as_choice
from weakrepro.inference import longrun
from weakrepro.inference.laws import ChiSquare, Law, SelfNormalized


@dataclass(frozen=True)
class Sandwich:
    """What an estimator hands over: θ̂ − θ is, to first order, −bread · mean(scores).

    With k parameters of which m are free, ``scores`` is n × m and ``bread`` is k × m.
    """

    scores: Array
    bread: Array
    iid_meat: Array  # the covariance of a score if the noise were independent

    @cached_property
    def centred(self) -> Array:
        """The scores less their mean, which is not zero for an estimate on a bound."""
        return self.scores - self.scores.mean(axis=0)

    def around(self, meat: Array) -> Array:
        """bread · meat · bread′/n."""
        matrix = self.bread @ meat @ self.bread.T
        return (matrix + matrix.T) / (2 * len(self.scores))


@dataclass(frozen=True)
class Covariance:
    """The matrix V in (θ̂ − θ)′V⁻¹(θ̂ − θ), and the law of that form."""

    matrix: Array
    description: str
    settings: Mapping[str, Any] = field(
        default_factory=dict
    )  # as given, or as chosen from the data
    law: Law = field(default_factory=ChiSquare)
    is_variance: bool = True

    def law_of(self, R: Array) -> Law:
        """The law of the Wald statistic for Rθ."""
        return self.law


def iid(sandwich: Sandwich) -> Covariance:
    """What usual software reports: valid for independent noise."""
    return Covariance(sandwich.around(sandwich.iid_meat), "iid noise")


def martingale_difference(sandwich: Sandwich) -> Covariance:
    """Valid when the noise cannot be predicted from its past, as under GARCH."""
    return Covariance(
        sandwich.around(longrun.gram(sandwich.centred)), "martingale-difference noise"
    )


def spectral(sandwich: Sandwich, lag: int | None = None, max_lag: int | None = None) -> Covariance:
    """Valid for weak noise, by a VAR fitted to the scores."""
    meat, order = longrun.autoregressive(sandwich.centred, lag, max_lag)
    description = f"autoregressive spectral, order {order}{' by AIC' * (lag is None)}"
    return Covariance(sandwich.around(meat), description, {"lag": order})


def hac(
    sandwich: Sandwich, kernel: str = "quadratic-spectral", bandwidth: float | None = None
) -> Covariance:
    """Valid for weak noise, by a weighted sum of the scores' autocovariances."""
    meat, bandwidth = longrun.hac(sandwich.centred, kernel, bandwidth)
    description = f"HAC, {kernel} kernel, bandwidth {bandwidth:.3g}"
    return Covariance(
        sandwich.around(meat), description, {"kernel": kernel, "bandwidth": bandwidth}
    )


def self_normalized(sandwich: Sandwich) -> Covariance:
    """P̂/n of Boubacar Maïnassara, Esstafa and Saussereau (2019), equation 18."""
    matrix = sandwich.around(longrun.self_normalizer(sandwich.centred))
    return Covariance(matrix, "self-normalised", law=SelfNormalized(), is_variance=False)


ESTIMATORS: dict[str, Callable[..., Covariance]] = {
    "iid": iid,
    "mds": martingale_difference,
    "spectral": spectral,
    "hac": hac,
    "self-normalized": self_normalized,
}


@cache
def options_of(function: Callable[..., Any]) -> tuple[str, ...]:
    """The names of a function's arguments that have defaults."""
    parameters = inspect.signature(function).parameters.values()
    return tuple(item.name for item in parameters if item.default is not item.empty)


def check_request(cov: str, options: Mapping[str, Any]) -> None:
    """Refuse an unknown estimator, or an option that it does not take."""
    known = options_of(ESTIMATORS[as_choice(cov, "cov", ESTIMATORS)])
    for name in options:
        if name not in known:
            takes = f"its options are {', '.join(known)}" if known else "it has no options"
            raise ValueError(f"unknown option {name!r} for cov={cov!r}: {takes}")


def estimate(sandwich: Sandwich, cov: str, options: Mapping[str, Any]) -> Covariance:
    """Apply the estimator named ``cov``."""
    check_request(cov, options)
    if not sandwich.scores.shape[1]:  # nothing was estimated
        return Covariance(sandwich.around(sandwich.iid_meat), "none: no parameter is free")
    return ESTIMATORS[cov](sandwich, **options)
