"""What a summary says about a fit."""

from typing import Protocol

from weakrepro.exceptions import WeakReproWarning
from weakrepro.inference.covariance import is_robust
from weakrepro.inference.laws import ChiSquare
from weakrepro.inference.profile import Interval, contains
from weakrepro.models.results.fitted_series import FittedSeries
from weakrepro.models.results.sets import ConfidenceSets
from weakrepro.tables import Table, number, pvalue, rounded

COMPETING_LEVEL = 0.05  # a minimum that a likelihood-ratio test would not reject is mentioned


class FitParts(Protocol):
    """The parts of :class:`Results` that a summary and a saved fit read."""

    @property
    def fitted_series(self) -> FittedSeries: ...
    @property
    def sets(self) -> ConfidenceSets: ...
    @property
    def warnings(self) -> tuple[WeakReproWarning, ...]: ...


def _title(fit: FittedSeries) -> str:
    return f"{fit.dynamics.title_with(fit.sample.differencing)} by {fit.estimate.description}"


def _warnings(res: FitParts) -> list[str]:
    return [f"{type(warning).__name__}: {warning}" for warning in res.warnings]


def fit_notes(res: FitParts) -> list[str]:
    """Notes on the standard errors, and on any local minimum that the data cannot tell from the best."""
    fit = res.fitted_series
    lines = []
    if not res.sets.covariance.is_variance:
        lines.append("Self-normalisation gives intervals and p-values, but no standard error.")
    on_few_dates = [fit.names[index] for index in fit.estimate.sandwich.on_few_dates]
    if on_few_dates and is_robust(res.sets.cov_type):
        lines.append(
            f"Too few dates for a robust error: {', '.join(on_few_dates)}. "
            "The iid error is used, raised if the residuals on those dates are large."
        )
    if (minima := fit.competing_minima()).empty:
        return lines
    competing = minima.iloc[0]
    if competing["distance"] < ChiSquare().isf(COMPETING_LEVEL, len(fit.names)):
        point = ", ".join(f"{name} = {competing[name]:.4f}" for name in fit.names)
        lines.append(
            f"Another local minimum is close, with a variance {competing['sigma2'] / fit.noise_variance - 1:.3%} "
            f"higher: {point}. Wald's intervals do not allow for it; see res.modes."
        )
    return lines


def set_text(name: str, intervals: list[Interval], decimals: int = 4) -> str:
    """A confidence set in print. A regressor has the data's units, and so significant digits."""
    form = f".{decimals}f" if name == "d" else f"#.{decimals}g"
    return " and ".join(f"[{low:{form}}, {high:{form}}]" for low, high in intervals)


def set_lines(res: FitParts, alpha: float) -> list[str]:
    """A sentence for each confidence set, which says what the set allows for."""
    level = f"{100 * (1 - alpha):g}%"
    lines = []
    for name, (profile, after_choice) in res.sets.reported(alpha).items():
        if name == "d":
            best = f"Its best value is {profile.best:.4f}."
            lines.append(f"{level} profile set for d: {profile}, if this order is right. {best}")
        else:
            line = f"{level} set for {name}: {set_text(name, profile.intervals)}, if this order is right."
            lines.append(
                f"{line} It allows for the uncertainty in d." if res.sets.averaged else line
            )
        if after_choice is None:
            continue
        text = set_text(name, after_choice)
        lines.append(
            f"{level} set for {name}, allowing for the choice of order: {text}. Report this one."
        )
        estimate = res.sets.estimate.theta[res.sets.names.index(name)]
        if not contains(after_choice, estimate):
            lines.append(
                f"The estimate of {name}, {number(estimate)}, lies outside that set: "
                "the chosen order may leave out a term that matters."
            )
    return lines


def fit_facts(res: FitParts) -> list[str]:
    """The mean, the sample, the likelihood and the covariance estimator, a line each."""
    fit = res.fitted_series
    lines = []
    degree = fit.sample.differencing.degree
    if fit.mean_se > 0:
        noun = "Mean of the differences" if degree else "Mean"
        lines.append(f"{noun}: {fit.mean:.5g}, with standard error {rounded(fit.mean_se, 2)}.")
    count = f"{fit.sample.count:,}"
    if degree:
        count += f", after {degree:,} used up by differences"
    if gaps := fit.sample.gaps.positions.size:
        count += f", with {gaps:,} more missing"
    lines.append(f"Observations: {count}. Noise variance: {fit.noise_variance:.5g}.")
    if fit.is_applied:
        size = fit.estimate.sample.count
        lines.append(f"Not refitted: the estimates come from a sample of {size:,}.")
    lines.append(
        f"Log-likelihood: {fit.log_likelihood():.2f}. AIC: {fit.aic:.2f}. BIC: {fit.bic:.2f}."
    )
    if fit.sample.boxcox is not None and fit.sample.boxcox.offset:
        lines.append(
            "These figures are for the logarithm, with Fuller's offset. Forecasts are variances."
        )
    elif fit.sample.boxcox is not None:
        lines.append(
            f"Box-Cox power: {fit.sample.boxcox.power:g}. These figures are for the transformed series. "
            "Forecasts are medians in the data's units."
        )
    if res.sets.choice is not None:
        lines.append(f"Order: chosen from the data by {res.sets.choice.criterion}.")
    lines.append(f"Covariance: {res.sets.covariance.description}.")
    return lines


def summarise(res: FitParts, alpha: float) -> Table:
    """The table that :meth:`Results.summary` returns."""
    fit = res.fitted_series
    table = res.sets.wald_table(alpha)
    below = _warnings(res) + fit_notes(res)
    if doubted := " and ".join(res.sets.wald_doubts):
        below.append(
            f"The table's interval and p-value for {doubted} are Wald's, and mislead here. "
            "Use the profile set."
        )

    def errors(column: str) -> list[str]:
        pairs = zip(table[column], fit.estimate.is_free, strict=True)
        return [number(se) if is_free else "fixed" for se, is_free in pairs]

    columns = {
        "": list(map(str, table.index)),
        "estimate": list(map(number, table["estimate"])),
        "robust se": errors("se"),
        "iid se": errors("se_iid"),
        "p-value": list(map(pvalue, table["pvalue"])),
        f"[{alpha / 2:g}": list(map(number, table["lower"])),
        f"{1 - alpha / 2:g}]": list(map(number, table["upper"])),
    }
    if not is_robust(res.sets.cov_type):
        del columns["robust se"]
    return Table(
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        title=_title(fit),
        above=[*fit.equations(), *set_lines(res, alpha), *fit_facts(res)],
        below=below,
    )


def in_brief(res: FitParts) -> Table:
    """The estimates and their standard errors, without those of any waves."""
    fit = res.fitted_series
    waves = [wave.name for wave in fit.sample.deterministic.waves]
    columns = fit.names, fit.estimate.theta, res.sets.standard_errors, fit.estimate.is_free
    rows = [
        [name, number(estimate), number(se) if is_free else "fixed"]
        for name, estimate, se, is_free in zip(*columns, strict=True)
        if name not in waves
    ]
    if fit.mean_se > 0:
        name = "drift" if fit.sample.differencing.degree else "mean"
        rows.append([name, number(fit.mean), number(fit.mean_se)])
    rows.append(["noise variance", f"{fit.noise_variance:.5g}", ""])
    title = f"{_title(fit)}, on {fit.sample.count:,} values"
    note = (
        f'The covariance is "{res.sets.cov_type}". summary() adds confidence intervals and tests.'
    )
    header = ["", "estimate", "standard error"]
    return Table(header, rows, title, above=fit.equations(), below=[*_warnings(res), note])
