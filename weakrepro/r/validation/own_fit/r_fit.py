"""A user's fit from R: its printed coefficients, and our computations for the same model in its order and signs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from weakrepro.checks import Array
from weakrepro.data.transforms import fractional_difference
from weakrepro.exceptions import WeakReproError, without_our_warnings
from weakrepro.models.estimators import likelihood, regression
from weakrepro.models.estimators.estimate import Mode
from weakrepro.models.results.conclusion import conclude
from weakrepro.models.results.fitted_series import FittedSeries, profile_log_likelihood
from weakrepro.models.results.predictor import Forecast
from weakrepro.models.results.results import Results
from weakrepro.models.results.saving import as_json
from weakrepro.models.sample.sample import DRIFT
from weakrepro.numerics.filters import impulse
from weakrepro.r import conventions, foreign
from weakrepro.r.plain import Plain, floats, listed, regressors_of, series_of
from weakrepro.r.residual_check import conditional_residuals, truncated_fit

STEP = 0.01  # of a standard error, for finite differences
_BLOCKS = ("ar", "ma", "d", "sar", "sma", "sd", "beta", "mean")  # in our order


@dataclass(frozen=True, eq=False)
class RFit:
    """``terms`` has a row for each coefficient that R prints: its "block", "estimate", "se" and "is_free"."""

    package: str
    parts: foreign.RParts
    names: list[str]
    y: pd.Series
    exog: pd.DataFrame | None
    terms: pd.DataFrame
    d_range: tuple[float, float]

    @classmethod
    def of(cls, plain: Plain) -> "RFit":
        y = series_of(plain["series"])
        terms = pd.DataFrame(plain["terms"]).set_index("name")
        low, high = plain.get("d_range", (-1, 0.5))
        return cls(
            package=plain["package"],
            parts={name: floats(values) for name, values in plain["parts"].items()},
            names=list(listed(plain["names"])),
            y=y,
            exog=regressors_of(plain.get("xreg"), y.index),
            terms=terms.astype({"estimate": float, "se": float, "is_free": bool}),
            d_range=(low, high),
        )

    @property
    def is_css(self) -> bool:
        return bool(self.parts["css_skips"].size)

    @property
    def is_free(self) -> np.ndarray:
        return self.terms["is_free"].to_numpy()

    @cached_property
    def at_r(self) -> Results:
        """Our fit at R's estimates, with standard errors for independent noise."""
        brought = foreign.brought_in(self.package, self.parts, self.names, self.y, self.exog)
        with without_our_warnings():
            return conclude(*brought, "iid", {})

    @cached_property
    def places(self) -> Array:
        """Where each of R's terms stands among our parameters, which the mean follows."""
        blocks = self.terms["block"]
        sizes = blocks.value_counts().reindex(_BLOCKS, fill_value=0)
        sizes["d"] = max(sizes["d"], sizes["sd"])  # our seasonal d comes with a d
        firsts = sizes.cumsum() - sizes
        return firsts[blocks].to_numpy() + self.terms.groupby("block").cumcount().to_numpy()

    @property
    def signs(self) -> Array:
        is_ma = self.terms["block"].isin(["ma", "sma"])
        return np.where(is_ma, conventions.MA_SIGN[self.package], 1)

    def estimates_of(self, fit: Results) -> Array:
        """In R's order and signs."""
        return self.signs * np.append(fit.params, fit.mean)[self.places]

    def errors_of(self, fit: Results) -> Array:
        """Standard errors, in R's order."""
        return np.append(fit.bse, fit.mean_se or np.nan)[self.places]

    def best(self, d_range: tuple[float, float]) -> Results:
        """Our own search of the exact likelihood, with the terms that R held."""
        model = foreign.model_of(self.package, self.parts, self.names, self.y, self.exog, d_range)
        if not self.is_free.any():
            return self.at_r
        held = self.at_r.params[~self.at_r.estimate.is_free].to_dict()
        with without_our_warnings():
            return model.fit("exact", "iid", fixed=held or None)

    def best_for_r(self) -> Plain:
        best = self.best(self.d_range)
        values = self.estimates_of(best)
        values = np.where(self.is_free, values, self.terms["estimate"])
        return {"values": values.tolist(), "se": self.scales.tolist(), "state": as_json(best)}

    @cached_property
    def scales(self) -> Array:
        """The size of each term's error: its standard error for independent noise, where it has one."""
        errors = self.errors_of(self.at_r)
        return np.where(errors > 0, errors, self.at_r.nobs**-0.5)

    def criterion(self, values: Array) -> float:
        """The log-likelihood at R's terms ``values``: conditional if R's is, and otherwise exact."""
        fit = self.at_r.fitted_series
        everything = np.append(fit.estimate.theta, fit.mean)
        everything[self.places] = self.signs * values
        theta, beta, (mean,) = np.split(everything, [fit.theta.size, everything.size - 1])
        errors = regression.errors_of(fit.sample, mean, beta, fit.scale)
        if self.is_css:
            skipped = int(self.parts["css_skips"].item())
            estimate = replace(fit.estimate.inner, sample=errors, modes=[Mode(theta, 0.0, True)])
            resid = conditional_residuals(FittedSeries(errors, fit.dynamics, estimate), skipped)
            variance = float(np.mean(resid[skipped - fit.sample.length :] ** 2))
            return -fit.sample.count / 2 * math.log(2 * math.pi * math.e * variance)
        likelihood.linear(fit.dynamics).process(theta).require_stationary()
        return profile_log_likelihood(errors, likelihood.objective(errors, fit.dynamics, theta))

    def errors_by_r_method(self) -> Array:
        """From the criterion's curvature at R's estimates. fracdiff takes the products of first derivatives."""
        if self.package == "fracdiff":
            return self.errors_of(self.at_r)
        centre = self.terms["estimate"].to_numpy()
        steps = STEP * np.diag(self.scales)[self.is_free]
        curvature = np.zeros((len(steps), len(steps)))
        errors = np.full(centre.size, np.nan)
        try:
            for i, j in zip(*np.tril_indices(len(steps)), strict=True):
                corners = [(a * b, a * steps[i] + b * steps[j]) for a in (1, -1) for b in (1, -1)]
                change = sum(sign * self.criterion(centre + step) for sign, step in corners)
                curvature[i, j] = curvature[j, i] = -change / (4 * STEP**2)
            variances = np.linalg.inv(curvature).diagonal()
        except (
            WeakReproError,
            np.linalg.LinAlgError,
        ):  # as next to the edge of the stationary models
            return errors
        errors[self.is_free] = np.sqrt(np.where(variances > 0, variances, np.nan))
        return errors * self.scales

    @property
    def held_regressors(self) -> list[str]:
        """Those that the forecasts hold at their last value."""
        return [name for name in self.names if name != DRIFT]

    def forecast(self, fit: Results, steps: int) -> pd.DataFrame:
        """The "mean", "lower" and "upper" of our exact forecasts."""
        future = None
        if self.held_regressors:
            sample = fit.model.sample
            regressors = sample.regressors if sample.levels is None else sample.levels.regressors
            assert regressors is not None
            last = pd.DataFrame([regressors.values[:, -1]] * steps, columns=self.names)
            future = last[self.held_regressors]
        with without_our_warnings():
            return fit.forecast(steps, exog=future)[["mean", "lower", "upper"]]

    def forecast_by_r_method(self, steps: int) -> pd.DataFrame:
        """At R's estimates. For fracdiff, the package forecast takes the values before the series to be its mean."""
        if self.package != "fracdiff":
            return self.forecast(self.at_r, steps)
        fit = self.at_r.fitted_series
        dynamics = likelihood.linear(fit.dynamics)
        short = truncated_fit(fit)
        filtered = np.append(short.model.sample.observed, short.forecast(steps)["mean"])
        mean = fit.mean + fractional_difference(filtered, -fit.theta[-1])[-steps:]
        weights = dynamics.drive(fit.theta, impulse(steps), None)
        found = Forecast.normal(mean, np.sqrt(short.sigma2 * np.cumsum(weights**2)), 0.05)
        columns = {"mean": found.mean, "lower": found.lower, "upper": found.upper}
        return pd.DataFrame({key: fit.sample.untransformed(each) for key, each in columns.items()})
