"""The tables of the chapter on R."""

from weakrepro.r.validation.comparison import AGREES, STATUSES
from weakrepro.r.validation.results import Validation
from weakrepro.tables import Markup, markdown_table, markdown_text


def packages(found: Validation) -> Markup:
    """The outcome by R package, and where the answers came from."""
    groups = found.rows.groupby(["package", "package_version", "source"], sort=False)
    rows = [
        [*key, *(int((group["status"] == status).sum()) for status in STATUSES)]
        for key, group in groups
    ]
    header = ["Agree", "R approx.", "R local optimum", "R on a bound", "Fault in R", "Disagree"]
    return markdown_table(["Package", "Version", "Source", *header], rows, labels=3)


def quantities(found: Validation) -> Markup:
    """For each quantity, the largest difference among the cases that agree."""
    rows = []
    for (package, quantity, tolerance), group in found.rows.groupby(
        ["package", "quantity", "tolerance"], sort=False
    ):
        close = group.loc[group["status"] == AGREES, "difference"]
        largest = f"{close.max():.0e}" if close.size else ""
        rows.append([package, quantity, f"{close.size} of {len(group)}", largest, f"{tolerance:g}"])
    header = ["Package", "Quantity", "Agree", "Largest difference", "Tolerance"]
    return markdown_table(header, rows, labels=2)


def tolerances(found: Validation) -> Markup:
    """Each tolerance, and why."""
    rows = (
        found.rows.drop_duplicates(["tolerance", "unit", "reason"])
        .sort_values("tolerance")
        .itertuples()
    )
    return markdown_table(
        ["Tolerance", "Reason"],
        [[f"{row.tolerance:g} {row.unit}", row.reason] for row in rows],
        labels=2,
    )


def disputes(found: Validation, status: str | None = None) -> Markup:
    """The comparisons outside their tolerance: all, or those of one status."""
    outside = found.rows[found.rows["status"] != AGREES]
    if status is not None:
        outside = outside[outside["status"] == status]
    rows = []
    for row in outside.itertuples():
        gap = f"{row.difference:.2g}"
        if row.option:
            gap += f", then {row.difference_with_option:.2g}"
        what = f"{row.quantity}: {row.ours:.4g} against {row.theirs:.4g}"
        rows.append([f"{row.package}, {row.case}", what, gap, row.note or row.status])
    header = ["Case", "Ours against R", "Difference", "Why"]
    return markdown_table(header, rows or [["None in this run", "", "", ""]], labels=4)


def omissions(found: Validation) -> Markup:
    """What could not be compared."""
    return Markup(
        "\n\n".join(f"Not compared: {markdown_text(reason)}." for reason in found.skipped)
    )
