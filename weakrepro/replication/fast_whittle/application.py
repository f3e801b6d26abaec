"""Whittle inference on the squared returns of four indices. The paper has no application."""

from weakrepro.data.transforms import transform
from weakrepro.inference.covariance import Cov
from weakrepro.models.farima import FARIMA
from weakrepro.replication.from_record.summaries import of_prices
from weakrepro.replication.samples import at_hand, four_indices
from weakrepro.tables import Markup, markdown_table


@of_prices
def results() -> Markup:
    """d in a FARIMA(1, d, 1) by three estimators, and four standard errors for Whittle's."""
    covs: dict[Cov, str] = {"iid": "iid se", "spectral": "Spectral se"}
    covs |= {"taniguchi": "Taniguchi se", "keenan": "Keenan se"}
    rows = []
    for title, prices in at_hand(four_indices()).items():
        model = FARIMA(transform(prices.close, "squared-returns"), (1, 1), (0, 0.5))
        fits = [model.fit("ls"), model.fit("one-step"), model.fit("whittle")]
        errors = (f"{fits[-1].with_cov(cov).bse['d']:.3f}" for cov in covs)
        estimates = (f"{fit.params['d']:.3f}{'!' if fit.warnings else ''}" for fit in fits)
        rows.append([title, *estimates, *errors])
    return markdown_table(["Index", "Least squares", "One-step", "Whittle", *covs.values()], rows)
