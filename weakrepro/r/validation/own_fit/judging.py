"""From the evidence that R gathered about a user's fit to its :class:`Validation`."""

import platform
from collections.abc import Iterator

import numpy as np
import pandas as pd

from weakrepro.exceptions import without_our_warnings
from weakrepro.inference.covariance import Cov
from weakrepro.inference.laws import ChiSquare
from weakrepro.models import loading
from weakrepro.models.results.article import SET_LABEL, column_for_fit
from weakrepro.models.results.results import Results
from weakrepro.models.results.summary import set_text
from weakrepro.r.plain import Plain, floats
from weakrepro.r.validation.comparison import with_a_note
from weakrepro.r.validation.own_fit import answers
from weakrepro.r.validation.own_fit.fit_check import FitCheck
from weakrepro.r.validation.own_fit.r_fit import RFit
from weakrepro.r.validation.own_fit.verdicts import Judge
from weakrepro.r.validation.results import Validation, as_rows, row_of
from weakrepro.tables import in_a_list
from weakrepro.version import __version__

STEPS = 5  # of the forecasts, as in rpackage/R/validate.R
SAME_ESTIMATES = 1e-4


def _pvalues(estimates: pd.Series, errors: pd.Series) -> list[float]:
    return [float(ChiSquare().sf(z**2, 1)) if z == z else np.nan for z in estimates / errors]


def _coefficients(fit: RFit, best: Results, robust: Results) -> pd.DataFrame:
    terms = fit.terms
    table = pd.DataFrame({"r_estimate": terms["estimate"]}).rename_axis("term")
    table["estimate"] = fit.estimates_of(best)
    table["r_se"] = terms["se"].where(fit.is_free)
    table["se"] = fit.errors_by_r_method()
    table["robust_se"] = np.where(fit.is_free, fit.errors_of(robust), np.nan)
    table["r_pvalue"] = _pvalues(table["r_estimate"], table["r_se"])
    column = column_for_fit(robust)
    of_mean = _pvalues(pd.Series([robust.mean]), pd.Series([robust.mean_se or np.nan]))
    pvalues = np.append(column.coefficients.loc[robust.params.index, "p"], of_mean)[fit.places]
    table["robust_pvalue"] = np.where(fit.is_free, pvalues, np.nan)
    names = np.append(robust.params.index, "mean")[fit.places]
    sets = []
    for name, sign in zip(names, fit.signs, strict=True):
        has_set = f"{SET_LABEL} {name}" in column.statistics
        pieces = robust.sets.plausibility(name).conf_set if has_set else []
        turned = [(min(ends), max(ends)) for ends in sign * np.reshape(pieces, (-1, 2))]
        sets.append(set_text(name, sorted(turned), 3))
    return table.assign(conf_set=sets)


def _likelihood(judge: Judge, at_r: float) -> pd.DataFrame:
    fit = judge.fit
    at_best = fit.criterion(fit.estimates_of(judge.best)) + judge.left_out
    rows = {
        "Log-likelihood": [judge.evidence["loglik"], at_r, at_best],
        "Noise variance": [judge.evidence.get("sigma2") or np.nan, np.nan, judge.best.sigma2],
    }
    table = pd.DataFrame.from_dict(rows, "index", float, ["r_value", "at_r", "value"])
    return table.rename_axis("quantity")


def _notes(judge: Judge, robust: Results) -> Iterator[str]:
    """What was done to the series, and the conventions behind the tables."""
    fit = judge.fit
    gaps = int(fit.y.isna().sum())
    count = f"{fit.y.size:,} values" + (f", of which {gaps:,} are missing" if gaps else "")
    yield f"The series has {count}. Both sides take it in its own units: nothing was standardised or left out."
    if judge.evidence["name"] == "fracdiff::fracdiff":
        yield (
            "fracdiff keeps no series, so its residuals and fitted values were added to give it. "
            "Its mean is the sample's."
        )
    if robust.boxcox is not None:
        yield (
            f"The model is for the Box–Cox transformation with λ = {robust.boxcox:.4g}. "
            "The forecasts are medians, in the series' units."
        )
    if fit.signs.min(initial=1) < 0:
        yield "MA terms have R's sign here. In the rest of weakrepro they have the opposite one, as in arima."
    if judge.left_out:
        yield f"Like R's, our log-likelihoods here leave out a constant of {judge.left_out:.2f}."
    if fit.is_css:
        yield "Like R's, our log-likelihoods here are conditional on the first values."
    if judge.evidence["name"] in ("forecast::Arima", "arfima::arfima"):
        yield (
            "R corrects its noise variance for degrees of freedom, and we do not. "
            "Both sides' forecast intervals use R's."
        )
    if fit.held_regressors:
        yield f"The forecasts hold {in_a_list(fit.held_regressors)} at the last value."
    yield f'The robust errors use cov = "{robust.cov_type}".'
    said = set()
    for side, found in (("R's", robust), ("our", judge.best)):
        for warning in found.warnings:
            if type(warning) not in said:
                yield f"Caution: at {side} estimates, {warning.finding}"
        said = set(map(type, found.warnings))


def _code_note(gap: float | str) -> str:
    if isinstance(gap, str):
        return f"This code failed when we ran it, so give the fit's own call in its place: {gap}"
    if gap > SAME_ESTIMATES:
        return (
            f"We ran this code, and its estimates differ from the fit's by up to {gap:.2g}. "
            "Add any options of the fit's own call."
        )
    return "We ran this code, and it gave the fit's estimates."


def validation_of(evidence: Plain, cov: Cov) -> Validation:
    """Judge each quantity, and answer the three questions."""
    fit = RFit.of(evidence["fit"])
    judge = Judge(fit, evidence, loading.from_json(evidence["best"]))
    with without_our_warnings():
        robust = fit.at_r.with_cov(cov)
        coefficients = _coefficients(fit, judge.best, robust)
        ours = fit.forecast_by_r_method(STEPS).set_axis(pd.RangeIndex(1, STEPS + 1, name="step"))
    rows = [judge.likelihood()]
    if fit.is_free.any():
        rows.append(judge.standard_errors(coefficients["se"].to_numpy()))
    theirs = np.nan * ours
    skipped = []
    if isinstance(evidence["forecast"], str):
        skipped.append(f"the forecasts, since R gave none: {evidence['forecast']}")
    else:
        theirs[:] = floats(evidence["forecast"]).reshape(3, STEPS).T
        rows += judge.forecasts(ours, theirs)
    rows = list(map(with_a_note, rows))
    estimates = with_a_note(judge.estimates()) if fit.is_free.any() else None
    versions = evidence["versions"]
    check = FitCheck(
        title=f"{robust.model.title} of {evidence['series']}, by {evidence['name']}",
        answers={
            answers.SAME_NUMBERS: answers.on_numbers(rows),
            answers.BEST_OPTIMUM: answers.on_optimum(estimates),
            answers.SAME_CONCLUSIONS: answers.on_conclusions(coefficients[fit.is_free]),
        },
        coefficients=coefficients,
        likelihood=_likelihood(judge, rows[0].ours),
        forecasts=theirs.add_prefix("r_").join(ours),
        printout=evidence["printout"].strip("\n"),
        code=f'{evidence["code"]["fit"]}\nweakrepro::validate(fit, file = "check.html", cov = "{cov}")',
        data_code=evidence["code"]["data"],
        code_note=_code_note(evidence["code"]["gap"]),
        versions=versions | {"weakrepro": __version__, "Python": platform.python_version()},
    )
    source = "live", versions[fit.package], versions["R"]
    found = [row_of(fit.package, "your fit", row, source) for row in [estimates, *rows] if row]
    return Validation(as_rows(found), skipped, list(_notes(judge, robust)), check)
