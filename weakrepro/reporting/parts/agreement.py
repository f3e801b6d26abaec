"""The page on the agreement with R."""

from dataclasses import replace

from weakrepro.analysis.study import Study
from weakrepro.exceptions import UnavailableError, WeakReproError
from weakrepro.r import session
from weakrepro.r.validation import recordings, suite
from weakrepro.r.validation.verdicts import compare
from weakrepro.reporting.parts.base import bullets, with_remarks
from weakrepro.tables import Markup, markdown_text

_R_LIMITS = {"arfima": 2000, "weakARMA": 5000}  # lengths beyond which they take many seconds


def r_check(study: Study) -> Markup:
    """The comparison with R, if R is here."""
    try:
        session.robjects()
        cases = list(
            suite.series_cases("your series", study.robustness.stationary, study.fit.model.order)
        )
    except (UnavailableError, WeakReproError) as error:
        return Markup(f"Not run: {markdown_text(str(error))}.")
    quick = (case for case in cases if case.size <= _R_LIMITS.get(case.package, 10**5))
    found = compare(
        (replace(case, retries=tuple) for case in quick), recordings.live, recordings.live
    )
    rows = []
    for package, group in found.rows.groupby("package", sort=False):
        counts = (f"{status}: {count}" for status, count in group["status"].value_counts().items())
        rows.append([package, ", ".join(counts), " ".join(group["note"].unique())])
    grid = with_remarks(["R package", "Outcome", "Note"], rows, labels=2) if rows else ""
    return Markup(
        "R and weakrepro each fitted simple models to the standardised series, to check the computations. "
        f"{found.verdict()} `weakrepro validate` gives every row, and also runs the slow packages."
        f"\n\n{grid}\n\n{bullets(found.skipped)}"
    )
