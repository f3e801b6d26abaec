"""For the front page: each paper in full, whether its conclusions hold, and one figure."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from weakrepro.checks import Array
from weakrepro.replication.claims import recorded_claims
from weakrepro.replication.run import PAPERS, Run
from weakrepro.replication.samples import four_indices
from weakrepro.replication.weak_farima import application
from weakrepro.replication.weak_farima.simulation import LETTERS, PAPER, TO_PAPER
from weakrepro.reporting.figures import BLUE, GREEN, GREY, ORANGE, legend_below, panels, picture
from weakrepro.tables import Markup


class Conclusion(NamedTuple):
    """A paper, and our reading of the full run."""

    reference: str
    answer: str
    reasons: str


CONCLUSIONS = {
    "weak-farima": Conclusion(
        "Yacouba Boubacar Maïnassara, Youssef Esstafa and Bruno Saussereau (2019). *Estimating FARIMA "
        "models with uncorrelated but non-independent error terms.* Preprint hal-02316503v1.",
        "Its conclusions hold.",
        "Standard intervals fail under dependent noise, its two remedies come near their level in "
        "long series, and every number of its four applications reproduces. Under its GARCH noise "
        "the standard intervals fail less badly than it prints, and we do not know why.",
    ),
    "information-matrices": Conclusion(
        "Yacouba Boubacar Maïnassara, Michel Carbon and Christian Francq (2011). *Computing and "
        "estimating information matrices of weak ARMA models.* Preprint hal-00555305v1.",
        "Its theory holds, and its application holds in part.",
        "The formulas for J and I agree with simulation. Its numerical example of I, and its tests "
        "against two or three MA terms, each carry a mistake. With the right gradient, robust tests "
        "still reject an ARMA(1, 1) for the squared returns of several indices, but less often.",
    ),
    "regime-changes": Conclusion(
        "Yacouba Boubacar Maïnassara and Landy Rabehasaina (2020). *Estimation of weak ARMA models "
        "with regime changes.* Statistical Inference for Stochastic Processes 23(1), 1–52.",
        "Its conclusions hold.",
        "Only the modified Wald test keeps its level under dependent noise. The printed rates of the "
        "standard test come out without its factor σ̂², which overstates that test's failure.",
    ),
    "fast-whittle": Conclusion(
        "Samir Ben Hariz, Alexandre Brouste, Youssef Esstafa and Marius Soltane (2024). *Fast "
        "inference for stationary time series.* Preprint hal-04702353v1.",
        "Its theorems hold; its claim on speed holds for long series, and that on accuracy for a large subsample.",
        "One step does less work than Whittle at every size, and saves time once the series is long. "
        "At the paper's sizes its smaller subsample multiplies the error several times, where the "
        "text says slightly. Its tables of the covariance estimators reproduce.",
    ),
    "volatility-memory": Conclusion(
        "Clifford M. Hurvich, Eric Moulines and Philippe Soulier (2005). *Estimating long memory in "
        "volatility.* Econometrica 73(4), from page 1283.",
        "Its conclusions hold.",
        "Allowing for noise removes most of the bias of the usual estimators of d. Its limit laws "
        "need very long series, and for non-stationary volatility we could not confirm them at any "
        "size. Its AG columns come out with one regressor more than the text names.",
    ),
}


def paragraphs(run: Run) -> Markup:
    """A paragraph for each paper of the run."""
    return Markup(
        "\n\n".join(
            f"**[{PAPERS[paper]}]({paper}.qmd).** {CONCLUSIONS[paper].reference}\\\n"
            f"**{CONCLUSIONS[paper].answer}** {CONCLUSIONS[paper].reasons}"
            for paper in run.replicated
        )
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
