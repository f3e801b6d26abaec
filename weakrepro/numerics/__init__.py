"""Filters, objectives and the optimiser. Arrays in and out; all compiled code lives here."""
