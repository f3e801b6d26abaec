"""The verdict on each of a fit's quantities. One that blames R rests on numbers from R itself."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from weakrepro.checks import Array
from weakrepro.models.results.results import Results
from weakrepro.r import conventions
from weakrepro.r.plain import Plain, floats
from weakrepro.r.validation.comparison import (
    AGREES,
    R_APPROXIMATES,
    R_FAULT,
    R_LOCAL_OPTIMUM,
    R_ON_BOUND,
    Agreement,
    Tolerance,
    agreement,
)
from weakrepro.r.validation.own_fit.r_fit import RFit
from weakrepro.tables import in_a_list

ESTIMATES = Tolerance(
    0.05, "standard errors", "Optimisers stop at different points near a maximum."
)
LIKELIHOOD = Tolerance(0.005, "", "R prints two decimals.")
ERRORS = Tolerance(0.05, "relative", "Both sides take finite differences.")
FORECASTS = Tolerance(
    0.01, "standard errors", "R starts a differenced model from a finite variance."
)
NEAR_BOUND = 1e-3  # fracdiff finds d to 1.2e-4


@dataclass(frozen=True, eq=False)
class Judge:
    """``evidence`` is R's side, and ``best`` is our own fit of the same model."""

    fit: RFit
    evidence: Plain
    best: Results

    def _others(self, quantity: str) -> list[Plain]:
        return [each for each in self.evidence["others"] if each["quantity"] == quantity]

    @property
    def left_out(self) -> float:
        """The constants that R's log-likelihood lacks."""
        none = {"loglik": np.zeros(1)}
        return -conventions.log_likelihood(self.fit.package, none, self.best.model.sample.count)

    def _explained(self, row: Agreement, quantity: str, ours: Array, unit: Array) -> Agreement:
        """The row, with the option of R's that closes its gap, if one does."""
        for other in self._others(quantity) if row.status != AGREES else ():
            again = agreement(row.quantity, ours, floats(other["values"]), row.tolerance, unit)
            if again.status == AGREES:
                return replace(
                    row,
                    status=R_FAULT if other["is_fault"] else R_APPROXIMATES,
                    note=f"{row.note} With {other['option']}, R agrees with us.".strip(),
                    option=other["option"],
                    difference_with_option=again.difference,
                )
        return row

    def likelihood(self) -> Agreement:
        ours = np.array([self.fit.criterion(self.fit.terms["estimate"].to_numpy()) + self.left_out])
        row = agreement("log-likelihood", ours, self.evidence["loglik"], LIKELIHOOD)
        if row.status != AGREES and self.fit.package == "fracdiff":
            note = "fracdiff prints Haslett and Raftery's approximation, as its manual says. Ours is exact."
            if self.evidence["name"] == "forecast::arfima":
                note += " forecast::arfima can print it from before it estimates the AR and MA terms again."
            return replace(row, status=R_APPROXIMATES, note=note)
        again = self.evidence["criterion"]
        if not isinstance(again, str) and abs(again[0] - row.theirs) > LIKELIHOOD.size:
            note = (
                f"The fit holds {row.theirs:.3f}, but at its estimates R now gives {again[0]:.3f}. "
                f"We have {row.ours:.3f}."
            )
            return replace(row, note=note) if row.status != AGREES else row
        return self._explained(row, "loglik", ours, np.ones(1))

    def standard_errors(self, ours: Array) -> Agreement:
        is_free = self.fit.is_free
        ours = ours[is_free]
        theirs = self.fit.terms["se"].to_numpy()[is_free]
        is_absent = np.isnan(ours) & np.isnan(theirs)
        if is_absent.any():
            names = in_a_list(list(self.fit.terms.index[is_free][is_absent]))
            note = f"Neither side has one for {names}: the likelihood does not curve down in every direction here."
            return Agreement("standard errors", np.nan, np.nan, 0.0, ERRORS, AGREES, note)
        row = agreement("standard errors", ours, theirs, ERRORS, ours)
        if row.status == AGREES:
            return row
        worst = np.nan_to_num(np.abs(theirs / ours - 1), nan=np.inf).argmax()
        name = self.fit.terms.index[is_free][worst]
        shown = ["none" if np.isnan(value) else f"{value:.3g}" for value in (row.theirs, row.ours)]
        row = replace(row, note=f"For {name}, R has {shown[0]} and we have {shown[1]}.")
        row = self._explained(row, "se", ours, ours)
        if row.option:
            return row
        moved = []
        for other in self._others("se"):
            again = floats(other["values"])[worst]
            if np.isfinite(again) and not np.isclose(again, row.theirs, rtol=ERRORS.size, atol=0):
                moved.append((other["is_fault"], f"{again:.3g} with {other['option']}"))
        if not moved:
            return row
        are_faults, values = zip(*moved, strict=True)
        note = f"{row.note} R's finite differences are not stable. It gives {'; '.join(values)}."
        return replace(row, status=R_FAULT if any(are_faults) else R_APPROXIMATES, note=note)

    def forecasts(self, ours: pd.DataFrame, theirs: pd.DataFrame) -> Iterator[Agreement]:
        se = (ours["upper"] - ours["lower"]).to_numpy() / (2 * 1.96)
        yield self._forecast_row("forecasts", ours, theirs, ["mean"], se)
        yield self._forecast_row("forecast intervals", ours, theirs, ["lower", "upper"], se)

    def _forecast_row(
        self, quantity: str, ours: pd.DataFrame, theirs: pd.DataFrame, columns: list[str], se: Array
    ) -> Agreement:
        unit = np.repeat(se, len(columns))
        row = agreement(quantity, ours[columns], theirs[columns], FORECASTS, unit)
        if row.status != AGREES and "forecast_note" in self.evidence:
            note = f"R has {row.theirs:.6g} where we have {row.ours:.6g}. {self.evidence['forecast_note']}"
            return replace(row, status=R_FAULT, note=note)
        return self._explained(row, "forecast", np.ravel(ours, order="F"), np.tile(se, 3))

    def _on_bound(self, row: Agreement) -> Agreement | None:
        """If fracdiff's d is at an end of its range."""
        if self.fit.package != "fracdiff":
            return None
        d = self.fit.parts["d"].item()
        bound = min(self.fit.d_range, key=lambda end: abs(end - d))
        if abs(d - bound) > NEAR_BOUND:
            return None
        note = (
            f"d is on the bound {bound:g} of fracdiff's range, so its standard error means nothing."
        )
        if bound < 0.5:
            free = self.fit.best((-1, 0.5)).params["d"]
            note += f" Without that bound, the exact likelihood is highest at d = {free:.3f}."
        return replace(row, status=R_ON_BOUND, note=note)

    def estimates(self) -> Agreement:
        fit = self.fit
        is_free = fit.is_free
        ours = fit.estimates_of(self.best)[is_free]
        row = agreement(
            "estimates", ours, fit.terms["estimate"][is_free], ESTIMATES, fit.scales[is_free]
        )
        if (on_bound := self._on_bound(row)) is not None:
            return on_bound
        if row.status == AGREES:
            return row
        if isinstance(found := self.evidence["criterion"], str):
            return replace(row, note=f"R could not evaluate its criterion at our estimate: {found}")
        at_theirs, at_ours = found
        place = (
            "at our d, started from our other terms,"
            if fit.package == "fracdiff"
            else "at our estimate,"
        )
        numbers = (
            f"R's own log-likelihood is {at_ours:.3f} {place} and {at_theirs:.3f} at its estimate."
        )
        if at_ours > at_theirs:
            return replace(row, status=R_LOCAL_OPTIMUM, note=numbers)
        if fit.is_css or fit.package == "fracdiff":
            gain = self.best.llf - fit.at_r.llf
            note = (
                f"{numbers} That criterion is an approximation. "
                f"The exact one is higher at our estimate, by {gain:.3g}."
            )
            return (
                replace(row, status=R_APPROXIMATES, note=note)
                if gain > 0
                else replace(row, note=numbers)
            )
        return replace(row, note=f"{numbers} So it is our search that missed the best point.")
