"""Semiparametric estimators of the memory parameter, which use only the lowest frequencies."""
