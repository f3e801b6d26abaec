"""The tables of the chapter on R."""

import pandas as pd

from weakrepro.r.comparison import AGREES, DISAGREES, R_FAULT
from weakrepro.r.validation import Validation
from weakrepro.tables import Markup, markdown_table, markdown_text


def _counts(rows: pd.DataFrame) -> list[int]:
    return [int((rows["status"] == status).sum()) for status in (AGREES, R_FAULT, DISAGREES)]


def packages(found: Validation) -> Markup:
    """The outcome by R package, and where the answers came from."""
    groups = found.rows.groupby(["package", "package_version", "r_version", "source"], sort=False)
    rows = [[*key, *_counts(group)] for key, group in groups]
    return markdown_table(
        ["Package", "Version", "R", "Source", "Agree", "Fault in R", "Disagree"], rows, labels=4
    )


def quantities(found: Validation) -> Markup:
    """For each quantity, the largest difference among the cases that agree."""
    rows = []
    for (package, quantity, tolerance), group in found.rows.groupby(
        ["package", "quantity", "tolerance"], sort=False
    ):
        close = group.loc[group["status"] == AGREES, "difference"]
        rows.append(
            [
                package,
                quantity,
                f"{close.size} of {len(group)}",
                f"{close.max():.0e}" if close.size else "",
                f"{tolerance:g}",
            ]
        )
    return markdown_table(
        ["Package", "Quantity", "Agree", "Largest difference", "Tolerance"], rows, labels=2
    )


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


def disputes(found: Validation) -> Markup:
    """Every comparison outside its tolerance."""
    rows = [
        [
            row.package,
            row.case,
            f"{row.quantity}: {row.ours:.4g} against {row.theirs:.4g}",
            row.note or row.status,
        ]
        for row in found.rows[found.rows["status"] != AGREES].itertuples()
    ]
    return markdown_table(["Package", "Case", "Ours against R", "Who is right"], rows, labels=4)


def omissions(found: Validation) -> Markup:
    """What could not be compared."""
    return Markup(
        "\n\n".join(f"Not compared: {markdown_text(reason)}." for reason in found.skipped)
    )
