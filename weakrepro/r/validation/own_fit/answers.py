"""The three questions about a user's fit, answered in words."""

import numpy as np
import pandas as pd

from weakrepro.inference.equality import LEVEL
from weakrepro.r.validation.comparison import (
    AGREES,
    DISAGREES,
    R_APPROXIMATES,
    R_LOCAL_OPTIMUM,
    R_ON_BOUND,
    Agreement,
)
from weakrepro.tables import in_a_list

SAME_NUMBERS = "Do we get R's numbers by R's method?"
BEST_OPTIMUM = "Is R at the best optimum?"
SAME_CONCLUSIONS = "Do the conclusions change under robust errors?"


def on_numbers(rows: list[Agreement]) -> str:
    """``rows`` are the quantities that we computed at R's estimates."""
    same = in_a_list(["residuals", *(row.quantity for row in rows if row.status == AGREES)])
    others = [row for row in rows if row.status != AGREES]
    opening = "Not all of them." if others else "Yes."
    remarks = (
        f"For the {row.quantity}: {row.note}" for row in rows if row.status == AGREES and row.note
    )
    differences = (f"We do not get its {row.quantity}. {row.note}" for row in others)
    return " ".join([opening, f"At R's estimates we get its {same}.", *remarks, *differences])


def on_optimum(row: Agreement | None) -> str:
    if row is None:
        return "The question does not arise: the fit holds every coefficient fixed."
    if row.status == AGREES:
        return (
            "Yes, as far as we can find. Our search of the exact likelihood, "
            "from several starts, ends at its estimates."
        )
    opening = {
        R_LOCAL_OPTIMUM: f"{'No' if row.difference > 1 else 'Not quite'}: its search ended short of the best point.",
        R_ON_BOUND: "It stopped at a bound.",
        R_APPROXIMATES: "Yes for its own criterion, as far as we can find.",
        DISAGREES: "We cannot tell.",
    }[row.status]
    distance = f"The two estimates differ by up to {row.difference:.2g} standard errors."
    return " ".join(
        [opening, row.note, *([distance] if row.difference > row.tolerance.size else [])]
    )


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def on_conclusions(table: pd.DataFrame) -> str:
    """``table`` has the free terms, with the columns of ``FitCheck.coefficients``."""
    tested = table.dropna(subset=["r_pvalue", "robust_pvalue"])
    is_changed = (tested["r_pvalue"] < LEVEL) != (tested["robust_pvalue"] < LEVEL)
    if tested.empty:
        sentences = ["R gives no standard errors, so it has no conclusions to change."]
    elif is_changed.any():
        sentences = ["Yes."]
    else:
        sentences = ["No. At the 5% level, the same terms differ from 0."]
    for name, row in tested[is_changed].iterrows():
        turn = "is no longer" if row["r_pvalue"] < LEVEL else "becomes"
        sentences.append(
            f"{name} {turn} significant at 5%: R has {_p(row['r_pvalue'])}, "
            f"and the robust test {_p(row['robust_pvalue'])}."
        )
    ratios = (table["robust_se"] / table["r_se"]).replace(np.inf, np.nan).dropna()
    if ratios.size:
        ends = (f"{ratio:,.{0 if ratio >= 10 else 2}f}" for ratio in (ratios.min(), ratios.max()))
        sentences.append(
            f"The robust standard errors are {' to '.join(dict.fromkeys(ends))} times R's."
        )
    for name, text in table.loc[table["conf_set"] != "", "conf_set"].items():
        if str(name).startswith("d"):
            sentences.append(f"For {name}, report the 95% confidence set {text}.")
    return " ".join(sentences)
