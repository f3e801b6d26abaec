"""The page on memory: the tests, and the other estimates of d."""

import numpy as np
from matplotlib.figure import Figure

from weakrepro.analysis.sentence import in_words
from weakrepro.analysis.study import Study
from weakrepro.plots.figures import picture
from weakrepro.reporting import plots
from weakrepro.reporting.parts.base import bullets, with_remarks
from weakrepro.tables import Markup, signed

_WHY_IT_DIFFERS = {
    "gph": "A regression on the periodogram, which short memory biases",
    "andrews-guggenberger": "It removes some of that bias, and so varies more",
    "local-whittle": "It has no short-memory terms, so short memory biases it",
    "tapered": "It withstands a trend, and so varies more",
    "exact": "Like local Whittle, but valid for a d above 0.5 too",
    "noise": "It first removes added white noise, which raises d",
    "correlated-noise": "The same, for noise that is correlated with the signal",
}


def reasons(study: Study) -> Markup:
    """What the tests of memory found."""
    if study.inquiry.log_squares is not None:
        return Markup(
            "The answer for volatility does not use these tests, which a plain GARCH misleads."
        )
    if (tests := study.inquiry.tests) is None:
        return Markup("The series has too few values for a verdict.")
    text = f"The tests alone say **{tests.verdict}**.\n\n{bullets(list(tests.reasons))}"
    if tests.verdict != study.answer.conclusion:
        text += "\n\nThe finding at the top of this page also weighs the interval for d, and so it differs."
    return Markup(text)


def d_by_order(study: Study) -> Markup:
    """The profile set at several orders, each with the reason that it differs from the answer."""
    fit = study.answer.fit
    own = None if fit is None else fit.model.order
    rows = []
    for order, (d, intervals, is_rejected) in study.robustness.by_order.items():
        note = "other short-memory terms share the persistence with d"
        if order == own:
            note = "the order behind the answer, taken as known"
        elif order == (0, 0):
            note = "d must stand for the short memory too"
        if is_rejected:
            note += "; rejected, as its residuals are correlated"
        rows.append([str(order), signed(d), in_words(intervals), note])
    return with_remarks(["Order (p, q)", "Best d", "95% interval", "Note"], rows or [[""] * 4])


def memory_source(study: Study) -> str:
    """What the estimates that need no model are about."""
    if study.inquiry.log_squares is not None:
        return "the log squared returns"
    subject = "the logarithm of the series" if study.plan.is_logged else "the series"
    differences = study.robustness.for_memory[1]
    if differences or study.plan.seasonal_differences:
        subject = f"the changes in {subject}"
    if differences:
        subject += f", and {differences} is added to give the d of the series itself"
    return subject


def memory_estimates(study: Study) -> Markup:
    """Each semiparametric estimate of d that lies in the range for which its theory holds."""
    rows = []
    for row in study.robustness.memory.itertuples():
        ends = row.profile_lower, row.profile_upper
        lower, upper = (row.lower, row.upper) if np.isnan(row.profile_lower) else ends
        if not row.warning:
            rows.append(
                [
                    row.method,
                    f"{row.d:.3f}",
                    f"{lower:.3f} to {upper:.3f}",
                    _WHY_IT_DIFFERS[row.Index],
                ]
            )
    return with_remarks(["Estimator", "d", "95% interval", "Why it differs"], rows or [[""] * 4])


@picture
def memory_figure(study: Study) -> Figure:
    """d against the bandwidth."""
    values, differences = study.robustness.for_memory
    has_noise = study.inquiry.signal is not None
    figure = plots.bandwidth_figure(
        values, ["local-whittle", "noise" if has_noise else "level-shifts"]
    )
    if differences:
        for axes in figure.axes:
            axes.yaxis.set_major_formatter(lambda d, _: signed(d + differences))
    return figure
