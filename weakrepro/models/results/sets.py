"""A fit's confidence sets: Wald's, those from the likelihood, and the check of one against the other."""

import copy
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from weakrepro.checks import Array, as_number
from weakrepro.exceptions import EstimationError, InputError, WaldWarning
from weakrepro.inference import covariance, wald
from weakrepro.inference.covariance import Cov, Covariance
from weakrepro.inference.equality import LEVEL, Plausibility, SignedRoot
from weakrepro.inference.profile import Interval, Profile, union
from weakrepro.inference.restrictions import position
from weakrepro.models.dynamics.base import Dynamics
from weakrepro.models.estimators.estimate import Estimate
from weakrepro.models.profiles import wald_check
from weakrepro.models.profiles.coefficients import AveragedCoefficients
from weakrepro.models.profiles.mean import mean_interval
from weakrepro.models.profiles.parameter import profile_of
from weakrepro.models.profiles.shared import ProfileSetup, memory_index

MOST_SHOWN = 5  # regressors; of more than these, a summary gives a set only for the slow ones


class Alternative(NamedTuple):
    """The fit of one order. Its confidence set, at ``alpha_factor`` times the α asked for, joins a union."""

    dynamics: Dynamics
    estimate: Estimate
    alpha_factor: float


class OrderChoice(NamedTuple):
    """The criterion that chose the order, and the fits behind the union, which are made when first needed."""

    criterion: str
    alternatives: Callable[[], list[Alternative]]


class ReportedSet(NamedTuple):
    """A parameter's confidence set if the order is right, and the set that allows for choosing it, if it was."""

    profile: Profile
    after_choice: list[Interval] | None = None


@dataclass(frozen=True, eq=False)
class ConfidenceSets:
    """The sets of one estimate under one covariance. Each is computed once."""

    estimate: Estimate
    dynamics: Dynamics
    cov_type: Cov
    cov_options: Mapping[str, Any]
    covariance: Covariance
    choice: OrderChoice | None = None
    _profiles: dict[tuple[int, float, bool, bool], Profile] = field(
        default_factory=dict, init=False
    )

    @property
    def names(self) -> tuple[str, ...]:
        return self.dynamics.layout.names + self.estimate.sample.regressor_names

    @property
    def has_free_d(self) -> bool:
        return memory_index(self.estimate, self.dynamics) is not None

    @property
    def standard_errors(self) -> Array:
        return (1.0 if self.covariance.is_variance else np.nan) * wald.scales(self.covariance)

    def wald_table(self, alpha: float) -> pd.DataFrame:
        """The table of :meth:`Results.tidy`, by Wald's method."""
        theta = self.estimate.theta
        half = wald.half_widths(self.covariance, alpha)
        columns = {
            "estimate": theta,
            "se": self.standard_errors,
            "se_iid": wald.scales(covariance.estimate(self.estimate.sandwich, "iid", {})),
            "pvalue": wald.marginal_pvalues(theta, self.covariance),
            "lower": theta - half,
            "upper": theta + half,
        }
        return pd.DataFrame(columns, pd.Index(list(self.names), name="term"), dtype=float)

    @cached_property
    def _setup(self) -> ProfileSetup:
        return ProfileSetup(self.estimate.whole or self.estimate, self.dynamics)

    @cached_property
    def averaged(self) -> AveragedCoefficients | None:
        """The laws of the regression coefficients, if they and d were estimated."""
        if not (self.has_free_d and self.estimate.sandwich.regressors):
            return None
        return AveragedCoefficients(self._setup, self.covariance)

    @cached_property
    def wald_doubts(self) -> dict[str, str]:
        """For each parameter whose Wald interval misleads, the reason."""
        if not self.has_free_d:
            return {}
        found = wald_check.doubts_about_d(self._setup, self.covariance)
        if self.averaged is not None:
            found |= wald_check.doubts_about_regressors(self.averaged)
        return {self.names[index]: reason for index, reason in found.items()}

    def wald_warning(self, names: Collection[str] | None = None) -> WaldWarning | None:
        """If Wald's method misleads about these parameters. The default is all of them, one at a time."""
        involved = set(self.names if names is None else names)
        with_d = involved & set(self.dynamics.layout.names)  # their estimates move with that of d
        doubts = {
            name: why
            for name, why in self.wald_doubts.items()
            if name in involved or (name == "d" and with_d)
        }
        sentences = [
            f"Wald's interval for {name} misleads here: {why}." for name, why in doubts.items()
        ]
        if "d" in doubts and with_d != {"d"}:
            sentences.append("The terms beside d move with it, so their intervals mislead too.")
        if self.dynamics.has_added_noise and names is not None and len(names) > 1:
            sentences.append(
                "The likelihood of a signal in noise has a curved ridge, which no ellipse follows."
            )
        if sentences:
            advice = (
                f'Use res.conf_set("{next(iter(doubts), "d")}"), or res.tidy(method="profile").'
            )
            return WaldWarning(" ".join(sentences), advice)
        least = covariance.ESTIMATORS[self.cov_type].least_length
        if self.estimate.sample.count < least:
            finding = (
                f'cov="{self.cov_type}" gives intervals that are too short below {least:,} values.'
            )
            return WaldWarning(finding, 'Use cov="spectral".')
        return None

    @property
    def has_spurious_significance(self) -> bool:
        """Whether Wald's test finds a trend or a regressor significant only because it takes d as known."""
        if self.averaged is None:
            return False
        pvalues = wald.marginal_pvalues(self.estimate.theta, self.covariance)
        return any(
            pvalues[index] < wald_check.LEVEL
            and self.names[index] in self.wald_doubts
            and self.averaged.law(index).pvalue(0.0) >= wald_check.LEVEL
            for index in wald_check.slow_regressors(self._setup)
        )

    def _free_index(self, name: str) -> int:
        index = position(name, self.names)
        if not self.estimate.is_free[index]:
            raise InputError(f"{name} was held fixed, so it has no confidence set")
        return index

    def profile(
        self, name: str, alpha: float, tests_zero: bool = False, has_one_name: bool = False
    ) -> Profile:
        """A parameter's profile. The last two arguments are those of :func:`profile_of`."""
        index = self._free_index(name)
        alpha = as_number(alpha, "alpha", 0, 1)
        if name in self.estimate.sample.regressor_names and self.averaged is not None:
            return self.averaged.profile(index, alpha)
        if (key := (index, alpha, tests_zero, has_one_name)) not in self._profiles:
            self._profiles[key] = profile_of(self._setup, self.covariance, *key)
        return copy.deepcopy(self._profiles[key])

    def memory_profile(self) -> Profile | None:
        """The profile of d at 95%. None if the model has no free d, or fits the series without error."""
        with suppress(EstimationError):
            return self.profile("d", 0.05) if self.has_free_d else None
        return None

    def at_this_order(self, name: str, alpha: float) -> list[Interval]:
        """The profile's set. A regressor's needs no curve, which would take twenty times as long."""
        if name in self.estimate.sample.regressor_names and self.averaged is not None:
            law = self.averaged.law(self._free_index(name))
            return [law.interval(as_number(alpha, "alpha", 0, 1))]
        return self.profile(name, alpha).intervals

    def after_choice(self, name: str, alpha: float) -> list[Interval]:
        """The set that allows for the choice of order."""
        if self.choice is None:
            raise InputError(
                "the order was given, not chosen; use select_order(...).conf_set(name)"
            )
        alpha = as_number(alpha, "alpha", 0, 1)
        if name not in (shared := self._in_every_order):
            raise InputError(
                f"a set that allows for the choice of order is for a parameter that every order has: "
                f"here {', '.join(shared) or 'there is none'}. For {name}, use .fit.conf_set"
            )
        return union(
            *(sets.at_this_order(name, level) for sets, level in self._behind(name, alpha))
        )

    @property
    def _in_every_order(self) -> list[str]:
        memory = [each for each in self.names if each in ("d", "d.S")]
        return [*memory, *self.estimate.sample.regressor_names]

    def _behind(self, name: str, alpha: float) -> list[tuple["ConfidenceSets", float]]:
        """The orders whose sets for this parameter are joined, each with its α."""
        if self.choice is None or name not in self._in_every_order:
            return [(self, alpha)]
        is_regressor = name in self.estimate.sample.regressor_names
        return self.joined(alpha) + ([(self, alpha)] if is_regressor else [])

    def plausibility(self, name: str, shift: float = 0.0) -> Plausibility:
        """The estimate, the set and the deviances of a parameter plus ``shift``, allowing for any choice of order."""
        estimate = float(self.estimate.theta[self._free_index(name)]) + shift
        if not self.dynamics.has_time_domain:  # so it has no profile
            low, high = self.wald_table(LEVEL).loc[name, ["lower", "upper"]] + shift
            return Plausibility(estimate, [(low, high)], [SignedRoot.of_interval(low, high)])
        profiles = [sets.profile(name, level) for sets, level in self._behind(name, LEVEL)]
        intervals = union(*(profile.intervals for profile in profiles))
        return Plausibility(
            estimate,
            [(low + shift, high + shift) for low, high in intervals],
            [SignedRoot.of(profile, shift) for profile in profiles],
        )

    def influence(self, name: str) -> pd.Series:
        """Each date's part in the error of an estimate, up to a factor."""
        sandwich = self.estimate.sandwich
        parts = sandwich.centred @ sandwich.bread[self._free_index(name)]
        sample = self.estimate.sample
        index = sample.index[sample.differencing.degree :]
        return pd.Series(parts, index if index.size == parts.size else index[sample.is_counted])

    def to_report(self, name: str, alpha: float) -> list[Interval]:
        """The set that allows for the choice of order if there was one, and otherwise the set at this order."""
        return (self.at_this_order if self.choice is None else self.after_choice)(name, alpha)

    def joined(self, alpha: float) -> list[tuple["ConfidenceSets", float]]:
        """The orders whose sets are joined to allow for any choice of order, each with its α."""
        # 1 − (1 − α)^factor is about factor · α, and stays below 1.
        return [
            (sets, alpha if factor == 1 else 1 - (1 - alpha) ** factor)
            for sets, factor in self._alternatives
        ]

    @cached_property
    def _alternatives(self) -> list[tuple["ConfidenceSets", float]]:
        if self.choice is None:
            return [(self, 1.0)]
        found = []
        for dynamics, estimate, factor in self.choice.alternatives():
            sets = self
            if dynamics != self.dynamics:
                chosen = covariance.estimate(estimate.sandwich, self.cov_type, self.cov_options)
                sets = ConfidenceSets(estimate, dynamics, self.cov_type, self.cov_options, chosen)
            found.append((sets, factor))
        return found

    def reported(self, alpha: float = 0.05) -> dict[str, ReportedSet]:
        """The sets with which a summary leads: for d, and for a trend or regressors beside d or a chosen order."""
        sample = self.estimate.sample
        reported = ["d"] if self.has_free_d else []
        if self.estimate.sandwich.regressors and (self.has_free_d or self.choice is not None):
            waves = [wave.name for wave in sample.deterministic.waves]
            regressors = [name for name in sample.regressor_names if name not in waves]
            if len(regressors) > MOST_SHOWN:
                slow = [self.names[index] for index in wald_check.slow_regressors(self._setup)]
                regressors = [name for name in regressors if name in slow]
            reported += regressors
        found = {}
        for name in reported:
            with suppress(EstimationError):  # as for a perfect fit, which has a warning of its own
                found[name] = ReportedSet(self.profile(name, alpha))
                if self.choice is not None:
                    found[name] = found[name]._replace(after_choice=self.after_choice(name, alpha))
        return found

    def for_mean(self, mean: float, alpha: float) -> Interval:
        """The interval around the estimate ``mean``."""
        alpha = as_number(alpha, "alpha", 0, 1)
        if self.estimate.sample.mean_is_known:
            raise InputError(
                'the mean was given or left out, so it has no interval; fit with mean="sample"'
            )
        low, high = mean_interval(self._setup, self.covariance, mean, alpha)
        if self.estimate.whole is None:
            return low, high
        widening = self.estimate.sample.rebuilt(self.dynamics.period).share ** -0.5
        return mean + widening * (low - mean), mean + widening * (high - mean)
