"""Whittle inference on the squared returns of four indices. The paper has no application."""

from weakrepro.data.transforms import transform
from weakrepro.models.farima import FARIMA
from weakrepro.replication.samples import at_hand, four_indices
from weakrepro.tables import Markup, markdown_table


def results() -> Markup:
    """d in a FARIMA(1, d, 1) by three estimators, and four standard errors for Whittle's."""
    rows = []
    for title, prices in at_hand(four_indices()).items():
        model = FARIMA(transform(prices.close, "squared-returns"), (1, 1), (0, 0.5))
        fits = [model.fit("ls"), model.fit("one-step"), model.fit("whittle")]
        errors = (
            fits[-1].with_cov(cov).bse["d"] for cov in ("iid", "spectral", "taniguchi", "keenan")
        )
        rows.append(
            [
                title,
                *(f"{fit.params['d']:.3f}{'!' if fit.warnings else ''}" for fit in fits),
                *(f"{se:.3f}" for se in errors),
            ]
        )
    return markdown_table(
        [
            "Index",
            "Least squares",
            "One-step",
            "Whittle",
            "iid se",
            "Spectral se",
            "Taniguchi se",
            "Keenan se",
        ],
        rows,
    )
