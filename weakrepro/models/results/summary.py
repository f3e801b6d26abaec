"""What a summary says about a fit."""

from weakrepro.inference.laws import ChiSquare
from weakrepro.inference.profile import Interval
from weakrepro.models.results.inference import ParameterInference
from weakrepro.tables import Table, number, pvalue, rounded

COMPETING_LEVEL = 0.05  # a minimum that a likelihood-ratio test would not reject is mentioned


def fit_notes(res: ParameterInference) -> list[str]:
    """The warnings, and a note on any local minimum that the data cannot tell from the best."""
    lines = [f"{type(warning).__name__}: {warning}" for warning in res.warnings]
    if not res.covariance.is_variance:
        lines.append("Self-normalisation gives intervals and p-values, but no standard error.")
    names = res.model.names
    on_few_dates = [names[index] for index in res.estimate.sandwich.on_few_dates]
    if on_few_dates and res.cov_type != "iid":
        lines.append(
            f"Too few dates for a robust error: {', '.join(on_few_dates)}. "
            "The iid error is used, raised if the residuals on those dates are large."
        )
    if res.modes.empty:
        return lines
    competing = res.modes.iloc[0]
    if competing["distance"] < ChiSquare().isf(COMPETING_LEVEL, len(names)):
        point = ", ".join(f"{name} = {competing[name]:.4f}" for name in names)
        lines.append(
            f"Another local minimum is close, with a variance {competing['sigma2'] / res.sigma2 - 1:.3%} "
            f"higher: {point}. Wald's intervals do not allow for it; see res.modes."
        )
    return lines


def set_text(name: str, intervals: list[Interval], decimals: int = 4) -> str:
    """A confidence set in print. A regressor has the data's units, and so significant digits."""
    form = f".{decimals}f" if name == "d" else f"#.{decimals}g"
    return " and ".join(f"[{low:{form}}, {high:{form}}]" for low, high in intervals)


def set_lines(res: ParameterInference, alpha: float) -> list[str]:
    """A sentence for each confidence set, which says what the set allows for."""
    level = f"{100 * (1 - alpha):g}%"
    lines = []
    for name, (profile, after_choice) in res._reported_sets(alpha).items():
        if name == "d":
            best = f"Its best value is {profile.best:.4f}."
            lines.append(f"{level} profile set for d: {profile}, if this order is right. {best}")
        else:
            line = f"{level} set for {name}: {set_text(name, profile.intervals)}, if this order is right."
            lines.append(f"{line} It allows for the uncertainty in d." if res._averaged else line)
        if after_choice is None:
            continue
        text = set_text(name, after_choice)
        lines.append(
            f"{level} set for {name}, allowing for the choice of order: {text}. Report this one."
        )
        estimate = res.params[name]
        if not any(low <= estimate <= high for low, high in after_choice):
            lines.append(
                f"The estimate of {name}, {number(estimate)}, lies outside that set: "
                "the chosen order may leave out a term that matters."
            )
    return lines


def fit_facts(res: ParameterInference) -> list[str]:
    """The mean, the sample, the likelihood and the covariance estimator, a line each."""
    lines = []
    degree = res.model.sample.differencing.degree
    if res.mean_se > 0:
        noun = "Mean of the differences" if degree else "Mean"
        lines.append(f"{noun}: {res.mean:.5g}, with standard error {rounded(res.mean_se, 2)}.")
    count = f"{res.nobs:,}"
    if degree:
        count += f", after {degree:,} used up by differences"
    if gaps := res.model.sample.gaps.positions.size:
        count += f", with {gaps:,} more missing"
    lines.append(f"Observations: {count}. Noise variance: {res.sigma2:.5g}.")
    if res._fit.is_applied:
        size = res.estimate.sample.count
        lines.append(f"Not refitted: the estimates come from a sample of {size:,}.")
    lines.append(f"Log-likelihood: {res.llf:.2f}. AIC: {res.aic:.2f}. BIC: {res.bic:.2f}.")
    if res.boxcox is not None:
        lines.append(
            f"Box-Cox power: {res.boxcox:g}. These figures are for the transformed series. "
            "Forecasts are medians in the data's units."
        )
    if res._choice is not None:
        lines.append(f"Order: chosen from the data by {res._choice.criterion}.")
    lines.append(f"Covariance: {res.covariance.description}.")
    return lines


def summarise(res: ParameterInference, alpha: float) -> Table:
    """The table that :meth:`Results.summary` returns."""
    table = res.tidy(alpha, "wald")
    below = fit_notes(res)
    if doubted := " and ".join(res._wald_doubts):
        below.append(
            f"The table's interval and p-value for {doubted} are Wald's, and mislead here. "
            "Use the profile set."
        )

    def errors(column: str) -> list[str]:
        pairs = zip(table[column], res.estimate.is_free, strict=True)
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
    if res.cov_type == "iid":
        del columns["robust se"]
    return Table(
        header=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        title=f"{res.model.title} by {res.estimate.description}",
        above=[*res._fit.equations(), *set_lines(res, alpha), *fit_facts(res)],
        below=below,
    )


def in_brief(res: ParameterInference) -> Table:
    """The estimates and their standard errors, without those of any waves."""
    waves = [wave.name for wave in res.model.sample.deterministic.waves]
    rows = [
        [str(name), number(estimate), number(se) if is_free else "fixed"]
        for name, estimate, se, is_free in zip(
            res.model.names, res.params, res.bse, res.estimate.is_free, strict=True
        )
        if name not in waves
    ]
    if res.mean_se > 0:
        name = "drift" if res.model.sample.differencing.degree else "mean"
        rows.append([name, number(res.mean), number(res.mean_se)])
    rows.append(["noise variance", f"{res.sigma2:.5g}", ""])
    notes = [f"{type(warning).__name__}: {warning}" for warning in res.warnings]
    return Table(
        header=["", "estimate", "standard error"],
        rows=rows,
        title=f"{res.model.title} by {res.estimate.description}, on {res.nobs:,} values",
        above=res._fit.equations(),
        below=[
            *notes,
            f'The covariance is "{res.cov_type}". summary() adds confidence intervals and tests.',
        ],
    )
