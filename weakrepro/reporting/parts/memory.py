"""The page on memory: the tests, and the other estimates of d."""

import numpy as np
from matplotlib.figure import Figure

from weakrepro.analysis.answer import modelled, signed
from weakrepro.reporting import findings, plots
from weakrepro.reporting.figures import picture
from weakrepro.reporting.findings import in_words
from weakrepro.reporting.parts.base import PagePart, bullets, with_remarks
from weakrepro.tables import Markup

_WHY_IT_DIFFERS = {
    "gph": "A regression on the periodogram, which short memory biases",
    "andrews-guggenberger": "It removes some of that bias, and so varies more",
    "local-whittle": "It has no short-memory terms, so short memory biases it",
    "tapered": "It withstands a trend, and so varies more",
    "exact": "Like local Whittle, but valid for a d above 0.5 too",
    "noise": "It first removes added white noise, which raises d",
    "correlated-noise": "The same, for noise that is correlated with the signal",
}


def _remark(method: str) -> str:
    """Why an estimator's interval is unreliable, if it gave a warning."""
    if "noise" in method:
        return "d or the noise is at the edge of what it can estimate"
    return "d is outside the range in which it holds"


class MemoryPart(PagePart):
    """The sections “Is the memory long?” and “Other estimates of d”."""

    def reasons(self) -> Markup:
        """What the tests of memory found in the series, and then in its changes."""
        tested = {"the logarithm" if self.plan.is_logged else "the series": self.assessment}
        if self.plan.is_differenced:
            tested["its changes"] = self.study.memory_of_modelled
        parts = [
            f"For {whose}, the tests alone say **{found.verdict}**.\n\n{bullets(list(found.reasons))}"
            for whose, found in tested.items()
            if found is not None
        ]
        if doubt := findings.why_unclear(self.study):
            parts.append(f"{doubt} So this page leaves the question open.")
        return Markup("\n\n".join(parts) or "The series has too few values for a verdict.")

    def d_by_order(self) -> Markup:
        """The profile set at several orders, each with the reason that it differs from the answer."""
        answer = self.study.answer
        own = None if answer is None else answer.fit.model.order
        rows = []
        for order, (profile, is_rejected) in self.by_order.items():
            note = "other short-memory terms share the persistence with d"
            if order == own:
                note = "the order behind the answer, taken as known"
            elif order == (0, 0):
                note = "d must stand for the short memory too"
            if is_rejected:
                note += "; rejected, as its residuals are correlated"
            rows.append([str(order), signed(profile.best), in_words(profile), note])
        return with_remarks(["Order (p, q)", "Best d", "95% interval", "Note"], rows or [[""] * 4])

    def memory_source(self) -> str:
        """What the estimates that need no model are about."""
        subject = modelled("the series", self.plan)
        found = self.study.memory_of_modelled
        return subject if found is None or found.period is None else f"{subject}, without the cycle"

    def memory_estimates(self) -> Markup:
        """Every semiparametric estimate of d."""
        rows = [
            [
                row.method,
                f"{row.d:.3f}",
                f"{row.lower:.3f} to {row.upper:.3f}"
                if np.isnan(row.profile_lower)
                else f"{row.profile_lower:.3f} to {row.profile_upper:.3f}",
                f"Unreliable: {_remark(row.Index)}" if row.warning else _WHY_IT_DIFFERS[row.Index],
            ]
            for row in self.memory.itertuples()
        ]
        return with_remarks(["Estimator", "d", "95% interval", "Why it differs"], rows)

    @picture
    def memory_figure(self) -> Figure:
        """d against the bandwidth."""
        has_noise = self.assessment is not None and self.assessment.has_noise
        return plots.bandwidth_figure(
            self.stationary, ["local-whittle", "noise" if has_noise else "level-shifts"]
        )
