"""For the front page: what each paper claims, whether that holds, what did not reproduce, and one figure."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from weakrepro.checks import Array
from weakrepro.replication.causes import in_words, of_a_table
from weakrepro.replication.chapter import numbers
from weakrepro.replication.claims import recorded_claims
from weakrepro.replication.front_page import consequence, full_size
from weakrepro.replication.recorded import Ledger
from weakrepro.replication.run import PAPERS, Run
from weakrepro.replication.samples import four_indices
from weakrepro.replication.theorems import LEVEL
from weakrepro.replication.weak_farima import application
from weakrepro.replication.weak_farima.simulation import LETTERS, PAPER, TO_PAPER
from weakrepro.reporting.figures import BLUE, GREEN, GREY, ORANGE, legend_below, panels, picture
from weakrepro.tables import Markup, markdown_text

_CONTRADICTION = "Each contradicts RMSE² = B² + SD² in its own row."


class Conclusion(NamedTuple):
    """A paper, what it claims, and our reading of the full run."""

    reference: str
    claim: str
    answer: str


CONCLUSIONS = {
    "weak-farima": Conclusion(
        "Yacouba Boubacar Maïnassara, Youssef Esstafa and Bruno Saussereau (2019). *Estimating FARIMA "
        "models with uncorrelated but non-independent error terms.* Preprint hal-02316503v1.",
        "Least squares estimates a long-memory (FARIMA) model correctly when the noise is only uncorrelated, but the "
        "usual standard errors are then wrong. Two robust confidence intervals mend that.",
        "Yes. The usual intervals miss too often under dependent noise, and the robust ones come near their level "
        "in long series. Every number of its application to four stock indices reproduces.",
    ),
    "information-matrices": Conclusion(
        "Yacouba Boubacar Maïnassara, Michel Carbon and Christian Francq (2011). *Computing and "
        "estimating information matrices of weak ARMA models.* Preprint hal-00555305v1.",
        "The matrices behind an ARMA model's robust standard errors can be computed and estimated at any parameter. "
        "Robust tests find that stock returns are white noise, and often reject an ARMA(1, 1) for their squares.",
        "The theory holds, and the application holds in part. The formulas agree with simulation. With a mistake in "
        "a gradient corrected, robust tests still reject the ARMA(1, 1) for several indices, but less often.",
    ),
    "regime-changes": Conclusion(
        "Yacouba Boubacar Maïnassara and Landy Rabehasaina (2020). *Estimation of weak ARMA models "
        "with regime changes.* Statistical Inference for Stochastic Processes 23(1), 1–52.",
        "Least squares also works when an ARMA model's coefficients change with an observed regime. Under dependent "
        "noise, only a robust Wald test keeps its level.",
        "Yes. The usual test does fail, though less badly than the paper prints.",
    ),
    "fast-whittle": Conclusion(
        "Samir Ben Hariz, Alexandre Brouste, Youssef Esstafa and Marius Soltane (2024). *Fast "
        "inference for stationary time series.* Preprint hal-04702353v1.",
        "One scoring step from an estimate on a subsample is as precise as Whittle's estimator in the limit, and much "
        "faster. Its covariance under dependent noise can be estimated from fourth cumulants.",
        "The theorems hold. One step does less work, but in our code that saves little time at the paper's sizes. "
        "We have not seen the paper's figure on accuracy in finite samples, so we do not judge that claim.",
    ),
    "volatility-memory": Conclusion(
        "Clifford M. Hurvich, Eric Moulines and Philippe Soulier (2005). *Estimating long memory in "
        "volatility.* Econometrica 73(4), from page 1283.",
        "Log squared returns measure volatility with noise, which biases the usual estimates of long memory "
        "downwards. A local Whittle estimator that allows for the noise is consistent and asymptotically normal.",
        "Yes. Allowing for the noise removes most of the bias. The normal limit needs very long series, and for "
        "non-stationary volatility no feasible length confirms it.",
    ),
}


def _where(rows: pd.DataFrame) -> str:
    items = rows["item"].unique().tolist()
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _unmatched(claims: pd.DataFrame) -> list[str]:
    """A line for each cause. Numbers that contradict their own row each have a note, and share a line."""
    differing = claims[claims["verdict"] == "differs"]
    notes = differing["note"].mask(differing["side"] == "copy", _CONTRADICTION)
    groups = sorted(differing.groupby([notes, "side"], sort=False), key=lambda pair: -len(pair[1]))
    return [
        f"**{numbers(len(rows))} not matched** ({_where(rows)}). {markdown_text(in_words(*cause))}"
        for cause, rows in groups
    ]


def _departures(ledger: Ledger) -> list[str]:
    """What did not reproduce, and why: a line for each cause."""
    claims, checks, joint = ledger
    lines = [
        f"**A mistake affects {numbers(len(rows))}** ({_where(rows)}). {markdown_text(note)} {consequence(note)}"
        for note, rows in claims[claims["verdict"] == "erratum"].groupby("note", sort=False)
    ]
    lines += _unmatched(claims)
    lines += [
        f"**{numbers(len(rows))} cannot be tested** ({_where(rows)}). {markdown_text(note)}"
        for note, rows in claims[claims["verdict"] == "untestable"].groupby("note", sort=False)
    ]
    if len(missing := claims[claims["verdict"] == "no-data"]):
        lines.append(f"**{numbers(len(missing))} need prices that we lack** ({_where(missing)}).")
    rejected = joint[joint["pvalue_with_errata"] < LEVEL]
    for (note, side), rows in rejected.groupby(["note", "side"], sort=False):
        reason = markdown_text(of_a_table(note, side, explained=claims["note"].tolist()))
        lines.append(
            f"**Taken as a whole, {_where(rows)} cannot come from the design as described.** {reason}"
        )
    lines += [
        f"**One check of {row.theorem} fails.** {markdown_text(row.note)}"
        for row in checks[~checks["passed"]].itertuples()
    ]
    return lines


def _section(paper: str, ledger: Ledger) -> str:
    reference, claim, answer = CONCLUSIONS[paper]
    reproduced = (ledger.claims["verdict"] == "reproduced").sum()
    departures = "\n".join(f"- {line}" for line in _departures(ledger))
    return (
        f"### [{PAPERS[paper]}]({paper}.qmd)\n\n{reference}\n\n**What it claims.** {claim}\n\n"
        f"**Does that hold?** {answer}\n\n"
        f"**What did not reproduce, and why.** Of its {numbers(len(ledger.claims))}, {reproduced:,} reproduce."
        f"\n\n{departures}"
    )


def paragraphs(run: Run) -> Markup:
    """A section for each paper of the run."""
    ledger = full_size(run)
    return Markup(
        "\n\n".join(_section(paper, ledger.of_papers([paper])) for paper in run.replicated)
    )


def _from_the_record(title: str, column: str) -> Array:
    """The estimate and the ends of its modified interval, for a, b and d."""
    claims = recorded_claims()
    values = claims[claims["paper"] == PAPER].set_index("cell")[column].astype(float)
    cells = (f"{title}; {{}}", f"{title}, Modified; {{}} lower", f"{title}, Modified; {{}} upper")
    return np.array([[values[cell.format(letter)] for cell in cells] for letter in LETTERS])


def _from_this_run(title: str) -> Array:
    fit = application.fit(title)
    ends = np.sort(TO_PAPER[:, None] * fit.conf_int(method="wald").to_numpy())
    return np.column_stack([TO_PAPER * fit.params.to_numpy(), ends])


@picture
def index_estimates() -> Figure:
    """The FARIMA(1, d, 1) fits to squared returns, beside the published ones."""
    figure, (row,) = panels(1, 3, 2.3, sharey=True)
    samples = four_indices()
    for position, (title, prices) in enumerate(samples.items()):
        series = [("published", "s", ORANGE, _from_the_record(title, "published"))]
        if prices and not prices.is_stand_in:
            series.append(("this run", "o", BLUE, _from_this_run(title)))
        else:
            series.append(
                ("recorded run, full data", "D", GREEN, _from_the_record(title, "recomputed"))
            )
        if prices and prices.is_stand_in:
            series.append(("this run, shorter stand-in prices", "^", GREY, _from_this_run(title)))
        for rank, (label, marker, colour, values) in enumerate(series):
            height = position + 0.22 * (rank - (len(series) - 1) / 2)
            for axes, (estimate, *ends) in zip(row, values, strict=True):
                axes.plot(ends, [height, height], "-", color=colour)
                axes.plot(estimate, height, marker, color=colour, label=label)
    for axes, name in zip(row, ("AR coefficient a", "MA coefficient b", "memory d"), strict=True):
        axes.set_xlabel(name)
    row[0].set_yticks(range(len(samples)), list(samples))
    row[0].invert_yaxis()
    return legend_below(figure)
