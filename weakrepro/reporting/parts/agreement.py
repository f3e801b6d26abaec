"""The page on the agreement with R."""

from functools import cached_property

from weakrepro.exceptions import UnavailableError, WeakReproError
from weakrepro.r import recordings, session, suite
from weakrepro.r.validation import compare
from weakrepro.reporting.parts.base import PagePart, bullets, with_remarks
from weakrepro.tables import Markup, markdown_text

_R_LIMITS = {"arfima": 2000, "weakARMA": 5000}  # lengths beyond which they take many seconds


class AgreementPart(PagePart):
    """The section “Cross-check with R”."""

    def r_check(self) -> Markup:
        """The comparison with R, if R is here."""
        return self._comparison

    @cached_property
    def _comparison(self) -> Markup:
        try:
            session.robjects()
            cases = list(suite.series_cases("your series", self.stationary, self.fit.model.order))
        except (UnavailableError, WeakReproError) as error:
            return Markup(f"Not run: {markdown_text(str(error))}.")
        found = compare(
            (case for case in cases if case.size <= _R_LIMITS.get(case.package, 10**5)),
            recordings.live,
        )
        rows = [
            [
                package,
                ", ".join(
                    f"{status}: {count}" for status, count in group["status"].value_counts().items()
                ),
                " ".join(group["note"].unique()),
            ]
            for package, group in found.rows.groupby("package", sort=False)
        ]
        grid = with_remarks(["R package", "Outcome", "Note"], rows, labels=2) if rows else ""
        return Markup(
            f"{found.verdict()} `weakrepro validate` gives every row, and also runs the slow packages."
            f"\n\n{grid}\n\n{bullets(found.skipped)}"
        )
